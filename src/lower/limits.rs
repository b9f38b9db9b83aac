//! The limits of a convex piece, as rows whose bounds the program computes.

use super::circuit::Circuit;
use crate::abstraction::{Fact, Terms};
use crate::game::Piece;
use crate::program::Value;

/// The limits on one sum of outputs from one side.
pub struct Side {
    /// The outputs' part of the sum; its first coefficient is positive.
    pub outputs: Terms,
    /// The rest of it.
    pub others: Terms,
    pub is_upper: bool,
    /// Each fact and when it is owed, the tightest last.
    pub limits: Vec<(Fact, Value)>,
}

impl Circuit<'_, '_> {
    pub fn sides(&mut self, piece: &Piece) -> Vec<Side> {
        let predicates = &self.arena.net.predicates;
        let side_of = |(predicate, holds): Fact| (&predicates[predicate].terms, holds);
        let sides = piece.limits.chunk_by(|a, b| side_of(a.0) == side_of(b.0)).map(|limits| {
            let (terms, is_upper) = side_of(limits[0].0);
            let (outputs, others) = terms.split_at(predicates.outputs_of(limits[0].0.0).len());
            let limits = limits.iter().map(|&(fact, condition)| (fact, self.decision(condition))).collect();
            Side { outputs: outputs.to_vec(), others: others.to_vec(), is_upper, limits }
        });
        sides.collect()
    }

    pub fn applies(&mut self, side: &Side) -> Value {
        let applies = self.builder().any(side.limits.iter().map(|limit| limit.1));
        self.decisions.push(applies);
        applies
    }

    /// What the outputs' part is at most (upper) or at least (lower). Where no limit applies, the
    /// constant in it is `otherwise`, or else the loosest.
    pub fn extreme(&mut self, side: &Side, otherwise: Option<i64>) -> Value {
        let predicates = &self.arena.net.predicates;
        let constant = |(predicate, holds): Fact| predicates[predicate].bound + i64::from(!holds);
        let loosest = otherwise.unwrap_or(constant(side.limits[0].0));
        if side.limits.len() == 1 && otherwise.is_none() {
            return self.sum(&side.others, -1, loosest);
        }
        let others = self.sum(&side.others, 1, 0);
        let builder = self.builder();
        let mut tightest = builder.int(loosest);
        for &(fact, is_owed) in &side.limits {
            let constant = builder.int(constant(fact));
            tightest = builder.mux(is_owed, constant, tightest);
        }
        builder.sub(tightest, others)
    }

    /// Whether the proposal oversteps one of the side's limits.
    pub fn oversteps(&mut self, side: &Side) -> Value {
        let mut oversteps = self.builder().bool(false);
        for &((predicate, holds), is_owed) in &side.limits {
            let value = self.predicate(predicate);
            let builder = self.builder();
            let breaks = if holds { builder.and_not(is_owed, value) } else { builder.and(is_owed, value) };
            oversteps = builder.or(oversteps, breaks);
        }
        oversteps
    }
}
