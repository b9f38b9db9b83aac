//! From a checked spec to a shield, or to the reason why there is none.

mod verdict;

pub use verdict::*;

use crate::error::{Diagnostic, Result};
use crate::spec::Spec;

/// Solves the spec's safety game.
pub fn synthesise(spec: &Spec, _settings: &Settings) -> Result<Verdict> {
    Err(Diagnostic::error("synthesis::pending", format!("cannot synthesise {} yet", spec.name)))
}
