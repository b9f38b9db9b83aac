//! The Verilog target and `verify`, through the command line and the real tools.

mod area;
#[path = "../common/mod.rs"]
mod common;
mod emitted;
#[path = "../../benches/report/ice40.rs"]
mod ice40;
mod verify;
