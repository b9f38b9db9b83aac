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
    let mut faults = Vec::new();
    let mut start = text.find("\n);").unwrap();
    for statement in text[start..].split_inclusive(';') {
        let code = start + code_start(statement)..start + statement.len();
        start = code.end;
        let is_logic =
            ["for (", "place", "initial", "unused"].iter().all(|word| !text[code.clone()].contains(word));
        if is_logic {
            faults.extend(in_statement(&text[code.clone()]).into_iter().map(|(place, replacement)| Fault {
                place: code.start + place.start..code.start + place.end,
                replacement,
            }));
        }
    }
    faults.retain(|fault| !is_commented(text, fault.place.start));
    faults
}

/// Where a statement begins, after the comments above it.
fn code_start(statement: &str) -> usize {
    statement
        .rfind("//")
        .map_or(0, |comment| statement[comment..].find('\n').map_or(statement.len(), |end| comment + end))
}

fn is_commented(text: &str, offset: usize) -> bool {
    text[..offset].rsplit('\n').next().unwrap().contains("//")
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
