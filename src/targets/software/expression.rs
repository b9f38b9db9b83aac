//! Prints one operation, with the casts and parentheses that it needs and no others.

use super::language::{Language, Type};
use crate::program::Op;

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
    Loose,
}

#[derive(Clone, Debug)]
pub struct Expression {
    pub text: String,
    pub of: Type,
    binding: Binding,
    constant: Option<i64>,
    /// How a comparison reads when negated.
    opposite: Option<String>,
}

impl Expression {
    fn new(text: String, of: Type, binding: Binding) -> Self {
        Self { text, of, binding, constant: None, opposite: None }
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
            _ => Self::new(format!("{} as {name}", self.within(Binding::Prefix)), to, Binding::Loose),
        }
    }
}

fn compare(a: &Expression, [sign, opposite]: [&str; 2], b: &Expression) -> Expression {
    let loosest = if a.of == Type::Bool { Binding::Call } else { Binding::Sum };
    let (a, b) = (a.within(loosest), b.within(loosest));
    let comparison = Expression::new(format!("{a} {sign} {b}"), Type::Bool, Binding::Comparison);
    Expression { opposite: Some(format!("{a} {opposite} {b}")), ..comparison }
}

fn junction(a: &Expression, sign: &str, b: &Expression, binding: Binding) -> Expression {
    let side =
        |side: &Expression| side.within(if side.binding == binding { binding } else { Binding::Comparison });
    Expression::new(format!("{} {sign} {}", side(a), side(b)), Type::Bool, binding)
}

/// Groups exactly as the program does, since only its intermediate values are known to fit.
fn arithmetic(a: &Expression, sign: &str, b: &Expression, binding: Binding) -> Expression {
    let tighter = if binding == Binding::Sum { Binding::Product } else { Binding::Prefix };
    Expression::new(format!("{} {sign} {}", a.within(binding), b.within(tighter)), a.of, binding)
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
        (Op::Not(_), [a]) => match &a.opposite {
            Some(text) => Expression::new(text.clone(), Type::Bool, Binding::Comparison),
            None => Expression::new(format!("!{}", a.within(Binding::Call)), Type::Bool, Binding::Prefix),
        },
        (Op::And(..), [a, b]) => junction(a, "&&", b, Binding::And),
        (Op::Or(..), [a, b]) => junction(a, "||", b, Binding::Or),
        (Op::Xor(..), [a, b]) => compare(a, ["!=", "=="], b),
        (Op::Eq(..), [a, b]) => compare(a, ["==", "!="], b),
        (Op::Le(..), [a, b]) => compare(a, ["<=", ">"], b),
        (Op::Add(..), [a, b]) => arithmetic(a, "+", b, Binding::Sum),
        (Op::Sub(..), [a, b]) => arithmetic(a, "-", b, Binding::Sum),
        (Op::Mul(..), [a, b]) => arithmetic(a, "*", b, Binding::Product),
        // Rust's `/` keeps a branch to a panic unless it can see the divisor.
        (Op::Div(..), [a, b]) if language == Language::Rust && b.constant.is_none() => {
            helper("quotient", a, b)
        }
        (Op::Div(..), [a, b]) => arithmetic(a, "/", b, Binding::Product),
        (Op::Min(..), [a, b]) => helper("min", a, b),
        (Op::Max(..), [a, b]) => helper("max", a, b),
        (Op::Mux(..), [condition, a, b]) => {
            let text = match language {
                Language::Rust => format!("if {} {{ {} }} else {{ {} }}", condition.text, a.text, b.text),
                Language::C => {
                    let [condition, a, b] = [condition, a, b].map(|part| part.within(Binding::Sum));
                    format!("{condition} ? {a} : {b}")
                }
            };
            Expression::new(text, result, Binding::Loose)
        }
        _ => unreachable!("{op:?} is not an operation on {} values", operands.len()),
    };
    value.cast(result, language)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::program::Value;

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
}
