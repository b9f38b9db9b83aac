//! Prints the part of a program that lies between given ports as one Verilog module.

use askama::Template;
use rustc_hash::{FxHashMap, FxHashSet};

use super::logic::Logic;
use super::syntax::{Shape, comment, wrapped};
use crate::program::{Label, Op, Program, RuleId, Value};
use crate::spec::{Rule, Spec};
use crate::targets::Port;
use crate::targets::naming::Namer;

/// A delay line of at least this many steps is a memory rather than a shift register.
const SHORTEST_MEMORY: usize = 32;

/// A port other than `clk`, `rst` and `en`.
#[derive(Clone, Debug)]
pub struct Pin {
    pub name: String,
    /// `None` for a probe, and for what crosses the cut to or from the corrector.
    pub port: Option<Port>,
    pub shape: Shape,
    pub is_output: bool,
    /// `None` for an input that the program ignores.
    pub value: Option<Value>,
    pub comment: String,
}

/// A printed module.
#[derive(Clone, Debug)]
pub struct Module {
    pub name: String,
    pub text: String,
    /// In the order declared, after `clk`, `rst` and `en`.
    pub pins: Vec<Pin>,
    /// The name of each of the program's registers, if the module holds it.
    pub registers: Vec<Option<String>>,
}

/// What to print.
pub struct Plan<'a> {
    pub spec: &'a Spec,
    pub program: &'a Program,
    pub name: String,
    /// The file's name without `.v`.
    pub file_stem: String,
    /// Paragraphs for the top of the file.
    pub introduction: Vec<String>,
    pub pins: Vec<Pin>,
    /// Has given out the module's name and those of all ports.
    pub namer: Namer,
}

#[derive(Template)]
#[template(path = "module.v", escape = "none")]
struct Page<'a> {
    name: &'a str,
    is_renamed: bool,
    introduction: Vec<String>,
    pins: &'a [Pin],
    registers: Vec<Flops>,
    lines: Vec<Line>,
    functions: String,
    body: Vec<String>,
    unused: Vec<String>,
}

struct Flops {
    value: Value,
    comment: Vec<String>,
    name: String,
    shape: Shape,
    init: String,
    next: String,
}

struct Line {
    /// The value that leaves the line; `next` is the one that enters.
    end: Flops,
    length: usize,
    store: String,
    /// For a memory, the names of the write address, the read address and a loop's counter.
    addresses: Option<[String; 3]>,
}

impl Line {
    fn address_width(&self) -> u32 {
        (self.length - 1).ilog2() + 1
    }

    fn stored_bits(&self) -> usize {
        (self.length - 1) * self.end.shape.width as usize
    }
}

impl Pin {
    fn comment_lines(&self) -> Vec<String> {
        comment(&self.comment)
    }
}

impl Plan<'_> {
    pub fn print(self) -> Module {
        let Plan { spec, program, name, file_stem, introduction, pins, namer } = self;
        let mut logic = Logic::new(program, namer);
        let mut ports: FxHashMap<Value, Vec<&Pin>> = FxHashMap::default();
        for (pin, value) in pins.iter().filter_map(|pin| Some((pin, pin.value?))) {
            match pin.is_output {
                true => ports.entry(value).or_default().push(pin),
                false => logic.provide(value, &pin.name, pin.shape),
            }
        }
        let mut held = program.cone(ports.keys().copied(), |value| logic.has_net(value));
        held.iter_mut().enumerate().for_each(|(index, held)| *held &= !logic.has_net(Value(index)));
        let (mut registers, mut lines) = declare_state(spec, program, &held, &mut logic);

        let readers = count_readers(program, &held);
        for value in (0..program.nodes.len()).map(Value) {
            for pin in ports.get(&value).into_iter().flatten() {
                logic.drive(&pin.name, pin.shape, value);
            }
            if held[value.0] {
                logic.visit(value, readers[value.0]);
            }
        }
        let mut register_names = vec![None; program.registers.len()];
        for flops in registers.iter_mut().chain(lines.iter_mut().map(|line| &mut line.end)) {
            let next = next_of(program, flops.value).expect("state has a next value");
            flops.next = logic.at(next, flops.shape).text;
            if let Op::Register(index) = program[flops.value].op {
                register_names[index] = Some(flops.name.clone());
            }
        }

        let has_memory = lines.iter().any(|line| line.addresses.is_some());
        let idle_controls = [("clk", lines.is_empty()), ("rst", !has_memory), ("en", lines.is_empty())];
        let idle_controls = idle_controls.into_iter().filter(|control| control.1 && registers.is_empty());
        let mut unused: Vec<String> = idle_controls.map(|control| control.0.into()).collect();
        unused.extend(pins.iter().filter(|pin| pin.value.is_none()).map(|pin| pin.name.clone()));
        unused.extend(logic.unread_bits());
        if !unused.is_empty() {
            let sink = logic.namer.claim("unused");
            unused = statement(&format!("wire {sink} = &{{1'b0, {}}};", unused.join(", ")));
        }
        let page = Page {
            name: &name,
            is_renamed: name != file_stem,
            introduction: preamble(spec, &introduction),
            pins: &pins,
            registers,
            lines,
            functions: logic.functions.to_string(),
            body: body(spec, program, &logic),
            unused,
        };
        Module { text: format!("{page}\n"), name, pins, registers: register_names }
    }
}

