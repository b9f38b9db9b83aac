//! The `c` target.

use crate::error::{Diagnostic, Result};

pub fn emit(_shield: &crate::synthesis::Shield) -> Result<super::Emitted> {
    Err(Diagnostic::error("target::pending", "the c target is not built yet"))
}
