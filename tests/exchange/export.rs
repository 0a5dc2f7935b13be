//! What the exporter writes and refuses.

use lpqaoa::formats::{Exporter, parse_protocol, read_protocol};

use crate::support::{assert_refused, staged};

const BLOCKS: &str = "{ size = 4, ones = 2 }, { size = 3, ones = 1 }, { size = 1 }";

#[test]
fn the_papers_circuit_stays_small_because_each_stage_is_defined_once() {
    let protocol = read_protocol("tests/data/protocols/bcst-lp-start0.toml").unwrap();
    let circuit = Exporter::default().export(&protocol).unwrap();
    for name in ["stage_1", "stage_2", "stage_2_inverse", "to_spin_1"] {
        assert_eq!(circuit.qasm().matches(&format!("\ngate {name} ")).count(), 1, "{name}");
    }
    assert!(circuit.qasm().len() < 300_000);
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
fn version_3_has_only_literal_angles_and_version_2_no_modifiers() {
    let protocol = staged(&[(BLOCKS, "{ size = 9, ones = 4 }")]);
    let code = |version| {
        let circuit = Exporter::default().with_qasm_version(version).unwrap().export(&protocol);
        let text = circuit.unwrap().qasm().to_owned();
        text.lines().filter(|line| !line.starts_with("//")).collect::<String>()
    };
    for after_bracket in code(3).split('(').skip(1) {
        let argument = after_bracket.split(')').next().unwrap();
        assert!(argument.parse::<f64>().is_ok_and(|angle| angle.abs() <= 8.0), "{argument}");
    }
    assert!(!code(2).contains('@') && !code(2).contains("gphase"));
    assert_refused(Exporter::default().with_qasm_version(1), "must be 2 or 3");
}

#[test]
fn one_gate_a_pair_costs_two_cx_gates_in_a_block_of_any_size() {
    let count = |size: u64, layers: &str| {
        let text = format!(
            "format = 1\n[space]\nblocks = [{{ size = {size}, ones = 2 }}]\n\
             [costs.c]\nterms = [{{ weight = 1, x = [0] }}]\n[[stages]]\nmixer = \"xy\"\n\
             phases = [\"c\"]\nloss = \"c\"\ngamma = {layers}\nbeta = {layers}"
        );
        let circuit = Exporter::default().with_ordered_xy().export(&parse_protocol(&text).unwrap());
        circuit.unwrap().cx_gates().unwrap()
    };
    for size in [3, 6, 40] {
        assert_eq!(count(size, "[0.1, 0.2]") - count(size, "[0.1]"), size * (size - 1));
    }
}

#[test]
fn a_costs_name_cannot_leave_its_comment() {
    let protocol =
        staged(&[("costs.fine", "costs.\"a\\nreset q;\""), ("\"fine\"", "\"a\\nreset q;\"")]);
    assert!(!Exporter::default().export(&protocol).unwrap().qasm().contains("\nreset"));
}
