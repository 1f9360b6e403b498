//! The last line of a recursive command.

use super::count;
use crate::failure::Result;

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
