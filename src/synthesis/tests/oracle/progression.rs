//! Formula progression: what a formula still asks of the future once a step is known.

use itertools::{Itertools, iproduct};

use super::past::Tree;
use crate::spec::{FormulaKind, Interval};

/// A node must come out as `wanted`, judged from `age` steps before the coming one.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Duty {
    node: usize,
    wanted: bool,
    age: u64,
}

/// Each inner list has a duty that must be met. So `[]` is true and `[[]]` is false.
pub type Duties = Vec<Vec<Duty>>;

pub fn initial_duties(tree: &Tree) -> Duties {
    vec![vec![Duty { node: tree.nodes.len() - 1, wanted: true, age: 0 }]]
}

/// What is left of `duties` after a step with these `truths`; `None` if that step violates them.
pub fn progress(tree: &Tree, duties: &Duties, truths: &[bool]) -> Option<Duties> {
    let step = Step { tree, truths };
    let clauses = duties.iter().map(|clause| step.join(false, clause.iter().map(|&duty| step.expand(duty))));
    Some(step.join(true, clauses)).filter(|left| !left.iter().any(Vec::is_empty))
}

struct Step<'a> {
    tree: &'a Tree<'a>,
    truths: &'a [bool],
}

fn constant(value: bool) -> Duties {
    if value { Vec::new() } else { vec![Vec::new()] }
}

impl Step<'_> {
    fn expand(&self, duty @ Duty { node, wanted, age }: Duty) -> Duties {
        let at = &self.tree.nodes[node];
        if !at.looks_ahead {
            return constant(self.truths[node] == wanted);
        }
        // Under a negation these are their duals.
        let operand = |index: usize, is: bool| {
            self.expand(Duty { node: at.operands[index], wanted: is == wanted, age: 0 })
        };
        let known = |value: bool| constant(value == wanted);
        let and = |a, b| self.join(wanted, [a, b]);
        let or = |a, b| self.join(!wanted, [a, b]);
        let inside = |window: &Interval, index, before| {
            if age >= window.from { operand(index, true) } else { known(before) }
        };
        let later = |window: &Interval, at_the_end| match window.to {
            Some(to) if age == to => known(at_the_end),
            Some(_) => vec![vec![Duty { age: age + 1, ..duty }]],
            None => vec![vec![Duty { age: window.from.min(age + 1), ..duty }]],
        };
        match at.kind {
            FormulaKind::Not(_) => operand(0, false),
            FormulaKind::And(all) => self.join(wanted, (0..all.len()).map(|index| operand(index, true))),
            FormulaKind::Or(any) => self.join(!wanted, (0..any.len()).map(|index| operand(index, true))),
            FormulaKind::Implies(..) => or(operand(0, false), operand(1, true)),
            FormulaKind::Iff(..) => {
                and(or(operand(0, false), operand(1, true)), or(operand(0, true), operand(1, false)))
            }
            FormulaKind::Next(_) if age == 0 => vec![vec![Duty { age: 1, ..duty }]],
            FormulaKind::Next(_) => operand(0, true),
            FormulaKind::Always(window, _) => and(inside(window, 0, true), later(window, true)),
            FormulaKind::Eventually(window, _) => or(inside(window, 0, false), later(window, false)),
            FormulaKind::Until(window, ..) => {
                or(inside(window, 1, false), and(operand(0, true), later(window, false)))
            }
            FormulaKind::Unless(window, ..) => {
                or(inside(window, 1, false), and(operand(0, true), later(window, true)))
            }
            other => unreachable!("{other:?} does not look ahead"),
        }
    }

    /// The conjunction of `parts`, or else their disjunction.
    fn join(&self, is_conjunction: bool, parts: impl IntoIterator<Item = Duties>) -> Duties {
        parts.into_iter().fold(constant(is_conjunction), |joined, part| {
            let clauses = if is_conjunction {
                [joined, part].concat()
            } else {
                let merge = |(a, b): (&Vec<Duty>, &Vec<Duty>)| {
                    without_redundant([&a[..], b].concat(), |duty, other| self.implies(*duty, *other))
                };
                iproduct!(&joined, &part).map(merge).collect()
            };
            without_redundant(clauses, |clause, other| {
                other.iter().all(|&strong| clause.iter().any(|&weak| self.implies(strong, weak)))
            })
        })
    }

    /// Of two open windows of one operator, the one that ends first is the harder to find a witness in.
    fn implies(&self, strong: Duty, weak: Duty) -> bool {
        if (strong.node, strong.wanted) != (weak.node, weak.wanted) || strong == weak {
            return strong == weak;
        }
        let (window, needs_witness) = match self.tree.nodes[strong.node].kind {
            FormulaKind::Eventually(window, _) | FormulaKind::Until(window, ..) => (window, strong.wanted),
            FormulaKind::Always(window, _) | FormulaKind::Unless(window, ..) => (window, !strong.wanted),
            _ => return false,
        };
        strong.age.min(weak.age) >= window.from && (strong.age > weak.age) == needs_witness
    }
}

/// Sorted, and without the items that another makes redundant.
fn without_redundant<T: Ord + Clone>(items: Vec<T>, is_redundant: impl Fn(&T, &T) -> bool) -> Vec<T> {
    let items = items.into_iter().sorted().dedup().collect_vec();
    let is_needed = |item: &&T| !items.iter().any(|other| other != *item && is_redundant(item, other));
    items.iter().filter(is_needed).cloned().collect()
}
