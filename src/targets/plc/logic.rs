//! The program's nodes as statements.
//!
//! A node gets a variable if it has a label, has several readers, or would make an expression too
//! long. Any other is written out where it is read.

use rustc_hash::FxHashSet;

use super::expression::{Expression, Type};
use super::lp::Solver;
use super::ports::Entry;
use super::state::State;
use super::text::Code;
use super::variables::{Locals, Variable};
use crate::program::{Label, Op, Program, RuleId, Value};
use crate::spec::{Rule, Spec};

/// The most operators in one statement.
const LONGEST: usize = 8;

pub struct Logic<'a> {
    spec: &'a Spec,
    program: &'a Program,
    /// The expression for each node that is not written out.
    known: Vec<Option<Expression>>,
    quoted: FxHashSet<RuleId>,
    current_rule: Option<RuleId>,
    pub code: Code,
}

impl<'a> Logic<'a> {
    pub fn new(
        spec: &'a Spec,
        program: &'a Program,
        entries: &[Entry],
        state: &State,
        solver: &mut Solver,
        locals: &mut Locals,
    ) -> Self {
        let mut logic = Self {
            spec,
            program,
            known: vec![None; program.nodes.len()],
            quoted: FxHashSet::default(),
            current_rule: None,
            code: Code::default(),
        };
        let (mut unnamed, mut solved) = (0, None);
        for (index, (node, is_stored)) in program.nodes.iter().zip(stored_nodes(program)).enumerate() {
            logic.known[index] = match node.op {
                Op::Const(value) => Some(Expression::constant(node.is_bool, value)),
                Op::Port(id) => Some(entries[id].value.clone()),
                Op::Clamped(id) => entries[id].clamped.clone(),
                Op::Missing(id) => entries[id].missing.clone(),
                Op::Register(index) => Some(state.registers[index].read()),
                Op::Delayed(index) => Some(state.lines[index].oldest()),
                Op::Solved(index, coordinate) => {
                    let lp = &program.lps[index];
                    if solved.replace(index) != Some(index) {
                        logic.code.blank();
                        logic.introduce(&lp.label);
                        logic.write(|logic, code| solver.solve(lp, |value| logic.read(value), locals, code));
                    }
                    let wanted = node.label.as_ref().map(|label| label.name.clone());
                    let wanted = wanted.unwrap_or_else(|| format!("{}_{coordinate}", lp.label.name));
                    let variable = locals.declare(&wanted, Type::holding(false, node.range), "");
                    logic.code.line(&variable.assignment(solver.answer(coordinate)));
                    Some(variable.read())
                }
                _ if !is_stored => None,
                _ => {
                    let wanted = node.label.as_ref().map(|label| label.name.clone()).unwrap_or_else(|| {
                        unnamed += 1;
                        format!("t{unnamed}")
                    });
                    node.label.iter().for_each(|label| logic.introduce(label));
                    let variable = locals.declare(&wanted, Type::holding(node.is_bool, node.range), "");
                    logic.write(|logic, code| logic.write_assignment(code, variable, Value(index)));
                    Some(variable.read())
                }
            };
        }
        logic
    }

    /// Writes a label's comment, below the rule that it serves: quoted at first, named after that.
    fn introduce(&mut self, label: &Label) {
        if std::mem::replace(&mut self.current_rule, label.rule) != label.rule {
            self.code.blank();
            match label.rule.map(|id| (self.quoted.insert(id), rule(self.spec, id))) {
                Some((true, rule)) => self.code.comment(&format!("-- {}", self.spec.source.quote(rule.span))),
                Some((false, rule)) => self.code.comment(&format!("-- {}, continued", rule.name)),
                None => {}
            }
        }
        self.code.comment(&label.comment);
    }

    /// Lets `fill` read nodes while it adds statements.
    fn write(&mut self, fill: impl FnOnce(&Self, &mut Code)) {
        let mut code = std::mem::take(&mut self.code);
        fill(self, &mut code);
        self.code = code;
    }

