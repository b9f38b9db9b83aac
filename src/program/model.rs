//! The built-in model: runs a program step by step.

use super::ir::*;
use crate::runtime::{Solver, Tables};

/// What arrives at a port in one step.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sample {
    /// In steps: any code of the port's width.
    pub value: i64,
    pub status: Status,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Status {
    /// The port carries `value` as it came.
    #[default]
    Exact,
    /// The value was out of range, and `value` is the nearer end of the range.
    Clamped,
    /// NaN.
    Missing,
}

/// What a shield answers in one step.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Outcome {
    /// In steps, in the order declared.
    pub outputs: Vec<i64>,
    pub corrected: bool,
    pub fault: bool,
    pub cause: usize,
}

#[derive(Clone)]
pub struct Model<'a> {
    program: &'a Program,
    values: Vec<i64>,
    registers: Vec<i64>,
    lines: Vec<Vec<i64>>,
    optimisers: Vec<Optimiser<'a>>,
    steps: usize,
    outcome: Outcome,
}

/// An LP, with room for its operands.
#[derive(Clone)]
struct Optimiser<'a> {
    lp: &'a Lp,
    solver: Solver,
    bounds: Vec<i64>,
    active: Vec<bool>,
    targets: Vec<i64>,
    answer: Vec<i64>,
    is_solved: bool,
}

impl<'a> Optimiser<'a> {
    fn new(lp: &'a Lp) -> Self {
        let (rows, outputs) = (lp.rows.len(), lp.ranges.len());
        Self {
            lp,
            solver: Tables::new(lp).solver(),
            bounds: vec![0; rows],
            active: vec![false; rows],
            targets: vec![0; outputs],
            answer: vec![0; outputs],
            is_solved: false,
        }
    }

    fn coordinate(&mut self, coordinate: usize, values: &[i64]) -> i64 {
        let Lp { rows, enable, targets, start, .. } = self.lp;
        if values[enable.0] == 0 {
            return values[start[coordinate].0];
        }
        if !std::mem::replace(&mut self.is_solved, true) {
            for (index, row) in rows.iter().enumerate() {
                (self.bounds[index], self.active[index]) = (values[row.bound.0], values[row.active.0] != 0);
            }
            for (index, (target, start)) in targets.iter().zip(start).enumerate() {
                (self.targets[index], self.answer[index]) = (values[target.0], values[start.0]);
            }
            (self.solver)(&self.bounds, &self.active, &self.targets, &mut self.answer);
        }
        self.answer[coordinate]
    }
}

impl<'a> Model<'a> {
    pub fn new(program: &'a Program) -> Self {
        let mut model = Self {
            program,
            values: vec![0; program.nodes.len()],
            registers: Vec::new(),
            lines: program.delay_lines.iter().map(|line| vec![0; line.length]).collect(),
            optimisers: program.lps.iter().map(Optimiser::new).collect(),
            steps: 0,
            outcome: Outcome::default(),
        };
        model.reset();
        model
    }

    pub fn reset(&mut self) {
        self.registers = self.program.registers.iter().map(|register| register.init).collect();
        self.steps = 0;
    }

    /// Answers `samples`, one a signal, and ends the step.
    pub fn step(&mut self, samples: &[Sample]) -> &Outcome {
        self.evaluate(samples);
        self.advance();
        &self.outcome
    }

    /// Answers `samples` without ending the step.
    pub fn evaluate(&mut self, samples: &[Sample]) -> &Outcome {
        self.optimisers.iter_mut().for_each(|optimiser| optimiser.is_solved = false);
        for (index, node) in self.program.nodes.iter().enumerate() {
            let value = self.compute(node.op, samples);
            debug_assert!(node.range.contains(value), "{node:?} left its range with {value}");
            self.values[index] = value;
        }
        let results = &self.program.results;
        self.outcome.outputs.clear();
        self.outcome.outputs.extend(results.outputs.iter().map(|output| self.values[output.1.0]));
        self.outcome.corrected = self.value(results.corrected) != 0;
        self.outcome.fault = self.value(results.fault) != 0;
        self.outcome.cause = self.value(results.cause) as usize;
        &self.outcome
    }

    /// Ends the step that was last evaluated.
    pub fn advance(&mut self) {
        for (held, register) in self.registers.iter_mut().zip(&self.program.registers) {
            *held = self.values[register.next.0];
        }
        for (slots, line) in self.lines.iter_mut().zip(&self.program.delay_lines) {
            slots[self.steps % line.length] = self.values[line.input.0];
        }
        self.steps += 1;
    }

    /// A node's value in the step that was last evaluated.
    pub fn value(&self, value: Value) -> i64 {
        self.values[value.0]
    }

    #[inline]
    fn compute(&mut self, op: Op, samples: &[Sample]) -> i64 {
        let of = |value: Value| self.values[value.0];
        match op {
            Op::Const(value) => value,
            Op::Port(signal) => samples[signal].value,
            Op::Clamped(signal) => (samples[signal].status == Status::Clamped).into(),
            Op::Missing(signal) => (samples[signal].status == Status::Missing).into(),
            Op::Register(index) => self.registers[index],
            Op::Delayed(index) => self.lines[index][self.steps % self.lines[index].len()],
            Op::Solved(index, coordinate) => self.optimisers[index].coordinate(coordinate, &self.values),
            Op::Not(a) => of(a) ^ 1,
            Op::And(a, b) => of(a) & of(b),
            Op::Or(a, b) => of(a) | of(b),
            Op::Xor(a, b) => of(a) ^ of(b),
            Op::Mux(condition, a, b) => of(if of(condition) != 0 { a } else { b }),
            Op::Le(a, b) => (of(a) <= of(b)).into(),
            Op::Eq(a, b) => (of(a) == of(b)).into(),
            Op::Add(a, b) => of(a) + of(b),
            Op::Sub(a, b) => of(a) - of(b),
            Op::Mul(a, b) => of(a) * of(b),
            Op::Div(a, b) => of(a) / of(b),
            Op::Min(a, b) => of(a).min(of(b)),
            Op::Max(a, b) => of(a).max(of(b)),
            Op::Narrow(a) => of(a),
        }
    }
}
