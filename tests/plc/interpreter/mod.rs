//! A small, strict interpreter of Structured Text and SCL that knows nothing of the printer.
//!
//! It accepts only what every PLC reads alike, and traps wherever PLCs differ: on overflow, a bad
//! index, an implicit conversion, and a name or literal that some tool refuses. Both sides of `AND`
//! and `OR` are always evaluated. The only loop is `FOR` between literals, so every scan ends.

mod expression;
mod lexer;
mod machine;
mod parser;
mod tree;
mod xml;

pub use machine::{Habits, Machine};

/// Why a text was refused, or a scan stopped.
pub type Outcome<T> = Result<T, String>;

#[derive(Clone, Copy, PartialEq)]
pub enum Syntax {
    Iec,
    Siemens,
}

/// Loads a generated file by its ending. Each kind gets another way of rounding, as PLCs differ in it.
pub fn load(name: &str, text: &str, is_twincat: bool) -> Machine {
    let habits = |syntax, round| Habits { syntax, round, is_twincat };
    let machine = match name.rsplit('.').next() {
        Some("xml") => {
            Machine::load(&xml::block_of_project(text), habits(Syntax::Iec, f64::round as fn(_) -> _))
        }
        Some("scl") => Machine::load(text, habits(Syntax::Siemens, f64::round_ties_even)),
        _ => Machine::load(text, habits(Syntax::Iec, f64::trunc)),
    };
    machine.unwrap_or_else(|problem| panic!("{name}: {problem}\n{text}"))
}
