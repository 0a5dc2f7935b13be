//! Four ways to apply a projector mixer.

use crate::claims::dense::{REFLECTION_ERROR, reflect};
use crate::claims::engine::Entry;
use crate::claims::{Claim, ClaimError, Status, Trial};
use crate::model::{Angles, Cost, Mixer, Space, Stage};
use crate::numerics::{Complex64, Estimate, Hermitian, Matrix, UnitVector};
use crate::sim::{Settings, Simulator, State};

pub fn claim() -> Claim {
    Entry {
        id: "projector-mixer",
        statement: "`exp(−iβ(I − |φ⟩⟨φ|))` equals `exp(−iβ) I + (1 − exp(−iβ)) |φ⟩⟨φ|`, the Grover \
                    mixer at `−β` up to a phase, and the circuit that uncomputes `φ`, shifts the phase of \
                    every state but zero, and prepares `φ` again",
        place: "Sections S5.2, S6.1 and S6.2",
        method: "The closed form against both exponentials by a dense eigensolver, against the \
                 circuit around a random preparation, and against the simulator, global phase included.",
        twin: Some("the closed form has `β` 3% larger"),
        status: Status::Tested,
    }
    .checked_by(check)
}

fn check(trial: &mut Trial) -> Result<(), ClaimError> {
    let qubits = trial.integer("qubits", 1..=3);
    let n = 1 << qubits;
    let generator = trial.hermitian("G, where exp(−3iG) prepares φ", n)?.spectrum();
    let (preparation, preparation_error) =
        (generator.evolution(3.0), generator.evolution_error(3.0));
    let reference = UnitVector::new(preparation.column(0).iter().copied())?;
    let (input, beta) = (trial.state("ψ", n)?, trial.real("beta", -7.0..=7.0));
    let column = |amplitudes: &[Complex64]| Matrix::from_column_slice(n, 1, amplitudes);

    let mut closed = input.amplitudes().to_vec();
    reflect(&mut closed, trial.stated(1.0, 1.03) * beta, &reference);
    let mut compare = |what: &str, output: Matrix, error: f64| {
        let distance = Estimate::new((output - column(&closed)).norm(), error + REFLECTION_ERROR);
        trial.equal(
            &format!("the distance from the closed form to {what}"),
            distance,
            Estimate::exact(0.0),
        );
    };
    let psi = column(input.amplitudes());

    let (mixer, grover) =
        (Hermitian::complement(&reference).spectrum(), Hermitian::projector(&reference).spectrum());
    compare("the exponential", mixer.evolution(beta) * &psi, mixer.evolution_error(beta));
    let reversed = grover.evolution(-beta) * &psi * Complex64::cis(-beta);
    compare("the Grover mixer", reversed, grover.evolution_error(beta));

    let mut uncomputed = preparation.ad_mul(&psi);
    uncomputed.iter_mut().skip(1).for_each(|amplitude| *amplitude *= Complex64::cis(-beta));
    // The preparation enters twice as a matrix, and twice more through the reference.
    compare("the circuit", preparation * uncomputed, 4.0 * preparation_error);

    let (space, no_cost) = (Space::qubits(qubits)?, Cost::new([])?);
    let (stage, angles) =
        (Stage::new(Mixer::Projector, [&no_cost], &no_cost, 1)?, Angles::new(&[0.0], &[beta])?);
    let [input, reference] =
        [&input, &reference].map(|v| State::from_amplitudes(&space, v.amplitudes().to_vec()));
    let output = Simulator::with_reference(&stage, &input?, &reference?, Settings::default())?
        .state(&angles)?;
    compare("the simulator", column(&output.amplitudes()?), output.error());
    Ok(())
}
