//! From a program on bits to the stages of a protocol.

use super::blocks::Layout;
use super::condition::Condition;
use super::encoding::Encoded;
use super::families::{family, first_word, grouped, matches};
use super::penalty::Penalty;
use super::{Program, ProgramError, listed};
use crate::model::{Cost, Labels, Loss, Mixer, ModelError, Protocol, Space, Stage, Target};
use crate::numerics::RBig;
use crate::numerics::rational::to_f64;
use crate::problems::ingredients::Ingredients;

/// The most stages for constraints that the user did not group. A projector stage of depth `p`
/// repeats all that came before it `2p + 1` times.
const MOST_STAGES: usize = 4;
/// A first stage has a fixed mixer on up to so many states. Beyond, it is a projector on the uniform
/// state, for which the simulator stores no amplitude.
const MIXED_STATES: u128 = 1 << 18;
/// The Gibbs loss's `η`, in one violation and in the objective's largest weight. Searches for designs show
/// it to be good on most programs.
const ETA: f64 = 16.0;

/// The choices in formulating a program. A pattern is the name of a constraint or of its family, in
/// which `*` stands for any text.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Staging {
    /// QAOA instead: one stage on the full basis, with every constraint as a penalty.
    pub flat: bool,
    /// The first stages in order, each as the patterns of its constraints. The rest follow by family.
    pub stages: Vec<Vec<String>>,
    /// The patterns of the constraints that may become blocks; by default, all that have no stage.
    pub blocks: Option<Vec<String>>,
    /// The layers of each stage, or one number for all; empty for the defaults.
    pub depth: Vec<usize>,
    /// What a violation costs in the last loss, in units of the objective. The default is the least
    /// power of two above the objective's range, so that no violation pays.
    pub penalty: Option<f64>,
}

/// A program as a protocol.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Formulation {
    /// Its target is the program's optima, and its labels are the program's variables.
    pub protocol: Protocol,
    /// For a person: what became of the variables and the constraints, a sentence a line.
    pub account: String,
}

/// Constraints that share a stage.
struct Group {
    members: Vec<usize>,
    cost: Cost,
}

struct Constraints<'a> {
    conditions: &'a [Condition],
    places: &'a [usize],
    graded: Vec<String>,
}

impl Constraints<'_> {
    fn group(&mut self, name: &str, members: Vec<usize>) -> Result<Group, ProgramError> {
        let mut penalty = Penalty::default();
        members.iter().try_for_each(|&member| penalty.add(&self.conditions[member]))?;
        self.graded.append(&mut penalty.graded);
        Ok(Group { members, cost: penalty.cost(self.places)?.named(name) })
    }

    /// A group for each family, cheapest first. The dearest share one, if there are too many.
    fn by_family(&mut self, members: &[usize]) -> Result<Vec<Group>, ProgramError> {
        let conditions = self.conditions;
        let by =
            |key: fn(&str) -> &str| grouped(members.iter().copied(), |i| key(&conditions[i].name));
        let families = Some(by(family)).filter(|families| families.len() <= MOST_STAGES);
        let families = families.unwrap_or_else(|| by(first_word)).into_iter();
        let mut groups = (families.map(|(name, members)| self.group(name, members)))
            .collect::<Result<Vec<_>, _>>()?;
        groups.sort_by_cached_key(|group| group.cost.resource_units().unwrap_or(u64::MAX));
        if groups.len() > MOST_STAGES {
            let rest = groups.drain(MOST_STAGES - 1..).flat_map(|group| group.members).collect();
            groups.push(self.group("other_constraints", rest)?);
        }
        Ok(groups)
    }
}

impl Staging {
    /// Refuses a pattern that would do nothing, which is most likely a slip.
    fn check_patterns(&self, program: &Program, encoded: &Encoded) -> Result<(), ProgramError> {
        let conditions = encoded.conditions.iter().map(|condition| &*condition.name);
        let names = Vec::from_iter(program.rows.iter().map(|row| &*row.name).chain(conditions));
        let mut is_taken = vec![false; names.len()];
        for patterns in self.stages.iter().chain(&self.blocks) {
            let is_new =
                |pattern: &str, place: usize| !is_taken[place] && matches(pattern, names[place]);
            let is_idle = |pattern: &&String| !(0..names.len()).any(|i| is_new(pattern, i));
            if let Some(pattern) = patterns.iter().find(is_idle).cloned() {
                let families = grouped(0..names.len(), |place| family(names[place]));
                let families = listed(families.into_iter().map(|(name, _)| name));
                return Err(ProgramError::NoMatch { pattern, families });
            }
            for (is_taken, name) in is_taken.iter_mut().zip(&names) {
                *is_taken |= any_matches(patterns, name);
            }
        }
        Ok(())
    }

