//! Hides the numbers in registers behind a few comparisons, so that a timer of hours costs the prover
//! no more than one of seconds.
//!
//! A hidden register becomes a free input. Each comparison becomes a latch, which takes the value
//! that the comparison has on the next state, and a cycle counts only if the free inputs agree with
//! those latches. Every real run is such a run, so what holds here holds in the real circuit,
//! whichever comparisons are chosen. A poor choice only makes the proof fail.

use std::time::{Duration, Instant};

use itertools::Itertools;

use super::abc::{self, Answer, Engine};
use super::circuit::{Circuit, Lit, Node};
use super::design::Design;
use super::harness::Harness;
use super::simulate::{Simulator, Stimulus};
use crate::error::Result;
use crate::program::{Op, Probe, Program, RuleId, Value};
use crate::range::Range;

/// A register of this many bits or fewer is cheaper left as it is.
const NARROW: u32 = 3;
/// The checker and a monitor may count one time from neighbouring steps.
const SLACK: std::ops::RangeInclusive<i64> = -3..=2;

/// A register that holds a number.
struct Number {
    bits: Vec<Lit>,
    range: Range,
    /// The values at which something happens.
    marks: Vec<i64>,
    is_hidden: bool,
}

/// Asks whether `holds` can be false in an abstraction of `design`. That keeps track of how the checker's
/// counters for the rules in `focus` relate to the shield's timers. A counterexample is only a guess.
pub fn ask(
    harness: &Harness,
    design: &Design,
    holds: Lit,
    focus: &[RuleId],
    limit: Duration,
) -> Result<Answer> {
    let (real, hidden, predicates) = choose(harness, design, holds, focus);
    let mut blurred = real.clone();
    let holds = hide(&mut blurred, &hidden, &predicates, holds);
    Ok(match abc::ask(&blurred, holds, Engine::Induction, limit)? {
        Answer::Broken(run) => {
            Answer::Broken(stretched(&run, &blurred, &real, &predicates, Instant::now() + limit))
        }
        answer => answer,
    })
}

/// A hidden timer jumps to its end. This holds each cycle's inputs until the real one has run there.
fn stretched(
    run: &Stimulus,
    blurred: &Circuit,
    real: &Circuit,
    predicates: &[Lit],
    deadline: Instant,
) -> Stimulus {
    let read = |now: &Simulator| predicates.iter().map(|&predicate| now.bit(predicate)).collect_vec();
    let mut states = Vec::new();
    run.replay(blurred, predicates, |now| {
        states.push(read(now));
        true
    });
    // The predicates as they will be in the next cycle.
    let mut real = real.clone();
    let next = real.substitute(real.latches().into_iter().map(|latch| (latch.0, latch.2)));
    let coming = predicates.iter().map(|predicate| predicate.within(&next)).collect_vec();
    let (mut simulator, mut long) = (Simulator::new(&real, &coming), Stimulus::default());
    for (cycle, state) in states.iter().enumerate() {
        let changes = run.changes.iter().filter(|change| change.0 == cycle && real.is_input(change.1));
        long.changes.extend(changes.clone().map(|&(_, input, value)| (long.cycles, input, value)));
        simulator.cycle(changes.map(|&(_, input, value)| (input, u64::from(value).wrapping_neg())));
        long.cycles += 1;
        let must_move = states.get(cycle + 1).is_some_and(|after| after != state);
        while must_move
            && coming.iter().zip(state).all(|(&bit, &value)| simulator.bit(bit) == value)
            && !simulator.is_at_rest()
            && (long.cycles % 256 != 0 || Instant::now() < deadline)
        {
            simulator.cycle([]);
            long.cycles += 1;
        }
    }
    long
}

