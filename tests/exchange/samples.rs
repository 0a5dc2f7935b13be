//! The fuzzer's samples, whole and damaged.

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
