//! Quantifies signals away: from a set of steps to what the other signals must be like.
//!
//! Where an answer cannot be exact it errs against the shield, and leaves a [`Doubt`].

use itertools::Itertools;

use super::arena::{Arena, Atom, Doubt, Role};
use super::bdd::{Bdd, Var};
use super::project::{Side, Start};
use crate::abstraction::{Linear, Realisation};
use crate::partition::partition;
use crate::spec::SignalId;

impl Arena<'_> {
    /// The outputs whose present value an atom reads.
    pub fn outputs_of(&self, var: Var) -> Vec<SignalId> {
        match self.atom(var) {
            Atom::Signal(signal) if self.role(var) == Role::Output => vec![signal],
            Atom::Predicate(predicate) => self.net.predicates.outputs_of(predicate),
            _ => Vec::new(),
        }
    }

    /// The outputs that `bdd` reads, in *units*: those that share a predicate are chosen together.
    pub(super) fn units(&self, bdd: Bdd) -> Vec<Vec<SignalId>> {
        let outputs = self.vars_in(bdd, Role::Output).into_iter().map(|var| self.outputs_of(var)).collect();
        let units = partition(outputs, Vec::clone).into_iter();
        units.map(|unit| unit.into_iter().flatten().sorted().dedup().collect_vec()).sorted().collect()
    }

    pub(super) fn vars_of_unit(&self, bdd: Bdd, unit: &[SignalId]) -> Vec<Var> {
        let vars = self.vars_in(bdd, Role::Output).into_iter();
        vars.filter(|&var| unit.contains(&self.outputs_of(var)[0])).collect()
    }

    /// Where some outputs make `bdd` true.
    pub fn exists_outputs(&mut self, bdd: Bdd) -> Bdd {
        let mut booleans = self.vars_in(bdd, Role::Output);
        booleans.retain(|&var| self.predicate(var).is_none());
        let bdd = bdd.exists(&booleans);
        self.units(bdd).iter().fold(bdd, |bdd, unit| self.exists_unit(bdd, unit).0)
    }

    /// At least where some outputs make `bdd` true.
    pub fn might_exist_outputs(&mut self, bdd: Bdd) -> Bdd {
        self.units(bdd).iter().fold(bdd, |bdd, unit| {
            if unit.len() == 1 {
                return self.exists_unit(bdd, unit).0;
            }
            let vars = self.vars_of_unit(bdd, unit);
            self.exists_by_points(bdd, &vars)
        })
    }

    /// Where some values of one unit make `bdd` true; for coupled outputs, also how to find them.
    pub(super) fn exists_unit(&mut self, bdd: Bdd, unit: &[SignalId]) -> (Bdd, Vec<Start>) {
        let vars = self.vars_of_unit(bdd, unit);
        match unit {
            [output] if vars.iter().any(|&var| self.predicate(var).is_some()) => {
                (self.exists_number(bdd, *output, &vars), Vec::new())
            }
            [_] => (bdd.exists(&vars), Vec::new()),
            _ => self.exists_by_cubes(bdd, &vars, Side::Outputs(unit)),
        }
    }

    /// Each atom says that the output is at most a threshold. A value exists if every threshold
    /// that it must exceed lies below every one that it must not.
    fn exists_number(&mut self, bdd: Bdd, output: SignalId, vars: &[Var]) -> Bdd {
        if let Some(table) = self.tabulated_output(bdd, output) {
            return self.without_implied_predicates(table.exists(&self.vars_of_unit(table, &[output])));
        }
        let range = self.net.spec().signals[output].range;
        let has_one_chain = vars.iter().map(|&var| self.link(var).map(|link| link.0)).all_equal();
        let mut ceilings = vec![(None, Bdd::TRUE, Linear::constant(range.hi))];
        let mut floors = vec![(None, Bdd::TRUE, Linear::constant(range.lo - 1))];
        for &var in vars {
            let Some(predicate) = self.predicate(var) else { continue };
            let (chain, threshold) =
                (self.link(var).map(|link| link.0), self.net.predicates.threshold(predicate));
            if has_one_chain && threshold.terms.is_empty() {
                continue;
            }
            // Two bounds of one chain have a value between them, unless the output is scaled.
            let is_scaled = self.net.predicates[predicate].terms[0].1 != 1;
            let chain = if is_scaled { Some((usize::MAX, var)) } else { chain.map(|chain| (chain, 0)) };
            let [as_ceiling, as_floor] = bdd.polarities(var);
            ceilings.extend(as_ceiling.then(|| (chain, Bdd::var(var), threshold.clone())));
            floors.extend(as_floor.then(|| (chain, !Bdd::var(var), threshold)));
        }
        let ordered = bdd & self.in_order(vars);
        let mut parts = vec![bdd];
        for (ceiling, floor) in itertools::iproduct!(&ceilings, &floors) {
            let both = ceiling.1 & floor.1;
            if ceiling.0 != floor.0 && ordered & both != Bdd::FALSE {
                parts.push(both.implies(self.at_most_zero(&floor.2.plus(-1, &ceiling.2).offset(1))));
            }
        }
        let possible = self.pruned(self.conjunction(&parts) & self.in_order(vars));
        self.without_implied_predicates(possible.fold(&mut |var, high, low| match vars.contains(&var) {
            true => self.pruned(high | low),
            false => Bdd::var(var).choose(high, low),
        }))
    }

    /// At least the states in which some inputs make `bdd` true.
    pub fn exists_inputs(&mut self, bdd: Bdd) -> Bdd {
        let bdd = self.tabulated(bdd);
        let (predicates, plain): (Vec<_>, Vec<_>) =
            self.vars_in(bdd, Role::Input).into_iter().partition(|&var| self.predicate(var).is_some());
        let mut bdd = bdd.exists(&plain);
        let reads = |arena: &Self, var| {
            arena.predicate(var).map(|predicate| arena.net.predicates.reads(predicate)).unwrap_or_default()
        };
        for vars in partition(predicates, |&var| {
            reads(self, var).into_iter().filter(|read| read.2 == 0).map(|read| read.0)
        }) {
            let is_threshold = |var| {
                self.predicate(var).is_some_and(|id| self.net.predicates.is_plain(id))
                    && reads(self, var).len() == 1
            };
            bdd = if vars.iter().any(|&var| reads(self, var).iter().any(|read| read.2 > 0)) {
                self.exists_by_cubes(bdd, &vars, Side::Inputs).0
            } else if vars.iter().all(|&var| is_threshold(var)) {
                (bdd & self.in_order(&vars)).exists(&vars)
            } else {
                self.exists_by_points(bdd, &vars)
            };
        }
        if self.past.is_empty() { bdd } else { self.without_implied_predicates(bdd) }
    }

    /// Tries values for the signals of `vars` until no others can add to the answer.
    fn exists_by_points(&mut self, bdd: Bdd, vars: &[Var]) -> Bdd {
        let (mut found, mut open) = (Bdd::FALSE, bdd & self.in_order(vars));
        while let Some(mut path) = open.path() {
            path.retain(|literal| vars.contains(&literal.0));
            let reached = match self.realise(&self.facts(&path)) {
                Realisation::At(point) => bdd.assign(|var| {
                    let predicate = self.predicate(var).filter(|_| vars.contains(&var))?;
                    Some(self.net.predicates.holds(predicate, &point))
                }),
                Realisation::Impossible(core) => {
                    open = open.and_not(self.all_facts(&core));
                    continue;
                }
                Realisation::Unknown => {
                    self.doubts.insert(Doubt::Product);
                    (bdd & Bdd::cube(&path)).exists(vars)
                }
            };
            found |= reached;
            open = open.and_not(reached);
        }
        found
    }

    /// Whether no values at all make `bdd` true; false when unsure.
    pub fn is_never(&mut self, bdd: Bdd) -> bool {
        let doubts = self.doubts.clone();
        let steps = self.might_exist_outputs(bdd);
        let states = self.exists_inputs(steps);
        self.doubts = doubts;
        self.sample(states).is_none()
    }
}
