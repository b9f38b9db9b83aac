//! Single faults in a Verilog text.

use std::ops::Range;

/// One piece of the text, and what replaces it.
#[derive(Clone)]
pub struct Fault {
    place: Range<usize>,
    replacement: String,
}

const SWAPS: [(&str, &str); 13] = [
    (" && ", " || "),
    (" || ", " && "),
    (" ^ ", " || "),
    (" <= ", " < "),
    (" > ", " >= "),
    (" == ", " != "),
    (" != ", " == "),
    (" + ", " - "),
    (" - ", " + "),
    (" * ", " + "),
    (" ? ", " && 1'b0 ? "),
    (" !", " "),
    ("if (en)", "if (1'b1)"),
];

impl Fault {
    pub fn apply(&self, text: &str) -> String {
        let mut text = text.to_owned();
        text.replace_range(self.place.clone(), &self.replacement);
        text
    }

    pub fn describe(&self, text: &str) -> String {
        let number = text[..self.place.start].matches('\n').count();
        format!("line {}: {}", number + 1, self.apply(text).lines().nth(number).unwrap().trim())
    }
}

/// Every swapped operator, constant off by one, lost inverter and stuck wire in the module's logic.
pub fn all_in(text: &str) -> Vec<Fault> {
    let (logic, mut faults, mut start) = (logic_of(text), Vec::new(), 0);
    for statement in logic.split_inclusive(';') {
        if statement.ends_with(';') && !statement.contains(" unused") {
            faults.extend(in_statement(statement).into_iter().map(|(place, replacement)| Fault {
                place: start + place.start..start + place.end,
                replacement,
            }));
        }
        start += statement.len();
    }
    faults
}

/// `text` with spaces in place of comments, loop headers and what only a simulator reads.
fn logic_of(text: &str) -> String {
    let mut logic = text.to_owned();
    for (open, close) in [("//", "\n"), ("/*", "*/"), ("`ifndef", "`endif"), ("for (", ")")] {
        while let Some(start) = logic.find(open) {
            let end = start + logic[start..].find(close).unwrap() + close.len();
            logic.replace_range(start..end, &" ".repeat(end - start));
        }
    }
    logic
}

fn in_statement(code: &str) -> Vec<(Range<usize>, String)> {
    let Some(assignment) =
        [" = ", " <= "].iter().filter_map(|sign| Some(code.find(sign)? + sign.len())).min()
    else {
        return Vec::new();
    };
    let mut faults = Vec::new();
    for (from, to) in SWAPS {
        let places = code.match_indices(from).map(|(at, _)| at..at + from.len());
        faults.extend(places.filter(|place| place.end != assignment).map(|place| (place, to.to_owned())));
    }
    for (quote, _) in code.match_indices('\'') {
        let first = quote + code[quote..].find(|c: char| c.is_ascii_digit()).unwrap();
        let end = first + code[first..].find(|c: char| !c.is_ascii_digit()).unwrap();
        let value: u64 = code[first..end].parse().unwrap();
        let others = if code[quote..].starts_with("'b") {
            vec![1 - value]
        } else {
            vec![value + 1, value.abs_diff(1)]
        };
        faults.extend(others.into_iter().map(|other| (first..end, other.to_string())));
    }
    faults.extend(["0", "~0"].map(|stuck| (assignment..code.len() - 1, stuck.to_owned())));
    faults.retain(|(place, replacement)| code[place.clone()] != **replacement);
    faults.dedup();
    faults
}
