//! The truth of present and past formulas, from what is remembered of earlier steps.

use num_traits::Signed;

use crate::spec::{Formula, FormulaKind, Interval, Rational, SignalId, Spec, Term, TermKind};

/// A formula as a list in which operands come first.
pub struct Tree<'a> {
    pub nodes: Vec<Node<'a>>,
    /// The signals that it reads, and how many steps back at most.
    pub reads: std::collections::BTreeMap<SignalId, usize>,
    spec: &'a Spec,
}

pub struct Node<'a> {
    pub kind: &'a FormulaKind,
    pub operands: Vec<usize>,
    pub looks_ahead: bool,
}

/// For each signal, its earlier values, the latest first.
pub type History = Vec<Vec<i64>>;

/// For each past operator, how many steps ago its witnesses were, in rising order.
pub type Witnesses = Vec<Vec<u64>>;

impl<'a> Tree<'a> {
    pub fn new(formula: &'a Formula, spec: &'a Spec) -> Self {
        let mut tree = Self { nodes: Vec::new(), reads: Default::default(), spec };
        tree.add(formula);
        tree
    }

    fn add(&mut self, formula: &'a Formula) -> usize {
        let kind = &*formula.kind;
        match kind {
            FormulaKind::Signal(signal) => self.note_read(*signal, 0),
            FormulaKind::Compare(left, _, right) => {
                [left, right].into_iter().for_each(|t| self.note_reads(t))
            }
            _ => {}
        }
        let operands: Vec<_> = kind.operands().into_iter().map(|operand| self.add(operand)).collect();
        let looks_ahead = kind.is_future_operator() || operands.iter().any(|&at| self.nodes[at].looks_ahead);
        self.nodes.push(Node { kind, operands, looks_ahead });
        self.nodes.len() - 1
    }

    fn note_read(&mut self, signal: SignalId, back: usize) {
        let depth = self.reads.entry(signal).or_default();
        *depth = back.max(*depth);
    }

    fn note_reads(&mut self, term: &Term) {
        use TermKind::*;
        match &**term {
            Const(_) => {}
            Signal { signal, back } => self.note_read(*signal, *back as usize),
            Abs(a) => self.note_reads(a),
            Add(a, b) | Sub(a, b) | Mul(a, b) | Div(a, b) | Min(a, b) | Max(a, b) => {
                self.note_reads(a);
                self.note_reads(b);
            }
        }
    }

    /// The truth of each signal and comparison (false for other nodes), and the next history.
    pub fn atoms(&self, history: &History, values: &[i64]) -> (Vec<bool>, History) {
        let mut recent = vec![Vec::new(); values.len()];
        for (&signal, &depth) in &self.reads {
            recent[signal].push(values[signal]);
            recent[signal].extend(&history[signal]);
            recent[signal].resize(depth + 1, self.spec.signals[signal].init.unwrap_or(values[signal]));
        }
        let truth = |node: &Node| match node.kind {
            FormulaKind::Signal(signal) => values[*signal] == 1,
            FormulaKind::Compare(left, comparison, right) => {
                comparison.accepts(self.number(left, &recent).cmp(&self.number(right, &recent)))
            }
            _ => false,
        };
        let truths = self.nodes.iter().map(truth).collect();
        recent.iter_mut().for_each(|values| values.truncate(values.len().saturating_sub(1)));
        (truths, recent)
    }

    fn number(&self, term: &Term, recent: &History) -> Rational {
        let of = |term| self.number(term, recent);
        match &**term {
            TermKind::Const(value) => value.clone(),
            TermKind::Signal { signal, back } => {
                &self.spec.signals[*signal].step * num_bigint::BigInt::from(recent[*signal][*back as usize])
            }
            TermKind::Add(a, b) => of(a) + of(b),
            TermKind::Sub(a, b) => of(a) - of(b),
            TermKind::Mul(a, b) => of(a) * of(b),
            TermKind::Div(a, b) => of(a) / of(b),
            TermKind::Abs(a) => of(a).abs(),
            TermKind::Min(a, b) => of(a).min(of(b)),
            TermKind::Max(a, b) => of(a).max(of(b)),
        }
    }

    /// The truth of each node that does not look ahead, and the next witnesses.
    pub fn truths(&self, atoms: &[bool], witnesses: &Witnesses) -> (Vec<bool>, Witnesses) {
        let (mut truths, mut witnesses) = (atoms.to_vec(), witnesses.clone());
        for (index, node) in self.nodes.iter().enumerate().filter(|(_, node)| !node.looks_ahead) {
            let of = |operand: usize| truths[node.operands[operand]];
            let ages = &mut witnesses[index];
            truths[index] = match node.kind {
                FormulaKind::Const(value) => *value,
                FormulaKind::Not(_) => !of(0),
                FormulaKind::And(operands) => (0..operands.len()).all(of),
                FormulaKind::Or(operands) => (0..operands.len()).any(of),
                FormulaKind::Implies(..) => !of(0) || of(1),
                FormulaKind::Iff(..) => of(0) == of(1),
                FormulaKind::Prev(_) => since(Interval { from: 1, to: Some(1) }, true, of(0), ages),
                FormulaKind::Once(window, _) => since(*window, true, of(0), ages),
                FormulaKind::Historically(window, _) => !since(*window, true, !of(0), ages),
                FormulaKind::Since(window, ..) => since(*window, of(0), of(1), ages),
                _ => atoms[index],
            };
        }
        (truths, witnesses)
    }
}

/// `ages` are the steps at which `right` held with `left` ever after; they are left a step older.
fn since(window: Interval, left: bool, right: bool, ages: &mut Vec<u64>) -> bool {
    if !left {
        ages.clear();
    }
    if right {
        ages.insert(0, 0);
    }
    let holds = ages.iter().any(|&age| age >= window.from);
    for age in ages.iter_mut() {
        *age = if window.to.is_some() { *age + 1 } else { window.from.min(*age + 1) };
    }
    ages.retain(|&age| window.to.is_none_or(|to| age <= to));
    // Of the witnesses inside the window, the youngest outlasts the others.
    ages.truncate(ages.partition_point(|&age| age < window.from) + 1);
    holds
}
