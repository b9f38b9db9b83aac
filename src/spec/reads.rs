//! Which signals a formula reads.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::{Formula, FormulaKind, SignalId, Term, TermKind};

impl Formula {
    /// The signals whose present or earlier values it reads.
    pub fn signals(&self) -> BTreeSet<SignalId> {
        let mut reader = Reader::default();
        reader.formula(self);
        reader.signals
    }
}

#[derive(Default)]
struct Reader {
    signals: BTreeSet<SignalId>,
    visited: FxHashSet<usize>,
}

impl Reader {
    fn formula(&mut self, formula: &Formula) {
        if !self.visited.insert(formula.id()) {
            return;
        }
        match &*formula.kind {
            FormulaKind::Signal(id) => self.signals.extend([id]),
            FormulaKind::Compare(a, _, b) => [a, b].into_iter().for_each(|term| self.term(term)),
            other => other.operands().into_iter().for_each(|operand| self.formula(operand)),
        }
    }

    fn term(&mut self, term: &Term) {
        use TermKind::*;
        if !self.visited.insert(Term::as_ptr(term) as usize) {
            return;
        }
        match &**term {
            Const(_) => {}
            Signal { signal, .. } => self.signals.extend([signal]),
            Abs(a) => self.term(a),
            Add(a, b) | Sub(a, b) | Mul(a, b) | Div(a, b) | Min(a, b) | Max(a, b) => {
                [a, b].into_iter().for_each(|part| self.term(part));
            }
        }
    }
}
