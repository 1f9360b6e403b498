//! The patterns of `--exclude`.

use crate::failure::{Exit, Failure, Result};
use crate::format::names::shown;
use crate::terminal;
use ignore::gitignore::{Gitignore, GitignoreBuilder};
use std::collections::BTreeMap;
use std::path::Path;

#[derive(Clone)]
pub struct Excluded {
    patterns: Gitignore,
    /// Those that have decided nothing so far, by their translations.
    unused: BTreeMap<String, String>,
}

impl Excluded {
    pub fn new(patterns: &[String]) -> Result<Excluded> {
        let refuse = |why: String| Failure::new(Exit::Usage, format!("--exclude: {}", shown(why)));
        let (mut builder, mut unused) = (GitignoreBuilder::new("."), BTreeMap::new());
        for pattern in patterns {
            let line = translate(pattern).ok_or_else(|| {
                refuse(format!("in {pattern}, a [ has no ], or a backslash lies between them"))
            })?;
            builder
                .add_line(None, &line)
                .map_err(|error| refuse(error.to_string().replace(&line, pattern)))?;
            unused.insert(line.trim_end().to_owned(), pattern.clone());
        }
        let patterns = builder.build().map_err(|error| refuse(error.to_string()))?;
        Ok(Excluded { patterns, unused })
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
        for pattern in self.unused.values() {
            terminal::remark(format!(
                "--exclude {} has decided nothing: patterns start inside each folder that is named",
                shown(pattern)
            ));
        }
    }
}

/// The crate differs from git: braces are alternatives there, `[!a]` matches a slash, and a backslash
/// between brackets escapes nothing.
fn translate(pattern: &str) -> Option<String> {
    let (sign, mut rest) = pattern.split_at(usize::from(pattern.starts_with(['!', '#'])));
    let (mut line, is_anchored) =
        (String::new(), rest.trim_end_matches(' ').trim_end_matches('/').contains('/'));
    let mut has_new_slash = false;
    while let Some(first) = rest.chars().next() {
        let len = match first {
            '\\' => 1 + rest[1..].chars().next().map_or(0, char::len_utf8),
            '[' => class_len(rest)?,
            _ => first.len_utf8(),
        };
        let piece;
        (piece, rest) = rest.split_at(len);
        if piece.starts_with("[!") || piece.starts_with("[^") {
            let (members, end) = piece.split_at(len - if piece.ends_with("-]") { 2 } else { 1 });
            line.extend([members, "/", end]);
            has_new_slash = true;
        } else {
            line.extend([if matches!(first, '{' | '}') { "\\" } else { "" }, piece]);
        }
    }
    Some([sign, if has_new_slash && !is_anchored { "**/" } else { "" }, &line].concat())
}

/// Of the brackets that `text` starts with. Their first member may be a `]`.
fn class_len(text: &str) -> Option<usize> {
    let first = if text[1..].starts_with(['!', '^']) { 2 } else { 1 };
    let mut at = first;
    loop {
        at += match &text.as_bytes()[at..] {
            [] | [b'\\', ..] => return None,
            [b']', ..] if at > first => return Some(at + 1),
            [b'[', b':', ..] => text[at..].find(":]").map_or(1, |end| end + 2),
            _ => 1,
        };
    }
}

#[test]
fn patterns_mean_what_they_do_to_git() {
    for (pattern, matches, others) in [
        ("{a,b}", "d/{a,b}", &["a", "b"][..]),
        ("*.{o", "x.{o", &["x.o"]),
        (r"\{a}", "{a}", &["a"]),
        ("[{]a[]}]", "{a}", &[r"\a}", r"{a\"]),
        ("a[!b]c", "d/axc", &["a/c", "abc"]),
        ("/a[^b-]c", "axc", &["a/c", "a-c", "d/axc"]),
        ("[![:digit:]]{", "é/x{", &["1{"]),
    ] {
        let mut excluded = Excluded::new(&[pattern.to_owned()]).unwrap();
        assert!(others.iter().all(|other| !excluded.has(other.as_ref(), false)), "{pattern}");
        assert!(excluded.has(matches.as_ref(), false) && excluded.unused.is_empty(), "{pattern}");
    }
    assert!(["a[b", r"[\]]"].iter().all(|pattern| Excluded::new(&[pattern.to_string()]).is_err()));
}
