//! Gives each input to every reader. None may panic, and an accepted protocol must be written and read
//! back unchanged. `cargo test` replays the samples, so add to them any input that makes this fail.
//!
//! ```sh
//! cargo install cargo-fuzz
//! mkdir -p fuzz/corpus
//! cargo fuzz run --sanitizer none readers fuzz/corpus tests/data/exchange/samples -- -dict=fuzz/words.dict
//! ```

#![no_main]

#[path = "../../tests/exchange/every_reader.rs"]
mod every_reader;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| every_reader::read(bytes));
