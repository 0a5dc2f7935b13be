//! The protocols that `lpqaoa new` writes.

mod problem;

use std::path::{Path, PathBuf};

use problem::GraphFile;
pub use problem::Problem;

use super::instances::{
    InstanceError, Reading, interpret_ec3, interpret_graph, interpret_program, interpret_qubo,
};
use super::{FileError, read_text};
use crate::model::{Cost, Labels, ModelError, Protocol, Term};
use crate::problems::bcst::{Bcst, even_quotas};
use crate::problems::ec3::{Ec3, Ec3Error};
use crate::problems::program::{Formulation, ProgramError, Staging};
use crate::problems::{Graph, maxcut, sbm::Sbm};

/// A protocol for a problem.
pub struct Template {
    /// The protocol.
    pub protocol: Protocol,
    /// The comment at the top of its file.
    pub description: String,
    /// What was read, and by which rules.
    pub account: String,
}

/// Why no protocol was made.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "the messages describe the fields")]
pub enum TemplateError {
    #[error("{}: {cause}", path.display())]
    File { path: PathBuf, cause: FileError },
    #[error("{}: {cause}", path.display())]
    Instance { path: PathBuf, cause: InstanceError },
    #[error("{0}")]
    Options(String),
    #[error(transparent)]
    Ec3(#[from] Ec3Error),
    #[error(transparent)]
    Model(#[from] ModelError),
    #[error(transparent)]
    Program(#[from] ProgramError),
}

type Result<T, E = TemplateError> = std::result::Result<T, E>;

/// The names in a list. A comma inside brackets, as in `cap[1,2]`, is part of a name.
fn patterns(list: &str) -> Vec<String> {
    let mut depth = 0;
    let is_break = |c: char| {
        depth += i32::from("[(".contains(c)) - i32::from("])".contains(c));
        c == ',' && depth <= 0
    };
    list.split(is_break).map(|pattern| pattern.trim().into()).collect()
}

/// Opens a problem's file, and keeps what it told.
struct Files<'a> {
    text: Option<&'a str>,
    account: Vec<String>,
    names: Vec<String>,
}

impl Files<'_> {
    fn reading<T>(
        &mut self,
        path: &Path,
        interpret: impl Fn(&str) -> Result<Reading<T>, InstanceError>,
    ) -> Result<Reading<T>> {
        let text = self.text.map_or_else(|| read_text(path), |text| Ok(text.into()));
        let text = text.map_err(|cause| TemplateError::File { path: path.into(), cause })?;
        let reading = interpret(&text)
            .map_err(|cause| TemplateError::Instance { path: path.into(), cause })?;
        self.account.push(format!("{}: {}", path.display(), reading.account));
        Ok(reading)
    }

    /// The instance, and a description of it for the protocol's comment.
    fn read<T>(
        &mut self,
        path: &Path,
        interpret: impl Fn(&str) -> Result<Reading<T>, InstanceError>,
    ) -> Result<(T, String)> {
        let Reading { instance, mut account, names } = self.reading(path, interpret)?;
        if !names.is_empty() {
            account += &format!(".\nIn order, the file calls them {names:?}");
        }
        self.names = names;
        Ok((instance, account))
    }

    /// The same for a graph, if there is a file.
    fn graph(&mut self, graph: &GraphFile) -> Result<Option<(Graph, String)>> {
        let read = |path| self.read(path, |text| interpret_graph(text, graph.format));
        graph.file.as_deref().map(read).transpose()
    }
}

fn depths<const STAGES: usize>(
    given: &[usize],
    default: [usize; STAGES],
) -> Result<[usize; STAGES]> {
    match given {
        [] => Ok(default),
        [all] => Ok([*all; STAGES]),
        _ => given.try_into().map_err(|_| {
            let found = given.len();
            TemplateError::Options(format!(
                "--depth has {found} numbers, but needs {STAGES} (one a stage)"
            ))
        }),
    }
}

impl Problem {
    /// `text` stands for the contents of the problem's file, which is then not opened.
    pub fn template(self, depth: &[usize], seed: u64, text: Option<&str>) -> Result<Template> {
        let mut files = Files { text, account: Vec::new(), names: Vec::new() };
        let (mut protocol, description) = self.build(depth, seed, &mut files)?;
        if !files.names.is_empty() {
            let label = |(name, bit)| Ok((name, Cost::new([Term::new(1.0, &[bit], &[])?])?));
            let labels = files.names.into_iter().zip(0..).map(label).collect::<Result<Vec<_>>>()?;
            protocol = protocol.with_labels(Labels::new(labels)?)?;
        }
        Ok(Template { protocol, description, account: files.account.join("\n") })
    }

