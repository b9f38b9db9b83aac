//! Sets what synthesis answers for one spec beside what brute force does.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::oracle::{Environment, Oracle, TooLarge, recovery_game};
use super::play::Player;
use super::refusal;
use crate::error::{Diagnostic, Result, Source};
use crate::spec::{self, Spec};
use crate::synthesis::{Settings, Shield, Verdict, synthesise};

/// The codes of errors by which synthesis may decline a spec that has a meaning.
const DECLINING: [&str; 0] = [];

/// How a spec came out when nothing was wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Agreed {
    Shield,
    ShieldThatLooksAhead,
    Unrealisable,
    SlowRecovery,
    EmptyWorld,
    /// The shield is safe; it says that it may be more cautious than it must be.
    Cautious,
    /// Synthesis says "not proved", and there is indeed no shield.
    NotProved,
    /// Synthesis says "not proved", but there is a shield.
    Missed,
    Declined,
    NoSpec,
    TooLarge,
}

#[derive(Debug)]
pub enum Stop {
    TooLarge,
    Wrong(Mismatch),
}

#[derive(Debug)]
pub struct Mismatch {
    /// The promise that is broken; shrinking keeps it.
    pub kind: &'static str,
    pub details: String,
}

impl From<TooLarge> for Stop {
    fn from(_: TooLarge) -> Self {
        Self::TooLarge
    }
}

pub fn wrong<T>(kind: &'static str, details: impl Into<String>) -> Result<T, Stop> {
    Err(Stop::Wrong(Mismatch { kind, details: details.into() }))
}

pub fn parse(text: &str) -> Result<Spec> {
    spec::parse(Source::new("drawn.shield", text.into()))
}

pub fn compare(text: &str) -> Result<Agreed, Mismatch> {
    let Ok(spec) = parse(text) else { return Ok(Agreed::NoSpec) };
    let judged = catch_unwind(AssertUnwindSafe(|| judge(&spec))).unwrap_or_else(|_| wrong("panic", ""));
    match judged {
        Ok(agreed) => Ok(agreed),
        Err(Stop::TooLarge) => Ok(Agreed::TooLarge),
        Err(Stop::Wrong(mismatch)) => Err(mismatch),
    }
}

fn judge(spec: &Spec) -> Result<Agreed, Stop> {
    let oracle = Oracle::new(spec)?;
    match (synthesise(spec, &Settings::default()), oracle.assumptions.has_endless_run()) {
        (Err(_), false) => Ok(Agreed::EmptyWorld),
        (Ok(_), false) => wrong("assumptions that no run keeps are accepted", ""),
        (Err(error), true) if DECLINING.contains(&code(&error).as_str()) => Ok(Agreed::Declined),
        (Err(error), true) => wrong("error", format!("{}: {error}", code(&error))),
        (Ok(Verdict::Realisable(shield)), true) => judge_shield(&shield, &oracle),
        (Ok(Verdict::Refused(refusal)), true) => refusal::judge(spec, &refusal, &oracle),
    }
}

fn code(error: &Diagnostic) -> String {
    miette::Diagnostic::code(error).map(|code| code.to_string()).unwrap_or_default()
}

fn judge_shield(shield: &Shield, oracle: &Oracle) -> Result<Agreed, Stop> {
    let is_exact = shield.summary.cautions.is_empty();
    let environment = if is_exact { Environment::Reckless } else { Environment::Prudent };
    let mut game = oracle.arena(&oracle.every_requirement(), environment)?.solve();
    if !game.is_won() {
        if oracle.is_realisable(&oracle.every_requirement(), Environment::Prudent)? {
            return wrong("realisable only if the environment avoids dead ends, without a caution", "");
        }
        return wrong("UNSAFE: called realisable", "");
    }
    let agreed = match (is_exact, game.needs_look_ahead) {
        (false, _) => Agreed::Cautious,
        (true, false) => Agreed::Shield,
        (true, true) => Agreed::ShieldThatLooksAhead,
    };
    if let Some(recovery) = shield.spec.recovery.filter(|_| is_exact) {
        game = recovery_game(&game, recovery.steps, &oracle.alphabet)?;
        if !game.is_won() {
            return wrong("said to recover in time, but no shield does", "");
        }
    }
    Player { shield, game: &game, alphabet: &oracle.alphabet, is_exact }.explore()?;
    Ok(agreed)
}
