//! Random specs over a few small coupled outputs, and what they mean.

use std::fmt;

use fastrand::Rng;
use itertools::Itertools;

/// The input `u` runs from 0 to this.
pub const LARGEST_INPUT: i64 = 3;

/// What a requirement reads in one step.
#[derive(Clone, Copy)]
pub struct Moment<'a> {
    pub flag: bool,
    pub input: i64,
    pub last: &'a [i64],
    pub outputs: &'a [i64],
}

/// The weighted sum of the outputs, their last values and the input lies in `least..=most`.
struct Comparison {
    outputs: Vec<i64>,
    last: Vec<i64>,
    input: i64,
    least: Option<i64>,
    most: i64,
}

/// One of the comparisons holds, whenever the flag is as stated.
struct Requirement {
    flag: Option<bool>,
    choices: Vec<Comparison>,
}

pub struct SmallSpec {
    pub ranges: Vec<(i64, i64)>,
    pub init: Vec<i64>,
    pub policy: &'static str,
    pub has_slew: bool,
    requirements: Vec<Requirement>,
}

fn dot(a: &[i64], b: &[i64]) -> i64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl SmallSpec {
    /// Under a policy other than `nearest` every comparison reads every output, so that all move.
    pub fn draw(rng: &mut Rng, policy: &'static str, has_slew: bool) -> Self {
        let count = rng.usize(2..=3);
        let widest = [[24, 9], [8, 4]][usize::from(has_slew)][count - 2];
        let range = |_| {
            let lo = rng.i64(-5..=2) * rng.i64(0..=1);
            (lo, lo + rng.i64(widest / 2..=widest))
        };
        let ranges = (0..count).map(range).collect_vec();
        let init = ranges.iter().map(|&(lo, hi)| rng.i64(lo + 1..hi)).collect();
        let mut spec = Self { ranges, init, policy, has_slew, requirements: Vec::new() };
        let coupling = spec.coupling(rng);
        spec.requirements.push(Requirement { flag: None, choices: vec![coupling] });
        for _ in 0..rng.usize(1..=3) {
            let choices = (0..=usize::from(rng.u8(..3) == 0)).map(|_| spec.comparison(rng)).collect();
            spec.requirements.push(Requirement { flag: rng.bool().then(|| rng.bool()), choices });
        }
        for output in (0..count).filter(|_| has_slew) {
            let (outputs, last) =
                (0..count).map(|i| (i64::from(i == output), -i64::from(i == output))).unzip();
            let slew =
                Comparison { outputs, last, input: 0, least: Some(-rng.i64(1..=3)), most: rng.i64(1..=3) };
            spec.requirements
                .extend((rng.u8(..4) > 0).then_some(Requirement { flag: None, choices: vec![slew] }));
        }
        spec
    }

    /// It reads all outputs and always cuts off a corner, so that they are chosen together.
    fn coupling(&self, rng: &mut Rng) -> Comparison {
        let outputs = self.ranges.iter().map(|_| rng.i64(1..=2)).collect_vec();
        let most = dot(&outputs, &self.init) + rng.i64(0..outputs.len() as i64);
        Comparison { last: vec![0; outputs.len()], outputs, input: 0, least: None, most }
    }

    fn comparison(&self, rng: &mut Rng) -> Comparison {
        let largest = [1, 1, 3, 7][rng.usize(..4)];
        let coefficient = |_| {
            let is_read = self.policy != "nearest" || rng.u8(..4) > 0;
            rng.i64(1..=largest) * [-1, 1][rng.usize(..2)] * i64::from(is_read)
        };
        let outputs = self.ranges.iter().map(coefficient).collect_vec();
        let most = dot(&outputs, &self.init) + rng.i64(-largest..=3 * largest);
        let least = (rng.u8(..3) == 0).then(|| most - rng.i64(0..=4 * largest) * rng.i64(0..=1));
        Comparison {
            last: vec![0; outputs.len()],
            outputs,
            input: rng.i64(-2..=2) * rng.i64(0..=1),
            least,
            most,
        }
    }

    pub fn allows(&self, moment: Moment) -> bool {
        let holds = |comparison: &Comparison| {
            let Comparison { outputs, last, input, least, most } = comparison;
            let sum = dot(outputs, moment.outputs) + dot(last, moment.last) + input * moment.input;
            sum <= *most && least.is_none_or(|least| least <= sum)
        };
        self.requirements.iter().all(|rule| rule.flag == Some(!moment.flag) || rule.choices.iter().any(holds))
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let outputs = self.outputs.iter().enumerate().map(|(i, a)| (*a, format!("x{i}")));
        let last = self.last.iter().enumerate().map(|(i, a)| (*a, format!("prev(x{i})")));
        let terms = outputs.chain(last).filter(|term| term.0 != 0).chain([(self.input, "u".into())]);
        let sum = terms.map(|(coefficient, name)| format!("{coefficient} * {name}")).join(" + ");
        match self.least {
            Some(least) if least == self.most => write!(formatter, "{sum} == {least}"),
            Some(least) => write!(formatter, "{least} <= {sum} <= {}", self.most),
            None => write!(formatter, "{sum} <= {}", self.most),
        }
    }
}

impl fmt::Display for SmallSpec {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        writeln!(
            formatter,
            "shield small\nhistory 3\ninput flag : bool\ninput u : int [0, {LARGEST_INPUT}]"
        )?;
        for (i, ((lo, hi), init)) in self.ranges.iter().zip(&self.init).enumerate() {
            let init = if self.has_slew { format!("init {init}") } else { String::new() };
            writeln!(formatter, "output x{i} : int [{lo}, {hi}] {init}\ncorrect x{i} by {}", self.policy)?;
        }
        for (i, Requirement { flag, choices }) in self.requirements.iter().enumerate() {
            let guard = flag.map_or("", |flag| if flag { "flag -> " } else { "not flag -> " });
            writeln!(formatter, "require r{i}: always ({guard}{})", choices.iter().format(" or "))?;
        }
        Ok(())
    }
}
