//! Builders and runners that the tests share.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use lpqaoa::model::{Angles, Block, Cost, Mixer, Space, Stage, Term};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use serde_json::Value;

pub fn data(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(name)
}

/// Blocks as `(size, ones)`.
pub fn space(blocks: &[(usize, Option<usize>)]) -> Space {
    let block = |&(size, ones): &(usize, Option<usize>)| {
        ones.map_or(Block::free(size), |ones| Block::with_ones(size, ones))
    };
    Space::new(blocks.iter().map(|entry| block(entry).unwrap())).unwrap()
}

pub fn term(weight: f64, x: &[usize], z: &[usize]) -> Term {
    Term::new(weight, x, z).unwrap()
}

pub fn cost(terms: impl IntoIterator<Item = Term>) -> Cost {
    Cost::new(terms).unwrap()
}

/// A coupling on every pair of spins and, if asked, a field on each. The weights are ±1/2, or real.
pub fn spin_glass(spins: usize, has_field: bool, is_real: bool) -> Cost {
    let mut random = Pcg64::seed_from_u64(spins as u64);
    let pairs = (0..spins).flat_map(|b| (0..b).map(move |a| vec![a, b]));
    let supports = pairs.chain((0..spins).filter(|_| has_field).map(|a| vec![a]));
    cost(supports.map(|z| {
        let weight: f64 = random.random_range(-0.5..0.5);
        term(if is_real { weight } else { 0.5f64.copysign(weight) }, &[], &z)
    }))
}

/// A stage whose one phase is its loss, at given angles.
pub fn fixed_stage(mixer: Mixer, cost: &Cost, gamma: &[f64], beta: &[f64]) -> Stage {
    Stage::new(mixer, [cost], cost, beta.len())
        .unwrap()
        .with_angles(Angles::new(gamma, beta).unwrap())
        .unwrap()
}

/// The binary with arguments separated by spaces, in a folder.
pub fn command(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lpqaoa"));
    command.current_dir(folder).args(arguments.split(' '));
    command
}

pub fn lpqaoa(folder: &Path, arguments: &str) -> Output {
    command(folder, arguments).output().unwrap()
}

pub fn messages(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into()
}

pub fn json(output: &Output) -> Value {
    assert!(output.status.success(), "{}", messages(output));
    serde_json::from_slice(&output.stdout).unwrap()
}
