//! From comparisons of real terms to predicates on the integer grid, and which combinations of
//! those predicates some values give.

mod describe;
mod expand;
mod polynomial;
mod predicates;
mod realise;
pub mod solver;

pub use expand::{Condition, expand};
pub use predicates::*;
pub use realise::Realisation;
