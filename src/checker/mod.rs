//! The trace checker.
