//! Small protocols with their expected results, for the tests of other programs.

use std::path::Path;

use serde_json::{Value, json};

use super::{
    FileError, FilesInUse, certified_to_json, protocol_to_json, protocol_to_toml, write_atomically,
    write_state,
};
use crate::certify::{CertifyError, certify};
use crate::compare::{CASES, MORE_CASES, state_allowance};
use crate::problems::numpy::Numpy;
use crate::sim::{Engine, Precision, Settings};
use crate::train::{self, Run, RunOptions, TrainError};

/// The version of the layout and of the cases. With a seed it fixes every protocol.
const FORMAT: u64 = 1;

const MANIFEST: &str = "manifest.json";

/// Why the test vectors could not be written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum VectorsError {
    /// A file or the folder could not be written.
    #[error(transparent)]
    File(#[from] FileError),
    /// A case could not be simulated.
    #[error(transparent)]
    Run(#[from] TrainError),
    /// A case could not be certified.
    #[error(transparent)]
    Certify(#[from] CertifyError),
}

fn expected(run: &Run) -> Result<Value, TrainError> {
    let (protocol, mut stages) = (run.protocol(), Vec::new());
    for (earlier, (result, stage)) in run.stages().iter().zip(protocol.stages()).enumerate() {
        let (by_gamma, by_beta) = result.gradient().split_at(result.angles().gamma().len());
        let state = run.state_after(earlier + 1).expect("the run kept its states").amplitudes()?;
        // A derivative is a matrix element of the loss times a generator, so it is that much more sensitive.
        let mixer = stage.mixer_scale().abs() * (protocol.space().variables() as f64).powi(2);
        let phases = stage.phases().iter().map(|cost| 2.0 * cost.size());
        let (generator, loss) = (phases.fold(2.0 * mixer, f64::max), stage.loss().sensitivity());
        let tolerance = |precision| {
            let state = state_allowance(protocol, precision);
            json!({ "state": state, "loss": loss * state, "gradient": generator * loss * state })
        };
        stages.push(json!({
            "loss": result.loss(),
            "gradient": { "gamma": Value::from_iter(by_gamma.chunks(stage.phases().len())), "beta": by_beta },
            "state": Value::from_iter(state.iter().map(|amplitude| vec![amplitude.re, amplitude.im])),
            "tolerance": { "f64": tolerance(Precision::F64), "f32": tolerance(Precision::F32) },
        }));
    }
    let basis = (0..).map_while(|position| protocol.space().basis_index(position));
    Ok(json!({
        "format": FORMAT,
        "basis": Value::from_iter(basis.map(|index| index as u64)),
        "stages": stages,
        "success_probability": run.success_probability(),
    }))
}

fn files_of(case: &str) -> [String; 4] {
    ["toml", "json", "expected.json", "npy"].map(|ending| format!("{case}.{ending}"))
}

/// The names of the files that [`write_vectors`] writes.
pub fn vector_files() -> impl Iterator<Item = String> {
    CASES.iter().chain(&MORE_CASES).flat_map(|case| files_of(case.name)).chain([MANIFEST.into()])
}

/// Writes the test vectors of this seed into a folder, and returns their `manifest.json`.
///
/// The results come from [`Engine::Dense`], with certified ones beside them.
/// The manifest is written last, so it marks a whole set.
pub fn write_vectors(folder: impl AsRef<Path>, seed: u64) -> Result<Value, VectorsError> {
    let folder = folder.as_ref();
    FilesInUse::default().add_outputs_in(folder, vector_files())?;
    std::fs::create_dir_all(folder)
        .map_err(|cause| FileError::Write { path: folder.into(), cause })?;
    let write = |name: &str, text: String| {
        write_atomically(&folder.join(name), |file| writeln!(file, "{}", text.trim_end()))
    };
    let options =
        RunOptions::default().with_settings(Settings::default().with_engine(Engine::Dense));
    let (options, mut random, mut cases) = (options.keeping_states(), Numpy::new(seed), Vec::new());
    for case in CASES.iter().chain(&MORE_CASES) {
        let protocol = case.protocol(&mut random).map_err(TrainError::from)?;
        let run = train::run(&protocol, &options)?;
        let [toml, json, results, state] = files_of(case.name);
        write(&toml, protocol_to_toml(&protocol))?;
        write(&json, protocol_to_json(&protocol).to_string())?;
        let (mut values, certified) = (expected(&run)?, certify(&protocol)?);
        values["certified"] = certified_to_json(&certified);
        values["certified"]["state"] =
            certified.amplitudes().iter().map(|z| vec![z.re, z.im]).collect();
        write(&results, values.to_string())?;
        write_state(folder.join(&state), run.state())?;
        cases.push(json!({
            "name": case.name, "covers": case.covers,
            "toml": toml, "json": json, "expected": results, "state": state,
        }));
    }
    let more = cases.split_off(CASES.len());
    let manifest = json!({ "format": FORMAT, "version": crate::VERSION, "seed": seed, "cases": cases, "more_cases": more });
    write(MANIFEST, format!("{manifest:#}"))?;
    Ok(manifest)
}
