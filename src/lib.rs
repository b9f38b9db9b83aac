//! Compiles Signal Temporal Logic safety requirements to a shield.
#![warn(missing_docs)]

mod abstraction;
mod bundle;
mod checker;
mod cli;
mod cosim;
mod error;
mod files;
mod game;
mod monitor;
mod ports;
mod program;
mod range;
mod report;
mod runtime;
mod spec;
mod stack;
mod synthesis;
mod targets;
mod text;
mod trace;

#[doc(hidden)]
pub use cli::main as run_command_line;
