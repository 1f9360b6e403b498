//! End-to-end tests of the real binary.

mod archives;
mod damage;
mod everyday;
mod exfat;
mod folders;
mod golden;
mod interruptions;
mod names;
mod namesakes;
mod neighbours;
mod overwriting;
mod protection;
mod round_trips;
mod salvage;
mod several_sets;
mod support;
mod trees;
mod unpacking;
mod verdicts;
mod writers;
