//! The patterns of `--exclude`.

use crate::failure::{Exit, Failure, Result};
use crate::format::names::shown;
use crate::terminal;
use ignore::gitignore::{Gitignore, GitignoreBuilder};
use std::collections::BTreeSet;
use std::path::Path;

#[derive(Clone)]
pub struct Excluded {
    patterns: Gitignore,
    /// Those that have decided nothing so far.
    unused: BTreeSet<String>,
}

impl Excluded {
    pub fn new(patterns: &[String]) -> Result<Excluded> {
        let refuse = |error: ignore::Error| {
            Failure::new(Exit::Usage, format!("--exclude: {}", shown(error.to_string())))
        };
        let mut builder = GitignoreBuilder::new(".");
        for pattern in patterns {
            builder.add_line(None, pattern).map_err(refuse)?;
        }
        let unused = patterns.iter().map(|pattern| pattern.trim_end().to_owned()).collect();
        Ok(Excluded { patterns: builder.build().map_err(refuse)?, unused })
    }

    pub fn is_empty(&self) -> bool {
        self.patterns.is_empty()
    }

    /// `inner` starts inside a folder that the user named, as if that had a `.gitignore`.
    pub fn has(&mut self, inner: &Path, is_folder: bool) -> bool {
        let verdict = self.patterns.matched(inner, is_folder);
        if let Some(pattern) = verdict.inner() {
            self.unused.remove(pattern.original().trim_end());
        }
        verdict.is_ignore()
    }

    pub fn remark_on_unused(&self) {
        for pattern in &self.unused {
            terminal::remark(format!(
                "--exclude {} has decided nothing: patterns start inside each folder that is named",
                shown(pattern)
            ));
        }
    }
}