    /// The mixer and the depth of each of so many stages.
    fn layers(&self, space: &Space, stages: usize) -> Result<Vec<(Mixer, usize)>, ModelError> {
        if self.depth.len() > 1 {
            let found = self.depth.len();
            ModelError::check_length("the list of depths", found, stages as u128, "one a stage")?;
        }
        let layers = |stage: usize| {
            let is_mixed = stage == 0 && (self.flat || space.dimension() <= MIXED_STATES);
            let fixed = if space.is_unconstrained() { Mixer::X } else { Mixer::Xy };
            // Each layer of an earlier stage is paid for again and again by the projectors after it.
            let (mixer, depth) = match (is_mixed, stage + 1 == stages) {
                (true, true) => (fixed, if space.dimension() <= MIXED_STATES { 8 } else { 4 }),
                (true, false) => (fixed, 2),
                (false, true) => (Mixer::Projector, 16),
                (false, false) => {
                    (Mixer::Projector, if space.dimension() <= MIXED_STATES { 1 } else { 4 })
                }
            };
            (mixer, *self.depth.get(stage).or(self.depth.first()).unwrap_or(&depth))
        };
        Ok((0..stages).map(layers).collect())
    }
}

/// The Gibbs loss, which rewards the lowest states. The mean is lowered most by states that are safely
/// mediocre, such as those that all violate just one constraint, and no later projector can undo that.
///
/// It is the mean all the same where the simulator would have to tell too many levels apart.
fn favouring_the_lowest(
    space: &Space,
    cost: &Cost,
    eta: f64,
    levels: f64,
) -> Result<Loss, ModelError> {
    const MOST_LEVELS: f64 = (1 << 22) as f64;
    const VISITED_STATES: f64 = (1 << 28) as f64;
    let states = space.dimension() as f64;
    match levels.min(states) <= MOST_LEVELS && states <= VISITED_STATES {
        true => Loss::gibbs(cost, eta),
        false => Ok(Loss::expectation(cost)),
    }
}

fn any_matches(patterns: &[String], name: &str) -> bool {
    patterns.iter().any(|pattern| matches(pattern, name))
}

impl Encoded {
    /// The objective, and the least power of two above its range.
    fn objective(&self, places: &[usize]) -> Result<(Cost, f64), ProgramError> {
        let mut objective = Penalty::from(self.objective.clone());
        let [least, mut most] = self.objective.range();
        for (weight, condition) in &self.soft_conditions {
            objective.add_indicator(weight, condition)?;
            most += weight;
        }
        let range = to_f64(&(most - least));
        let scale = if range > 0.0 { (range.log2().floor() + 1.0).exp2() } else { 1.0 };
        Ok((objective.cost(places)?.named("objective"), scale))
    }

    fn is_constant(&self) -> bool {
        self.soft_conditions.iter().all(|(weight, _)| *weight == RBig::ZERO)
            && self.objective.varying().next().is_none()
    }
}

