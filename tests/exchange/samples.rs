//! The fuzzer's samples, whole and damaged.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use crate::every_reader;

#[test]
fn no_sample_breaks_a_reader_when_it_is_cut_short_or_loses_a_byte() {
    let files: Vec<_> = std::fs::read_dir("tests/data/exchange/samples").unwrap().collect();
    assert!(files.len() >= 10);
    for file in files {
        let bytes = std::fs::read(file.unwrap().path()).unwrap();
        for end in 0..bytes.len() {
            every_reader::read(&bytes[..=end]);
            every_reader::read(&[&bytes[..end], &bytes[end + 1..]].concat());
        }
    }
}

#[test]
fn no_program_breaks_a_reader_when_its_words_are_exchanged() {
    let dictionary = include_str!("../data/exchange/program-words.txt");
    let mut random = rand_pcg::Pcg64::seed_from_u64(0);
    for name in ["ranges.lp", "ranges.mps", "soft.wcnf"] {
        let text = std::fs::read_to_string(format!("tests/data/exchange/samples/{name}")).unwrap();
        let words: Vec<&str> = text.split_inclusive(char::is_whitespace).collect();
        let others: Vec<&str> = dictionary.split_inclusive(char::is_whitespace).collect();
        for _ in 0..600 {
            let mut mutant = words.clone();
            for _ in 0..random.random_range(1..4) {
                let source = if random.random() { &words } else { &others };
                mutant[random.random_range(0..words.len())] = source.choose(&mut random).unwrap();
            }
            every_reader::read(mutant.concat().as_bytes());
        }
    }
}
