//! Exact answers about systems of linear inequalities over bounded integers.

use crate::range::Range;

/// The sum of coefficient times variable is at most `bound`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Row {
    /// Variable and coefficient; no variable twice.
    pub terms: Vec<(usize, i64)>,
    pub bound: i64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Feasibility {
    /// An integer point that meets every row.
    Point(Vec<i64>),
    /// The indices of a few rows that no integer point in range meets together.
    Impossible(Vec<usize>),
    /// The work limit was reached.
    Unknown,
}

/// Whether an integer point within `ranges` meets all `rows`.
pub fn solve(_ranges: &[Range], _rows: &[Row]) -> Feasibility {
    Feasibility::Unknown
}

/// For which values of the other variables some outputs meet the rows.
#[derive(Clone, Debug)]
pub struct Projection {
    /// Rows over the other variables alone. Where all hold, `witness` meets the original rows.
    /// None holds throughout the ranges; a row without terms and with a negative bound says "never".
    pub conditions: Vec<Row>,
    /// Where a condition fails, no outputs meet the rows.
    pub is_exact: bool,
    pub witness: Witness,
}

/// A recipe for the outputs, from the other variables.
#[derive(Clone, Debug)]
pub struct Witness;

/// Eliminates the first `outputs` variables; `None` past the work limit.
pub fn project(_ranges: &[Range], _outputs: usize, _rows: &[Row]) -> Option<Projection> {
    None
}
