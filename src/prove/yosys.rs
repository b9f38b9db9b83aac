//! Has Yosys turn Verilog into gates, as it reads it for synthesis.

use super::aiger::{self, Symbols};
use super::circuit::{Circuit, Lit, Node};
use crate::cosim::tool::{self, Tool};
use crate::error::{Diagnostic, Result};

const YOSYS: Tool = Tool {
    program: "yosys",
    variable: "SHIELDC_YOSYS",
    install: "install Yosys (Debian: `apt install yosys`)",
};

/// Nothing here optimises, so an undefined value stays free rather than becoming a convenient one.
const SCRIPT: &str = include_str!("../../hdl_templates/proof/gates.ys");

/// The module `top` of `sources` from the first cycle after a reset. A register that reset leaves
/// alone starts at any value.
pub fn gates(sources: &[&[u8]], top: &str) -> Result<(Circuit, Symbols)> {
    let folder = tool::scratch(&[("gates.ys".into(), SCRIPT.replace("@top", top))])?;
    let mut command = YOSYS.command();
    command.current_dir(folder.path()).args(["-q", "-f", "verilog", "-s", "gates.ys"]);
    for (source, name) in sources.iter().zip(["assertions.v", "shield.v"]) {
        tool::write(&folder.path().join(name), source)?;
        command.arg(name);
    }
    YOSYS.run(&mut command).map_err(|error| match error.to_string().contains("ERROR") {
        true => error.with_help(
            "the proof takes a module with the generated name and ports, without loops or latches, whose \
             registers all change on the rising edge of `clk` alone",
        ),
        false => error,
    })?;
    let path = folder.path().join("gates.aag");
    let text = std::fs::read_to_string(&path).map_err(|error| Diagnostic::io("read", &path, &error))?;
    let unreadable = || Diagnostic::error("tool::failed", "cannot read the AIGER file that Yosys wrote");
    let (mut circuit, symbols) = aiger::read(&text).ok_or_else(unreadable)?;
    let in_reset = circuit.substitute([(*symbols.get("rst").ok_or_else(unreadable)?, Lit::TRUE)]);
    for (latch, _, next) in circuit.latches() {
        let first = match next.within(&in_reset) {
            constant @ (Lit::FALSE | Lit::TRUE) => constant,
            _ => circuit.add(Node::Input),
        };
        circuit.nodes[latch.node()] = Node::Latch { first, next };
    }
    Ok((circuit, symbols))
}
