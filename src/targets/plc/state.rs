//! What the block remembers from one scan to the next.

use super::expression::{Expression, Type};
use super::logic::{Logic, rule};
use super::variables::{Locals, Variable};
use crate::program::{Label, Program};
use crate::spec::Spec;

pub struct State {
    pub registers: Vec<Variable>,
    pub lines: Vec<Ring>,
}

/// A delay line as a ring buffer.
pub struct Ring {
    slots: Variable,
    position: Variable,
}

impl Ring {
    pub fn oldest(&self) -> Expression {
        Expression::atom(format!("{}[{}]", self.slots.name, self.position.name), self.slots.ty)
    }
}

impl State {
    pub fn declare(spec: &Spec, program: &Program, locals: &mut Locals) -> Self {
        let comment = |label: &Label| match label.rule.map(|id| &rule(spec, id).name) {
            Some(name) if !label.comment.starts_with(name) => format!("{name}: {}", label.comment),
            _ => label.comment.clone(),
        };
        let registers = program.registers.iter().map(|register| {
            let ty = Type::holding(register.is_bool, register.range);
            let variable = locals.declare(&register.label.name, ty, &comment(&register.label));
            variable.initial.push(ty.initial(register.init));
            variable.clone()
        });
        let registers = registers.collect();
        let lines = program.delay_lines.iter().map(|line| {
            let ty = Type::holding(line.is_bool, line.range);
            let slots = locals.declare(&line.label.name, ty, &comment(&line.label));
            slots.lengths.push(line.length);
            let slots = slots.clone();
            let position =
                locals.declare(&format!("{}_at", slots.name), Type::Dint, "its oldest entry").clone();
            Ring { slots, position }
        });
        Self { registers, lines: lines.collect() }
    }

    /// The statements that go back to step 0. The program ignores a delay line until it has refilled.
    pub fn reset(&self, program: &Program) -> Vec<String> {
        let registers = self.registers.iter().zip(&program.registers);
        registers
            .map(|(held, register)| held.assignment(Expression::constant(register.is_bool, register.init)))
            .collect()
    }

    /// The statements that end a step: first all that read the old state, then all that change it.
    pub fn advance(&self, program: &Program, logic: &Logic, locals: &mut Locals) -> Vec<String> {
        let (mut reads, mut writes) = (Vec::new(), Vec::new());
        let mut stage = |wanted: &str, target: Expression, value| {
            let mut next = logic.read(value).to(target.ty);
            if logic.reads_state(value) {
                let staged = locals.declare(&format!("{wanted}_next"), target.ty, "");
                reads.push(staged.assignment(next));
                next = staged.read();
            }
            writes.push(format!("{target} := {next};"));
        };
        for (held, register) in self.registers.iter().zip(&program.registers) {
            stage(&held.name, held.read(), register.next);
        }
        for (ring, line) in self.lines.iter().zip(&program.delay_lines) {
            stage(&ring.slots.name, ring.oldest(), line.input);
        }
        for (ring, line) in self.lines.iter().zip(&program.delay_lines) {
            let (position, length) = (&ring.position.name, Expression::constant(false, line.length as i64));
            writes.push(format!("{position} := ({position} + 1) MOD {length};"));
        }
        [reads, writes].concat()
    }
}