/// The circuit with the predicates added, the latches to hide, and the predicates.
fn choose(harness: &Harness, design: &Design, holds: Lit, focus: &[RuleId]) -> (Circuit, Vec<Lit>, Vec<Lit>) {
    let mut circuit = design.circuit.clone();
    let cone = circuit.cone(&[holds]);
    let number = |name: &str, range: Range, marks: Vec<i64>| {
        let bits = design.word(name, range.width())?;
        let is_plain =
            |bit: &Lit| matches!(circuit.nodes[bit.node()], Node::Latch { first, .. } if first.node() == 0);
        let matters = bits.iter().all(is_plain) && bits.iter().any(|bit| cone[bit.node()]);
        matters.then(|| Number { bits, range, marks, is_hidden: range.width() > NARROW })
    };
    let (mut timers, mut others, mut counters) = (Vec::new(), Vec::new(), Vec::new());
    for (index, (register, name)) in harness.program.registers.iter().zip(&harness.registers).enumerate() {
        let Some(name) = name.as_ref().filter(|_| !register.is_bool).map(|name| format!("reference.{name}"))
        else {
            continue;
        };
        let twins = harness.twins.iter().filter(|twin| twin.1 == name).map(|twin| &twin.0);
        let mut marks = vec![register.range.lo, register.range.hi];
        let group = if register.is_monitor {
            marks.extend(constants_for(&harness.program, index));
            &mut timers
        } else if harness.checker.memories.contains(&register.range) {
            continue;
        } else {
            &mut others
        };
        let copies = twins.chain([&name]).filter_map(|name| number(name, register.range, marks.clone()));
        group.extend(copies.unique_by(|copy| copy.bits.clone()));
    }
    for counter in &harness.checker.counters {
        let group = if focus.contains(&counter.rule) { &mut counters } else { &mut others };
        group.extend(number(&format!("formulas.{}", counter.name), counter.range, counter.marks.clone()));
    }

    let winning = design.bit(&harness.names.probe(Probe::Winning));
    let mut predicates: Vec<Lit> = cone[winning.node()].then_some(winning).into_iter().collect();
    let hidden = || timers.iter().chain(&counters).chain(&others).filter(|number| number.is_hidden);
    for number in hidden() {
        let limits = number.marks.iter().flat_map(|&mark| mark - 2..=mark + 1);
        predicates.extend(sum_at_most(&mut circuit, &[number], limits));
    }
    for (counter, timer) in counters.iter().cartesian_product(&timers) {
        if counter.is_hidden || timer.is_hidden {
            // One counts up and the other down, so their sum is constant while both run.
            let sums = counter.marks.iter().cartesian_product(&timer.marks).map(|(a, b)| a + b);
            let limits = sums.flat_map(|sum| SLACK.map(move |slack| sum + slack));
            predicates.extend(sum_at_most(&mut circuit, &[counter, timer], limits));
        }
    }
    let hidden: Vec<Lit> = hidden().flat_map(|number| number.bits.clone()).collect();
    (circuit, hidden, predicates)
}

/// The constants that a register starts at or is compared with.
fn constants_for(program: &Program, register: usize) -> Vec<i64> {
    let is_register = |value: Value| program[value].op == Op::Register(register);
    let compared = program.nodes.iter().filter_map(|node| match node.op {
        Op::Le(a, b) | Op::Eq(a, b) if is_register(a) && matches!(program[b].op, Op::Const(_)) => {
            Some(program[b].range.lo)
        }
        _ => None,
    });
    compared.chain([program.registers[register].init]).unique().collect()
}

/// For each limit, whether the numbers add up to at most that.
fn sum_at_most(circuit: &mut Circuit, numbers: &[&Number], limits: impl Iterator<Item = i64>) -> Vec<Lit> {
    // With its sign bit inverted, a number is unsigned and too large by a constant.
    let (mut sum, mut excess) = (Vec::new(), 0);
    for number in numbers {
        let mut bits = number.bits.clone();
        if let Some(sign) = bits.last_mut().filter(|_| number.range.is_signed()) {
            *sign = !*sign;
        }
        excess -= i128::from(number.range.codes().lo);
        let mut carry = Lit::FALSE;
        let mut add = |(a, b): (Lit, Lit)| {
            let differ = !circuit.same(a, b);
            let digit = !circuit.same(differ, carry);
            carry = circuit.mux(differ, carry, a);
            digit
        };
        sum = sum.into_iter().zip_longest(bits).map(|pair| add(pair.or(Lit::FALSE, Lit::FALSE))).collect();
        sum.push(carry);
    }
    let limits =
        limits.map(|limit| i128::from(limit) + excess).filter(|limit| (0..1 << sum.len()).contains(limit));
    let at_most = |limit: i128| {
        sum.iter().enumerate().fold(Lit::TRUE, |lower, (place, &bit)| match limit >> place & 1 {
            1 => circuit.or(!bit, lower),
            _ => circuit.and(!bit, lower),
        })
    };
    limits.sorted().dedup().map(at_most).collect()
}

/// Frees the `hidden` latches, of which the circuit then remembers only the `predicates`.
fn hide(circuit: &mut Circuit, hidden: &[Lit], predicates: &[Lit], holds: Lit) -> Lit {
    let latches = circuit.latches();
    let inputs = (0..circuit.nodes.len()).filter(|&node| matches!(circuit.nodes[node], Node::Input));
    // This is true of anything that reads an input, which a predicate on the state must not.
    let mut reads_input = vec![false; circuit.nodes.len()];
    inputs.for_each(|node| reads_input[node] = true);
    for (index, node) in circuit.nodes.iter().enumerate() {
        if let Node::And(a, b) = node {
            reads_input[index] = reads_input[a.node()] || reads_input[b.node()];
        }
    }
    let at_first = circuit.substitute(latches.iter().map(|latch| (latch.0, latch.1)));
    let at_next = circuit.substitute(latches.iter().map(|latch| (latch.0, latch.2)));
    let mut remembered = Vec::new();
    for &predicate in predicates.iter().unique_by(|predicate| predicate.node()) {
        let (first, next) = (predicate.within(&at_first), predicate.within(&at_next));
        if predicate.node() != 0 && first.node() == 0 && !reads_input[predicate.node()] {
            remembered.push((predicate, circuit.add(Node::Latch { first, next })));
        }
    }
    hidden.iter().for_each(|latch| circuit.nodes[latch.node()] = Node::Input);
    let agrees = circuit.all_same(remembered);
    let counts = circuit.so_far(agrees);
    circuit.or(!counts, holds)
}
