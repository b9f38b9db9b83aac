//! One group's game, solved with the most exact monitors that are affordable.

use std::collections::BTreeSet;

use super::groups::Group;
use super::monitored::Monitored;
use super::workshop::Workshop;
use crate::game::bdd::Bdd;
use crate::game::{Doubt, Game, Players, Solution};
use crate::monitor::Delays;

/// For a game that sees into its delay lines. Without it the answer is only cautious.
const EXACT_DELAY_EFFORT: u64 = 3_000_000;

pub struct Solved<'a> {
    pub monitored: Monitored<'a>,
    pub game: Game,
    pub solution: Solution,
    /// The steps that stay among the winning states, if a legal proposal can leave them.
    pub foresight: Option<Bdd>,
    /// Why the verdict, or the foresight, may be more cautious than the spec demands.
    pub doubts: BTreeSet<Doubt>,
}

/// Solves the game and hands it to `finish`, while its BDDs are alive.
pub fn solve<'a, T>(workshop: &Workshop<'a>, group: &Group, mut finish: impl FnMut(Solved<'a>) -> T) -> T {
    let solved = Solved::new(workshop, group, Delays::Lines);
    if solved.doubts.contains(&Doubt::Line) {
        // With one pulse in flight the shield has the easier game, so only a loss there counts.
        let ladder =
            [Delays::OnePulse, Delays::Flags].into_iter().skip(usize::from(!solved.solution.is_lost));
        for delays in ladder {
            let outcome = workshop.attempt(u64::MAX, || {
                let exact =
                    crate::budget::optional(EXACT_DELAY_EFFORT, || Solved::new(workshop, group, delays))?;
                (delays == Delays::Flags || exact.solution.is_lost).then(|| finish(exact))
            });
            if let Some(outcome) = outcome.flatten() {
                return outcome;
            }
        }
    }
    finish(solved)
}

impl<'a> Solved<'a> {
    fn new(workshop: &Workshop<'a>, group: &Group, delays: Delays) -> Self {
        let mut monitored = Monitored::new(workshop, group, delays);
        let (duties, promised, truce) = (monitored.duties(), monitored.promised(), monitored.overrun());
        let arena = &mut monitored.arena;
        let (safe, mut legal) = (arena.conjunction(&duties), arena.might_exist_outputs(promised));
        if legal != Bdd::TRUE && monitored.requirements.iter().any(|monitor| monitor.is_late) {
            // A violation that is reported late must not be excused by a dead end in between.
            let stuck = !arena.exists_inputs(legal);
            if !arena.is_never(stuck) {
                legal |= stuck;
                arena.doubts.insert(Doubt::LateMonitor);
            }
        }
        if monitored.assumptions.iter().any(|monitor| monitor.is_late) {
            arena.doubts.insert(Doubt::LateMonitor);
        }
        if arena.has_lines() {
            arena.doubts.insert(Doubt::Line);
        }

        let game = Game { players: Players::Environment, legal, bad: !safe, truce };
        let solution = game.solve(arena);
        let mut foresight = None;
        if !solution.is_lost {
            let winning = !solution.losing.states();
            let stays = arena.leads_to(winning);
            foresight = (!arena.is_never((winning & legal & safe).and_not(stays))).then_some(stays);
        }
        let matters = solution.is_lost || foresight.is_some();
        let doubts = if matters { arena.doubts.clone() } else { BTreeSet::new() };
        Self { monitored, game, solution, foresight, doubts }
    }
}

/// Follows "the search was cautious:".
pub fn describe(doubt: Doubt) -> &'static str {
    match doubt {
        Doubt::Prev => {
            "it lets the environment choose a numeric `prev` value that it could not follow exactly"
        }
        Doubt::Product => "it counts a combination of products of inputs as possible that may not be",
        Doubt::Rounding => "it keeps a margin for rounding in a constraint on coupled outputs",
        Doubt::Line => "it lets the environment choose what leaves a long delay line",
        Doubt::LateMonitor => "it learns of a broken rule only some steps after that became certain",
    }
}
