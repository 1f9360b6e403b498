//! End-to-end tests of the real binary.

mod damage;
mod golden;
mod interruptions;
mod names;
mod overwriting;
mod round_trips;
mod several_sets;
mod support;
