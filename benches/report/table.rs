//! Markdown tables, and the numbers in them.

use std::fmt;
use std::time::Duration;

use itertools::Itertools;

/// The first column is text; the others are aligned as numbers.
pub struct Table {
    columns: usize,
    lines: Vec<String>,
}

impl Table {
    pub fn new(headings: &[&str]) -> Self {
        let mut table = Self { columns: headings.len(), lines: Vec::new() };
        table.row(headings);
        table.lines.push(format!("|---|{}", "--:|".repeat(headings.len() - 1)));
        table
    }

    pub fn row(&mut self, cells: &[impl fmt::Display]) {
        assert_eq!(cells.len(), self.columns, "a row has a cell for each heading");
        self.lines.push(format!("| {} |", cells.iter().join(" | ")));
    }
}

impl fmt::Display for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.lines.iter().try_for_each(|line| writeln!(formatter, "{line}"))
    }
}

/// With a comma between thousands.
pub fn grouped(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// With one decimal place, or none from 100 on.
pub fn rounded(number: f64) -> String {
    if number < 100.0 { format!("{number:.1}") } else { grouped(number.round() as u64) }
}

pub fn milliseconds(time: Duration) -> String {
    format!("{} ms", rounded(time.as_secs_f64() * 1e3))
}
