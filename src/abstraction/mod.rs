//! Predicates on the integer grid.

pub mod solver;
