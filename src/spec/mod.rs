//! The spec language: from text to a checked [`Spec`].
//!
//! `lexer` cuts the text into tokens, `parser` builds the trees of `syntax`, and `check` gives
//! them names, types and units.

mod check;
mod checked;
mod formula;
mod grid;
mod lexer;
pub mod limits;
mod parser;
mod select;
mod suggest;
mod syntax;

pub use checked::*;
pub use formula::*;
pub use grid::decimal;

use crate::error::{Diagnostic, Result, Source};

/// Holds [`limits::NESTING`] levels of recursion many times over, whatever stack the caller has.
const STACK_BYTES: usize = 64 << 20;

/// Parses and checks a spec.
pub fn parse(source: Source) -> Result<Spec> {
    let work = move || {
        let source = lexer::with_plain_lines(&source)?;
        let statements = parser::statements(&source)?;
        check::spec(&source, &statements)
    };
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(work);
    let thread =
        thread.map_err(|error| Diagnostic::error("io", format!("cannot start a thread: {error}")))?;
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

#[cfg(test)]
mod tests;
