//! Turns a program's nodes into statements. A node gets a variable if it has a label or several
//! readers; the others are printed where they are read.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::expression::{Expression, apply};
use super::language::{Language, Type, comment_text, snake_case};
use super::state::{State, explanation, rule};
use crate::program::{Label, Lp, Op, Program, RuleId, Value};
use crate::runtime::Tables;
use crate::spec::Spec;
use crate::targets::cut;
use crate::targets::naming::Namer;
use crate::targets::verilog::comment;

/// A longer expression gets a variable, to keep lines short.
const LONGEST_INLINE: usize = 40;

/// The names that statements use besides their own variables.
const TAKEN: &str = "self samples min32 min64 max32 max64 quotient32 quotient64 read_bit write_bit read_slot \
    write_slot lp lp_solve lp_bounds lp_active lp_targets lp_start";

/// The constants of one LP, which the generated file defines under `name`.
pub struct Problem {
    pub name: String,
    pub comment: String,
    pub tables: Tables,
}

pub struct Listing<'a> {
    spec: &'a Spec,
    program: &'a Program,
    language: Language,
    namer: Namer,
    readers: Vec<usize>,
    /// The values that are read after the last node, each with a name in case it has no label.
    roots: FxHashMap<Value, String>,
    printed: FxHashMap<Value, Expression>,
    answers: FxHashMap<usize, String>,
    quoted: FxHashSet<RuleId>,
    lines: Vec<String>,
    pub state: State,
    pub problems: Vec<Problem>,
}

impl<'a> Listing<'a> {
    /// `own` marks the nodes that will be computed here, and `roots` those that the caller will read.
    pub fn new(
        spec: &'a Spec,
        program: &'a Program,
        language: Language,
        taken: &str,
        own: &[bool],
        mut roots: Vec<(Value, String)>,
    ) -> Self {
        let own = (0..own.len()).filter(|&index| own[index]).map(Value);
        let state = State::new(spec, program, language, own.clone());
        let registers =
            state.registers.iter().map(|(&index, held)| (program.registers[index].next, &held.name));
        let lines =
            state.lines.iter().map(|(&index, line)| (program.delay_lines[index].input, &line.ring.name));
        roots.extend(registers.chain(lines).map(|(value, name)| (value, format!("{name}_next"))));

        let mut readers = vec![0; program.nodes.len()];
        own.flat_map(|value| program[value].op.operands()).for_each(|operand| readers[operand.0] += 1);
        for lp in &program.lps {
            lp.operands().chain(lp.start.iter().copied()).for_each(|operand| readers[operand.0] += 1);
        }
        let tables = (0..program.lps.len()).map(|index| format!("problem{index}")).join(" ");
        Self {
            spec,
            program,
            language,
            namer: language.namer(&format!("{TAKEN} {tables} {taken}")),
            readers,
            roots: roots.into_iter().rev().collect(),
            printed: FxHashMap::default(),
            answers: FxHashMap::default(),
            quoted: FxHashSet::default(),
            lines: Vec::new(),
            state,
            problems: Vec::new(),
        }
    }

    pub fn type_of(&self, value: Value) -> Type {
        Type::of(self.program[value].is_bool, self.program[value].range)
    }

    fn expression(&self, value: Value) -> Expression {
        match self.program[value].op {
            Op::Const(constant) => Expression::constant(constant, self.type_of(value)),
            _ => self.printed[&value].clone(),
        }
    }

    /// How to read, as a `to`, a value that has been computed or bound.
    pub fn text(&self, value: Value, to: Type) -> String {
        self.expression(value).cast(to, self.language).text
    }

    pub fn push(&mut self, line: String) {
        self.lines.push(line);
    }

    pub fn take_lines(&mut self) -> Vec<String> {
        std::mem::take(&mut self.lines)
    }

    /// A free name for a variable.
    pub fn claim(&mut self, wanted: &str) -> String {
        self.namer.claim(&snake_case(wanted))
    }

    fn field(&self, name: &str) -> String {
        match self.language {
            Language::Rust => format!("self.{name}"),
            Language::C => format!("self->{name}"),
        }
    }

