//! What the exporter writes and refuses.

use lpqaoa::formats::{Exporter, read_protocol};

use crate::support::{assert_refused, staged};

const BLOCKS: &str = "{ size = 4, ones = 2 }, { size = 3, ones = 1 }, { size = 1 }";

#[test]
fn the_papers_circuit_stays_small_because_each_stage_is_defined_once() {
    let protocol = read_protocol("tests/data/protocols/bcst-lp-start0.toml").unwrap();
    let circuit = Exporter::default().export(&protocol).unwrap();
    for name in ["stage_1", "stage_2", "stage_3", "xy_6_2(beta)", "projector_2(beta)"] {
        assert_eq!(circuit.qasm().matches(&format!("\ngate {name} ")).count(), 1, "{name}");
    }
    assert!(circuit.qasm().len() < 100_000);
    assert_eq!(circuit.trotter_error(), 0.0);
}

#[test]
fn small_blocks_stay_exact_when_trotter_steps_are_asked_for() {
    let trotter = Exporter::default().with_trotter_steps(3).unwrap();
    let protocol = staged(&[(BLOCKS, "{ size = 6, ones = 3 }, { size = 2 }")]);
    assert_eq!(trotter.export(&protocol), Exporter::default().export(&protocol));
}

#[test]
fn a_large_block_needs_trotter_steps_and_states_their_error() {
    let protocol = staged(&[(BLOCKS, "{ size = 12, ones = 6 }")]);
    assert_refused(Exporter::default().export(&protocol), "924 states");
    let export =
        |steps| Exporter::default().with_trotter_steps(steps).unwrap().export(&protocol).unwrap();
    let (coarse, fine) = (export(100), export(200));
    assert_eq!(coarse.trotter_error(), 4.0 * fine.trotter_error());
    assert!(fine.qasm().contains(&format!("within {:e} of", fine.trotter_error())));
    assert_eq!(export(1).trotter_error(), 2.0);
    assert_refused(Exporter::default().with_trotter_steps(0), "from 1 to 10000");
}

#[test]
fn a_table_is_refused_as_a_phase_even_before_training_but_not_as_a_loss() {
    let table = format!("[costs.table]\nvalues = {:?}\n[costs.fine]", [1.0; 36]);
    let untrained = ("gamma = [0.3, 0.8]\nbeta = [0.5, 0.2]", "depth = 2");
    let as_phase = staged(&[("[costs.fine]", &table), ("[\"fine\"]", "[\"table\"]"), untrained]);
    assert_refused(
        Exporter::default().export(&as_phase),
        "stage 2: the phase `table` holds a table",
    );
    let as_loss = staged(&[("[costs.fine]", &table), ("loss = \"fine\"", "loss = \"table\"")]);
    assert_eq!(Exporter::default().export(&as_loss), Exporter::default().export(&staged(&[])));
    assert_refused(
        Exporter::default().export(&staged(&[untrained])),
        "stage 1 has no fixed angles",
    );
}

#[test]
fn a_costs_name_cannot_leave_its_comment() {
    let protocol =
        staged(&[("costs.fine", "costs.\"a\\nreset q;\""), ("\"fine\"", "\"a\\nreset q;\"")]);
    assert!(!Exporter::default().export(&protocol).unwrap().qasm().contains("\nreset"));
}
