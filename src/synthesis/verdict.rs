//! What synthesis is told, and what it answers.

use std::time::Duration;

use crate::error::Diagnostic;
use crate::program::Program;
use crate::spec::Spec;

#[derive(Clone, Debug)]
pub struct Settings {
    pub time_limit: Duration,
    pub memory_limit_mb: usize,
    /// Called with one line of status, a few times a second, once synthesis has run for a second.
    pub progress: Option<fn(&str)>,
    /// Treats every game as a large one, so that tests reach those paths with small specs.
    pub takes_no_shortcuts: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            time_limit: Duration::from_secs(120),
            memory_limit_mb: 2048,
            progress: None,
            takes_no_shortcuts: false,
        }
    }
}

pub enum Verdict {
    Realisable(Box<Shield>),
    Refused(Refusal),
}

pub struct Shield {
    pub spec: Spec,
    /// What the model runs and the targets print.
    pub program: Program,
    /// The same with its probes; shared registers have the same labels, in the same order.
    pub probed: Program,
    pub summary: Summary,
}

/// What `check` and the report say about a shield.
#[derive(Clone, Debug, Default)]
pub struct Summary {
    /// Found by synthesis; the spec has its own.
    pub warnings: Vec<Diagnostic>,
    /// Why the shield may correct more than it strictly must; empty if it never does.
    pub cautions: Vec<String>,
    /// In engineering units, such as `mu <= 0.0499`.
    pub predicates: Vec<String>,
    /// Combinations of predicates that no values give.
    pub impossible: Vec<String>,
    pub groups: Vec<GroupSummary>,
}

/// Requirements that share outputs, and so were solved as one game.
#[derive(Clone, Debug, Default)]
pub struct GroupSummary {
    pub requirements: Vec<usize>,
    /// The shield must sometimes refuse a proposal that is legal now.
    pub looks_ahead: bool,
    /// The monitors' states, where they are few.
    pub machine: Option<Machine>,
}

/// State 0 is the initial one.
#[derive(Clone, Debug, Default)]
pub struct Machine {
    pub states: Vec<String>,
    /// From, to, and the condition on inputs and emitted outputs.
    pub transitions: Vec<(usize, usize, String)>,
}

#[derive(Clone, Debug)]
pub struct Refusal {
    pub reason: Reason,
    /// A smallest set of requirements that cannot be met together.
    pub conflict: Vec<usize>,
    pub forcing: Option<ForcingTrace>,
    /// The formula of an input-only `assume` that removes the conflict.
    pub cure: Option<String>,
    pub warnings: Vec<Diagnostic>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reason {
    Unrealisable,
    /// No shield was found, but the search was cautious for these reasons.
    NotProved(Vec<String>),
    /// A shield exists, but none that recovers in time. `least` is the least K up to `limit` that works.
    SlowRecovery {
        least: Option<u32>,
        limit: u32,
    },
}

/// Inputs that keep the assumptions and end in a violation.
#[derive(Clone, Debug)]
pub struct ForcingTrace {
    /// How many steps a row lasts, and each signal's value in steps. The outputs are the replies of
    /// a shield that holds out.
    pub rows: Vec<(u64, Vec<i64>)>,
    /// The inputs answer those outputs; other outputs may need other inputs.
    pub is_reactive: bool,
}
