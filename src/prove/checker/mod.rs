//! The proof's own reading of the formulas, which shares nothing with the shield's monitors.
//!
//! Each rule becomes a *run*: a circuit that tries to make a goal true, and asks the free `choice`
//! input wherever it could go two ways. A run *lives* until something that it needs is false.
//! The prover tries all choices, so
//! - an assumption is unbroken exactly while some run for its formula lives, and
//! - a requirement is violated exactly when some run for its negation lives and needs nothing more.
//!
//! One violation is enough, so a requirement's run follows one trigger with one counter for each
//! interval, where the shield has to track them all.

mod goal;
mod netlist;
mod past;
mod terms;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;

use goal::{Goal, Rewriter, Wait};
use netlist::{Bit, FALSE, Netlist, TRUE, all, any, count, not};
pub use netlist::{Counter, shape};
use terms::Terms;

use crate::error::Span;
use crate::program::RuleId;
use crate::range::Range;
use crate::spec::{Rule, Spec};
use crate::targets::verilog::comment;

/// A delay up to this long is a shift register even where a counter would do.
const SHORT_DELAY: u64 = 4;
/// A rule that needs a longer shift register, or more parts, gets no run.
const LONGEST_SHIFT: u64 = 1024;
const MOST_PARTS: usize = 20_000;

/// The body of the checker module. It reads `clk`, `rst`, `en`, `choice` and a port for each signal.
pub struct Checker {
    pub lines: Vec<String>,
    pub choices: usize,
    pub counters: Vec<Counter>,
    pub memories: Vec<Range>,
    /// For each assumption that has a run: it is unbroken up to and including this step.
    pub unbroken: Vec<Option<Bit>>,
    /// For each requirement that has a run: no violation has been shown.
    pub unviolated: Vec<Option<Bit>>,
}

impl Checker {
    /// `ports` names each signal: an input as it arrives, an output as it is emitted.
    pub fn new(spec: &Spec, ports: &[String]) -> Self {
        let (mut net, mut terms) = (Netlist::default(), Terms::new(spec, ports));
        let mut verdict = |id: RuleId, rule: &Rule| {
            let before = (net.clone(), terms.clone());
            let verdict = Run::new(spec, ports, id, &mut net, &mut terms).verdict(rule);
            if verdict.is_none() {
                (net, terms) = before;
            }
            verdict
        };
        let assumptions = spec.assumptions.iter().enumerate();
        let unbroken = assumptions.map(|(index, rule)| verdict(RuleId::Assumption(index), rule)).collect();
        let requirements = spec.requirements.iter().enumerate();
        let unviolated =
            requirements.map(|(index, rule)| verdict(RuleId::Requirement(index), rule)).collect();
        let Netlist { lines, choices, counters, .. } = net;
        Self { lines, choices, counters, memories: terms.memories, unbroken, unviolated }
    }
}

/// One rule's circuit, while it is being built. Its methods give `None` once it grows too large.
struct Run<'a, 'b> {
    spec: &'a Spec,
    ports: &'a [String],
    rule: RuleId,
    net: &'b mut Netlist,
    terms: &'b mut Terms<'a>,
    values: FxHashMap<(usize, bool, bool), Bit>,
    /// Each ends the run.
    failures: Vec<Bit>,
    /// Each says that something is still needed after this step.
    open: Vec<Bit>,
    parts: usize,
}

/// When a goal has to start.
#[derive(Clone)]
struct Need {
    bit: Bit,
    /// `bit` is true at one step at most.
    once: bool,
    /// That step is known beforehand.
    is_anchored: bool,
    /// How long before that step each delay began that leads straight to it.
    delays: Vec<i64>,
}

impl Need {
    fn new(bit: Bit, once: bool) -> Self {
        Self { bit, once, is_anchored: false, delays: Vec::new() }
    }

    /// The marks of a counter that starts with this need and ends at `last`.
    fn marks(&self, last: u64) -> Vec<i64> {
        self.delays.iter().map(|delay| -delay).chain([last as i64]).collect()
    }
}

impl<'a, 'b> Run<'a, 'b> {
    fn new(
        spec: &'a Spec,
        ports: &'a [String],
        rule: RuleId,
        net: &'b mut Netlist,
        terms: &'b mut Terms<'a>,
    ) -> Self {
        let (values, failures, open) = Default::default();
        Self { spec, ports, rule, net, terms, values, failures, open, parts: 0 }
    }

    fn verdict(mut self, rule: &Rule) -> Option<Bit> {
        let is_assumption = matches!(self.rule, RuleId::Assumption(_));
        self.net.lines.push(String::new());
        self.net.lines.extend(comment(&format!("---- {}", self.spec.source.quote(rule.span))));
        let (started, _) = self.net.shift(TRUE, 1);
        let at_start = Need { is_anchored: true, ..Need::new(not(&started), true) };
        self.demand(&Rewriter::default().goal(&rule.formula, is_assumption), at_start)?;
        let lived = self.net.register("lived", "");
        let lives = self.net.bit("lives", &all(&[lived.clone(), not(&any(&self.failures))]));
        self.net.update(&lived, TRUE, &lives);
        Some(if is_assumption { lives } else { any(&[not(&lives), any(&self.open)]) })
    }

