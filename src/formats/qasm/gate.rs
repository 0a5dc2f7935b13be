//! Gate definitions, statement by statement.

use std::fmt;

/// A definition over the qubits `q0, q1, …`.
pub struct Gate {
    head: String,
    body: String,
}

pub fn operands(qubits: impl IntoIterator<Item = usize>) -> String {
    qubits.into_iter().map(|qubit| format!("q{qubit}")).collect::<Vec<_>>().join(", ")
}

impl Gate {
    /// `signature` is the name, with its parameter if it has one.
    pub fn new(comment: &str, signature: &str, qubits: usize) -> Self {
        let head = format!("// {comment}\ngate {signature} {}", operands(0..qubits));
        Self { head, body: String::new() }
    }

    pub fn apply(&mut self, operation: &str, qubits: impl IntoIterator<Item = usize>) {
        self.body += &format!("  {operation} {};\n", operands(qubits));
    }

    pub fn apply_to_each(&mut self, operation: &str, qubits: impl IntoIterator<Item = usize>) {
        qubits.into_iter().for_each(|qubit| self.apply(operation, [qubit]));
    }

    /// Applies a one-qubit operation to `target` where all of `controls` are 1.
    pub fn apply_controlled(&mut self, operation: &str, controls: &[usize], target: usize) {
        let operation = match controls.len() {
            0 => operation.into(),
            1 => format!("c{operation}"),
            count => format!("ctrl({count}) @ {operation}"),
        };
        self.apply(&operation, controls.iter().copied().chain([target]));
    }

    /// Multiplies by `exp(i angle)` the states in which all of `ones` are 1.
    pub fn phase(&mut self, angle: &str, ones: &[usize]) {
        match ones.split_last() {
            Some((&last, rest)) => self.apply_controlled(&format!("p({angle})"), rest, last),
            None => self.body += &format!("  gphase({angle});\n"),
        }
    }

    /// Runs `inner` with these qubits negated.
    pub fn negating(&mut self, qubits: &[usize], inner: impl FnOnce(&mut Self)) {
        self.apply_to_each("x", qubits.iter().copied());
        inner(self);
        self.apply_to_each("x", qubits.iter().copied());
    }
}

impl fmt::Display for Gate {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{} {{\n{}}}\n", self.head, self.body)
    }
}
