//! From the text of a protocol file to a validated [`Protocol`].

use std::collections::BTreeMap;
use std::path::Path;

use num_complex::Complex64;

use super::error::{ProtocolError, invalid};
use super::{schema, syntax};
use crate::formats::budget::MemoryBudget;
use crate::formats::read_text;
use crate::model::{
    Angles, Block, Cost, Initial, LOSS_FORMS, Labels, Loss, MAX_NESTING, Method, ModelError,
    Optimizer, Pairs, Protocol, Space, Stage, Target, Term,
};

/// The most terms and table entries that the sums of a file may multiply out to, in all.
const MAX_EXPANDED_TERMS: usize = 4_000_000;

/// The most terms in the phases, losses and target, where a cost counts each time that it is named.
const MAX_NAMED_TERMS: usize = 100_000_000;
const MAX_COSTS: usize = 10_000;
/// Building a cost keeps a term as it was given, in a map, and in the merged list.
const TERM_BYTES: usize = 400;

/// Reads a protocol file.
pub fn read_protocol(path: impl AsRef<Path>) -> Result<Protocol, ProtocolError> {
    let text = read_text(path.as_ref())?;
    syntax::check_names(&text)?;
    parse_protocol(&text)
}

/// Parses a protocol: JSON if it begins with `{`, and otherwise TOML.
pub fn parse_protocol(text: &str) -> Result<Protocol, ProtocolError> {
    validate(syntax::parse(text)?)
}

/// The inverse of [`protocol_to_json`](super::protocol_to_json). An error names the path of its key.
pub fn protocol_from_json(value: &serde_json::Value) -> Result<Protocol, ProtocolError> {
    validate(syntax::convert(value)?)
}

fn validate(file: schema::File) -> Result<Protocol, ProtocolError> {
    ModelError::check_range("the number of costs", file.costs.0.len(), 0, MAX_COSTS)?;
    ModelError::check_range("the number of stages", file.stages.len(), 0, MAX_NESTING)?;
    let space = space(&file.space)?;
    let mut costs = Costs {
        space: &space,
        tables: &file.costs.0,
        built: BTreeMap::new(),
        path: Vec::new(),
        expanded: 0,
        named: 0,
        memory: MemoryBudget::default(),
    };
    file.costs.0.keys().try_for_each(|name| costs.get(name, "costs").map(drop))?;
    if file.stages.is_empty() {
        return invalid("stages", "a protocol needs at least one stage");
    }
    let stages = file
        .stages
        .iter()
        .zip(1..)
        .map(|(table, number)| stage(table, &format!("stage {number}"), &mut costs));
    let stages = stages.collect::<Result<Vec<_>, _>>()?;
    let target = file.target.as_ref().map(|table| target(table, &mut costs)).transpose()?;
    let labels = file.labels.as_ref().map(|table| labels(table, &mut costs)).transpose()?;
    let mut protocol = Protocol::new(space, stages)?.with_labels(labels.unwrap_or_default())?;
    if let Some(table) = &file.initial {
        protocol = protocol.with_initial(initial(table)?)?;
    }
    if let Some(target) = target {
        protocol = protocol.with_target(target)?;
    }
    Ok(file
        .resources
        .iter()
        .fold(protocol, |protocol, table| protocol.with_preparation_units(table.preparation)))
}

fn space(table: &schema::Space) -> Result<Space, ProtocolError> {
    let block = |(block, number): (&schema::BlockTable, usize)| {
        let built =
            block.ones.map_or(Block::free(block.size), |ones| Block::with_ones(block.size, ones));
        built.map_err(|error| error.at(format!("block {number}")))
    };
    let space = match (table.qubits, &table.blocks) {
        (Some(count), None) => Space::qubits(count),
        (None, Some(blocks)) => {
            blocks.iter().zip(1..).map(block).collect::<Result<Vec<_>, _>>().and_then(Space::new)
        }
        _ => return invalid("space", "give exactly one of `qubits` and `blocks`"),
    };
    let mut space = space.map_err(|error| error.at("space"))?;
    for (place, block) in table.blocks.iter().flatten().enumerate() {
        if let Some(words) = &block.words {
            let at = |error: ModelError| error.at(format!("space: block {}", place + 1));
            space = space.with_words(place, words).map_err(at)?;
        }
    }
    Ok(space)
}