    fn spend(&mut self) -> Option<()> {
        self.parts += 1;
        (self.parts <= MOST_PARTS).then_some(())
    }

    fn quote(&mut self, span: Span) {
        self.net.lines.extend(comment(&self.spec.source.quote(span)));
    }

    fn shift(&mut self, bit: &str, steps: u64) -> Option<(Bit, Bit)> {
        (steps <= LONGEST_SHIFT).then(|| self.net.shift(bit, steps))
    }

    /// Makes the run fail unless `goal` comes true from every step at which it is needed.
    fn demand(&mut self, goal: &Goal, need: Need) -> Option<()> {
        self.spend()?;
        if need.bit == FALSE {
            return Some(());
        }
        let need = Need { bit: self.net.bit("need", &need.bit), ..need };
        match goal {
            Goal::Now(formula, wanted) => {
                let holds = self.has_value(formula, *wanted, need.once)?;
                self.failures.push(all(&[need.bit, not(&holds)]));
            }
            Goal::All(goals) => goals.iter().try_for_each(|goal| self.demand(goal, need.clone()))?,
            Goal::Any(goals) => self.demand_any(goals, need)?,
            Goal::Later(steps, goal, span) => {
                self.quote(*span);
                let bit = self.delay(&need, *steps)?;
                let delays = need.delays.iter().chain(&[0]).map(|delay| delay + *steps as i64).collect();
                self.demand(goal, Need { bit, delays, ..need })?;
            }
            Goal::Wait(wait) => self.wait(wait, &need)?,
        }
        Some(())
    }

    fn demand_any(&mut self, goals: &[Goal], mut need: Need) -> Option<()> {
        let mut future = Vec::new();
        for goal in goals {
            match goal {
                Goal::Now(formula, wanted) => {
                    let holds = self.has_value(formula, *wanted, need.once)?;
                    need.bit = self.net.bit("need", &all(&[need.bit, not(&holds)]));
                }
                _ => future.push(goal),
            }
        }
        let Some(last) = future.pop() else {
            self.failures.push(need.bit);
            return Some(());
        };
        for goal in future {
            let choice = self.net.choice();
            self.demand(goal, Need { bit: all(&[&need.bit, &choice]), ..need.clone() })?;
            need.bit = self.net.bit("need", &all(&[need.bit, not(&choice)]));
        }
        self.demand(last, need)
    }

    /// `need`, `steps` steps later.
    fn delay(&mut self, need: &Need, steps: u64) -> Option<Bit> {
        if !need.once || steps <= SHORT_DELAY {
            let (due, on_its_way) = self.shift(&need.bit, steps)?;
            self.open.push(on_its_way);
            return Some(due);
        }
        let delaying = self.net.register("delaying", "");
        let age = self.net.counter(steps, &need.marks(steps), need.is_anchored, self.rule);
        let due = self.net.bit("due", &format!("{delaying} && {age} == {}", count(steps)));
        let stays = self.net.bit("stays", &any(&[&need.bit, &all(&[&delaying, &not(&due)])]));
        self.net.update(&delaying, FALSE, &stays);
        self.net.update(&age, "0", &format!("{stays} ? {age} + 1 : 0"));
        self.open.push(stays);
        Some(due)
    }

    /// Overlapping waits share one counter, as one release serves them all: the oldest strong wait
    /// is the first to be late, and the newest weak wait is the last to end.
    fn wait(&mut self, wait: &Wait, need: &Need) -> Option<()> {
        let releases = match &wait.release {
            Goal::Any(goals) if goals.is_empty() => FALSE.to_owned(),
            Goal::Now(formula, wanted) => self.has_value(formula, *wanted, need.once)?,
            _ => self.net.choice(),
        };
        self.quote(wait.span);
        let waiting = self.net.register("waiting", "");
        let active = self.net.bit("active", &any(&[&need.bit, &waiting]));
        let holds = self.net.bit("unreleased", &all(&[&active, &not(&releases)]));
        let mut stays = holds.clone();
        if let Some(last) = wait.last {
            let age = self.net.counter(last, &need.marks(last), need.is_anchored, self.rule);
            let now = if wait.is_strong { age.clone() } else { format!("({} ? 0 : {age})", need.bit) };
            let ends = self.net.bit("ends", &format!("{now} >= {}", count(last)));
            stays = self.net.bit("stays", &all(&[&holds, &not(&ends)]));
            self.net.update(&age, "0", &format!("{stays} ? {now} + 1 : 0"));
            if wait.is_strong {
                self.failures.push(all(&[&holds, &ends]));
            }
        }
        self.net.update(&waiting, FALSE, &stays);
        self.open.push(stays);
        self.demand(&wait.hold, Need::new(holds, false))?;
        if matches!(wait.release, Goal::Now(..)) {
            return Some(());
        }
        self.demand(&wait.release, Need::new(all(&[active, releases]), need.once))
    }
}
