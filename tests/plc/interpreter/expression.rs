//! Reads expressions and checks their types.

use super::lexer::Token;
use super::parser::Parser;
use super::tree::{Operator::*, *};
use super::{Outcome, Syntax};

type Typed = (Expression, Type);

/// Loosest first.
const LEVELS: [&[(&str, Operator)]; 7] = [
    &[("OR", Or)],
    &[("XOR", Xor)],
    &[("AND", And)],
    &[("=", Equal), ("<>", Unequal)],
    &[("<", Less), ("<=", AtMost), (">", Greater), (">=", AtLeast)],
    &[("+", Add), ("-", Subtract)],
    &[("*", Multiply), ("/", Divide), ("MOD", Modulo)],
];

fn demand(wanted: Type, (expression, ty): Typed) -> Outcome<Expression> {
    if ty == wanted || (ty == Type::Bare && wanted.is_integer()) {
        return Ok(expression);
    }
    Err(format!("implicit conversion from {ty:?} to {wanted:?}"))
}

fn binary(operator: Operator, left: Typed, right: Typed) -> Outcome<Typed> {
    let ty = if left.1 == Type::Bare { right.1 } else { left.1 };
    let (is_defined, result) = match operator {
        Or | Xor | And => (ty == Type::Bool, ty),
        Equal | Unequal => (true, Type::Bool),
        Less | AtMost | Greater | AtLeast => (ty != Type::Bool, Type::Bool),
        Add | Subtract | Multiply | Divide => (ty != Type::Bool, ty),
        Modulo | Min | Max => (ty.is_integer(), ty),
    };
    if !is_defined {
        return Err(format!("{operator:?} is not portable on {ty:?}"));
    }
    Ok((Expression::Binary(operator, ty, Box::new([demand(ty, left)?, demand(ty, right)?])), result))
}

impl Parser {
    pub fn expression_of(&mut self, ty: Type) -> Outcome<Expression> {
        demand(ty, self.level(0)?)
    }

    fn level(&mut self, level: usize) -> Outcome<Typed> {
        let Some(operators) = LEVELS.get(level) else { return self.unary() };
        let mut left = self.level(level + 1)?;
        while let Some(&(_, operator)) = operators.iter().find(|operator| self.accept(operator.0)) {
            left = binary(operator, left, self.level(level + 1)?)?;
        }
        Ok(left)
    }

    fn unary(&mut self) -> Outcome<Typed> {
        if self.accept("NOT") {
            return Ok((Expression::Not(demand(Type::Bool, self.primary()?)?.into()), Type::Bool));
        } else if !self.accept("-") {
            return self.primary();
        }
        match self.primary()? {
            (_, Type::Bool) => Err("a BOOL is negated".into()),
            (operand, ty) => Ok((Expression::Negate(ty, operand.into()), ty)),
        }
    }

    fn primary(&mut self) -> Outcome<Typed> {
        if let Some(&Token::Number(ty, value)) = self.peek() {
            self.take()?;
            return if ty.holds(value) {
                Ok((Expression::Constant(value), ty))
            } else {
                Err("a wide literal needs a type".into())
            };
        } else if let Some(value) = ["FALSE", "TRUE"].iter().position(|word| self.accept(word)) {
            return Ok((Expression::Constant(value as i64), Type::Bool));
        } else if self.accept("(") {
            let inner = self.level(0)?;
            return self.expect(")").map(|()| inner);
        } else if self.sees_call() {
            return self.call();
        }
        self.place().map(|(place, variable)| (Expression::Read(place), variable.ty))
    }

    pub fn place(&mut self) -> Outcome<(Place, Variable)> {
        let name = match (self.take()?, self.syntax) {
            (Token::Word(name), Syntax::Iec) | (Token::Local(name), Syntax::Siemens) => name,
            (other, _) => return Err(format!("expected a variable, not {other:?}")),
        };
        let variable = self.variables.get(&name).ok_or(format!("`{name}` is not declared"))?.clone();
        let indices = if self.accept("[") {
            self.list("]", |parser| parser.expression_of(Type::Dint))?
        } else {
            vec![]
        };
        if indices.len() != variable.lengths.len() {
            return Err(format!("`{name}` has {} dimensions", variable.lengths.len()));
        }
        let indices = indices.into_iter().zip(variable.lengths.clone()).collect();
        Ok((Place { cell: variable.cell, indices }, variable))
    }

    fn call(&mut self) -> Outcome<Typed> {
        let is_own = |name: &String| self.units.iter().any(|unit| unit.name == *name);
        if matches!(self.peek(), Some(Token::Word(name) | Token::Quoted(name)) if is_own(name)) {
            return self.own_call();
        }
        let name = self.word()?;
        self.expect("(")?;
        let extreme = [("MIN", Min), ("MAX", Max)].into_iter().find(|extreme| extreme.0 == name);
        let mut count = 0;
        let mut arguments = self.list(")", |parser| {
            count += 1;
            if extreme.is_some() && parser.syntax == Syntax::Siemens {
                parser.expect(&format!("IN{count} :="))?;
            }
            parser.level(0)
        })?;
        let last = arguments.remove(count - 1);
        let conversion =
            name.split_once("_TO_").and_then(|(from, to)| Type::named(from).zip(Type::named(to)));
        match (name.as_str(), count, extreme, conversion) {
            (_, 2, Some((_, operator)), _) => binary(operator, arguments.remove(0), last),
            (_, 1, _, Some((from, to))) if from != to => {
                Ok((Expression::Convert(from, to, demand(from, last)?.into()), to))
            }
            ("ABS", 1, ..) if last.1 != Type::Bool => Ok((Expression::Abs(last.1, last.0.into()), last.1)),
            ("LREALISNAN", 1, ..) => Ok((Expression::IsNan(demand(Type::Lreal, last)?.into()), Type::Bool)),
            _ => Err(format!("there is no `{name}` of {count} arguments")),
        }
    }

    /// A call that names every input of a function in this file, in order.
    fn own_call(&mut self) -> Outcome<Typed> {
        let name = self.unit_name()?;
        let unit = self.units.iter().find(|unit| unit.name == name).ok_or("unknown function")?.clone();
        let is_input = |variable: &&Variable| variable.section == Section::Input;
        let mut cell = unit.cells.start;
        self.expect("(")?;
        let arguments = self.list(")", |parser| {
            cell += 1;
            let input =
                unit.variables.get(&parser.word()?).filter(is_input).filter(|input| input.cell == cell);
            parser.expect(":=")?;
            parser.expression_of(input.ok_or("not the next input")?.ty)
        })?;
        if arguments.len() != unit.variables.values().filter(is_input).count() {
            return Err(format!("an input of `{name}` is left out"));
        }
        let ty = unit.variables.get(&name).ok_or("not a function")?.ty;
        Ok((Expression::Call(unit, arguments), ty))
    }
}
