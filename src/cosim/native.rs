//! Runs generated code.

use crate::error::{Diagnostic, Result};

pub fn execute(
    _shield: &crate::synthesis::Shield,
    _target: crate::targets::Target,
    _cycles: &[super::Cycle],
) -> Result<super::Execution> {
    Err(Diagnostic::error("target::pending", "this target is not built yet"))
}