fn initial(table: &schema::Initial) -> Result<Initial, ProtocolError> {
    let initial = match (&table.bias, &table.bitstring, &table.amplitudes) {
        (Some(chances), None, None) => Initial::bias(chances),
        (None, Some(bitstring), None) => Initial::bitstring(bitstring),
        (None, None, Some(parts)) => Initial::amplitudes(
            parts.iter().map(|&schema::Tuple([re, im])| Complex64::new(re, im)).collect(),
        ),
        _ => return invalid("initial", "give exactly one of `bias`, `bitstring` and `amplitudes`"),
    };
    Ok(initial.map_err(|error| error.at("initial"))?)
}

struct Costs<'a> {
    space: &'a Space,
    tables: &'a BTreeMap<String, schema::Cost>,
    built: BTreeMap<&'a str, Cost>,
    /// The sums being built, outermost first.
    path: Vec<&'a str>,
    expanded: usize,
    named: usize,
    memory: MemoryBudget,
}

impl<'a> Costs<'a> {
    fn get(&mut self, name: &str, used_at: &str) -> Result<Cost, ProtocolError> {
        let Some((name, table)) = self.tables.get_key_value(name) else {
            let known: Vec<&str> = self.tables.keys().take(20).map(String::as_str).collect();
            return invalid(
                used_at,
                format!("unknown cost `{name}`; the costs are: {}", known.join(", ")),
            );
        };
        if let Some(cost) = self.built.get(name.as_str()) {
            return Ok(cost.clone());
        }
        if let Some(first) = self.path.iter().position(|open| open == name) {
            return invalid(
                used_at,
                format!("the sums form a cycle: {} -> {name}", self.path[first..].join(" -> ")),
            );
        }
        if self.path.len() > MAX_NESTING {
            return invalid(used_at, format!("sums are nested more than {MAX_NESTING} deep"));
        }
        self.path.push(name);
        let cost = self.build(table, &format!("costs.{name}"))?.named(name);
        self.path.pop();
        self.built.insert(name, cost.clone());
        Ok(cost)
    }

    /// The cost that a stage or the target names.
    fn named(&mut self, name: &str, used_at: &str) -> Result<Cost, ProtocolError> {
        let cost = self.get(name, used_at)?;
        self.named += cost.work();
        if self.named > MAX_NAMED_TERMS {
            return invalid(
                used_at,
                format!("the stages and the target name more than {MAX_NAMED_TERMS} terms in all"),
            );
        }
        self.memory.spend(TERM_BYTES, used_at)?;
        Ok(cost)
    }

