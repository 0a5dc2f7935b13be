//! A circuit as OpenQASM 2 or 3.

use std::collections::BTreeSet;

use super::gate::{Angle, Axis, Gate, Step};
use super::library::Library;
use super::many_ones::{self, Piece};

/// The reference parser of version 3 reads `ctrl @ x` ten times faster than `cx`, so a longer program is
/// written that way. More tools know the plain names.
const MOST_PLAIN_LINES: usize = 2000;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Version {
    Two,
    #[default]
    Three,
}

pub struct Program<'a> {
    pub version: Version,
    pub library: &'a Library,
    pub whole: &'a Gate,
    pub qubits: usize,
    pub measures: bool,
    /// Lines of comment for the top.
    pub remarks: Vec<String>,
}

/// Version 2 wants a point in every real number.
fn literal(number: f64) -> String {
    let text = format!("{number:?}");
    if text.contains('.') { text } else { text.replace('e', ".0e") }
}

/// Qiskit binds arguments to parameters in the order of their names.
fn parameter(index: usize) -> String {
    format!("a{index:07}")
}

fn signature(name: &str, angles: impl Iterator<Item = String>) -> String {
    match angles.collect::<Vec<_>>() {
        none if none.is_empty() => name.into(),
        angles => format!("{name}({})", angles.join(",")),
    }
}

fn operands(qubits: impl IntoIterator<Item = usize>, is_register: bool) -> String {
    let name = |qubit| if is_register { format!("q[{qubit}]") } else { format!("q{qubit}") };
    qubits.into_iter().map(name).collect::<Vec<_>>().join(",")
}

impl Program<'_> {
    pub fn text(&self) -> String {
        let (mut text, n) = (String::new(), self.qubits);
        text += match self.version {
            Version::Two => "OPENQASM 2.0;\ninclude \"qelib1.inc\";\n\n",
            Version::Three => "OPENQASM 3.0;\ninclude \"stdgates.inc\";\n\n",
        };
        text.extend(self.remarks.iter().map(|remark| format!("// {remark}\n")));
        if self.version == Version::Two {
            text.extend(self.wide_phases().into_iter().map(wide_phase_definition));
        }
        let used = self.library.used_by(self.whole);
        let lines =
            used.iter().map(|known| &known.gate).chain([self.whole]).map(|gate| gate.steps().len());
        let is_long = self.version == Version::Three && lines.sum::<usize>() > MOST_PLAIN_LINES;
        for known in used {
            let qubits = operands(0..known.qubits, false);
            let name = signature(&known.name, (0..known.gate.parameters()).map(parameter));
            text += &format!("\n// {}\ngate {name} {qubits} {{\n", known.comment);
            self.statements(&mut text, &known.gate, false, is_long);
            text += "}\n";
        }
        let global_phase = self.library.totals(self.whole).global_phase.radians();
        text += &match self.version {
            Version::Two => format!("\nqreg q[{n}];\n"),
            Version::Three => format!("\nqubit[{n}] q;\ngphase({});\n", literal(global_phase)),
        };
        self.statements(&mut text, self.whole, true, is_long);
        if self.measures {
            text += &match self.version {
                Version::Two => format!("creg c[{n}];\nmeasure q -> c;\n"),
                Version::Three => format!("bit[{n}] c;\nc = measure q;\n"),
            };
        }
        text
    }

    fn statements(&self, text: &mut String, gate: &Gate, is_top: bool, is_long: bool) {
        for step in gate.steps() {
            let (operation, qubits) = match step {
                &Step::H(qubit) => ("h".into(), vec![qubit]),
                &Step::X(qubit) => ("x".into(), vec![qubit]),
                &Step::Cx(control, target) => {
                    (if is_long { "ctrl @ x" } else { "cx" }.into(), vec![control, target])
                }
                &Step::Rotation(axis, angle, qubit) => {
                    let name = if axis == Axis::X { "rx" } else { "ry" };
                    (format!("{name}({})", literal(angle)), vec![qubit])
                }
                Step::Phase(angle, ones) => {
                    let name = match ones.len() {
                        2 if is_long => "ctrl @ p".into(),
                        count => phase_name(self.version, count),
                    };
                    let angle = match *angle {
                        Angle::Literal(angle) => literal(angle),
                        Angle::Parameter(index) => parameter(index),
                    };
                    (format!("{name}({angle})"), ones.clone())
                }
                Step::Call(called, qubits, arguments) => match self.library.definition(*called) {
                    known if known.totals.steps == 0 => continue,
                    known => (
                        signature(&known.name, arguments.iter().copied().map(literal)),
                        qubits.clone(),
                    ),
                },
            };
            let indent = if is_top { "" } else { "  " };
            *text += &format!("{indent}{operation} {};\n", operands(qubits, is_top));
        }
    }

    /// The numbers of qubits, above two, that have a phase together.
    fn wide_phases(&self) -> BTreeSet<usize> {
        let gates = self
            .library
            .used_by(self.whole)
            .into_iter()
            .map(|known| &known.gate)
            .chain([self.whole]);
        let width = |step: &Step| match step {
            Step::Phase(_, ones) if ones.len() > 2 => Some(ones.len()),
            _ => None,
        };
        gates.flat_map(Gate::steps).filter_map(width).collect()
    }
}

fn phase_name(version: Version, qubits: usize) -> String {
    match (version, qubits) {
        (Version::Two, 1) => "u1".into(),
        (Version::Two, 2) => "cu1".into(),
        (Version::Two, _) => format!("ones_{qubits}"),
        (Version::Three, 1) => "p".into(),
        (Version::Three, 2) => "cp".into(),
        (Version::Three, _) => format!("ctrl({}) @ p", qubits - 1),
    }
}

/// For version 2, which has no controls on request, and whose parameters are real numbers.
fn wide_phase_definition(qubits: usize) -> String {
    let statement = |piece| match piece {
        Piece::H(qubit) => format!("  h q{qubit};\n"),
        Piece::Cx(control, target) => format!("  cx q{control},q{target};\n"),
        Piece::Share(share, qubit) => format!("  u1({}*theta) q{qubit};\n", literal(share)),
        Piece::Fixed(angle, ones) => {
            let name = phase_name(Version::Two, ones.len());
            format!("  {name}({}) {};\n", literal(angle), operands(ones, false))
        }
    };
    format!(
        "\n// Multiplies by exp(i theta) the state in which all qubits are 1.\n\
         gate ones_{qubits}(theta) {} {{\n{}}}\n",
        operands(0..qubits, false),
        many_ones::pieces(qubits).into_iter().map(statement).collect::<String>()
    )
}
