//! `recover within K`: the safety game, in which the shield may deviate only just after an error.

use itertools::Itertools;

use super::{Alphabet, Arena, Game, Letter, Move, TooLarge, explore};

/// What is known of the controller.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Controller {
    /// The winning positions that it may have meant to be in.
    meant: Vec<usize>,
    /// In how many more steps the shield may deviate.
    window: u32,
}

impl Controller {
    /// What is known after a proposal, and whether the shield may deviate from it.
    fn after(&self, proposed: Letter, safety: &Game, steps: u32) -> (Self, bool) {
        let successors = |outputs: &[usize]| {
            let moves = self.meant.iter().flat_map(|&position| {
                outputs.iter().map(move |&output| safety.replies(position, proposed)[output])
            });
            moves
                .filter_map(|to| if let Move::To(to) = to { Some(to) } else { None })
                .sorted()
                .dedup()
                .collect_vec()
        };
        let replies = safety.arena.replies;
        let (meant, window) = match successors(&[proposed % replies]) {
            error if error.is_empty() => (successors(&(0..replies).collect_vec()), steps),
            meant => (meant, self.window),
        };
        (Self { meant, window: window.saturating_sub(1) }, window > 0)
    }
}

/// `safety` is won, and its assumptions read no output.
pub fn recovery_game(safety: &Game, steps: u32, alphabet: &Alphabet) -> Result<Game, TooLarge> {
    let controller = explore(Controller { meant: vec![0], window: 0 }, |known, number| {
        let after = (0..alphabet.size()).map(|proposed| known.after(proposed, safety, steps));
        after.map(|(known, may_deviate)| (number(known), may_deviate)).collect()
    })?;
    let moves = explore((0, 0), |&(position, known): &(usize, usize), number| {
        let mut row = Vec::new();
        for (proposed, &(known, may_deviate)) in controller[known].iter().enumerate() {
            for (emitted, reply) in alphabet.replies_to(proposed).zip(safety.replies(position, proposed)) {
                row.push(match *reply {
                    Move::To(next) if may_deviate || emitted == proposed => Move::To(number((next, known))),
                    Move::Excused => Move::Excused,
                    _ => Move::Lost,
                });
            }
        }
        row
    })?;
    Ok(Arena { moves, replies: alphabet.replies, sees_proposal: true }.solve())
}
