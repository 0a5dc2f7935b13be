//! Gives each input to every reader. `docs/problems.md` has the command.

#![no_main]

#[path = "../../tests/exchange/every_reader.rs"]
mod every_reader;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| every_reader::read(bytes));
