//! Eliminates several signals at once, one conjunction of predicates at a time.

use std::rc::Rc;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::arena::{Arena, Doubt, Role};
use super::bdd::{Bdd, Literal, Var};
use crate::abstraction::solver::{self, Projection, Witness};
use crate::abstraction::{Fact, Linear, Quantity, QuantityId, Realisation};
use crate::budget::{self, Stop, stop};
use crate::spec::SignalId;

/// Each costs the shield a recipe for a safe point.
const MOST_CUBES: usize = 512;

#[derive(Clone, Copy)]
pub(super) enum Side<'a> {
    /// The present inputs, which leaves conditions on earlier values.
    Inputs,
    Outputs(&'a [SignalId]),
}

/// Where `guard` holds, the witness gives safe values for a unit's outputs.
#[derive(Clone)]
pub struct Start {
    pub guard: Bdd,
    pub witness: Rc<Witness>,
    pub parameters: Rc<[QuantityId]>,
}

/// What a conjunction asks of the signals that are left.
#[derive(Clone)]
pub(super) struct Shadow {
    condition: Bdd,
    recipe: Option<(Rc<Witness>, Rc<[QuantityId]>)>,
    doubt: Option<Doubt>,
}

pub(super) type Projections = FxHashMap<(Vec<Fact>, Vec<SignalId>), Shadow>;

impl Arena<'_> {
    /// Where some values for one side, whose atoms are `vars`, make `bdd` true.
    pub(super) fn exists_by_cubes(&mut self, bdd: Bdd, vars: &[Var], side: Side) -> (Bdd, Vec<Start>) {
        let order = self.in_order(vars);
        let one_sided = |&var: &Var| match bdd.polarities(var) {
            [wants_true, wants_false] if wants_true != wants_false => Some((var, wants_true)),
            _ => None,
        };
        let helpful = vars.iter().filter_map(one_sided).collect_vec();
        let (mut found, mut open, mut starts) = (Bdd::FALSE, bdd & order, Vec::new());
        while let Some(path) = open.path() {
            let goal = order.implies(bdd.along(&path, |var| vars.contains(&var)));
            let cube = path.iter().copied().filter(|literal| vars.contains(&literal.0)).collect();
            let mut cube = shortest_within(cube, goal);
            if let Realisation::Impossible(core) = self.realise(&self.facts(&cube)) {
                open = open.and_not(self.all_facts(&core));
                continue;
            }
            let mut shadow = self.shadow(&cube, side);
            self.doubts.extend(shadow.doubt);
            let settled = Bdd::cube(&cube);
            // A constraint that costs nothing to add lets one recipe serve more cases.
            for &literal in helpful.iter().filter(|_| matches!(side, Side::Outputs(_))) {
                let longer = cube.iter().copied().chain([literal]).sorted().collect_vec();
                if shadow.condition != Bdd::FALSE
                    && !cube.contains(&literal)
                    && matches!(self.realise(&self.facts(&longer)), Realisation::At(_))
                {
                    let narrower = self.shadow(&longer, side);
                    if narrower.condition == shadow.condition {
                        (cube, shadow) = (longer, narrower);
                    }
                }
            }
            let suffices = |cube: Bdd| !(cube & order).and_not(bdd).exists(vars);
            let guard = suffices(Bdd::cube(&cube)) & shadow.condition;
            found |= guard;
            open = open.and_not(guard | (suffices(settled) & settled));
            if let Some((witness, parameters)) = shadow.recipe.filter(|_| guard != Bdd::FALSE) {
                starts.push(Start { guard, witness, parameters });
            }
            if starts.len() > MOST_CUBES {
                stop(Stop::Needs("more than 512 different linear programs for one set of coupled outputs"));
            }
        }
        (self.without_implied_predicates(found), starts)
    }

    fn shadow(&mut self, cube: &[Literal], side: Side) -> Shadow {
        let key = (self.facts(cube), if let Side::Outputs(unit) = side { unit.to_vec() } else { Vec::new() });
        if let Some(known) = self.projections.get(&key) {
            return known.clone();
        }
        budget::spend(200 * cube.len());
        let shadow = match side {
            Side::Inputs => self.shadow_of_inputs(&key.0),
            Side::Outputs(unit) => self.shadow_of_outputs(&key.0, unit),
        };
        self.projections.insert(key, shadow.clone());
        shadow
    }

    fn shadow_of_outputs(&mut self, facts: &[Fact], unit: &[SignalId]) -> Shadow {
        let predicates = &mut self.net.predicates;
        let mut columns: IndexSet<_> =
            unit.iter().map(|&signal| predicates.quantity(Quantity::Signal { signal, back: 0 })).collect();
        let rows = predicates.rows(facts, &mut columns);
        let ranges = columns.iter().map(|&quantity| predicates.range(quantity)).collect_vec();
        let Some(projection) = solver::project(&ranges, unit.len(), &rows[..facts.len()]) else {
            return Shadow { condition: Bdd::FALSE, recipe: None, doubt: Some(Doubt::Rounding) };
        };
        Shadow {
            condition: self.conditions(&projection, &columns),
            doubt: (!projection.is_exact).then_some(Doubt::Rounding),
            recipe: Some((Rc::new(projection.witness), columns.iter().copied().skip(unit.len()).collect())),
        }
    }

    fn shadow_of_inputs(&mut self, facts: &[Fact]) -> Shadow {
        let predicates = &self.net.predicates;
        let mut read = IndexSet::new();
        predicates.rows(facts, &mut read);
        let is_linear = read.iter().all(|&quantity| match &predicates[quantity] {
            Quantity::Signal { .. } => true,
            Quantity::Quotient(_, divisor) => divisor.terms.is_empty(),
            Quantity::Product(_) => false,
        });
        let mut columns = read;
        columns.retain(|&quantity| !matches!(predicates[quantity], Quantity::Signal { back: 1.., .. }));
        let present = columns.len();
        let rows = predicates.rows(facts, &mut columns);
        if facts.iter().flat_map(|fact| predicates.reads(fact.0)).all(|read| read.2 == 0) {
            let doubt = matches!(self.realise(facts), Realisation::Unknown).then_some(Doubt::Product);
            return Shadow { condition: Bdd::TRUE, recipe: None, doubt };
        }
        let ranges = columns.iter().map(|&quantity| predicates.range(quantity)).collect_vec();
        let exact = solver::project(&ranges, present, &rows).filter(|projection| projection.is_exact);
        let condition = exact.as_ref().map_or(Bdd::TRUE, |projection| self.conditions(projection, &columns));
        let forgotten = self.vars_in(condition, Role::Input);
        let is_exact = exact.is_some() && is_linear && forgotten.is_empty();
        Shadow {
            condition: condition.exists(&forgotten),
            recipe: None,
            doubt: (!is_exact).then_some(Doubt::Prev),
        }
    }

    fn conditions(&mut self, projection: &Projection, columns: &IndexSet<QuantityId>) -> Bdd {
        Bdd::all(projection.conditions.iter().map(|row| {
            let terms =
                row.terms.iter().map(|&(column, coefficient)| (columns[column], coefficient)).collect();
            self.at_most_zero(&Linear::constant(-row.bound).plus(1, &Linear { terms, constant: 0 }))
        }))
    }
}

/// Drops each literal that `cube` does not need to stay within `goal`.
pub(super) fn shortest_within(mut cube: Vec<Literal>, goal: Bdd) -> Vec<Literal> {
    for index in (0..cube.len()).rev() {
        let literal = cube.remove(index);
        if !Bdd::cube(&cube).is_subset(goal) {
            cube.insert(index, literal);
        }
    }
    cube
}
