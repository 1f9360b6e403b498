//! Fails every file call of the commands in turn, and cuts the power after every one.
//!
//! That takes minutes, so `cargo test` runs a sample of the cases, and `cargo xtask archives` the rest.

mod scenarios;
mod trees;

use crate::disk::rig::{Fault, Rig, Site};
use crate::failure::Exit;
use fastrand::Rng;
use rustix::io::Errno;
use scenarios::{SCENARIOS, Scenario, run};

fn scenarios() -> impl Iterator<Item = &'static Scenario> {
    SCENARIOS.iter().chain(trees::SCENARIOS)
}

/// What was broken.
type Outcome = Result<(), String>;

/// Which cases to run, by their numbers.
type Share = fn(usize) -> bool;

/// Seven shares no factor with the number of cases for one call, so every kind has its turns.
const SAMPLE: Share = |case| case % 7 == 0;
const REST: Share = |case| !SAMPLE(case);

struct Bench {
    rig: Rig,
    rng: Rng,
    scenario: &'static Scenario,
}

impl Bench {
    fn new(scenario: &'static Scenario, deleted_sync: Option<Site>) -> Bench {
        let rig = Rig::new();
        rig.state.lock().unwrap().deleted_sync = deleted_sync;
        Bench { rig, rng: Rng::with_seed(1), scenario }
    }

    fn reset(&self) {
        self.rig.clear();
        (self.scenario.set_up)(&self.rig.root);
        self.rig.power_on();
    }

    /// The number of calls in a run without faults, and of those that change something.
    fn count(&self) -> (usize, usize) {
        self.reset();
        assert_eq!(self.run(Fault::None), Some(self.scenario.success()), "{}", self.scenario.line);
        let state = self.rig.state.lock().unwrap();
        (state.calls, state.changes)
    }

    /// `None` if it was stopped.
    fn run(&self, fault: Fault) -> Option<Exit> {
        let exit = self.rig.with(fault, || run(&self.rig.root, self.scenario.line));
        (!self.rig.state.lock().unwrap().is_stopped).then_some(exit)
    }

    fn require(&self, holds: bool, what: &str) -> Outcome {
        holds.then_some(()).ok_or_else(|| format!("`{}`: {what}", self.scenario.line))
    }

    fn check_after_a_cut(&mut self, exit: Option<Exit>) -> Outcome {
        let is_on_the_device = !self.rig.state.lock().unwrap().has_unsynced_device;
        self.rig.cut_power(&mut self.rng);
        self.require((self.scenario.is_safe)(&self.rig.root), "data was lost")?;
        let is_true = exit != Some(self.scenario.success())
            || (is_on_the_device && (self.scenario.is_done)(&self.rig.root));
        self.require(is_true, "the exit code was not true")
    }

    /// A last run finishes the job, or finds it finished and will not overwrite it.
    fn finish(&mut self) -> Outcome {
        let exit = self.run(Fault::None);
        let may_refuse = exit == Some(Exit::Usage) && !self.scenario.line.contains("--force");
        self.require(
            exit == Some(self.scenario.success()) || may_refuse,
            &format!("the last run ended with {exit:?}"),
        )?;
        self.require(
            (self.scenario.is_done)(&self.rig.root),
            "the last run did not finish the job",
        )?;
        self.check_after_a_cut(exit)
    }

    fn fail_each_call(&mut self, share: Share) -> Outcome {
        let mut turns = (0..).map(share);
        for number in 0..self.count().0 {
            let errors =
                [Errno::IO, Errno::NOSPC, Errno::MFILE].map(|error| Fault::Fail(number, error));
            let kinds = if self.scenario.is_long() { 1 } else { errors.len() };
            let faults = errors.into_iter().take(kinds).chain([Fault::Short(number)]);
            for fault in faults.filter(|_| turns.next() == Some(true)) {
                self.reset();
                let exit = self.run(fault);
                let is_fair = match fault {
                    Fault::Short(_) => exit == Some(self.scenario.success()),
                    // A failing medium can lose a set that had no shard to spare, or hide one of two.
                    Fault::Fail(_, Errno::IO) => true,
                    _ => exit == Some(self.scenario.success()) || exit == Some(Exit::Io),
                };
                // A salvage then only has less to restore.
                let exit = exit
                    .filter(|&exit| exit == Exit::Done || fault != Fault::Fail(number, Errno::IO));
                let outcome = self.require(is_fair, &format!("it ended with {exit:?}"));
                let outcome = outcome
                    .and_then(|()| self.check_after_a_cut(exit))
                    .and_then(|()| self.finish());
                outcome.map_err(|what| format!("{what}, after {fault:?}"))?;
            }
        }
        Ok(())
    }