    fn build(self, depth: &[usize], seed: u64, files: &mut Files) -> Result<(Protocol, String)> {
        Ok(match self {
            Self::Bcst { graph, sites, labels, mut cardinalities, mut quotas } => {
                let ring = || {
                    Ok::<_, TemplateError>((
                        Graph::ring(sites)?,
                        format!("a ring of {sites} sites"),
                    ))
                };
                let (graph, source) = files.graph(&graph)?.map_or_else(ring, Ok)?;
                if let [all] = cardinalities[..] {
                    cardinalities = vec![all; graph.vertices()];
                }
                if quotas.is_empty() {
                    quotas = even_quotas(&cardinalities, labels.unwrap_or(6).max(1).into());
                }
                let count = quotas.len();
                if labels.is_some_and(|labels| usize::from(labels) != count) {
                    let cause = format!("--quotas has {count} numbers, but needs one a label");
                    return Err(TemplateError::Options(cause));
                }
                // The names are those of the sites, not of the variables.
                files.names.clear();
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
                let (sbm, source) = match files.graph(&graph)? {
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
            Self::Ec3 { file, variables, clauses, walk } => {
                let planted = format!(", planted from seed {seed}");
                let (instance, source) = match (file, clauses) {
                    (Some(path), _) => (files.read(&path, interpret_ec3)?.0, String::new()),
                    (None, Some(clauses)) => (Ec3::planted(variables, clauses, seed)?.0, planted),
                    (None, None) if variables > 40 => {
                        (Ec3::at_threshold(variables, seed)?, planted)
                    }
                    (None, None) => (Ec3::with_unique_solution(variables, seed)?, planted),
                };
                if walk {
                    let learned = (!depth.is_empty()).then(|| depths(depth, [0])).transpose()?;
                    let description = format!(
                        "Exact Cover 3{source}. The cost `clauses` is 0 on a solution. One layer is repeated at its\n\
                         resonance, on a state that satisfies a maximal set of disjoint clauses.\n{instance}"
                    );
                    return Ok((instance.walk(learned.map(|[depth]| depth))?, description));
                }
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
                    Ok::<_, TemplateError>((
                        Graph::random(vertices, edge_probability, seed)?,
                        source,
                    ))
                };
                let (graph, source) = files.graph(&graph)?.map_or_else(random, Ok)?;
                let description = format!(
                    "MaxCut on {source}.\nVariable i is the side of the i-th vertex, and the cost is minus the weight of the cut."
                );
                (maxcut::protocol(&graph, depths(depth, [4])?[0])?, description)
            }
            Self::Qubo { file, format, instance } => {
                let (qubo, source) =
                    files.read(&file, |text| interpret_qubo(text, format, instance))?;
                let description = format!(
                    "The minimum of {source}.\nVariable i is the file's i-th, counted from 0."
                );
                (qubo.protocol(depths(depth, [4])?[0])?, description)
            }
            Self::Program(own) => {
                let read = files.reading(&own.file, |text| interpret_program(text, own.format))?;
                let staging = Staging {
                    flat: own.flat,
                    stages: own.stages.iter().map(|list| patterns(list)).collect(),
                    blocks: own.no_blocks.then(Vec::new).or(own.blocks.as_deref().map(patterns)),
                    depth: depth.into(),
                    penalty: own.penalty,
                };
                let Formulation { protocol, account } = read.instance.formulate(&staging)?;
                let description = format!("From {}.\n{account}", read.account);
                files.account.push(account);
                (protocol, description)
            }
        })
    }
}