    fn declare(&mut self, wanted: &str, value: &Expression) -> Expression {
        let (name, of) = (self.claim(wanted), self.language.type_name(value.of));
        self.lines.push(match self.language {
            Language::Rust => format!("let {name}: {of} = {};", value.text),
            Language::C => format!("const {of} {name} = {};", value.text),
        });
        Expression::name(name, value.of)
    }

    /// Writes a label's comment, and quotes its rule the first time that it comes up.
    fn explain(&mut self, label: &Label) {
        if let Some(id) = label.rule.filter(|&id| self.quoted.insert(id)) {
            self.lines.push(String::new());
            self.lines.extend(comment(&comment_text(&self.spec.source.quote(rule(self.spec, id).span))));
        }
        self.lines.extend(comment(&comment_text(&explanation(self.spec, label))));
    }

    /// Gives a node a variable that holds `source`.
    pub fn bind(&mut self, value: Value, source: Expression) {
        let node = &self.program[value];
        let label = match (&node.label, node.op) {
            (Some(label), _) => label.clone(),
            (_, Op::Port(_) | Op::Clamped(_) | Op::Missing(_) | Op::Register(_) | Op::Delayed(_)) => {
                Label::new(cut::label(self.spec, self.program, value).name, "")
            }
            _ => Label::new(self.roots.get(&value).cloned().unwrap_or_else(|| format!("t{}", value.0)), ""),
        };
        self.explain(&label);
        let variable = self.declare(&label.name, &source.cast(self.type_of(value), self.language));
        self.printed.insert(value, variable);
    }

    /// Prints a node other than a port, after its operands.
    pub fn compute(&mut self, value: Value) {
        let (node, of) = (&self.program[value], self.type_of(value));
        let expression = match node.op {
            Op::Const(_) => return,
            Op::Register(index) => Expression::name(self.field(&self.state.registers[&index].name), of),
            Op::Delayed(index) => return self.bind(value, Expression::call(self.oldest(index), of)),
            Op::Solved(index, coordinate) => {
                let answer = self.answer(index);
                return self.bind(value, Expression::name(format!("{answer}[{coordinate}]"), Type::Int64));
            }
            op => apply(
                op,
                &op.operands().map(|operand| self.expression(operand)).collect_vec(),
                of,
                self.language,
            ),
        };
        let is_read_once = self.readers[value.0] == 1 && !self.roots.contains_key(&value);
        // A choice between two literals has no type of its own, and C's `int` may have 16 bits.
        let is_simple = expression.text.len() <= LONGEST_INLINE && !matches!(node.op, Op::Mux(..));
        if node.label.is_none() && (expression.is_name() || is_read_once && is_simple) {
            self.printed.insert(value, expression);
        } else {
            self.bind(value, expression);
        }
    }

    fn oldest(&self, index: usize) -> String {
        let line = &self.state.lines[&index];
        let (ring, cursor) = (self.field(&line.ring.name), self.field(&line.cursor));
        match (self.language, line.is_packed()) {
            (Language::Rust, true) => format!("read_bit(&{ring}, {cursor})"),
            (Language::Rust, false) => format!("read_slot(&{ring}, {cursor})"),
            (Language::C, true) => format!("read_bit({ring}, {cursor})"),
            (Language::C, false) => format!("{ring}[{cursor}]"),
        }
    }

    /// The array that holds an LP's answer; the first call prints the solving.
    fn answer(&mut self, index: usize) -> String {
        if let Some(answer) = self.answers.get(&index) {
            return answer.clone();
        }
        let lp = &self.program.lps[index];
        self.explain(&lp.label);
        let (answer, table) = (self.claim(&format!("{}_answer", lp.label.name)), format!("problem{index}"));
        let (name, lines) = match self.language {
            Language::Rust => (table.to_uppercase(), self.solve_in_rust(lp, &table.to_uppercase(), &answer)),
            Language::C => (table.clone(), self.solve_in_c(lp, &table, &answer)),
        };
        self.lines.extend(lines);
        self.problems.push(Problem {
            name,
            comment: comment_text(&lp.label.comment),
            tables: Tables::new(lp),
        });
        self.answers.insert(index, answer.clone());
        answer
    }

