//! Draws formulas and terms over a draft's signals. Each comes in parentheses where it needs them.

use itertools::Itertools;

use super::{Draft, Kind, Side, Signal};

/// What a formula may hold.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub side: Side,
    pub depth: u32,
    pub future: bool,
    /// No negation lies above, so an unbounded `always` is a safety property here.
    pub is_positive: bool,
    pub reads_prev: bool,
}

impl Shape {
    pub fn nested(side: Side, depth: u32) -> Self {
        Self { side, depth, future: true, is_positive: true, reads_prev: false }
    }

    pub fn past(side: Side, depth: u32) -> Self {
        Self { future: false, ..Self::nested(side, depth) }
    }

    pub fn negated(self) -> Self {
        Self { is_positive: false, ..self }
    }
}

impl Draft {
    fn visible(&self, side: Side) -> Vec<&Signal> {
        self.signals[self.hidden..]
            .iter()
            .filter(|signal| side == Side::Either || signal.side == side)
            .collect()
    }

    pub(super) fn window(&self, longest: i64) -> String {
        let from = if self.one_in(2) { 0 } else { self.within(1..=longest.min(3) * self.stretch) };
        format!("[{from}, {}]", self.within(from.max(1)..=longest * self.stretch))
    }

    pub(super) fn literal(&self, side: Side) -> String {
        self.formula(Shape::past(side, 0))
    }

    pub(super) fn formula(&self, shape: Shape) -> String {
        if shape.depth == 0 {
            let atom = self.atom(shape);
            return if self.one_in(3) { format!("(not {atom})") } else { atom };
        }
        let below = Shape { depth: shape.depth - 1, ..shape };
        let shallow = Shape { depth: self.within(0..=i64::from(below.depth)) as u32, ..shape };
        let (left, right) = if self.one_in(2) { (below, shallow) } else { (shallow, below) };
        let prefix = |operator: &str, shape| format!("({operator} {})", self.formula(shape));
        let infix = |left, operator: &str, right| {
            format!("({} {operator} {})", self.formula(left), self.formula(right))
        };
        let timed = |operator: &str, may_be_endless: bool| match self.within(1..=8) {
            1 if may_be_endless => operator.to_string(),
            2 if may_be_endless => format!("{operator}[{}, inf]", self.within(1..=3 * self.stretch)),
            _ => format!("{operator}{}", self.window(4)),
        };
        let past = |shape| Shape { future: false, ..shape };
        match self.within(0..=if shape.future { 21 } else { 11 }) {
            0 => prefix("not", below.negated()),
            1 | 2 => infix(left, "and", right),
            3 | 4 => infix(left, "or", right),
            5 => infix(left.negated(), "->", right),
            6 => infix(left.negated(), "<->", right.negated()),
            7 => prefix("prev", past(below)),
            8 => format!("{}({})", self.pick(&["rise", "fall"]), self.formula(past(below))),
            9 => prefix(&timed("once", true), past(below)),
            10 => prefix(&timed("historically", true), past(below)),
            11 => infix(past(left), &timed("since", true), past(right)),
            12 | 13 => prefix("next", below),
            14 | 15 => prefix(&timed("always", shape.is_positive), below),
            16..=18 => prefix(&timed("eventually", false), below),
            19 | 20 => infix(left, &timed("until", true), right),
            _ => infix(left, &timed("unless", true), right),
        }
    }

    fn atom(&self, shape: Shape) -> String {
        let signal = self.pick(&self.visible(shape.side));
        let name = &signal.name;
        match signal.kind {
            Kind::Bool => name.clone(),
            Kind::Enum => format!("({name} == {}{})", self.pick(&["p", "q", "r"]), &name[1..]),
            Kind::Number(lo, hi) => {
                let comparison = self.pick(&["<", "<=", "<=", ">", ">=", ">=", "==", "!="]);
                let half = self.pick(&["", "", "", ".5"]);
                format!("({} {comparison} {}{half})", self.term(signal, shape), self.within(lo..=hi))
            }
        }
    }

    /// Reads `signal`, and perhaps an input or an earlier value, but no second output.
    fn term(&self, signal: &Signal, shape: Shape) -> String {
        let name = &signal.name;
        let numbers =
            self.visible(Side::Either).into_iter().filter(|other| matches!(other.kind, Kind::Number(..)));
        let numbers =
            numbers.filter(|other| shape.side != Side::Input || other.side == Side::Input).collect_vec();
        let inputs = numbers.iter().filter(|other| other.side == Side::Input && other.name != *name);
        let mut others = inputs.map(|other| other.name.clone()).collect_vec();
        others.push(self.within(0..=2).to_string());
        if shape.reads_prev {
            others.extend([format!("prev({name})"), format!("prev({})", self.pick(&numbers).name)]);
        }
        let other = self.pick(&others);
        match self.within(0..=15) {
            0..=4 => name.clone(),
            5..=7 => format!("{name} - {other}"),
            8 => format!("{name} + {other}"),
            9 | 10 => format!("abs({name} - {other})"),
            11 => format!("{}({name}, {other})", self.pick(&["min", "max"])),
            12 => format!("{} * {name} - {other}", self.pick(&[2, 3, -2])),
            13 => format!("{name} + {} * {other}", self.pick(&["2", "0.5", "-1.5"])),
            14 if signal.side == Side::Input => format!("{name} * {other}"),
            _ => format!("max(abs({name}), {other}) - min({name}, {})", self.pick(&others)),
        }
    }
}
