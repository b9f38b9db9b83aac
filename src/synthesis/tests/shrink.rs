//! Makes a failing spec smaller for as long as it fails in the same way.

use itertools::Itertools;

use super::compare::{Mismatch, TOO_SLOW, compare, parse};
use crate::spec::Formula;

const MAX_TRIES: usize = 600;

pub fn shrink(mut text: String, mut mismatch: Mismatch) -> (String, Mismatch) {
    let mut tries = 0..if mismatch.kind == TOO_SLOW { 0 } else { MAX_TRIES };
    loop {
        let fails = |(smaller, _): (String, usize)| {
            let again = compare(&smaller).err().filter(|again| again.kind == mismatch.kind)?;
            Some((smaller, again))
        };
        match smaller_than(&text).into_iter().zip(&mut tries).find_map(fails) {
            Some(smaller) => (text, mismatch) = smaller,
            None => return (text, mismatch),
        }
    }
}

/// The boldest cuts come first.
fn smaller_than(text: &str) -> Vec<String> {
    let lines = text.lines().collect_vec();
    let mut smaller =
        lines.iter().combinations(lines.len() - 1).map(|kept| kept.iter().join("\n")).collect_vec();
    let spec = parse(text).expect("a failing spec parses");
    for rule in spec.assumptions.iter().chain(&spec.requirements) {
        cut_formula(text, &rule.formula, &mut smaller);
    }
    smaller.retain(|candidate| candidate.len() < text.len());
    smaller.sort_by_key(String::len);
    smaller.dedup();
    for (at, digit) in text.char_indices().filter_map(|(at, c)| Some((at, c.to_digit(10)?.checked_sub(1)?))) {
        smaller.push(format!("{}{digit}{}", &text[..at], &text[at + 1..]));
    }
    smaller
}

/// Replaces each part of `formula` by one of its operands or by a constant.
fn cut_formula(text: &str, formula: &Formula, smaller: &mut Vec<String>) {
    let operands = formula.kind.operands();
    let written = operands.iter().map(|operand| &text[operand.span.start..operand.span.end]);
    for part in written.chain(["true", "false"]) {
        let (before, after) = (&text[..formula.span.start], &text[formula.span.end..]);
        smaller.push(format!("{before}{part}{after}"));
    }
    operands.into_iter().for_each(|operand| cut_formula(text, operand, smaller));
}