    /// The bounds, the active rows, the targets and the start.
    fn arguments(&self, lp: &Lp) -> [Vec<String>; 4] {
        let wide = |values: &[Value]| values.iter().map(|&value| self.text(value, Type::Int64)).collect();
        [
            lp.rows.iter().map(|row| self.text(row.bound, Type::Int64)).collect(),
            lp.rows.iter().map(|row| self.text(row.active, Type::Bool)).collect(),
            wide(&lp.targets),
            wide(&lp.start),
        ]
    }

    fn solve_in_rust(&self, lp: &Lp, table: &str, answer: &str) -> Vec<String> {
        let [bounds, active, targets, start] = self.arguments(lp).map(|values| values.join(", "));
        vec![
            format!("let mut {answer}: [i64; {}] = [{start}];", lp.start.len()),
            format!("if {} {{", self.text(lp.enable, Type::Bool)),
            format!("    let lp_bounds = [{bounds}];"),
            format!("    let lp_active = [{active}];"),
            format!("    let lp_targets = [{targets}];"),
            format!("    {answer} = crate::lp::solve::<{}, {}>(", lp.start.len(), lp.rows.len().max(1)),
            format!("        &{table}, &lp_bounds, &lp_active, &lp_targets, &{answer},"),
            "    );".into(),
            "}".into(),
        ]
    }

    /// Arrays are filled one element at a time, since an initialiser may compile to `memcpy`.
    fn solve_in_c(&self, lp: &Lp, table: &str, answer: &str) -> Vec<String> {
        let [bounds, active, targets, start] = self.arguments(lp);
        let filled = |of: &str, name: &str, values: &[String]| {
            let elements = values.iter().enumerate().map(|(at, value)| format!("{name}[{at}] = {value};"));
            [format!("{of} {name}[{}];", values.len().max(1))].into_iter().chain(elements).collect_vec()
        };
        let arrays = [
            filled("int64_t", "lp_bounds", &bounds),
            filled("bool", "lp_active", &active),
            filled("int64_t", "lp_targets", &targets),
            filled("int64_t", "lp_start", &start),
        ];
        let mut lines = filled("int64_t", answer, &start);
        lines.push(format!("if ({}) {{", self.text(lp.enable, Type::Bool)));
        lines.extend(arrays.concat().iter().map(|line| format!("    {line}")));
        lines.push(format!("    lp_solve(&{table}, lp_bounds, lp_active, lp_targets, lp_start, {answer});"));
        lines.push("}".into());
        lines
    }

    /// The statements that end the step, as if all state changed at once.
    pub fn update(&mut self) -> Vec<String> {
        let mut writes = Vec::new();
        for (&index, line) in &self.state.lines {
            let (ring, cursor) = (self.field(&line.ring.name), self.field(&line.cursor));
            let (input, last) =
                (self.text(self.program.delay_lines[index].input, line.ring.of), line.length - 1);
            writes.push(match (self.language, line.is_packed()) {
                (Language::Rust, true) => format!("write_bit(&mut {ring}, {cursor}, {input});"),
                (Language::Rust, false) => format!("write_slot(&mut {ring}, {cursor}, {input});"),
                (Language::C, true) => format!("write_bit({ring}, {cursor}, {input});"),
                (Language::C, false) => format!("{ring}[{cursor}] = {input};"),
            });
            writes.push(match self.language {
                Language::Rust => format!("{cursor} = if {cursor} < {last} {{ {cursor} + 1 }} else {{ 0 }};"),
                Language::C => format!("{cursor} = {cursor} < {last} ? {cursor} + 1 : 0;"),
            });
        }
        let mut written = FxHashSet::default();
        for (index, held) in self.state.registers.clone() {
            let (field, mut next) =
                (self.field(&held.name), self.expression(self.program.registers[index].next));
            if written.contains(&next.text) {
                next = self.declare(&format!("{}_next", held.name), &next);
            }
            if next.text != field {
                writes.push(format!("{field} = {};", next.cast(held.of, self.language).text));
                written.insert(field);
            }
        }
        self.lines.append(&mut writes);
        self.take_lines()
    }
}
