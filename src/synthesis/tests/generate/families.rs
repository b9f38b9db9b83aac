//! Kinds of spec. The first few are free-form; each of the others aims at one path through synthesis.

use super::Side::{Either, Input, Output};
use super::formula::Shape;
use super::{Draft, Side};

impl Draft {
    fn few_booleans(&mut self) {
        self.booleans(Input, 1..=2);
        self.booleans(Output, 1..=2);
    }

    fn mixed_signals(&mut self) {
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
    fn free_requirement(&mut self, shape: Shape) {
        let side = self.pick(&[Output, Output, Either]);
        let duty = self.formula(Shape { side, ..shape });
        let trigger = self.formula(Shape { depth: self.pick(&[0, 0, 1]), ..shape.negated() });
        match self.within(0..=9) {
            0 => self.rule("require", &duty),
            1 => self.rule("require", &format!("always{} ({trigger} -> {duty})", self.window(6))),
            2 | 3 => self.require(&duty),
            _ => self.require(&format!("{trigger} -> {duty}")),
        }
    }

    fn free_assumption(&mut self, reads_prev: bool) {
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
    fn timed_assumption(&mut self, longest: i64) {
        let (event, steps) = (self.literal(Input), self.within(1..=longest));
        self.assume(&match self.within(0..=2) {
            0 => format!("{event} -> always[1, {steps}] not {event}"),
            1 => format!("eventually[0, {steps}] {event}"),
            _ => format!("rise({event}) -> always[0, {steps}] {event}"),
        });
    }

    /// A deadline, a lock-out, a hold or a limit on how long something lasts.
    fn timed_requirement(&mut self, bounds: std::ops::RangeInclusive<i64>) {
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
    fn rivals(&mut self) {
        self.repeat(0..=2, |draft| draft.timed_requirement(1..=5));
        if self.one_in(3) {
            self.timed_assumption(6);
        }
    }

    fn recovery_time(&mut self) {
        self.lines.push(format!("recover within {} steps", self.within(1..=4)));
    }
}

pub fn nested(draft: &mut Draft) {
    draft.few_booleans();
    draft.repeat(1..=3, |draft| draft.free_requirement(Shape::nested(Either, draft.pick(&[1, 2, 2, 3]))));
}

/// One named formula, used under several operators and with both signs.
pub fn shared(draft: &mut Draft) {
    draft.few_booleans();
    let formula = draft.formula(Shape::nested(draft.pick(&[Output, Either]), draft.pick(&[1, 2])).negated());
    draft.lines.push(format!("let named = {formula}"));
    draft.repeat(2..=3, |draft| {
        let window = draft.window(3);
        let prefix = ["", "not", "next", &format!("eventually{window}"), &format!("always{window} not")];
        let (used, other) = (draft.pick(&prefix), draft.formula(Shape::nested(Either, draft.pick(&[0, 1]))));
        draft.require(&format!("({used} named) or {other}"));
    });
}

pub fn assumed(draft: &mut Draft) {
    draft.few_booleans();
    draft.repeat(1..=2, |draft| draft.free_assumption(false));
    draft.repeat(1..=3, |draft| draft.free_requirement(Shape::nested(Either, draft.pick(&[0, 1, 2]))));
}

fn numbers(draft: &mut Draft, reads_prev: bool) {
    draft.mixed_signals();
    if draft.one_in(3) {
        draft.free_assumption(reads_prev);
    }
    if draft.one_in(2) {
        draft.lines.push(format!("history {}", draft.within(1..=5)));
    }
    draft.repeat(1..=3, |draft| {
        draft.free_requirement(Shape { reads_prev, ..Shape::nested(Either, draft.pick(&[0, 0, 1, 1, 2])) });
    });
}

pub fn numeric(draft: &mut Draft) {
    numbers(draft, false);
}

pub fn numeric_prev(draft: &mut Draft) {
    numbers(draft, true);
}

pub fn coupled(draft: &mut Draft) {
    draft.booleans(Input, 0..=1);
    let input = draft.number(Input, 3);
    let outputs = [draft.number(Output, 5), draft.number(Output, 5)];
    draft.repeat(1..=3, |draft| {
        let [x, y] =
            outputs.each_ref().map(|name| format!("{} * {name}", draft.pick(&[1, 1, 1, -1, -1, 2, -3])));
        let sum =
            draft.pick(&[format!("{x} + {y}"), format!("{x} + {y} - {input}"), format!("abs({x} + {y})")]);
        let bound =
            format!("{sum} {} {}", draft.pick(&["<=", ">=", "<", ">", "==", "!="]), draft.within(-1..=3));
        let timing = draft.pick(&["", "", "next", "eventually[0, 2]", "always[0, 2]"]);
        draft.require(&format!("{} -> {timing} ({bound})", draft.literal(Either)));
    });
}

/// Duties that depend on the past of the inputs alone.
pub fn no_look_ahead(draft: &mut Draft) {
    draft.booleans(Input, 1..=2);
    draft.booleans(Output, 0..=2);
    draft.number(Output, 5);
    draft.repeat(1..=3, |draft| {
        let trigger = draft.formula(Shape::past(Input, draft.pick(&[0, 1, 2])));
        let duty = format!("({} or {})", draft.literal(Output), draft.literal(Output));
        let operator = draft.pick(&["always", "always", "eventually"]);
        draft.require(&format!("{trigger} -> {operator}{} {duty}", draft.window(9)));
    });
}

pub fn deadlines(draft: &mut Draft) {
    draft.booleans(Input, 1..=1);
    let outputs = draft.booleans(Output, 1..=2);
    if outputs.len() > 1 && draft.one_in(2) {
        draft.require(&format!("not ({})", outputs.join(" and ")));
    }
    draft.repeat(2..=4, |draft| draft.timed_requirement(3..=12));
    if draft.one_in(3) {
        draft.timed_assumption(12);
    }
}

/// Two clients take turns, with times so tight that a step more or less changes the verdict.
pub fn arbiter(draft: &mut Draft) {
    let inputs = draft.booleans(Input, 1..=2);
    let grants = draft.booleans(Output, 2..=2);
    let scale = draft.pick(&[1, 1, 2, 3]);
    draft.require(&format!("not ({})", grants.join(" and ")));
    for (own, other) in [(&grants[0], &grants[1]), (&grants[1], &grants[0])] {
        draft.repeat(1..=2, |draft| {
            let (steps, input) = (draft.within(1..=4 * scale), draft.pick(&inputs));
            draft.require(&match draft.within(0..=5) {
                0 | 1 => format!("{own} -> always[0, {steps}] not {other}"),
                2 => format!("rise({own}) -> always[0, {steps}] {own}"),
                3 => format!("fall({own}) -> always[0, {steps}] not {own}"),
                4 => format!("{own} -> once[0, {steps}] not {own}"),
                _ => format!("historically[0, {steps}] {input} -> not {own}"),
            });
        });
        let (steps, input) = (draft.within(2 * scale..=10 * scale), draft.pick(&inputs));
        draft.require(&match draft.within(0..=3) {
            0 => format!("eventually[0, {steps}] {own}"),
            1 => format!("eventually[0, {steps}] ({own} or once[0, {}] {input})", draft.within(0..=4)),
            2 => format!("rise({input}) -> eventually[0, {steps}] {own}"),
            _ => format!("{input} -> eventually[0, {steps}] {own}"),
        });
    }
    if draft.one_in(3) {
        draft.timed_assumption(4 * scale);
    }
}

pub fn delays(draft: &mut Draft) {
    draft.few_booleans();
    let (cause, effect) = (draft.literal(draft.pick(&[Input, Input, Output])), draft.literal(Output));
    let from = draft.within(2..=7);
    let window = format!("[{from}, {}]", from + draft.pick(&[0, 0, 1, 2, 3]));
    draft.require(&match draft.within(0..=5) {
        0 => format!("{cause} -> always{window} {effect}"),
        1 => format!("{cause} -> eventually{window} {effect}"),
        2 => format!("{effect} <-> once{window} {cause}"),
        3 => format!("historically{window} {cause} -> {effect}"),
        4 => format!("({} since{window} {cause}) -> {effect}", draft.literal(Either)),
        _ => format!("{cause} -> {} until{window} {effect}", draft.literal(Output)),
    });
    draft.rivals();
}

pub fn settling(draft: &mut Draft) {
    draft.few_booleans();
    let (outer, inner) =
        draft.pick(&[("eventually", "always"), ("eventually", "always"), ("always", "eventually")]);
    let duty = format!("{outer}{} {inner}{} {}", draft.window(7), draft.window(5), draft.literal(Output));
    draft.require(&format!("{} -> {duty}", draft.literal(Either)));
    draft.rivals();
}

pub fn future_condition(draft: &mut Draft) {
    draft.few_booleans();
    let timed = |draft: &Draft, side: Side| {
        format!("({}{} {})", draft.pick(&["always", "eventually"]), draft.window(6), draft.literal(side))
    };
    let duty = if draft.one_in(4) { draft.literal(Output) } else { timed(draft, Output) };
    let condition = timed(draft, draft.pick(&[Input, Input, Output]));
    let start = if draft.one_in(2) { format!("{} and ", draft.literal(Either)) } else { String::new() };
    draft.require(&format!("{start}{condition} -> {duty}"));
    draft.rivals();
}

pub fn dwell(draft: &mut Draft) {
    draft.booleans(Input, 1..=1);
    let gear = draft.number(Output, 4);
    let (steps, changes) = (draft.within(1..=6), format!("({gear} != prev({gear}))"));
    let is = format!("({gear} == {})", draft.within(0..=1));
    draft.require(&match draft.within(0..=3) {
        0 => format!("{changes} -> always[1, {steps}] {gear} == prev({gear})"),
        1 => format!("{changes} -> historically[1, {steps}] not {changes}"),
        2 => format!("rise({is}) -> always[0, {steps}] {is}"),
        _ => format!("not {is} and next {is} -> next always[0, {steps}] {is}"),
    });
    if draft.one_in(3) {
        draft.require(&format!("abs({gear} - prev({gear})) <= 1"));
    }
    draft.repeat(0..=2, |draft| draft.timed_requirement(2..=8));
}

/// Groups with their own outputs, and sometimes an assumption that ties their inputs together.
pub fn independent(draft: &mut Draft) {
    draft.repeat(2..=3, |draft| {
        draft.hidden = draft.signals.len();
        draft.booleans(Input, 1..=1);
        draft.booleans(Output, 1..=1);
        draft.repeat(1..=2, |draft| draft.timed_requirement(1..=3));
    });
    draft.hidden = 0;
    draft.repeat(0..=2, |draft| draft.free_assumption(false));
}

pub fn recovering(draft: &mut Draft) {
    draft.booleans(Input, 1..=1);
    if draft.one_in(4) {
        draft.number(Output, 3);
    } else {
        draft.booleans(Output, 1..=2);
    }
    draft.repeat(1..=3, |draft| match draft.one_in(3) {
        true => draft.free_requirement(Shape::nested(Either, draft.pick(&[1, 2]))),
        false => draft.timed_requirement(1..=4),
    });
    if draft.one_in(4) {
        draft.timed_assumption(3);
    }
    draft.recovery_time();
}

/// A choice commits the controller for a while, and after an error nobody knows which it meant.
pub fn recovering_from_choice(draft: &mut Draft) {
    draft.booleans(Input, 1..=1);
    let outputs = draft.booleans(Output, 2..=2);
    let start = draft.formula(Shape::past(Input, draft.pick(&[0, 1])));
    draft.require(&format!("{start} -> {}", outputs.join(" or ")));
    for output in &outputs {
        let (window, duty) = (draft.window(4), draft.literal(Output));
        draft.require(&match draft.within(0..=3) {
            0 => format!("rise({output}) -> always{window} {output}"),
            1 => format!("{start} and {output} -> always{window} {duty}"),
            2 => format!("{output} -> always[1, {}] not {output}", draft.within(1..=3)),
            _ => format!("{output} -> eventually{window} {duty}"),
        });
    }
    if draft.one_in(2) {
        draft.timed_assumption(5);
    }
    draft.recovery_time();
}
