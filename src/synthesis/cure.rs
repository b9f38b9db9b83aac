//! Looks for an assumption about inputs that removes a conflict.
//!
//! Candidates are guessed from the forcing inputs. Each is added to the spec's text and the game is
//! solved again, so a cure that is shown works as it is printed.

use itertools::Itertools;

use super::promises;
use super::solved::{Solved, solve};
use super::workshop::Workshop;
use crate::budget;
use crate::error::Source;
use crate::game::bdd::{Bdd, Literal};
use crate::game::{Arena, Atom, Role, Values};
use crate::spec;

const EFFORT: u64 = 4_000_000;
const EFFORT_A_CANDIDATE: u64 = 400_000;
const MOST_CANDIDATES: usize = 80;
const MOST_CASES: usize = 4;

pub enum Candidate {
    Never(String),
    /// After the first, the second does not occur for at most this many steps.
    Apart(String, String, u64),
}

/// The weakest first. `rows` are the forcing inputs.
pub fn candidates(solved: &mut Solved, rows: &[(u64, Values)]) -> Vec<Candidate> {
    let arena = &mut solved.monitored.arena;
    let mut candidates = Vec::new();
    let at_once = solved.game.legal.and_not(arena.exists_outputs(!solved.game.bad));
    let hidden = at_once.support().into_iter().filter(|&var| !is_about_inputs(arena, var)).collect_vec();
    let at_once = arena.simplified(at_once.exists(&hidden), solved.game.legal.exists(&hidden));
    let at_once =
        arena.describe(at_once, MOST_CASES).filter(|_| at_once.node().is_some()).map(Candidate::Never);

    let seen = rows.iter().map(|row| literals(arena, &row.1)).collect_vec();
    let text = |literal| arena.describe_literal(literal).unwrap_or_default();
    let together = seen.iter().rev().flat_map(|row| row.iter().copied().tuple_combinations()).unique();
    let together = together.sorted_by_key(|&(a, b): &(Literal, Literal)| (!a.1 as u8) + (!b.1 as u8));
    let together = together.map(|(a, b)| Candidate::Never(format!("{} and {}", text(a), text(b))));
    let longest: u64 = arena.net.timers.iter().map(|timer| timer.longest).sum();
    let reach = longest + arena.net.flags.len() as u64 + 1;
    let in_turn = seen
        .iter()
        .tuple_combinations()
        .flat_map(|(early, late)| early.iter().copied().cartesian_product(late.iter().copied()));
    let in_turn =
        in_turn.filter(|(a, b)| a.0 != b.0).unique().sorted_by_key(|&(a, b)| (!a.1 as u8) + (!b.1 as u8));
    let alone = seen.iter().rev().flatten().copied().unique();

    let is_stateless = arena.memories.is_empty();
    let (first, last) = if is_stateless { (at_once, None) } else { (None, at_once) };
    candidates.extend(first.into_iter().chain(together.take(MOST_CANDIDATES / 3)));
    candidates
        .extend(in_turn.take(MOST_CANDIDATES / 3).map(|(a, b)| Candidate::Apart(text(a), text(b), reach)));
    candidates.extend(
        last.into_iter()
            .chain(alone.take(MOST_CANDIDATES / 3).map(|literal| Candidate::Never(text(literal)))),
    );
    candidates
}

fn is_about_inputs(arena: &Arena, var: u32) -> bool {
    let spec = arena.net.spec();
    arena.role(var) == Role::Input
        && match arena.atom(var) {
            Atom::Predicate(id) => {
                arena.net.predicates.reads(id).iter().all(|read| !spec.signals[read.1].is_output)
            }
            atom => matches!(atom, Atom::Signal(_)),
        }
}

/// What is true of the inputs in one step.
fn literals(arena: &mut Arena, values: &Values) -> Vec<Literal> {
    let state = arena.initial_state();
    let vars = arena.vars().into_iter().filter(|&var| is_about_inputs(arena, var)).collect_vec();
    vars.into_iter().map(|var| (var, arena.given(Bdd::var(var), &state, values) == Bdd::TRUE)).collect()
}

pub fn first_that_works(
    workshop: &Workshop,
    conflict: &[usize],
    candidates: Vec<Candidate>,
) -> Option<String> {
    let give_up_at = budget::spent() + EFFORT;
    let works =
        |formula: &str| budget::spent() < give_up_at && removes(workshop, conflict, formula).unwrap_or(false);
    candidates.into_iter().find_map(|candidate| match candidate {
        Candidate::Never(case) => Some(format!("always not ({case})")).filter(|formula| works(formula)),
        Candidate::Apart(first, second, reach) => {
            let formula = |steps| format!("always ({first} -> always[0, {steps} steps] not ({second}))");
            let (mut too_few, mut enough) = (0, works(&formula(reach)).then_some(reach)?);
            while enough - too_few > 1 {
                let middle = too_few.midpoint(enough);
                *(if works(&formula(middle)) { &mut enough } else { &mut too_few }) = middle;
            }
            Some(formula(enough))
        }
    })
}

fn removes(workshop: &Workshop, conflict: &[usize], formula: &str) -> Option<bool> {
    let original = workshop.spec;
    let text = format!("{}\nassume cure_under_trial: {formula}\n", original.source.text());
    let mut cured = spec::parse(Source::new(original.source.name(), text)).ok()?;
    cured
        .requirements
        .retain(|rule| conflict.iter().any(|&index| original.requirements[index].name == rule.name));
    let trial = Workshop::new(&cured, workshop.settings);
    let games = trial.grouper.games(&(0..conflict.len()).collect_vec());
    let is_won = trial.attempt(EFFORT_A_CANDIDATE, || {
        games.iter().all(|group| solve(&trial, group, |solved| !solved.solution.is_lost))
    })?;
    Some(is_won && trial.grouper.clusters.iter().all(|cluster| promises::check(&trial, cluster).is_ok()))
}
