//! Many things in one line.

use super::{count, listed};
use crate::failure::Result;
use crate::format::names::shown;
use std::path::Path;

/// For each outcome, in the order of the line, how many sets had it.
pub struct Tally(Vec<(&'static str, usize)>);

impl Tally {
    /// These are shown even if no set has them.
    pub fn of(outcomes: &[&'static str]) -> Tally {
        Tally(outcomes.iter().map(|&outcome| (outcome, 0)).collect())
    }

    pub fn add(&mut self, outcome: &'static str) {
        match self.0.iter_mut().find(|(known, _)| *known == outcome) {
            Some((_, sets)) => *sets += 1,
            None => self.0.push((outcome, 1)),
        }
    }

    /// With `is_fine`, `--quiet` leaves it out.
    pub fn print(&self, is_fine: bool) -> Result<()> {
        let parts: Vec<_> =
            self.0.iter().map(|(outcome, sets)| format!("{sets} {outcome}")).collect();
        let line = format!(
            "{}: {}",
            count(self.0.iter().map(|(_, sets)| sets).sum::<usize>(), "set"),
            parts.join(", ")
        );
        if is_fine { super::tell(line) } else { super::print(line) }
    }
}

/// The first few of any number of paths.
#[derive(Default)]
pub struct Examples {
    first: Vec<String>,
    more: u64,
}

impl Examples {
    const SHOWN: usize = 5;

    pub fn add(&mut self, path: &Path) {
        match self.first.len() {
            ..Examples::SHOWN => self.first.push(shown(path)),
            _ => self.more += 1,
        }
    }

    /// "a, b and 7 more", unless there is none.
    pub fn listed(&self) -> Option<String> {
        let more = (self.more > 0).then(|| format!("{} more", self.more));
        (!self.first.is_empty())
            .then(|| listed(&self.first.iter().cloned().chain(more).collect::<Vec<_>>()))
    }
}
