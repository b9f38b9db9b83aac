//! The run-time LP.
