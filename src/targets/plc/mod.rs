//! The PLC targets.

use crate::error::{Diagnostic, Result};

pub fn emit(
    _shield: &crate::synthesis::Shield,
    _target: super::Target,
    _options: &super::Options,
) -> Result<super::Emitted> {
    Err(Diagnostic::error("target::pending", "this target is not built yet"))
}
