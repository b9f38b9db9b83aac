//! What can be read from the text of a spec about how exact its shield must be.

use crate::spec::{Formula, FormulaKind, Spec, Term, TermKind};

/// The contract allows caution for numeric `prev`, products of inputs and coupled outputs.
pub fn may_be_cautious(spec: &Spec) -> bool {
    let is_hard = |formula: &Formula| {
        let FormulaKind::Compare(left, _, right) = &*formula.kind else { return false };
        let outputs = formula.signals().into_iter().filter(|&signal| spec.signals[signal].is_output);
        outputs.count() > 1 || !is_linear_and_present(left) || !is_linear_and_present(right)
    };
    formulas(spec).any(|formula| has_part(formula, &is_hard))
}

fn formulas(spec: &Spec) -> impl Iterator<Item = &Formula> {
    spec.assumptions.iter().chain(&spec.requirements).map(|rule| &rule.formula)
}

fn has_part(formula: &Formula, is_wanted: &dyn Fn(&Formula) -> bool) -> bool {
    is_wanted(formula) || formula.kind.operands().into_iter().any(|operand| has_part(operand, is_wanted))
}

fn is_linear_and_present(term: &Term) -> bool {
    use TermKind::*;
    let is_constant = |term: &Term| matches!(**term, Const(_));
    match &**term {
        Const(_) => true,
        Signal { back, .. } => *back == 0,
        Abs(a) => is_linear_and_present(a),
        Mul(a, b) if !is_constant(a) && !is_constant(b) => false,
        Div(_, b) if !is_constant(b) => false,
        Add(a, b) | Sub(a, b) | Mul(a, b) | Div(a, b) | Min(a, b) | Max(a, b) => {
            is_linear_and_present(a) && is_linear_and_present(b)
        }
    }
}

/// After this many steps no rule remembers what happened; `None` if one may do so for ever.
pub fn memory(spec: &Spec) -> Option<u64> {
    let inside_always = |formula: &Formula| match &*formula.kind {
        FormulaKind::Always(window, body) if window.to.is_none() => reach(body),
        _ => reach(formula),
    };
    formulas(spec).try_fold(0, |longest, formula| Some(inside_always(formula)?.max(longest)))
}

fn reach(formula: &Formula) -> Option<u64> {
    use FormulaKind::*;
    let own = match &*formula.kind {
        Next(_) | Prev(_) => 1,
        // The families nest numeric `prev` at most this deep.
        Compare(..) => 2,
        Always(window, _) | Eventually(window, _) | Historically(window, _) | Once(window, _) => window.to?,
        Until(window, ..) | Unless(window, ..) | Since(window, ..) => window.to?,
        _ => 0,
    };
    let mut operands = formula.kind.operands().into_iter();
    Some(own + operands.try_fold(0, |longest, operand| Some(reach(operand)?.max(longest)))?)
}
