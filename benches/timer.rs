//! Times the last stage of protocol files, for `benches/peers`: `timer [VARIANT FILE]...`.
//!
//! A variant is `auto`, `unreduced` or `dense`, optionally followed by `,f32` and by the name of an
//! instruction set. The variant `stream` times one read-and-write pass over as many amplitudes instead.
//! Prints one line of JSON for each pair.

mod timing;

use std::error::Error;

use lpqaoa::formats::read_protocol;
use lpqaoa::sim::{Engine, Precision, Settings, Simd, Simulator};
use lpqaoa::train::{RunOptions, run};
use rayon::prelude::*;
use serde_json::{Value, json};
use timing::best_seconds;

fn settings(variant: &str) -> Result<Settings, String> {
    variant.split(',').try_fold(Settings::default(), |settings, word| match word {
        "auto" => Ok(settings),
        "unreduced" => Ok(settings.with_engine(Engine::Unreduced)),
        "dense" => Ok(settings.with_engine(Engine::Dense)),
        "f32" => Ok(settings.with_precision(Precision::F32)),
        _ => (Simd::available().into_iter().find(|simd| simd.name() == word))
            .map(|simd| settings.with_simd(simd))
            .ok_or(format!("unknown variant `{word}`")),
    })
}

fn measure(variant: &str, file: &str) -> Result<Value, Box<dyn Error>> {
    let protocol = read_protocol(file)?;
    if variant == "stream" {
        let mut numbers = vec![1.0f64; 2 * protocol.space().dimension() as usize];
        let pass = || {
            numbers
                .par_chunks_mut(1 << 15)
                .for_each(|chunk| chunk.iter_mut().for_each(|x| *x = -*x))
        };
        return Ok(json!({ "pass_seconds": best_seconds(pass) }));
    }
    let (last, earlier) = protocol.stages().split_last().ok_or("no stage")?;
    let frozen = run(&protocol.clone().with_stages(earlier.to_vec())?, &RunOptions::default())?;
    let (angles, settings) =
        (last.starts().first().ok_or("the last stage has no angles")?, settings(variant)?);
    let prepare = || Simulator::new(last, frozen.state(), settings);
    let (setup_seconds, simulator) = (best_seconds(prepare), prepare()?);
    let (reduction, dimension) = simulator.reduction(angles)?;
    let evaluation = simulator.evaluate(angles)?;
    Ok(json!({
        "reduction": reduction,
        "dimension": dimension,
        "simd": Simd::default().name(),
        "setup_seconds": setup_seconds,
        "loss_seconds": best_seconds(|| simulator.loss(angles)),
        "gradient_seconds": best_seconds(|| simulator.evaluate(angles)),
        "loss": evaluation.loss(),
        "gradient": evaluation.gradient(),
    }))
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> =
        std::env::args().skip(1).filter(|word| word != "--bench").collect();
    for [variant, file] in arguments.as_chunks().0 {
        println!("{}", measure(variant, file)?);
    }
    Ok(())
}
