//! Protocol files against the results of an independent NumPy simulator.

use lpqaoa::formats::{parse_protocol, protocol_to_toml, read_protocol, run_to_json};
use lpqaoa::sim::{Engine, Precision, Settings};
use lpqaoa::train::{RunOptions, run};
use serde_json::Value;

use crate::support::data;

/// The reference's sums over up to 2²⁴ terms are uncompensated, and are stated to be good to this.
const TOLERANCE: f64 = 1e-9;

fn assert_contains(found: &Value, expected: &Value, place: &str) {
    match expected {
        Value::Object(fields) => {
            fields.iter().filter(|(key, _)| *key != "published").for_each(|(key, value)| {
                assert_contains(&found[key], value, &format!("{place}.{key}"))
            })
        }
        Value::Array(items) => items
            .iter()
            .enumerate()
            .for_each(|(index, item)| assert_contains(&found[index], item, place)),
        _ => {
            let (found, expected) = (found.as_f64().unwrap(), expected.as_f64().unwrap());
            assert!(
                (found - expected).abs() <= TOLERANCE * (1.0 + expected.abs()),
                "{place}: {found} against {expected}"
            );
        }
    }
}

fn check(name: &str, engine: Engine) -> Value {
    let protocol = read_protocol(data(&format!("protocols/{name}.toml"))).unwrap();
    // Going through the writer checks that it loses nothing.
    let protocol = parse_protocol(&protocol_to_toml(&protocol)).unwrap();
    let found = run_to_json(
        &run(
            &protocol,
            &RunOptions::default().with_settings(Settings::default().with_engine(engine)),
        )
        .unwrap(),
        0,
    );
    let expected = std::fs::read(data(&format!("protocols/{name}.expected.json"))).unwrap();
    assert_contains(&found, &serde_json::from_slice(&expected).unwrap(), name);
    found
}

#[test]
fn small_protocols_match_on_every_engine() {
    for name in ["0-x", "1-xy", "2-mixed", "3-x", "4-xy", "5-mixed"] {
        for engine in [Engine::Auto, Engine::Dense, Engine::Unreduced] {
            check(&format!("small-{name}"), engine);
        }
    }
}

#[test]
fn the_papers_circuits_match_in_their_reduced_sizes() {
    let bcst = check("bcst-lp-start0", Engine::Auto);
    assert_eq!(
        [&bcst["stages"][0]["dimension"], &bcst["stages"][1]["dimension"], &bcst["resource_units"]],
        [195, 19, 1_367_135]
    );
    assert_eq!(check("bcst-xy-separate", Engine::Auto)["stages"][0]["dimension"], 759_375);
    assert!(check("sbm-100", Engine::Auto)["stages"][0]["dimension"] == 15_625usize.div_ceil(2));
}

#[test]
fn the_spin_glass_matches_in_both_precisions() {
    let protocol = read_protocol(data("protocols/spin-glass-24.toml")).unwrap();
    // The file states the loss to 12 decimals; single precision promises 1e-4.
    for (precision, tolerance) in [(Precision::F64, 26.0 * TOLERANCE), (Precision::F32, 1e-4)] {
        let run = run(
            &protocol,
            &RunOptions::default().with_settings(Settings::default().with_precision(precision)),
        )
        .unwrap();
        assert!((run.stages()[0].loss() + 25.932909827999).abs() <= tolerance);
        assert_eq!(run.stages()[0].dimension(), 1 << 23);
    }
}
