//! Compiles Signal Temporal Logic safety requirements to a shield.
#![warn(missing_docs)]

mod abstraction;
mod checker;
mod cli;
mod cosim;
mod error;
mod game;
mod monitor;
mod program;
mod range;
mod report;
mod runtime;
mod spec;
mod synthesis;
mod targets;
mod trace;

#[doc(hidden)]
pub use cli::main as run_command_line;
