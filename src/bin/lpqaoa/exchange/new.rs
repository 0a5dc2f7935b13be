//! `lpqaoa new`.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use lpqaoa::formats::instances::{
    GraphFormat, InstanceError, QuboFormat, Reading, interpret_ec3, interpret_graph, interpret_qubo,
};
use lpqaoa::formats::{MAX_TEXT_BYTES, protocol_to_commented_toml, protocol_to_json, read_text};
use lpqaoa::model::Protocol;
use lpqaoa::problems::bcst::{Bcst, even_quotas};
use lpqaoa::problems::{Graph, ec3::Ec3, maxcut, sbm::Sbm};
use lpqaoa::train::{self, RunOptions, TrainError};

use crate::shell::{Options, Status};

/// The target of a space up to this size is found at once, to warn if it is empty.
const QUICK_STATES: u128 = 1 << 20;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(subcommand)]
    problem: Problem,
    /// The layers of each stage, or one number for all [default: 12,14,11 for bcst, 4,1 for sbm, else 4]
    #[arg(long, global = true, value_name = "P,...", value_delimiter = ',')]
    depth: Vec<usize>,
    /// Write the protocol to a file instead of printing it
    #[arg(long, global = true, value_name = "OUT.toml")]
    out: Option<PathBuf>,
}

#[derive(clap::Args)]
struct GraphFile {
    /// A list of edges, an adjacency matrix, or a Gset, DIMACS or Matrix Market file [default: a generated graph]
    file: Option<PathBuf>,
    /// How to read the file [default: told from its rows]
    #[arg(long, value_enum, requires = "file")]
    format: Option<GraphFormat>,
}

#[derive(clap::Subcommand)]
enum Problem {
    /// Sites choose labels under conflicts, quotas and an objective drawn from the seed: three stages
    Bcst {
        #[command(flatten)]
        graph: GraphFile,
        /// The sites of a ring, in place of a file
        #[arg(long, value_name = "N", default_value_t = 5, conflicts_with = "file")]
        sites: usize,
        /// The number of labels [default: as many as there are quotas, or 6]
        #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=128))]
        labels: Option<u8>,
        /// How many labels each site takes, or one number for all
        #[arg(long, value_name = "K,...", value_delimiter = ',', default_value = "2")]
        cardinalities: Vec<usize>,
        /// How many sites take each label [default: as even as possible]
        #[arg(long, value_name = "Q,...", value_delimiter = ',')]
        quotas: Vec<usize>,
    },
    /// Two communities in a stochastic block model: a coarse stage, then a fine one
    Sbm {
        #[command(flatten)]
        graph: GraphFile,
        /// The number of groups, which belong to the communities by turns
        #[arg(long, value_name = "N", default_value_t = 6, conflicts_with = "file")]
        groups: usize,
        /// The consecutive vertices in a group
        #[arg(long, value_name = "N", default_value_t = 4)]
        group_size: usize,
        /// The probability of an edge inside a community
        #[arg(long, value_name = "P", default_value_t = 0.8, conflicts_with = "file")]
        inside: f64,
        /// The probability of an edge across the communities
        #[arg(long, value_name = "P", default_value_t = 0.36, conflicts_with = "file")]
        across: f64,
    },
    /// Exact Cover 3: a stage for disjoint clauses, then one for all clauses
    Ec3 {
        /// An EC3 file: `p ec3 N M`, then three variables a line, or Qibo's layout [default: a planted instance]
        file: Option<PathBuf>,
        /// The variables of the planted instance
        #[arg(long, value_name = "N", default_value_t = 12, conflicts_with = "file")]
        variables: usize,
        /// Its clauses [default: as many as make the solution unique]
        #[arg(long, value_name = "M", conflicts_with = "file")]
        clauses: Option<usize>,
    },
    /// Maximum cut by standard QAOA
    Maxcut {
        #[command(flatten)]
        graph: GraphFile,
        /// The vertices of a random graph, in place of a file
        #[arg(long, value_name = "N", default_value_t = 12, conflicts_with = "file")]
        vertices: usize,
        /// The probability of each of its edges
        #[arg(long, value_name = "P", default_value_t = 0.5, conflicts_with = "file")]
        edge_probability: f64,
    },
    /// The minimum of x'Qx by standard QAOA
    Qubo {
        /// The square matrix Q, or a QUBO or Ising model in a sparse format
        file: PathBuf,
        /// How to read the file [default: told from its rows]
        #[arg(long, value_enum)]
        format: Option<QuboFormat>,
        /// Which problem of an OR-Library file, counted from 1
        #[arg(long, value_name = "K")]
        instance: Option<NonZeroUsize>,
    },
}

/// Says what was read. Returns the instance, and the same words for the protocol's comment.
fn read<T>(
    path: &Path,
    interpret: impl Fn(&str) -> Result<Reading<T>, InstanceError>,
) -> anyhow::Result<(T, String)> {
    let text = read_text(path).map_err(anyhow::Error::from);
    let reading =
        text.and_then(|text| Ok(interpret(&text)?)).with_context(|| path.display().to_string())?;
    eprintln!("{}: {}", path.display(), reading.account);
    let mut description = reading.account;
    if !reading.names.is_empty() {
        description += &format!(".\nIn order, the file calls them {:?}", reading.names);
    }
    Ok((reading.instance, description))
}

impl GraphFile {
    /// The graph and a description of it, if there is a file.
    fn read(&self) -> anyhow::Result<Option<(Graph, String)>> {
        let graph = |path| read(path, |text| interpret_graph(text, self.format));
        self.file.as_deref().map(graph).transpose()
    }
}