impl Program {
    /// A protocol in which blocks keep the small constraints, stages learn the others, and the last
    /// stage lowers the objective.
    pub fn formulate(&self, staging: &Staging) -> Result<Formulation, ProgramError> {
        let encoded = Encoded::new(self)?;
        staging.check_patterns(self, &encoded)?;
        let (conditions, mut account) = (&encoded.conditions[..], encoded.account.clone());
        let stage_of = |place: usize| {
            staging.stages.iter().position(|own| any_matches(own, &conditions[place].name))
        };
        let may_be_block = |place: usize| {
            let is_chosen = |own: &Vec<String>| any_matches(own, &conditions[place].name);
            !staging.flat && stage_of(place).is_none() && staging.blocks.iter().all(is_chosen)
        };
        let Layout { space, places, is_kept } =
            Layout::new(encoded.bits, conditions, may_be_block)?;
        let names = |members: &[usize]| listed(members.iter().map(|&i| &*conditions[i].name));
        let (kept, left): (Vec<usize>, Vec<usize>) = (0..is_kept.len()).partition(|&i| is_kept[i]);
        account.extend((!kept.is_empty()).then(|| format!("Blocks keep {}.", names(&kept))));

        let mut constraints = Constraints { conditions, places: &places, graded: Vec::new() };
        let in_stage =
            |stage| Vec::from_iter(left.iter().copied().filter(|&i| stage_of(i) == stage));
        let mut groups = Vec::new();
        for (stage, patterns) in staging.stages.iter().enumerate() {
            let members = Some(in_stage(Some(stage))).filter(|members| !members.is_empty());
            groups.extend(
                members.map(|own| constraints.group(&patterns.join("+"), own)).transpose()?,
            );
        }
        groups.extend(constraints.by_family(&in_stage(None))?);

        let (objective, scale) = encoded.objective(&places)?;
        let penalty = ModelError::check_finite("the penalty", staging.penalty.unwrap_or(scale))?;
        if penalty <= 0.0 {
            return Err(ModelError::out_of_range("the penalty", penalty, "positive").into());
        }
        let penalties = || groups.iter().map(|group| (penalty / scale, &group.cost));
        let total = match groups.is_empty() {
            true => objective.clone(),
            false => Cost::sum(penalties().chain([(scale.recip(), &objective)]))?.named("total"),
        };
        let target = groups
            .iter()
            .fold(Target::minimize(&objective), |target, group| target.subject_to(&group.cost));
        let (ingredients, mut plan) =
            (Ingredients::new(&target, &vec![false; groups.len()], usize::MAX)?, Vec::new());
        let phases = |group: usize| ingredients.groups[group].phases.iter().map(|phase| &phase.1);
        let levels = objective.binary_step().map_or(f64::INFINITY, |step| 256.0 * scale / step);
        let eta = ETA / ingredients.unit * if groups.is_empty() { 1.0 } else { scale };
        let last_loss = favouring_the_lowest(&space, &total, eta, levels)?;
        for (earlier, group) in groups.iter().enumerate().filter(|_| !staging.flat) {
            let so_far = Cost::sum(groups[..=earlier].iter().map(|group| (1.0, &group.cost)))?;
            let so_far = so_far.named(&format!("up_to_stage_{}", earlier + 1));
            let learnt = if earlier == 0 { &group.cost } else { &so_far };
            // Left to itself, an inequality's linear phase flees its bound, near which the optimum lies.
            let loss = match group.cost.is_polynomial() {
                true => favouring_the_lowest(&space, learnt, ETA, 1.0)?,
                false => last_loss.clone(),
            };
            let own = Some(Vec::from_iter(phases(earlier))).filter(|own| !own.is_empty());
            plan.push((
                own.unwrap_or(vec![&group.cost]),
                loss,
                format!("learns {}", names(&group.members)),
            ));
        }
        if plan.is_empty() || !encoded.is_constant() {
            let sense = if self.maximizes { "raises" } else { "lowers" };
            let mut task = format!("{sense} the objective");
            if !groups.is_empty() {
                task += &format!(", at a penalty of {penalty} for a violation");
            }
            // The earlier stages leave some violation, which the objective alone would amplify.
            let phases =
                [&objective].into_iter().chain((0..groups.len()).flat_map(phases)).collect();
            plan.push((phases, last_loss, task));
        }
        let (layers, mut stages) = (staging.layers(&space, plan.len())?, Vec::new());
        for ((phases, loss, task), (mixer, depth)) in plan.into_iter().zip(layers) {
            stages.push(Stage::new(mixer, phases, loss, depth)?);
            account.push(format!("Stage {} {task}.", stages.len()));
        }
        if !constraints.graded.is_empty() {
            constraints.graded.sort_unstable();
            constraints.graded.dedup();
            account.push(format!(
                "The numbers of {} have too many digits to be made whole, so a slight violation has a \
                 slight penalty.",
                listed(constraints.graded.iter().map(String::as_str))
            ));
        }

        let mut labels = Vec::new();
        for (variable, value) in self.variables.iter().zip(&encoded.values) {
            let value = Cost::new(value.placed(&places)?)?;
            labels
                .push((variable.name.clone(), value.named(&format!("value_of_{}", variable.name))));
        }
        let protocol = Protocol::new(space, stages)?
            .with_target(target)?
            .with_labels(Labels::new(labels)?.maximizing(self.maximizes))?;
        Ok(Formulation { protocol, account: account.join("\n") })
    }
}
