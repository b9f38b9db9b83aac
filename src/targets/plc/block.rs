//! Puts the function block together: its declarations and its statements.

use askama::Template;

use super::expression::Type;
use super::logic::Logic;
use super::lp::Solver;
use super::ports::{self, Entry, Interface};
use super::state::State;
use super::text::Code;
use super::unit::Unit;
use super::variables::Locals;
use super::{Dialect, reserved, siemens};
use crate::error::Result;
use crate::program::{Op, Program};
use crate::range::Range;
use crate::spec::Spec;
use crate::targets::naming::Namer;

pub struct Block {
    pub name: String,
    pub example: ExampleNames,
    pub interface: Interface,
    /// The functions that the block calls, then the block.
    pub units: Vec<Unit>,
    pub needs_lint: bool,
    pub needs_lreal: bool,
    pub needs_twincat_library: bool,
}

/// Names for the example that calls the block, which none of the block's own has.
pub struct ExampleNames {
    pub program: String,
    pub instance: String,
    pub configuration: String,
    pub resource: String,
    pub task: String,
    pub run: String,
}

#[derive(Template)]
#[template(path = "body.st", escape = "none")]
struct Body<'a> {
    reset: &'a str,
    restart: String,
    entries: Vec<&'a str>,
    rounds: bool,
    logic: String,
    outputs: String,
    advance: String,
}

impl Block {
    pub fn new(spec: &Spec, program: &Program, dialect: Dialect) -> Result<Self> {
        let mut namer = Namer::new(reserved::rules(dialect));
        let (name, interface) = Interface::new(spec, &mut namer);
        let example = ExampleNames {
            program: namer.claim(&format!("{name}_example")),
            instance: namer.claim("shield"),
            configuration: namer.claim("Config0"),
            resource: namer.claim("Res0"),
            task: namer.claim("shield_task"),
            run: namer.claim("shield_run"),
        };
        let mut locals = Locals::new(namer);

        let pins = interface.inputs.iter().enumerate();
        let entries = pins.map(|(id, (_, pin))| ports::entry(spec, id, pin, dialect, &mut locals));
        let entries: Vec<Entry> = entries.collect::<Result<_>>()?;
        let program = &behind_entries(spec, program, &entries);
        let entry_variables = locals.variables.len();
        let state = State::declare(spec, program, &mut locals);
        locals.variables.rotate_left(entry_variables);
        let mut solver = Solver::new(&program.lps, &name, &mut locals);
        let logic = Logic::new(spec, program, &entries, &state, &mut solver, &mut locals);
        let advance = state.advance(program, &logic, &mut locals);

        let needs_lreal = entries.iter().any(|entry| entry.missing.is_some());
        let body = Body {
            reset: &interface.reset.name,
            restart: nested(state.reset(program)),
            entries: entries.iter().map(|entry| &*entry.statements).filter(|text| !text.is_empty()).collect(),
            rounds: needs_lreal,
            outputs: outputs(spec, program, &interface, &logic),
            advance: nested(advance),
            logic: logic.code.finish(),
        }
        .to_string();

        let [inputs, outputs] = [interface.input_variables(), interface.output_variables()]
            .map(|ports| ports.into_iter().cloned().collect());
        let locals = [locals.variables, solver.variables].concat();
        let block = Unit { inputs, outputs, locals, ..Unit::new(name.clone(), None, body) };
        let needs_lint = block.variables().any(|variable| variable.ty == Type::Lint)
            || program.nodes.iter().any(|node| Type::holding(node.is_bool, node.range) == Type::Lint);
        let mut units = solver.functions;
        units.push(block);
        if dialect == Dialect::Siemens {
            siemens::respell_all(&mut units);
        }
        Ok(Self {
            name,
            example,
            interface,
            units,
            needs_lint,
            needs_lreal,
            needs_twincat_library: needs_lreal && dialect == Dialect::TwinCat,
        })
    }
}

/// The program without the checks that `entries` have already made or ruled out.
fn behind_entries(spec: &Spec, program: &Program, entries: &[Entry]) -> Program {
    let mut program = program.clone();
    for node in &mut program.nodes {
        node.range = match node.op {
            Op::Port(id) => spec.signals[id].range,
            Op::Clamped(id) if entries[id].clamped.is_none() => Range::new(0, 0),
            Op::Missing(id) if entries[id].missing.is_none() => Range::new(0, 0),
            _ => node.range,
        };
    }
    program.pruned()
}

fn outputs(spec: &Spec, program: &Program, interface: &Interface, logic: &Logic) -> String {
    let (results, mut code) = (&program.results, Code::default());
    let mut pins = interface.output_variables().into_iter();
    for (&(id, value), pin) in results.outputs.iter().zip(&mut pins) {
        code.line(&ports::emission(&spec.signals[id], pin, logic.read(value)));
    }
    for (value, pin) in [results.corrected, results.fault, results.cause].into_iter().zip(pins) {
        code.line(&pin.assignment(logic.read(value)));
    }
    code.finish()
}

/// `statements` as the branch of an `IF`.
fn nested(statements: Vec<String>) -> String {
    let mut code = Code::default();
    code.indented(|code| statements.iter().for_each(|statement| code.line(statement)));
    code.finish()
}