fn depths<const STAGES: usize>(
    given: &[usize],
    default: [usize; STAGES],
) -> anyhow::Result<[usize; STAGES]> {
    match given {
        [] => Ok(default),
        [all] => Ok([*all; STAGES]),
        _ => given.try_into().ok().with_context(|| {
            format!("--depth has {} numbers, but needs {STAGES} (one a stage)", given.len())
        }),
    }
}

impl Problem {
    /// The protocol, and the comment at its top.
    fn build(self, depth: &[usize], seed: u64) -> anyhow::Result<(Protocol, String)> {
        Ok(match self {
            Self::Bcst { graph, sites, labels, mut cardinalities, mut quotas } => {
                let ring = || anyhow::Ok((Graph::ring(sites)?, format!("a ring of {sites} sites")));
                let (graph, source) = graph.read()?.map_or_else(ring, Ok)?;
                if let [all] = cardinalities[..] {
                    cardinalities = vec![all; graph.vertices()];
                }
                if quotas.is_empty() {
                    quotas = even_quotas(&cardinalities, labels.unwrap_or(6).into());
                }
                let count = quotas.len();
                ensure!(
                    labels.is_none_or(|labels| usize::from(labels) == count),
                    "--quotas has {count} numbers, but needs one a label"
                );
                let description = format!(
                    "BCST on {source}, with the objective of seed {seed}.\n\
                     The sites take {cardinalities:?} labels, and the labels have the quotas {quotas:?}.\n\
                     Variable {count} * site + label is 1 if the site takes the label.\n\
                     The stages learn to avoid conflicts, to meet the quotas, and to lower the objective."
                );
                let bcst = Bcst::new(graph, cardinalities, quotas)?;
                (bcst.protocol(seed, depths(depth, [12, 14, 11])?)?, description)
            }
            Self::Sbm { graph, groups, group_size, inside, across } => {
                let (sbm, source) = match graph.read()? {
                    Some((graph, source)) => (Sbm::from_graph(&graph, group_size)?, source),
                    None => (
                        Sbm::random(groups, group_size, inside, across, seed)?,
                        format!(
                            "the block model of seed {seed}, with probabilities {inside} and {across}"
                        ),
                    ),
                };
                let [coarse, fine] = depths(depth, [4, 1])?;
                let description = format!(
                    "Two communities in {source}.\nVariable i is the community of the i-th vertex. The coarse \
                     cost treats groups of {group_size} alike."
                );
                (sbm.protocol(coarse, fine)?, description)
            }
            Self::Ec3 { file, variables, clauses } => {
                let planted = format!(", planted from seed {seed}");
                let (instance, source) = match (file, clauses) {
                    (Some(path), _) => (read(&path, interpret_ec3)?.0, String::new()),
                    (None, Some(clauses)) => (Ec3::planted(variables, clauses, seed)?.0, planted),
                    (None, None) => (Ec3::with_unique_solution(variables, seed)?, planted),
                };
                let description = format!(
                    "Exact Cover 3{source}. Variable i here is i + 1 below, and the cost `clauses` is 0\n\
                     on a solution. The first stage learns a maximal set of disjoint clauses.\n{instance}"
                );
                (instance.protocol(depths(depth, [4, 4])?)?, description)
            }
            Self::Maxcut { graph, vertices, edge_probability } => {
                let random = || {
                    let source = format!(
                        "the random graph of seed {seed}, with edge probability {edge_probability}"
                    );
                    anyhow::Ok((Graph::random(vertices, edge_probability, seed)?, source))
                };
                let (graph, source) = graph.read()?.map_or_else(random, Ok)?;
                let description = format!(
                    "MaxCut on {source}.\nVariable i is the side of the i-th vertex, and the cost is minus the weight of the cut."
                );
                (maxcut::protocol(&graph, depths(depth, [4])?[0])?, description)
            }
            Self::Qubo { file, format, instance } => {
                let (qubo, source) = read(&file, |text| interpret_qubo(text, format, instance))?;
                let description = format!(
                    "The minimum of {source}.\nVariable i is the file's i-th, counted from 0."
                );
                (qubo.protocol(depths(depth, [4])?[0])?, description)
            }
        })
    }
}

/// Starts a run and stops it before its first stage, by when it has made all its refusals.
fn rehearse(protocol: &Protocol) -> anyhow::Result<()> {
    let untargeted = Protocol::new(protocol.space().clone(), protocol.stages().iter().cloned())?;
    let is_quick = protocol.space().dimension() <= QUICK_STATES;
    let options = RunOptions::default().with_observer(|_| ControlFlow::Break(()));
    match train::run(if is_quick { protocol } else { &untargeted }, &options) {
        Ok(_) | Err(TrainError::Cancelled) => Ok(()),
        Err(obstacle) => Err(obstacle.into()),
    }
}

pub fn execute(arguments: Arguments, options: &Options) -> anyhow::Result<Status> {
    let (protocol, description) = arguments.problem.build(&arguments.depth, options.seed)?;
    let description = format!("{}\nTrain it with `lpqaoa run FILE`.", description.trim_end());
    let text = protocol_to_commented_toml(&protocol, &description);
    ensure!(
        text.len() as u64 <= MAX_TEXT_BYTES,
        "the protocol would take {} MiB, and the limit for a file is {} MiB",
        text.len().div_ceil(1 << 20),
        MAX_TEXT_BYTES >> 20
    );
    let (space, stages) = (protocol.space(), protocol.stages().len());
    eprintln!(
        "the protocol has {} variables and {stages} stage{}",
        space.variables(),
        if stages == 1 { "" } else { "s" }
    );
    if let Err(obstacle) = rehearse(&protocol) {
        eprintln!("warning: `run` will refuse this protocol: {obstacle}");
    }
    super::deliver(&text, || protocol_to_json(&protocol), arguments.out.as_deref(), options)
}