    /// A kill is a stop after which the power stays on, and so nothing more is certain to last.
    fn stop_twice(&mut self, first: usize, is_kill: bool, second: Fault) -> Outcome {
        self.reset();
        let exit = self.run(Fault::Stop(first));
        if !is_kill {
            self.check_after_a_cut(exit)?;
        }
        let exit = self.run(second);
        self.check_after_a_cut(exit)?;
        self.finish()
    }

    fn cut_after_each_call(&mut self, share: Share) -> Outcome {
        let (changes, mut turns) = (self.count().1, (0..).map(share));
        for first in (0..=changes).rev() {
            let rounds = if self.scenario.is_long() { 3..6 } else { 0..12 };
            for round in rounds.filter(|_| turns.next() == Some(true)) {
                let second = if round < 4 {
                    Fault::None
                } else {
                    Fault::Stop(self.rng.usize(..=changes + 4))
                };
                let outcome = self.stop_twice(first, round % 2 == 0, second);
                outcome.map_err(|what| {
                    format!("{what}, after a stop at {first} and {second:?}, round {round}")
                })?;
            }
        }
        Ok(())
    }
}

fn in_each_scenario(test: fn(&mut Bench, Share) -> Outcome, share: Share) {
    scenarios().for_each(|scenario| test(&mut Bench::new(scenario, None), share).unwrap());
}

#[test]
fn a_sample_of_the_calls_may_fail() {
    in_each_scenario(Bench::fail_each_call, SAMPLE);
}

#[test]
#[ignore = "cargo xtask archives"]
fn any_call_may_fail() {
    in_each_scenario(Bench::fail_each_call, REST);
}

#[test]
fn the_power_may_go_after_a_sample_of_the_calls() {
    in_each_scenario(Bench::cut_after_each_call, SAMPLE);
}

#[test]
#[ignore = "cargo xtask archives"]
fn the_power_may_go_after_any_call_and_again_in_the_next_run() {
    in_each_scenario(Bench::cut_after_each_call, REST);
}

#[test]
#[ignore = "cargo xtask archives"]
fn deleting_any_one_sync_fails_that_test() {
    let sites_of = |scenario| {
        let bench = Bench::new(scenario, None);
        bench.count();
        bench.rig.state.lock().unwrap().sync_sites.clone()
    };
    let used: Vec<_> = scenarios().map(|scenario| (scenario, sites_of(scenario))).collect();
    let sites: std::collections::BTreeSet<Site> =
        used.iter().flat_map(|(_, sites)| sites).copied().collect();
    assert_eq!(
        sites.len(),
        syncs_in(concat!(env!("CARGO_MANIFEST_DIR"), "/src").as_ref()),
        "{sites:#?}"
    );
    for site in sites {
        let mut users = used.iter().filter(|(_, sites)| sites.contains(site));
        let is_missed = users.any(|(scenario, _)| {
            Bench::new(scenario, Some(site)).cut_after_each_call(|_| true).is_err()
        });
        assert!(is_missed, "no test needs the sync at {site}");
    }
}

/// The places in the source that ask for a sync, so that none is left out of the scenarios.
fn syncs_in(path: &std::path::Path) -> usize {
    if path.ends_with("disk") || path.ends_with("fault_tests") {
        return 0;
    } else if path.is_dir() {
        return path.read_dir().unwrap().map(|entry| syncs_in(&entry.unwrap().path())).sum();
    }
    let source = std::fs::read_to_string(path).unwrap();
    ["sync_folders(", "sync_tree(", ".sync()", ".sync_if_possible()"]
        .iter()
        .map(|call| source.matches(call).count())
        .sum()
}
