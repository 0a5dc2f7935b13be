//! The stochastic block model on 24 qubits.

use super::Rows;
use crate::experiments::batch::design::{Row, Trial};
use crate::experiments::batch::job::Job;
use crate::model::{Mixer, ModelError};
use crate::problems::sbm::{Sbm, paper_protocol, paper_stage};

/// The graph whose fine ground states are no coarse ground states.
const MISMATCHED: u64 = 108;
const METHODS: [(&str, usize); 6] =
    [("lp", 1), ("stage1", 4), ("warm", 1), ("standard", 4), ("standard", 6), ("standard", 8)];

fn job(graph: u64, method: &str, depth: usize) -> Result<Job, ModelError> {
    let (sbm, lp) = (Sbm::paper(graph), paper_protocol(graph)?);
    let first = lp.stages()[0].clone();
    // The authors ran these in single precision too. The spin flip halves the space.
    let dense = |job: Job| job.in_f32().with_sites(Some(f64::from(1 << 23)));
    Ok(match method {
        "lp" => Job::new(lp, 1),
        "stage1" => Job::new(sbm.with_stages([first])?, 1),
        "warm" => dense(Job::new(
            sbm.with_stages([
                first,
                paper_stage(Mixer::X, sbm.fine(), 1, 0.02, graph, "4|fine_stage")?,
            ])?,
            1,
        )),
        _ => dense(Job::new(
            sbm.with_stages([paper_stage(Mixer::X, sbm.fine(), depth, 0.04, graph, "direct")?])?,
            0,
        )),
    })
}

fn rows(graphs: &[u64]) -> Rows {
    let row = |&(method, depth): &(&str, usize)| {
        let trial = |&graph: &u64| {
            Ok(Trial { instance: graph.to_string(), start: None, job: job(graph, method, depth)? })
        };
        Ok(Row::new(
            "",
            method,
            depth,
            graphs.iter().map(trial).collect::<Result<_, ModelError>>()?,
        ))
    };
    METHODS.iter().map(row).collect()
}

pub fn aligned() -> Rows {
    rows(&(100..110).filter(|&graph| graph != MISMATCHED).collect::<Vec<_>>())
}

pub fn mismatch() -> Rows {
    rows(&[MISMATCHED])
}
