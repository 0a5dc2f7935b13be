//! The problems of `lpqaoa new`, with their options. The comments are its help.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::formats::instances::{GraphFormat, ProgramFormat, QuboFormat};

#[derive(Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
pub struct GraphFile {
    /// A list of edges, an adjacency matrix, or a Gset, DIMACS or Matrix Market file [default: a generated graph]
    pub(super) file: Option<PathBuf>,
    /// How to read the file [default: told from its rows]
    #[cfg_attr(feature = "cli", arg(long, value_enum, requires = "file"))]
    pub(super) format: Option<GraphFormat>,
}

/// A problem, with the options that the command line has for it.
#[derive(Deserialize)]
#[allow(missing_docs, reason = "options that several problems share are described once")]
#[cfg_attr(feature = "cli", derive(clap::Subcommand))]
#[serde(rename_all = "lowercase")]
pub enum Problem {
    /// Sites choose labels under conflicts, quotas and an objective drawn from the seed: three stages
    Bcst {
        #[cfg_attr(feature = "cli", command(flatten))]
        graph: GraphFile,
        /// The sites of a ring, in place of a file
        #[cfg_attr(
            feature = "cli",
            arg(long, value_name = "N", default_value_t = 5, conflicts_with = "file")
        )]
        sites: usize,
        /// The number of labels [default: as many as there are quotas, or 6]
        #[cfg_attr(feature = "cli", arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=128)))]
        labels: Option<u8>,
        /// How many labels each site takes, or one number for all
        #[cfg_attr(
            feature = "cli",
            arg(long, value_name = "K,...", value_delimiter = ',', default_value = "2")
        )]
        cardinalities: Vec<usize>,
        /// How many sites take each label [default: as even as possible]
        #[cfg_attr(feature = "cli", arg(long, value_name = "Q,...", value_delimiter = ','))]
        quotas: Vec<usize>,
    },
    /// Two communities in a stochastic block model: a coarse stage, then a fine one
    Sbm {
        #[cfg_attr(feature = "cli", command(flatten))]
        graph: GraphFile,
        /// The number of groups, which belong to the communities by turns
        #[cfg_attr(
            feature = "cli",
            arg(long, value_name = "N", default_value_t = 6, conflicts_with = "file")
        )]
        groups: usize,
        /// The consecutive vertices in a group
        #[cfg_attr(feature = "cli", arg(long, value_name = "N", default_value_t = 4))]
        group_size: usize,
        /// The probability of an edge inside a community
        #[cfg_attr(
            feature = "cli",
            arg(long, value_name = "P", default_value_t = 0.8, conflicts_with = "file")
        )]
        inside: f64,
        /// The probability of an edge across the communities
        #[cfg_attr(
            feature = "cli",
            arg(long, value_name = "P", default_value_t = 0.36, conflicts_with = "file")
        )]
        across: f64,
    },
    /// Exact Cover 3: a stage for disjoint clauses, then one for all clauses
    Ec3 {
        /// An EC3 file: `p ec3 N M`, then three variables a line, or Qibo's layout [default: a planted instance]
        file: Option<PathBuf>,
        /// The variables of the planted instance
        #[cfg_attr(
            feature = "cli",
            arg(long, value_name = "N", default_value_t = 12, conflicts_with = "file")
        )]
        variables: usize,
        /// Its clauses [default: as many as make the solution unique; above 40 variables, 0.62 N]
        #[cfg_attr(feature = "cli", arg(long, value_name = "M", conflicts_with = "file"))]
        clauses: Option<usize>,
        /// Repeat one projector layer at its resonance: from the ideal reference, or with --depth from a learned one
        #[cfg_attr(feature = "cli", arg(long))]
        #[serde(default)]
        walk: bool,
    },
    /// Maximum cut by standard QAOA
    Maxcut {
        #[cfg_attr(feature = "cli", command(flatten))]
        graph: GraphFile,
        /// The vertices of a random graph, in place of a file
        #[cfg_attr(
            feature = "cli",
            arg(long, value_name = "N", default_value_t = 12, conflicts_with = "file")
        )]
        vertices: usize,
        /// The probability of each of its edges
        #[cfg_attr(
            feature = "cli",
            arg(long, value_name = "P", default_value_t = 0.5, conflicts_with = "file")
        )]
        edge_probability: f64,
    },
    /// The minimum of x'Qx by standard QAOA
    Qubo {
        /// The square matrix Q, or a QUBO or Ising model in a sparse format
        file: PathBuf,
        /// How to read the file [default: told from its rows]
        #[cfg_attr(feature = "cli", arg(long, value_enum))]
        format: Option<QuboFormat>,
        /// Which problem of an OR-Library file, counted from 1
        #[cfg_attr(feature = "cli", arg(long, value_name = "K"))]
        instance: Option<NonZeroUsize>,
    },
    /// A binary or integer program: blocks, a stage for each family of constraints, then the objective
    Program(ProgramFile),
}

impl Problem {
    /// The file that it is read from, unless it is generated.
    pub fn file(&self) -> Option<&Path> {
        match self {
            Self::Bcst { graph, .. } | Self::Sbm { graph, .. } | Self::Maxcut { graph, .. } => {
                graph.file.as_deref()
            }
            Self::Ec3 { file, .. } => file.as_deref(),
            Self::Qubo { file, .. } | Self::Program(ProgramFile { file, .. }) => Some(file),
        }
    }
}

#[derive(Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
pub struct ProgramFile {
    /// An LP, MPS, CNF or WCNF file
    pub(super) file: PathBuf,
    /// How to read the file [default: told from its keywords]
    #[cfg_attr(feature = "cli", arg(long, value_enum))]
    pub(super) format: Option<ProgramFormat>,
    /// Write standard QAOA instead, with every constraint as a penalty
    #[cfg_attr(feature = "cli", arg(long, conflicts_with_all = ["stages", "blocks", "no_blocks"]))]
    pub(super) flat: bool,
    /// Give the next stage to these constraints: names or families, in which * is any text. Repeatable
    #[cfg_attr(feature = "cli", arg(long = "stage", value_name = "NAME,..."))]
    pub(super) stages: Vec<String>,
    /// Take blocks only from these constraints
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME,..."))]
    pub(super) blocks: Option<String>,
    /// Make no blocks
    #[cfg_attr(feature = "cli", arg(long, conflicts_with = "blocks"))]
    pub(super) no_blocks: bool,
    /// What a violation costs, in units of the objective [default: more than the objective's range]
    #[cfg_attr(feature = "cli", arg(long, value_name = "W"))]
    pub(super) penalty: Option<f64>,
}
