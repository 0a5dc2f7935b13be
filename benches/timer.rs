//! Our side of the tables that `benches/peers` measures: `timer VARIANT FILE`.
//!
//! It describes the last stage of a protocol in a line of JSON. Then it answers each line `setup`,
//! `loss`, `gradient` or `stream` with the mean seconds of that work, so that programs can take turns.
//! A variant is `auto`, `unreduced` or `dense`, optionally followed by `,f32` and by the name of an
//! instruction set.

use std::error::Error;
use std::time::Instant;

use lpqaoa::formats::read_protocol;
use lpqaoa::model::Space;
use lpqaoa::sim::{Engine, Precision, Settings, Simd, Simulator};
use lpqaoa::train::{RunOptions, run};
use rayon::prelude::*;
use serde_json::json;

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

/// A pass that only reads and writes one vector of a space.
fn stream(space: &Space) -> impl FnMut() + use<> {
    let mut numbers = vec![1.0f64; 2 * space.dimension() as usize];
    move || {
        numbers.par_chunks_mut(1 << 15).for_each(|chunk| chunk.iter_mut().for_each(|x| *x = -*x))
    }
}

/// The mean of as many timings as begin within the `LEAST_SECONDS` of `rounds.py`.
fn mean_seconds<T>(mut work: impl FnMut() -> T) -> f64 {
    let (began, mut count) = (Instant::now(), 0.0);
    while count == 0.0 || began.elapsed().as_secs_f64() < 0.3 {
        std::hint::black_box(work());
        count += 1.0;
    }
    began.elapsed().as_secs_f64() / count
}

fn main() -> Result<(), Box<dyn Error>> {
    let [_, variant, file] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("expected `timer VARIANT FILE`".into());
    };
    let protocol = read_protocol(file)?;
    let (last, earlier) = protocol.stages().split_last().ok_or("no stage")?;
    let frozen = run(&protocol.clone().with_stages(earlier.to_vec())?, &RunOptions::default())?;
    let (angles, settings) =
        (last.starts().first().ok_or("the last stage has no angles")?, settings(variant)?);
    let prepare = || Simulator::new(last, frozen.state(), settings);
    let simulator = prepare()?;
    let (loss, gradient) = (|| simulator.loss(angles), || simulator.evaluate(angles));
    let ((reduction, dimension), evaluation) = (simulator.reduction(angles)?, gradient()?);
    let report = json!({
        "reduction": reduction,
        "dimension": dimension,
        "simd": Simd::default().name(),
        "loss": evaluation.loss(),
        "gradient": evaluation.gradient(),
    });
    println!("{report}");
    for request in std::io::stdin().lines() {
        let seconds = match request?.as_str() {
            "setup" => mean_seconds(prepare),
            "loss" => mean_seconds(loss),
            "gradient" => mean_seconds(gradient),
            "stream" => {
                let mut pass = stream(protocol.space());
                pass();
                mean_seconds(pass)
            }
            other => return Err(format!("unknown work `{other}`").into()),
        };
        println!("{seconds}");
    }
    Ok(())
}