    fn build(&mut self, table: &'a schema::Cost, place: &str) -> Result<Cost, ProtocolError> {
        let (terms, values) = (table.terms.as_ref(), table.values.as_ref());
        self.memory.spend(
            TERM_BYTES * terms.map_or(0, Vec::len) + 16 * values.map_or(0, Vec::len),
            place,
        )?;
        let cost = match (&table.terms, &table.sum, &table.values, &table.excess) {
            (None, None, Some(values), None) => Cost::from_values(values.clone()),
            (None, None, None, Some(name)) => {
                Cost::excess(&self.get(name, &format!("{place}.excess"))?)
            }
            (None, None, None, None) | (_, _, Some(_), _) | (_, _, _, Some(_)) => {
                return invalid(
                    place,
                    "give `terms`, `sum` or both, or else `values` or `excess` alone",
                );
            }
            (terms, sum, None, None) => {
                let term = |(term, number): (&schema::Term, usize)| {
                    let highest = term.x.iter().chain(&term.z).copied().max().unwrap_or(0);
                    ModelError::check_range("a variable", highest, 0, self.space.variables() - 1)
                        .and_then(|_| Term::new(term.weight, &term.x, &term.z))
                        .map_err(|error| error.at(format!("{place}, term {number}")))
                };
                let terms = terms.iter().flatten().zip(1..).map(term).collect::<Result<_, _>>()?;
                let (mut parts, mut bytes) = (Vec::new(), 0);
                for (name, &weight) in sum.iter().flat_map(|sum| &sum.0) {
                    let part = self.get(name, &format!("{place}.sum"))?;
                    self.expanded += part.work() + part.table_entries();
                    if self.expanded > MAX_EXPANDED_TERMS {
                        return invalid(
                            place,
                            format!(
                                "the sums multiply out to more than {MAX_EXPANDED_TERMS} terms"
                            ),
                        );
                    }
                    bytes += TERM_BYTES * (part.polynomial().len() + part.extras().len());
                    parts.push((weight, part));
                }
                self.memory.spend(bytes, place)?;
                Cost::with_parts(terms, parts)
            }
        };
        Ok(cost
            .and_then(|cost| cost.check_fits(self.space).map(|()| cost))
            .map_err(|error| error.at(place))?)
    }
}

fn angles(gamma: &[schema::Row], beta: &[f64], phases: usize) -> Result<Angles, ModelError> {
    let reason = "a row a layer, as many as `beta` has";
    ModelError::check_length("`gamma`", gamma.len(), beta.len() as u128, reason)?;
    for (row, number) in gamma.iter().zip(1..) {
        ModelError::check_length("the row", row.0.len(), phases as u128, "one a phase")
            .map_err(|error| error.at(format!("`gamma`, row {number}")))?;
    }
    Angles::new(&gamma.iter().flat_map(|row| &row.0).copied().collect::<Vec<_>>(), beta)
}

fn optimizer(table: &schema::Optimizer) -> Result<Optimizer, ModelError> {
    let implied = if table.rate.is_some() { Method::Adam } else { Method::Lbfgs };
    let optimizer = Optimizer::new(table.method.unwrap_or(implied));
    let optimizer = table.rate.into_iter().try_fold(optimizer, Optimizer::with_rate)?;
    let optimizer =
        table.evaluations.into_iter().try_fold(optimizer, Optimizer::with_evaluations)?;
    table.starts.into_iter().try_fold(optimizer, Optimizer::with_starts)
}

fn loss(table: &schema::Loss, place: &str, costs: &mut Costs) -> Result<Loss, ProtocolError> {
    use schema::LossEntry::{Name, Number};
    let entries = match table {
        schema::Loss::Expectation(name) => {
            return Ok(Loss::expectation(&costs.named(name, place)?));
        }
        schema::Loss::Table(entries) => entries,
    };
    let given = entries.iter().filter(|(_, value)| value.is_some());
    let given = Vec::from_iter(given.map(|(key, _)| format!("`{key}`")));
    let entry = |key: &str| entries.get(key)?.as_ref();
    for form in &LOSS_FORMS {
        let (name, parameter) = match (entry(form.word), form.parameter.map(entry), given.len()) {
            (Some(Name(name)), None, 1) => (name, 0.0),
            (Some(Name(name)), Some(Some(&Number(parameter))), 2) => (name, parameter),
            _ => continue,
        };
        return Ok(
            (form.make)(&costs.named(name, place)?, parameter).map_err(|error| error.at(place))?
        );
    }
    let forms = LOSS_FORMS.iter().map(|form| match form.parameter {
        Some(parameter) => format!("`{}` with `{parameter}`", form.word),
        None => format!("`{}` alone", form.word),
    });
    invalid(
        place,
        format!("give {}; found [{}]", Vec::from_iter(forms).join(", or "), given.join(", ")),
    )
}