fn next_of(program: &Program, value: Value) -> Option<Value> {
    match program[value].op {
        Op::Register(index) => Some(program.registers[index].next),
        Op::Delayed(index) => Some(program.delay_lines[index].input),
        _ => None,
    }
}

/// How often each node's expression would be written out.
fn count_readers(program: &Program, held: &[bool]) -> Vec<usize> {
    let mut readers = vec![0; program.nodes.len()];
    for value in (0..program.nodes.len()).map(Value).filter(|value| held[value.0]) {
        let op = program[value].op;
        let mentions = if matches!(op, Op::Min(..) | Op::Max(..)) { 2 } else { 1 };
        op.operands().chain(next_of(program, value)).for_each(|operand| readers[operand.0] += mentions);
    }
    readers
}

fn declare_state(
    spec: &Spec,
    program: &Program,
    held: &[bool],
    logic: &mut Logic,
) -> (Vec<Flops>, Vec<Line>) {
    let (mut registers, mut lines) = (Vec::new(), Vec::new());
    for value in (0..program.nodes.len()).map(Value).filter(|value| held[value.0]) {
        let shape = Shape::of(program[value].range);
        let mut flops = |label: &Label, init: i64| {
            let name = logic.namer.claim(&label.name);
            logic.provide(value, &name, shape);
            let (comment, init) = (comment(&explanation(spec, label)), shape.literal(init).text);
            Flops { value, comment, name, shape, init, next: String::new() }
        };
        match program[value].op {
            Op::Register(index) => {
                registers.push(flops(&program.registers[index].label, program.registers[index].init));
            }
            Op::Delayed(index) => {
                let (end, length) =
                    (flops(&program.delay_lines[index].label, 0), program.delay_lines[index].length);
                let mut part = |suffix: &str| logic.namer.claim(&format!("{}_{suffix}", end.name));
                let addresses = (length >= SHORTEST_MEMORY).then(|| ["write", "read", "slot"].map(&mut part));
                lines.push(Line { store: part("line"), end, length, addresses });
            }
            _ => {}
        }
    }
    (registers, lines)
}

fn rule(spec: &Spec, id: RuleId) -> &Rule {
    match id {
        RuleId::Assumption(index) => &spec.assumptions[index],
        RuleId::Requirement(index) => &spec.requirements[index],
    }
}

/// A label's comment, after the name of the rule that it serves.
pub fn explanation(spec: &Spec, label: &Label) -> String {
    match label.rule.map(|id| &rule(spec, id).name) {
        Some(name) if !label.comment.is_empty() && !label.comment.starts_with(name) => {
            format!("{name}: {}", label.comment)
        }
        _ => label.comment.clone(),
    }
}

fn preamble(spec: &Spec, introduction: &[String]) -> Vec<String> {
    let mut lines = Vec::new();
    for paragraph in introduction {
        lines.extend(comment(paragraph));
        lines.push("//".into());
    }
    let rules = spec.assumptions.iter().chain(&spec.requirements);
    lines.extend(rules.flat_map(|rule| comment(&spec.source.quote(rule.span))));
    lines
}

fn statement(text: &str) -> Vec<String> {
    let lines = wrapped(text, 8).into_iter().enumerate();
    lines.map(|(index, line)| if index == 0 { line } else { format!("    {line}") }).collect()
}

/// The wires, with each rule quoted above the first that serves it.
fn body(spec: &Spec, program: &Program, logic: &Logic) -> Vec<String> {
    let (mut lines, mut quoted, mut explained) = (Vec::new(), FxHashSet::default(), FxHashSet::default());
    for assignment in &logic.assignments {
        let label = program[assignment.value].label.as_ref().filter(|_| explained.insert(assignment.value));
        if let Some(id) = label.and_then(|label| label.rule).filter(|&id| quoted.insert(id)) {
            lines.push(String::new());
            lines.extend(comment(&format!("---- {}", spec.source.quote(rule(spec, id).span))));
        }
        lines.extend(label.into_iter().flat_map(|label| comment(&explanation(spec, label))));
        let start =
            assignment.shape.map_or("assign ".into(), |shape| format!("wire {}", shape.declaration()));
        lines.extend(statement(&format!("{start}{} = {};", assignment.name, assignment.text)));
    }
    lines
}
