//! What the length of a time bound costs.

use crate::measure::{Synthesis, edited, example_text};
use crate::table::Table;

const EXAMPLES: [&str; 7] =
    ["powertrain", "driving", "cruise", "step_response", "water_tank", "press", "crossing"];

/// Specs whose deadlines and lock-outs interact, each with a `patience` too short to meet.
const INTERACTING: [(&str, &str); 3] = [("airlock", "5min"), ("compressor", "4min"), ("dosing", "11min")];

const NESTED: [(&str, &str); 4] = [
    ("settling", "`eventually` over `always`"),
    ("overload", "a future window left of `->`"),
    ("purge", "a response window that starts late"),
    ("gearbox", "a dwell after each change of an integer"),
];

pub fn finer_period() -> String {
    let mut specs = Vec::from(EXAMPLES.map(|name| (format!("`{name}`"), example_text(name))));
    for (name, patience) in INTERACTING {
        let text = example_text(&format!("long_windows/{name}"));
        let hurried = edited(&text, "const patience =", |_| patience.into());
        specs.extend([(format!("`{name}`"), text), (format!("`{name}`, patience {patience}"), hurried)]);
    }
    let mut table =
        Table::new(&["Spec", "Verdict", "Time", "Time, finer", "Ratio", "State bits", "State bits, finer"]);
    for (label, text) in specs {
        let written = Synthesis::of_text(&text);
        let finer = Synthesis::of_text(&edited(&text, "period ", |period| format!("{period} / 1000")));
        let verdict = match (written.verdict(), finer.verdict()) {
            (first, second) if first == second => first,
            (first, second) => format!("{first}; {second}"),
        };
        table.row(&[
            label,
            verdict,
            written.time_cell(),
            finer.time_cell(),
            finer.ratio_to(&written),
            written.state_bits(),
            finer.state_bits(),
        ]);
    }
    table.to_string()
}

pub fn nesting() -> String {
    let mut table = Table::new(&["Spec", "Verdict", "Time", "State bits"]);
    for (name, pattern) in NESTED {
        let synthesis = Synthesis::of_text(&example_text(&format!("long_windows/{name}")));
        let label = format!("`{name}`: {pattern}");
        table.row(&[label, synthesis.verdict(), synthesis.time_cell(), synthesis.state_bits()]);
    }
    table.to_string()
}