fn stage(table: &schema::Stage, place: &str, costs: &mut Costs) -> Result<Stage, ProtocolError> {
    let phases = table.phases.iter().map(|name| costs.named(name, &format!("{place}, `phases`")));
    let phases = phases.collect::<Result<Vec<_>, _>>()?;
    let loss = loss(&table.loss, &format!("{place}, `loss`"), costs)?;
    let first = match (&table.gamma, &table.beta) {
        (Some(gamma), Some(beta)) => Some((gamma, beta)),
        (None, None) => None,
        _ => return invalid(place, "give both `gamma` and `beta`, or neither"),
    };
    let is_resonant =
        table.optimizer.as_ref().is_some_and(|own| own.method == Some(Method::Resonance));
    let Some(depth) =
        table.depth.or(table.beta.as_ref().map(Vec::len)).or(is_resonant.then_some(1))
    else {
        return invalid(place, "give `depth`, or `gamma` and `beta`");
    };
    if !table.more_starts.is_empty() && table.optimizer.is_none() {
        return invalid(place, "`more_starts` needs an `optimizer`");
    }
    let build = || {
        let stage = Stage::new(table.mixer, &phases, loss, depth)?;
        let given = first
            .into_iter()
            .chain(table.more_starts.iter().map(|start| (&start.gamma, &start.beta)));
        let stage = stage.with_starts(
            given
                .map(|(gamma, beta)| angles(gamma, beta, phases.len()))
                .collect::<Result<_, _>>()?,
        )?;
        let stage = table.mixer_scale.into_iter().try_fold(stage, Stage::with_mixer_scale)?;
        let stage = table.reference.into_iter().try_fold(stage, Stage::with_reference)?;
        let stage = table.repeat.into_iter().try_fold(stage, Stage::with_repeat)?;
        let pairs = match &table.pairs {
            Some(schema::PairList::Ring) => Some(Pairs::ring()),
            Some(schema::PairList::Listed(pairs)) => {
                Some(Pairs::new(pairs.iter().map(|pair| pair.0))?)
            }
            None => table.ordered.map(|_| Pairs::default()),
        };
        let pairs = pairs.map(|pairs| pairs.ordered(table.ordered == Some(true)));
        let stage = pairs.into_iter().try_fold(stage, Stage::with_pairs)?;
        let optimizer = table
            .optimizer
            .as_ref()
            .map(optimizer)
            .transpose()
            .map_err(|error| error.at("`optimizer`"))?;
        Ok(optimizer.into_iter().fold(stage, Stage::with_optimizer))
    };
    Ok(build().map_err(|error: ModelError| error.at(place))?)
}

fn target(table: &schema::Target, costs: &mut Costs) -> Result<Target, ProtocolError> {
    let mut target = Target::minimize(&costs.named(&table.minimize, "target, `minimize`")?);
    for name in &table.subject_to {
        target = target.subject_to(&costs.named(name, "target, `subject_to`")?);
    }
    Ok(target.with_best(table.best.unwrap_or(1)).map_err(|error| error.at("target"))?)
}

fn labels(table: &schema::Labels, costs: &mut Costs) -> Result<Labels, ProtocolError> {
    ModelError::check_range("the number of labels", table.variables.len(), 0, MAX_COSTS)?;
    let variable = |(label, number): (&schema::Label, usize)| {
        let place = format!("labels, variable {number}");
        let value = match (label.x, &label.cost) {
            (None, Some(name)) => costs.named(name, &place)?,
            (Some(x), None) => ModelError::check_range("`x`", x, 0, costs.space.variables() - 1)
                .and_then(|x| Cost::new([Term::new(1.0, &[x], &[])?]))
                .map_err(|error| error.at(place))?,
            _ => return invalid(&place, "give exactly one of `x` and `cost`"),
        };
        Ok((label.name.clone(), value))
    };
    let variables = table.variables.iter().zip(1..).map(variable).collect::<Result<Vec<_>, _>>()?;
    Ok(Labels::new(variables).map_err(|error| error.at("labels"))?.maximizing(table.maximize))
}
