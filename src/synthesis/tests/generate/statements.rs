//! Statements that several families draw.

use super::Side::{Either, Input, Output};
use super::formula::Shape;
use super::{Draft, Side};

impl Draft {
    pub(super) fn few_booleans(&mut self) {
        self.booleans(Input, 1..=2);
        self.booleans(Output, 1..=2);
    }

    pub(super) fn mixed_signals(&mut self) {
        self.repeat(1..=2, |draft| drop(draft.number(Input, 3)));
        self.number(Output, 6);
        match self.within(0..=5) {
            0 => self.enumeration(Input),
            1 => self.enumeration(Output),
            2 => drop(self.number(Output, 3)),
            3 | 4 => drop(self.booleans(Output, 1..=1)),
            _ => {}
        }
    }

    /// Most are responses, since an arbitrary formula is seldom realisable.
    pub(super) fn free_requirement(&mut self, shape: Shape) {
        let side = self.pick(&[Output, Output, Either]);
        self.free_requirement_on(side, shape);
    }

    pub(super) fn free_requirement_on(&mut self, side: Side, shape: Shape) {
        let duty = self.formula(Shape { side, ..shape });
        let trigger = self.formula(Shape { depth: self.pick(&[0, 0, 1]), ..shape.negated() });
        match self.within(0..=9) {
            0 => self.rule("require", &duty),
            1 => self.rule("require", &format!("always{} ({trigger} -> {duty})", self.window(6))),
            2 | 3 => self.require(&duty),
            _ => self.require(&format!("{trigger} -> {duty}")),
        }
    }

    pub(super) fn free_assumption(&mut self, reads_prev: bool) {
        let promise = self.formula(Shape { reads_prev, ..Shape::nested(Input, self.pick(&[0, 1, 1, 2])) });
        let assumption = match self.within(0..=5) {
            0 => promise,
            1 => format!("(prev {}) -> {promise}", self.formula(Shape::past(Output, self.pick(&[0, 1])))),
            2 => format!("{} -> next {promise}", self.literal(Output)),
            _ => format!("{} -> {promise}", self.formula(Shape::past(Input, self.pick(&[0, 1])))),
        };
        self.assume(&assumption);
    }

    /// An input that comes seldom, does not last, or lasts a while.
    pub(super) fn timed_assumption(&mut self, longest: i64) {
        let (event, steps) = (self.literal(Input), self.within(1..=longest));
        self.assume(&match self.within(0..=2) {
            0 => format!("{event} -> always[1, {steps}] not {event}"),
            1 => format!("eventually[0, {steps}] {event}"),
            _ => format!("rise({event}) -> always[0, {steps}] {event}"),
        });
    }

    /// A deadline, a lock-out, a hold or a limit on how long something lasts.
    pub(super) fn timed_requirement(&mut self, bounds: std::ops::RangeInclusive<i64>) {
        let (cause, own, effect) = (self.literal(Either), self.literal(Output), self.literal(Output));
        let steps = self.within(bounds);
        self.require(&match self.within(0..=10) {
            0 | 1 => format!("{cause} -> eventually[0, {steps}] {effect}"),
            2 => format!("eventually[0, {steps}] {effect}"),
            3 => format!("{own} -> always[1, {steps}] {effect}"),
            4 => format!("rise({own}) -> always[0, {steps}] {effect}"),
            5 => format!("fall({own}) -> always[0, {steps}] not {own}"),
            6 => format!("{own} -> historically[1, {steps}] {effect}"),
            7 => format!("eventually[0, {steps}] ({effect} or once[0, {}] {cause})", self.within(1..=4)),
            8 => format!("{cause} -> {own} {}[0, {steps}] {effect}", self.pick(&["until", "unless"])),
            9 => format!("{cause} -> eventually[{}, {}] {effect}", self.within(1..=2), steps + 1),
            _ => format!("{cause} -> {effect}"),
        });
    }

    /// Something for the main requirement to clash with.
    pub(super) fn rivals(&mut self) {
        self.repeat(0..=2, |draft| draft.timed_requirement(1..=5));
        if self.one_in(3) {
            self.timed_assumption(6);
        }
    }

    pub(super) fn recovery_time(&mut self) {
        self.lines.push(format!("recover within {} steps", self.within(1..=4)));
    }
}