    /// Writes `variable := value`; a choice becomes an `IF`.
    fn write_assignment(&self, code: &mut Code, variable: &Variable, mut value: Value) {
        let mut keyword = "IF";
        while let (Op::Mux(condition, then, otherwise), None) = (self.program[value].op, &self.known[value.0])
        {
            code.line(&format!("{keyword} {} THEN", self.read(condition)));
            code.indented(|code| self.write_assignment(code, variable, then));
            (keyword, value) = ("ELSIF", otherwise);
        }
        let assignment = variable.assignment(self.read(value));
        if keyword == "IF" {
            return code.line(&assignment);
        }
        code.line("ELSE");
        code.indented(|code| code.line(&assignment));
        code.line("END_IF;");
    }

    /// Whether the expression for `value` changes when the state does.
    pub fn reads_state(&self, value: Value) -> bool {
        let op = self.program[value].op;
        matches!(op, Op::Register(_) | Op::Delayed(_))
            || (self.known[value.0].is_none() && op.operands().any(|operand| self.reads_state(operand)))
    }

    pub fn read(&self, value: Value) -> Expression {
        if let Some(known) = &self.known[value.0] {
            return known.clone();
        }
        let node = &self.program[value];
        let infix =
            |a, symbol, b| self.read(a).infix(symbol, self.read(b), Type::holding(node.is_bool, node.range));
        match node.op {
            Op::Not(a) => self.read(a).negated(),
            Op::Narrow(a) => self.read(a),
            Op::And(a, b) => infix(a, "AND", b),
            Op::Or(a, b) => infix(a, "OR", b),
            Op::Xor(a, b) => infix(a, "XOR", b),
            Op::Le(a, b) => infix(a, "<=", b),
            Op::Eq(a, b) => infix(a, "=", b),
            Op::Add(a, b) => infix(a, "+", b),
            Op::Sub(a, b) => infix(a, "-", b),
            Op::Mul(a, b) => infix(a, "*", b),
            Op::Div(a, b) => infix(a, "/", b),
            Op::Min(a, b) => self.read(a).extreme("MIN", self.read(b)),
            Op::Max(a, b) => self.read(a).extreme("MAX", self.read(b)),
            op => unreachable!("{op:?} is never written out"),
        }
    }
}

pub fn rule(spec: &Spec, id: RuleId) -> &Rule {
    match id {
        RuleId::Assumption(index) => &spec.assumptions[index],
        RuleId::Requirement(index) => &spec.requirements[index],
    }
}

/// For each node, whether it gets a variable, if it computes anything.
fn stored_nodes(program: &Program) -> Vec<bool> {
    let mut stored: Vec<bool> = program.nodes.iter().map(|node| node.label.is_some()).collect();
    let mut readers = vec![0; program.nodes.len()];
    // A choice is a statement, so it can stand only in the arm of another choice.
    let mut is_operand = vec![false; program.nodes.len()];
    let results = &program.results;
    let roots = (results.outputs.iter().map(|output| output.1))
        .chain([results.corrected, results.fault, results.cause])
        .chain(program.registers.iter().map(|register| register.next))
        .chain(program.delay_lines.iter().map(|line| line.input))
        .chain(program.lps.iter().flat_map(|lp| lp.operands()));
    for root in roots {
        readers[root.0] += 1;
        is_operand[root.0] = true;
    }
    for (index, node) in program.nodes.iter().enumerate().rev() {
        let is_choice = matches!(node.op, Op::Mux(..));
        // These cost less to repeat than to name, so their readers count as their operand's.
        let is_repeated = matches!(node.op, Op::Not(_) | Op::Narrow(_)) && !stored[index];
        stored[index] |= (readers[index] > 1 && !is_repeated) || (is_choice && is_operand[index]);
        for (position, operand) in node.op.operands().enumerate() {
            readers[operand.0] += if is_repeated { readers[index].min(2) } else { 1 };
            is_operand[operand.0] |= !is_choice || position == 0;
        }
    }
    let mut sizes = vec![0; program.nodes.len()];
    for (index, node) in program.nodes.iter().enumerate() {
        let size = node.op.operands().map(|operand| sizes[operand.0]).reduce(|sum, size| sum + size);
        let size = size.map_or(0, |size| size + 1);
        stored[index] |= size >= LONGEST;
        sizes[index] = if stored[index] { 0 } else { size };
    }
    stored
}
