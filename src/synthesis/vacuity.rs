//! Finds requirements that no run within the assumptions can violate.

use super::solved::Solved;
use crate::budget;
use crate::error::Diagnostic;
use crate::game::{Game, Players};

/// For each requirement. One that takes longer to decide gets no warning.
const EFFORT: u64 = 100_000;

pub fn warnings(solved: &mut Solved) -> Vec<Diagnostic> {
    let (arena, legal) = (&mut solved.monitored.arena, solved.game.legal);
    let spec = arena.net.spec();
    let harmless = solved.monitored.requirements.iter().filter(|monitor| {
        let game = Game::new(Players::Both, legal, arena.function(monitor.violated));
        budget::optional(EFFORT, || !game.solve(arena).is_lost).unwrap_or(false)
    });
    let warnings = harmless.map(|monitor| {
        let rule = &spec.requirements[monitor.rule.index()];
        Diagnostic::warning("synthesis::never_bites", format!("`{}` can never bite", rule.name))
            .at(&spec.source, rule.span, "no outputs violate this")
            .with_help(
                "check its thresholds against the signals' ranges and steps, and against the assumptions",
            )
    });
    warnings.collect()
}
