//! Which of the program's nodes get a variable.
//!
//! A node gets one if it has a label, has several readers, or would make a statement too long or too
//! deep. Any other is written out where it is read.

use super::expression::Type;
use crate::program::{Node, Op, Program, Value};

/// An expression of this many operators is not made part of a longer one.
const LONGEST: usize = 7;

/// Nor is an `IF` of this depth put inside another.
const DEEPEST: usize = 3;

pub struct Storage {
    pub is_stored: Vec<bool>,
    /// How deep the `IF`s nest that write a node out; 0 for an expression.
    pub depths: Vec<usize>,
}

impl Storage {
    pub fn plan(program: &Program) -> Self {
        let mut is_stored = needed_by_readers(program);
        let [mut sizes, mut depths] = [(); 2].map(|()| vec![0; program.nodes.len()]);
        for (index, node) in program.nodes.iter().enumerate() {
            let (size, depth) = match node.op {
                // The deeper arm follows `ELSE`, where it needs no nesting.
                Op::Mux(_, a, b) if depths[a.0] == depths[b.0] => (0, depths[a.0] + 1),
                Op::Mux(_, a, b) => (0, depths[a.0].max(depths[b.0])),
                Op::Not(a) | Op::Narrow(a) => (sizes[a.0], depths[a.0]),
                op => (op.operands().map(|a| sizes[a.0]).reduce(|a, b| a + b).map_or(0, |sum| sum + 1), 0),
            };
            is_stored[index] |= size >= LONGEST || depth >= DEEPEST;
            if !is_stored[index] {
                (sizes[index], depths[index]) = (size, depth);
            }
        }
        Self { is_stored, depths }
    }
}

pub fn type_of(node: &Node) -> Type {
    Type::holding(node.is_bool, node.range)
}

fn needed_by_readers(program: &Program) -> Vec<bool> {
    let is_named = |node: &Node| node.label.is_some() || matches!(node.op, Op::Solved(..));
    let mut is_stored: Vec<bool> = program.nodes.iter().map(is_named).collect();
    let mut readers = vec![0; program.nodes.len()];
    // A choice is a statement: it can be assigned, or be an arm of another, but it is no operand.
    let mut is_operand = vec![false; program.nodes.len()];
    let results = &program.results;
    for assigned in program.registers.iter().map(|register| register.next).chain([results.cause]) {
        readers[assigned.0] += 1;
    }
    let operands = (results.outputs.iter().map(|output| output.1))
        .chain([results.corrected, results.fault])
        .chain(program.delay_lines.iter().map(|line| line.input))
        .chain(program.lps.iter().flat_map(|lp| lp.operands()));
    for operand in operands {
        readers[operand.0] += 1;
        is_operand[operand.0] = true;
    }
    for (index, node) in program.nodes.iter().enumerate().rev() {
        let is_repeated = !is_stored[index] && is_plainer_than_a_name(program, node);
        is_stored[index] |=
            (readers[index] > 1 && !is_repeated) || (matches!(node.op, Op::Mux(..)) && is_operand[index]);
        for (position, operand) in node.op.operands().enumerate() {
            readers[operand.0] += if is_repeated { readers[index].min(2) } else { 1 };
            is_operand[operand.0] |= match node.op {
                Op::Mux(..) => position == 0,
                Op::Narrow(_) if type_of(node) == type_of(&program[operand]) => {
                    is_repeated && is_operand[index]
                }
                _ => true,
            };
        }
    }
    is_stored
}

/// Such as `NOT x` and `timer < 0`.
fn is_plainer_than_a_name(program: &Program, node: &Node) -> bool {
    let op = |value: Value| program[value].op;
    match node.op {
        Op::Not(_) | Op::Narrow(_) => true,
        Op::Le(a, b) | Op::Eq(a, b) => matches!((op(a), op(b)), (Op::Register(_), Op::Const(_))),
        _ => false,
    }
}
