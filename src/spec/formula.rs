//! Checked formulas and terms. A `let` is shared, not copied, so walks memoise on [`Formula::id`].

use std::sync::Arc;

use super::{Rational, SignalId};
use crate::error::Span;

#[derive(Clone, Debug)]
pub struct Formula {
    pub kind: Arc<FormulaKind>,
    pub span: Span,
}

/// Past operators have no future operator below them. `rise`, `fall` and chained comparisons
/// are spelt out.
#[derive(Debug)]
pub enum FormulaKind {
    Const(bool),
    /// A Boolean signal.
    Signal(SignalId),
    Compare(Term, Comparison, Term),
    Not(Formula),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    Implies(Formula, Formula),
    Iff(Formula, Formula),
    Next(Formula),
    Always(Interval, Formula),
    Eventually(Interval, Formula),
    /// With no upper bound, no finite trace tells this from `Unless`.
    Until(Interval, Formula, Formula),
    Unless(Interval, Formula, Formula),
    Prev(Formula),
    Historically(Interval, Formula),
    Once(Interval, Formula),
    Since(Interval, Formula, Formula),
}

/// Steps `from..=to`; `to` is `None` for `inf`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Interval {
    pub from: u64,
    pub to: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
}

pub type Term = Arc<TermKind>;

/// A number in engineering units; an enum counts as its index.
#[derive(Debug)]
pub enum TermKind {
    Const(Rational),
    /// The signal's value `back` steps ago: 0 is now, 1 is `prev(x)`. Before step 0 that is its
    /// `init`, or else its value at step 0.
    Signal {
        signal: SignalId,
        back: u32,
    },
    Add(Term, Term),
    Sub(Term, Term),
    /// At most one side reads a present output.
    Mul(Term, Term),
    /// The divisor reads no present output, and has one sign over the signals' ranges.
    Div(Term, Term),
    Abs(Term),
    Min(Term, Term),
    Max(Term, Term),
}

impl Formula {
    pub fn new(kind: FormulaKind, span: Span) -> Self {
        Self { kind: Arc::new(kind), span }
    }

    /// Equal for two uses of one `let`.
    pub fn id(&self) -> usize {
        Arc::as_ptr(&self.kind) as usize
    }
}
