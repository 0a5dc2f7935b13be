//! The `.npy` reader.

use lpqaoa::compare::Output;
use lpqaoa::formats::{parse_probabilities, parse_state, write_state};
use lpqaoa::numerics::Complex64;
use lpqaoa::train;

use crate::support::{assert_refused, final_state, staged};

fn npy(dtype: &str, fortran_order: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header =
        format!("{{'descr': '{dtype}', 'fortran_order': {fortran_order}, 'shape': {shape}, }}\n");
    [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data]
        .concat()
}

#[test]
fn a_written_state_reads_back() {
    let (file, protocol) = (tempfile::NamedTempFile::new().unwrap(), staged(&[]));
    write_state(file.path(), train::run(&protocol, &Default::default()).unwrap().state()).unwrap();
    assert_eq!(
        parse_state(std::fs::File::open(&file).unwrap()).unwrap(),
        Output::state(final_state(&protocol)).unwrap()
    );
}

#[test]
fn every_width_byte_order_and_layout_gives_the_same_entries() {
    let (rows, columns) = ([1.0, 2.0, 3.0, 4.0, 5.0, 6.0], [1.0, 4.0, 2.0, 5.0, 3.0, 6.0]);
    for file in [
        npy("<f8", "False", "(6,)", rows.map(f64::to_le_bytes).as_flattened()),
        npy(">f8", "False", "(6, 1)", rows.map(f64::to_be_bytes).as_flattened()),
        npy(">f4", "False", "(2, 3)", rows.map(|x| (x as f32).to_be_bytes()).as_flattened()),
        npy("<f4", "True", "(2, 3)", columns.map(|x: f32| x.to_le_bytes()).as_flattened()),
    ] {
        assert_eq!(parse_probabilities(&file[..]).unwrap(), Output::probabilities(rows).unwrap());
    }
    let cube =
        [1.0, 7.0, 3.0, 9.0, 5.0, 11.0, 2.0, 8.0, 4.0, 10.0, 6.0, 12.0].map(f64::to_le_bytes);
    assert_eq!(
        parse_probabilities(&npy("<f8", "True", "(2, 3, 2)", cube.as_flattened())[..]).unwrap(),
        Output::probabilities((1..=12).map(f64::from)).unwrap()
    );
    let complex = npy("<c8", "False", "(1,)", [0.5f32, -2.0].map(f32::to_le_bytes).as_flattened());
    assert_eq!(
        parse_state(&complex[..]).unwrap(),
        Output::state(vec![Complex64::new(0.5, -2.0)]).unwrap()
    );
    assert_refused(parse_probabilities(&complex[..]), "holds a state");
}

#[test]
fn a_bad_file_is_refused_with_its_cause() {
    let cases = [
        (b"0.5,0.5\n".to_vec(), "not a `.npy` file"),
        (b"PK\x03\x04....".to_vec(), "`.npz`"),
        (b"\x93NUMPY\x02\x00\xff\xff\xff\xff".to_vec(), "longer than 64 KiB"),
        (b"\x93NUMPY\x01\x00\x40\x00{'de".to_vec(), "ends inside its header"),
        (npy("|O", "False", "(1,)", &[0; 8]), "dtype `|O`"),
        (npy("<f8", "0", "(1,)", &[0; 8]), "'fortran_order'"),
        (npy("<f8", "False", &"(".repeat(30_000), &[]), "`shape`"),
        (npy("<f8", "False", "(0, 4294967296, 4294967296)", &[]), "`shape`"),
        (npy("<f8", "False", "(0xffffffffff, 0xffffffffff)", &[]), "`shape`"),
        (npy("<f8', 'note': ')1)", "False", "(4294967296, 4294967296)", &[]), "`shape`"),
        (npy("<i8", "False", "(1,)", &[0; 8]), "dtype `<i8`"),
        (npy("<f8", "False", "(-1,)", &[0; 8]), "`shape`"),
        (npy("<f8", "False", "(4294967296, 4294967296)", &[]), "`shape`"),
        (npy("<f8", "False", "(1000000000000000,)", &[]), "too large"),
        (npy("<f8", "False", "(2,)", &[0; 15]), "ends before the 2 entries"),
        (npy("<f8", "False", "(1,)", &f64::INFINITY.to_le_bytes()), "entry 0 is inf"),
    ];
    for (file, cause) in cases {
        assert_refused(parse_state(&file[..]), cause);
    }
}
