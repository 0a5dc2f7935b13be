//! Certificates as far as they can be tested without Coq. `proofs/check` has Coq judge them.

use std::path::Path;

use lpqaoa::formats::certificate::{CertificateError, GapCertificate};
use lpqaoa::formats::instances::GapInstance;
use lpqaoa::formats::read_text;
use lpqaoa::numerics::{CertifiedGap, LevelTable, RBig, UBig};
use lpqaoa::problems::ec3::Ec3;

fn table(path: &str) -> LevelTable {
    let text = read_text(&Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap();
    GapInstance::parse(&text).unwrap().into_levels(None, &|_| {}).unwrap().0
}

/// The exact value of a line `Definition NAME : Q := 1.5e-3.`
fn stated(text: &str, name: &str) -> RBig {
    let prefix = format!("Definition {name} : Q := ");
    let number =
        text.lines().find_map(|line| line.strip_prefix(&prefix)?.strip_suffix('.')).unwrap();
    let (figures, exponent) = number.split_once('e').unwrap_or((number, "0"));
    let (whole, fraction) = figures.split_once('.').unwrap_or((figures, ""));
    let places = exponent.parse::<isize>().unwrap() - fraction.len() as isize;
    format!("{whole}{fraction}").parse::<RBig>().unwrap() * RBig::from(10).pow(places)
}

#[test]
fn the_stated_bounds_are_narrow_exact_and_around_the_gap() {
    for path in [
        "tests/data/gaps/binomial-8.csv",
        "tests/data/gaps/grover-100.csv",
        "tests/data/gaps/three-solutions.csv",
        "tests/data/gaps/planted-12.ec3",
    ] {
        let table = table(path);
        let certificate = GapCertificate::new(&table).unwrap();
        let (gap, text) = (certificate.gap(), certificate.to_string());
        let finer = CertifiedGap::new(&table, 100);
        assert!(gap.contains(finer.gap().lower()) && gap.contains(finer.gap().upper()), "{path}");
        assert!(gap.relative_width() < 2.1e-18, "{path}: {gap:.25}");
        assert_eq!((&stated(&text, "lower"), &stated(&text, "upper")), (gap.lower(), gap.upper()));
        assert!(text.len() < 20_000, "{path}: {} bytes", text.len());
    }
}

#[test]
fn rows_are_stated_exactly_with_the_format() {
    let third = RBig::ONE / RBig::from(3);
    let table = LevelTable::new([(RBig::ZERO, 2u8), (third, 5), (RBig::from(4), 90)]).unwrap();
    let text = GapCertificate::new(&table).unwrap().to_string();
    assert!(text.contains("(0, 2%Z);\n  (1 # 3, 5%Z);\n  (4, 90%Z)\n]"), "{text}");
    assert!(text.contains("format := 1;"));
}

#[test]
fn a_flat_minimum_gets_wider_bounds() {
    // With nine states in ten solutions, the gap is least at s = 0, where it is 1.
    let table = LevelTable::new([(0, 9u8), (100, 1)]).unwrap();
    let certificate = GapCertificate::new(&table).unwrap();
    assert!(certificate.gap().contains(&RBig::ONE));
    assert!((1e-17..3e-3).contains(&certificate.gap().relative_width()));
}

#[test]
fn the_minimum_of_another_table_gives_no_certificate() {
    let tables = [48u8, 3].map(|others| LevelTable::new([(0, 1), (1, others)]).unwrap());
    for (table, other) in tables.iter().zip(tables.iter().rev()) {
        assert!(GapCertificate::from_minimum(table, &CertifiedGap::new(other, 72)).is_err());
    }
}

#[test]
fn clauses_are_stated_from_one_and_must_give_the_rows() {
    let instance = Ec3::new(6, vec![[0, 1, 2], [2, 3, 4]]).unwrap();
    let feasible = instance.feasible_set(&[1]).unwrap();
    let plain = GapCertificate::new(&feasible.levels(&|_| {}).unwrap()).unwrap();
    let text = plain.with_clauses(&feasible).unwrap().to_string();
    for part in [
        "format := 2;",
        "variables := 6;",
        "clauses := [\n    (1, 2, 3); (3, 4, 5)\n",
        "disjoint := [\n    (3, 4, 5)\n",
        "certified_instance instance rows lower upper",
    ] {
        assert!(text.contains(part), "{part} in {text}");
    }
    let other = plain.with_clauses(&instance.feasible_set(&[]).unwrap());
    assert!(matches!(other, Err(CertificateError::OtherLevels)));
    let dense = Ec3::random(50, 500, 0).unwrap();
    let entangled = plain.with_clauses(&dense.feasible_set(&[]).unwrap());
    assert!(matches!(entangled, Err(CertificateError::TooEntangled)));
}

#[test]
fn levels_are_counted_far_past_the_states_that_can_be_visited() {
    // Each of 100 separate clauses costs 0 in three ways, 1 in four, and 4 in one.
    let instance =
        Ec3::new(300, (0..100).map(|k| [3 * k, 3 * k + 1, 3 * k + 2]).collect()).unwrap();
    let table = instance.feasible_set(&[]).unwrap().levels(&|_| {}).unwrap();
    let (levels, three) = (table.levels(), UBig::from(3u8));
    assert_eq!(*table.states(), UBig::ONE << 300);
    assert_eq!(*levels[0].count(), three.pow(100));
    assert_eq!(*levels[1].count(), three.pow(99) * 400u16);
    let top = levels.last().unwrap();
    assert_eq!((top.energy(), top.count()), (&RBig::from(400), &UBig::ONE));
}

#[cfg(feature = "cli")]
#[test]
fn the_command_carries_the_clauses_or_says_why_not() {
    let folder = tempfile::tempdir().unwrap();
    let (input, output) = (folder.path().join("instance.ec3"), folder.path().join("gap.v"));
    for (clauses, format) in [(20, 2), (600, 1)] {
        std::fs::write(&input, Ec3::planted(39, clauses, 0).unwrap().0.to_string()).unwrap();
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_lpqaoa"));
        let done =
            command.arg("gap").arg(&input).arg("--certificate").arg(&output).output().unwrap();
        assert_eq!(done.status.code(), Some(0));
        assert!(read_text(&output).unwrap().contains(&format!("format := {format};")));
        let says_why = String::from_utf8_lossy(&done.stderr).contains("starts from the levels");
        assert_eq!(says_why, format == 1);
    }
}

#[cfg(feature = "cli")]
#[test]
fn the_command_writes_the_certificate_or_says_why_not() {
    let input = "tests/data/gaps/binomial-8.csv";
    let run = |output: &Path| {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_lpqaoa"));
        command.args(["gap", input, "--json", "--certificate"]).arg(output).output().unwrap()
    };
    let folder = tempfile::tempdir().unwrap();

    let path = folder.path().join("gap.v");
    let done = run(&path);
    assert_eq!(done.status.code(), Some(0));
    serde_json::from_slice::<serde_json::Value>(&done.stdout).unwrap();
    let table = table(input);
    let report = lpqaoa::claims::GapReport::new(&table, None);
    let expected = GapCertificate::from_minimum(&table, report.certified()).unwrap();
    assert_eq!(read_text(&path).unwrap(), expected.to_string());
    assert!(expected.gap().relative_width() < 2.1e-18);

    let refused = run(&folder.path().join("missing/gap.v"));
    assert_eq!(refused.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&refused.stderr).contains("missing/gap.v"));
}
