//! The spec language: from text to a checked [`Spec`].

mod checked;
mod formula;

pub use checked::*;
pub use formula::*;

use crate::error::{Diagnostic, Result, Source};

/// Parses and checks a spec.
pub fn parse(source: Source) -> Result<Spec> {
    Err(Diagnostic::error("spec::pending", format!("cannot parse {} yet", source.name())))
}
