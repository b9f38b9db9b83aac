//! Prints one operation, with the casts and parentheses that it needs and no others.

use itertools::Itertools;

use super::language::{Language, Type, WIDEST_LINE};
use crate::program::{Op, Value};

/// The most terms in one sum, conjunction or choice.
const LONGEST_CHAIN: usize = 16;
/// A longer expression gets a variable, unless it goes on in its reader.
const LONGEST_INLINE: usize = 50;

/// How an expression holds together, tightest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Name,
    Call,
    Prefix,
    Product,
    Sum,
    Comparison,
    And,
    Or,
    Cast,
    Choice,
}

#[derive(Clone, Debug)]
pub struct Expression {
    pub text: String,
    pub of: Type,
    binding: Binding,
    constant: Option<i64>,
    /// How a comparison reads when negated.
    opposite: Option<String>,
    /// The text, cut where a line may break.
    parts: Vec<String>,
    /// It is a name, a negated one, or one compared with a constant.
    pub is_trivial: bool,
}

impl Expression {
    fn new(text: String, of: Type, binding: Binding) -> Self {
        Self::chain(vec![text], of, binding)
    }

    fn chain(parts: Vec<String>, of: Type, binding: Binding) -> Self {
        let is_trivial = binding == Binding::Name;
        Self { text: parts.join(" "), of, binding, constant: None, opposite: None, parts, is_trivial }
    }

    /// A variable or a field.
    pub fn name(text: String, of: Type) -> Self {
        Self::new(text, of, Binding::Name)
    }

    pub fn call(text: String, of: Type) -> Self {
        Self::new(text, of, Binding::Call)
    }

    pub fn constant(value: i64, of: Type) -> Self {
        Self { constant: Some(value), ..Self::name(of.literal(value), of) }
    }

    pub fn is_name(&self) -> bool {
        self.binding == Binding::Name
    }

    /// The text for lines of its own: a part on each if it is long, or a chain of choices.
    pub fn lines(&self) -> &[String] {
        let is_table = self.binding == Binding::Choice && self.parts.len() > 2;
        if is_table || self.text.len() > WIDEST_LINE { &self.parts } else { std::slice::from_ref(&self.text) }
    }

    /// Whether this, the expression of `value`, reads well inside that of its only reader.
    pub fn fits_into(&self, value: Value, reader: Op, keeps_type: bool) -> bool {
        let goes_on = match (self.binding, reader) {
            (_, Op::Narrow(_)) | (Binding::And, Op::And(..)) | (Binding::Or, Op::Or(..)) => true,
            (Binding::Sum, Op::Add(link, _) | Op::Sub(link, _)) | (Binding::Choice, Op::Mux(_, _, link)) => {
                link == value
            }
            _ => false,
        };
        // A choice between two literals has no type of its own, and C's `int` may have 16 bits.
        goes_on && keeps_type && self.parts.len() < LONGEST_CHAIN
            || self.binding != Binding::Choice && self.text.len() <= LONGEST_INLINE
    }

    /// The parts that this adds to a chain, the first after `sign`.
    fn links(&self, sign: &str, chain: Option<Binding>, loosest: Binding) -> Vec<String> {
        let mut parts =
            if chain == Some(self.binding) { self.parts.clone() } else { vec![self.within(loosest)] };
        parts[0].insert_str(0, sign);
        parts
    }

    /// The text, in parentheses if it binds looser than `loosest`.
    fn within(&self, loosest: Binding) -> String {
        if self.binding <= loosest { self.text.clone() } else { format!("({})", self.text) }
    }

    /// The same value as a `to`, which holds it.
    pub fn cast(&self, to: Type, language: Language) -> Self {
        let name = language.type_name(to);
        match (self.constant, language) {
            _ if self.of == to => self.clone(),
            (Some(value), _) => Self::constant(value, to),
            _ if to == Type::Bool => compare(self, ["!=", "=="], &Self::constant(0, self.of)),
            (_, Language::C) => {
                Self::new(format!("({name}){}", self.within(Binding::Prefix)), to, Binding::Prefix)
            }
            _ if self.of < to => Self::call(format!("{name}::from({})", self.text), to),
            _ => Self::new(format!("{} as {name}", self.within(Binding::Prefix)), to, Binding::Cast),
        }
    }
}

fn compare(a: &Expression, [sign, opposite]: [&str; 2], b: &Expression) -> Expression {
    let loosest = if a.of == Type::Bool { Binding::Call } else { Binding::Sum };
    let is_trivial = a.is_name() && b.constant.is_some();
    let (a, b) = (a.within(loosest), b.within(loosest));
    let comparison = Expression::new(format!("{a} {sign} {b}"), Type::Bool, Binding::Comparison);
    Expression { opposite: Some(format!("{a} {opposite} {b}")), is_trivial, ..comparison }
}

fn negation(a: &Expression) -> Expression {
    let negation = match &a.opposite {
        Some(text) => Expression::new(text.clone(), Type::Bool, Binding::Comparison),
        None => Expression::new(format!("!{}", a.within(Binding::Call)), Type::Bool, Binding::Prefix),
    };
    Expression { is_trivial: a.is_trivial, ..negation }
}

fn junction(a: &Expression, sign: &str, b: &Expression, binding: Binding) -> Expression {
    let terms = [a, b].into_iter().flat_map(|side| side.links(sign, Some(binding), Binding::Comparison));
    let mut parts = terms.unique().collect_vec();
    parts[0].drain(..sign.len());
    Expression::chain(parts, Type::Bool, binding)
}

