//! Which protocols of a sweep are one method on several instances, and so may be averaged.

use std::collections::{HashMap, HashSet};

use super::fingerprint::Fingerprint;
use crate::model::{Mixer, Preparation, Protocol};

/// A named protocol, and the index of the stage whose depth is swept.
pub struct Entry<'a> {
    pub name: &'a str,
    pub protocol: Protocol,
    pub swept: usize,
}

impl Entry<'_> {
    /// A digest of all but the instance and the swept depth. Of the costs it has only which are equal.
    fn recipe(&self) -> String {
        let (protocol, mut digest) = (&self.protocol, Fingerprint::default());
        let start = match protocol.initial().0 {
            Preparation::Uniform => 0,
            Preparation::Bias(_) => 1,
            Preparation::Bitstring(_) => 2,
            Preparation::Amplitudes(_) => 3,
        };
        let best = protocol.target().map_or(0, |target| target.best() as u64);
        digest.words([start, best, protocol.space().is_unconstrained().into()]);
        for (index, stage) in protocol.stages().iter().enumerate() {
            let depth = if index == self.swept { 0 } else { stage.depth() };
            digest.stage_without_costs(stage, depth).angles(stage.starts());
        }
        let used = protocol.stages().iter().flat_map(|stage| stage.costs());
        let costs = protocol.final_cost().into_iter().chain(used);
        let costs = Vec::from_iter(costs.map(|cost| Fingerprint::default().cost(cost).finish()));
        let first_use = |cost| costs.iter().take_while(|&other| other != cost).count() as u64;
        digest.words(costs.iter().map(first_use)).finish()
    }

    /// A digest of the problem that it solves, and of the row that it would stand in.
    fn instance(&self) -> String {
        let (protocol, mut digest) = (&self.protocol, Fingerprint::default());
        digest.space(protocol.space()).target(protocol);
        let depth = protocol.stages()[self.swept].depth() as u64;
        protocol.final_cost().into_iter().fold(digest.words([depth]), Fingerprint::cost).finish()
    }

    fn circuit(&self) -> String {
        let (protocol, mut digest) = (&self.protocol, Fingerprint::default());
        digest.circuit(protocol, protocol.stages().len()).words(protocol.resource_units()).finish()
    }

    /// The two forms of a labelled program with constraints have names of their own.
    fn form(&self) -> &'static str {
        let protocol = &self.protocol;
        let has_penalties =
            protocol.target().is_some_and(|target| !target.constraints().is_empty());
        let has_blocks = !protocol.space().is_unconstrained();
        let is_program = !protocol.labels().variables().is_empty() && (has_penalties || has_blocks);
        match protocol.stages() {
            _ if !is_program => "protocol",
            [only] if only.mixer() == Mixer::X => "flat",
            _ => "staged",
        }
    }
}

/// For each entry, the place of the first one with which it is averaged.
fn leaders(entries: &[Entry]) -> Vec<usize> {
    let recipes = Vec::from_iter(entries.iter().map(Entry::recipe));
    // Two circuits for one instance show that the costs or the starts of a recipe hide a choice, such as
    // the weight of a penalty. Nothing tells which files made the same choice, so each stands alone.
    let (mut circuits, mut ambiguous) = (HashMap::new(), HashSet::new());
    for (entry, recipe) in entries.iter().zip(&recipes) {
        let own = entry.circuit();
        if *circuits.entry((recipe, entry.instance())).or_insert_with(|| own.clone()) != own {
            ambiguous.insert(recipe);
        }
    }
    let mut first = HashMap::new();
    let leader = |(place, recipe)| match ambiguous.contains(recipe) {
        true => place,
        false => *first.entry(recipe).or_insert(place),
    };
    recipes.iter().enumerate().map(leader).collect()
}

/// The name of each entry's method: its form, or its files if the forms do not tell the methods apart.
pub fn methods(entries: &[Entry]) -> Vec<String> {
    let (leaders, mut sizes) = (leaders(entries), HashMap::<usize, usize>::new());
    leaders.iter().for_each(|&leader| *sizes.entry(leader).or_default() += 1);
    let forms: HashSet<&str> = sizes.keys().map(|&leader| entries[leader].form()).collect();
    let name = |leader: &usize| match sizes[leader] {
        _ if forms.len() == sizes.len() => entries[*leader].form().into(),
        size => first_and_others(entries[*leader].name, size),
    };
    leaders.iter().map(name).collect()
}

/// Names `count` files by the first of them.
pub fn first_and_others(first: &str, count: usize) -> String {
    if count == 1 { first.into() } else { format!("{first} and {} more", count - 1) }
}
