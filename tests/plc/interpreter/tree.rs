//! Checked code. Every variable is a run of 64-bit cells; an LREAL is kept as its bits.

use std::collections::HashMap;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Type {
    Bool,
    Int,
    Dint,
    Lint,
    Lreal,
    /// A number without a type, which takes that of the integer beside it.
    Bare,
}

impl Type {
    pub fn named(name: &str) -> Option<Type> {
        let types = [Type::Bool, Type::Int, Type::Dint, Type::Lint, Type::Lreal];
        types.into_iter().find(|ty| format!("{ty:?}").eq_ignore_ascii_case(name))
    }

    pub fn is_integer(self) -> bool {
        !matches!(self, Type::Bool | Type::Lreal)
    }

    pub fn holds(self, value: i64) -> bool {
        match self {
            Type::Bool => value == 0 || value == 1,
            Type::Int | Type::Bare => i16::try_from(value).is_ok(),
            Type::Dint => i32::try_from(value).is_ok(),
            Type::Lint | Type::Lreal => true,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Section {
    Input,
    Output,
    Local,
}

#[derive(Clone)]
pub struct Variable {
    pub ty: Type,
    pub section: Section,
    pub cell: usize,
    /// The length of each dimension.
    pub lengths: Vec<usize>,
}

pub struct Place {
    pub cell: usize,
    /// Each index, and the length of its dimension.
    pub indices: Vec<(Expression, usize)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    Or,
    Xor,
    And,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Min,
    Max,
}

pub enum Expression {
    Constant(i64),
    Read(Place),
    Not(Box<Expression>),
    Negate(Type, Box<Expression>),
    Abs(Type, Box<Expression>),
    IsNan(Box<Expression>),
    /// The type is that of the operands.
    Binary(Operator, Type, Box<[Expression; 2]>),
    /// From and to.
    Convert(Type, Type, Box<Expression>),
    /// The arguments are in the order of the function's inputs.
    Call(Rc<Unit>, Vec<Expression>),
}

pub enum Statement {
    Assign(Place, Expression),
    /// An `ELSE` has the condition `TRUE`.
    If(Vec<(Expression, Body)>),
    For(usize, std::ops::RangeInclusive<i64>, Body),
    Exit,
}

/// Statements with their lines.
pub type Body = Vec<(usize, Statement)>;

/// A function or a function block.
pub struct Unit {
    /// In capitals, like the names of its variables.
    pub name: String,
    pub variables: HashMap<String, Variable>,
    /// A function's result comes first, then its inputs.
    pub cells: std::ops::Range<usize>,
    pub body: Body,
}