/// Groups exactly as the program does, since only its intermediate values are known to fit.
fn arithmetic(a: &Expression, sign: &str, b: &Expression, binding: Binding) -> Expression {
    let tighter = if binding == Binding::Sum { Binding::Product } else { Binding::Prefix };
    let parts = [a.links("", Some(binding), binding), b.links(sign, None, tighter)];
    Expression::chain(parts.concat(), a.of, binding)
}

fn choice(condition: &Expression, a: &Expression, b: &Expression, language: Language) -> Expression {
    let (first, mut parts) = match language {
        Language::Rust => (
            format!("if {} {{ {} }}", condition.text, a.text),
            match b.binding {
                Binding::Choice => b.links("else ", Some(Binding::Choice), Binding::Choice),
                _ => vec![format!("else {{ {} }}", b.text)],
            },
        ),
        Language::C => (
            format!("{} ? {}", condition.within(Binding::Sum), a.within(Binding::Sum)),
            b.links(": ", Some(Binding::Choice), Binding::Sum),
        ),
    };
    parts.insert(0, first);
    Expression::chain(parts, a.of, Binding::Choice)
}

/// Calls one of the generated file's small functions, which come in two widths.
fn helper(name: &str, a: &Expression, b: &Expression) -> Expression {
    Expression::call(format!("{name}{}({}, {})", a.of.bytes() * 8, a.text, b.text), a.of)
}

/// An operation on `operands` whose value is a `result`.
pub fn apply(op: Op, operands: &[Expression], result: Type, language: Language) -> Expression {
    let widest = operands.iter().map(|operand| operand.of).fold(result, Type::max);
    let types = match op {
        Op::Not(_) | Op::And(..) | Op::Or(..) | Op::Xor(..) => [Type::Bool; 3],
        Op::Mux(..) => [Type::Bool, result, result],
        Op::Eq(..) | Op::Narrow(_) => [widest; 3],
        _ => [widest.max(Type::Int32); 3],
    };
    let operands: Vec<_> =
        operands.iter().zip(types).map(|(operand, to)| operand.cast(to, language)).collect();
    let value = match (op, operands.as_slice()) {
        (Op::Narrow(_), [a]) => a.clone(),
        (Op::Not(_), [a]) => negation(a),
        (Op::And(..), [a, b]) => junction(a, "&& ", b, Binding::And),
        (Op::Or(..), [a, b]) => junction(a, "|| ", b, Binding::Or),
        (Op::Xor(..), [a, b]) => compare(a, ["!=", "=="], b),
        (Op::Eq(..), [a, b]) => compare(a, ["==", "!="], b),
        (Op::Le(..), [a, b]) if b.constant == Some(-1) => {
            compare(a, ["<", ">="], &Expression::constant(0, b.of))
        }
        (Op::Le(..), [a, b]) => compare(a, ["<=", ">"], b),
        (Op::Add(..), [a, b]) => arithmetic(a, "+ ", b, Binding::Sum),
        (Op::Sub(..), [a, b]) if a.constant == Some(0) && b.constant.is_none() => {
            Expression::new(format!("-{}", b.within(Binding::Call)), b.of, Binding::Prefix)
        }
        (Op::Sub(..), [a, b]) => arithmetic(a, "- ", b, Binding::Sum),
        (Op::Mul(..), [a, b]) => arithmetic(a, "* ", b, Binding::Product),
        // Rust's `/` keeps a branch to a panic unless it can see the divisor.
        (Op::Div(..), [a, b]) if language == Language::Rust && b.constant.is_none() => {
            helper("quotient", a, b)
        }
        (Op::Div(..), [a, b]) => arithmetic(a, "/ ", b, Binding::Product),
        (Op::Min(..), [a, b]) => helper("min", a, b),
        (Op::Max(..), [a, b]) => helper("max", a, b),
        (Op::Mux(..), [condition, a, b]) => choice(condition, a, b, language),
        _ => unreachable!("{op:?} is not an operation on {} values", operands.len()),
    };
    value.cast(result, language)
}

#[cfg(test)]
mod tests {
    use super::*;

    const V: Value = Value(0);

    #[test]
    fn operands_widen_before_an_operation_and_keep_their_grouping() {
        let [a, b] = ["a", "b"].map(|name| Expression::name(name.into(), Type::Int32));
        for (language, want) in [
            (Language::Rust, "i64::from(a - (a + b)) * i64::from(b)"),
            (Language::C, "(int64_t)(a - (a + b)) * (int64_t)b"),
        ] {
            let sum = apply(Op::Add(V, V), &[a.clone(), b.clone()], Type::Int32, language);
            let difference = apply(Op::Sub(V, V), &[a.clone(), sum], Type::Int32, language);
            assert_eq!(apply(Op::Mul(V, V), &[difference, b.clone()], Type::Int64, language).text, want);
        }
    }

    #[test]
    fn choices_chain_with_a_part_for_each_arm() {
        let [p, q] = ["p", "q"].map(|name| Expression::name(name.into(), Type::Bool));
        let [one, two, three] = [1, 2, 3].map(|value| Expression::constant(value, Type::Int32));
        for (language, want) in [
            (Language::Rust, ["if p { 1 }", "else if q { 2 }", "else { 3 }"]),
            (Language::C, ["p ? 1", ": q ? 2", ": 3"]),
        ] {
            let choose = |operands: [&Expression; 3]| {
                apply(Op::Mux(V, V, V), &operands.map(Expression::clone), Type::Int32, language)
            };
            assert_eq!(choose([&p, &one, &choose([&q, &two, &three])]).lines(), want);
        }
    }
}
