//! Turns the program's nodes into wires and expressions.
//!
//! A node gets a wire if it has a label, has several readers or would make a long expression.
//! Sums, products and choices are exact modulo a power of two, so they are computed at the width
//! of their reader where that is narrower than their own.

use super::functions::Functions;
use super::reciprocal::Reciprocal;
use super::syntax::{Binding, Expression, Shape};
use crate::program::{Op, Program, Value};
use crate::targets::naming::Namer;

/// The most operators in one expression.
const LONGEST_EXPRESSION: usize = 7;

#[derive(Clone)]
struct Net {
    name: String,
    shape: Shape,
    /// How many of the low bits something reads.
    bits_read: u32,
}

/// A wire or an output, and what drives it.
pub struct Assignment {
    pub value: Value,
    pub name: String,
    /// `None` for an output, which is declared already.
    pub shape: Option<Shape>,
    pub text: String,
}

pub struct Logic<'a> {
    program: &'a Program,
    pub namer: Namer,
    pub functions: Functions,
    pub assignments: Vec<Assignment>,
    nets: Vec<Option<Net>>,
    /// Operators in the expression of each node that has no net.
    sizes: Vec<usize>,
    unlabelled: usize,
}

impl<'a> Logic<'a> {
    pub fn new(program: &'a Program, namer: Namer) -> Self {
        Self {
            program,
            namer,
            functions: Functions::default(),
            assignments: Vec::new(),
            nets: vec![None; program.nodes.len()],
            sizes: vec![0; program.nodes.len()],
            unlabelled: 0,
        }
    }

    /// Says that a port or a register carries `value`.
    pub fn provide(&mut self, value: Value, name: &str, shape: Shape) {
        self.nets[value.0] = Some(Net { name: name.into(), shape, bits_read: 0 });
    }

    pub fn has_net(&self, value: Value) -> bool {
        self.nets[value.0].is_some()
    }

    /// Decides whether `value`, whose operands have been visited, gets a wire.
    pub fn visit(&mut self, value: Value, readers: usize) {
        let node = &self.program[value];
        if self.has_net(value) || matches!(node.op, Op::Const(_)) {
            return;
        }
        let inherited: usize = node.op.operands().map(|operand| self.sizes[operand.0]).sum();
        let is_free = matches!(node.op, Op::Not(_) | Op::Narrow(_));
        self.sizes[value.0] = inherited + usize::from(!is_free);
        let is_shared = readers > 1 && self.sizes[value.0] > 0;
        if node.label.is_some() || is_shared || self.sizes[value.0] > LONGEST_EXPRESSION / 2 + 1 {
            self.define(value);
        }
    }

    /// Drives an output port, through which later nodes read `value` if it has no net yet.
    pub fn drive(&mut self, port: &str, shape: Shape, value: Value) {
        let text = self.at(value, shape).text;
        self.assignments.push(Assignment { value, name: port.into(), shape: None, text });
        let node = &self.program[value];
        if !self.has_net(value) && !matches!(node.op, Op::Const(_)) && shape == Shape::of(node.range) {
            self.nets[value.0] = Some(Net { name: port.into(), shape, bits_read: shape.width });
            self.sizes[value.0] = 0;
        }
    }

    fn define(&mut self, value: Value) {
        let node = &self.program[value];
        let (shape, text) = match node.op {
            Op::Div(a, b) => self.quotient(a, b),
            _ => (Shape::of(node.range), self.computed(value, Shape::of(node.range)).text),
        };
        let name = match &node.label {
            Some(label) => self.namer.claim(&label.name),
            None => {
                self.unlabelled += 1;
                self.namer.claim(&format!("n{}", self.unlabelled))
            }
        };
        self.provide(value, &name, shape);
        self.sizes[value.0] = 0;
        self.assignments.push(Assignment { value, name, shape: Some(shape), text });
    }

    /// A quotient is not exact in fewer bits than its operands have, so it chooses its own shape.
    fn quotient(&mut self, a: Value, b: Value) -> (Shape, String) {
        let width = self.program[a].range.width();
        let by_constant =
            self.constant(b).and_then(|divisor| Some((divisor, Reciprocal::new(width, divisor as u64)?)));
        let Some((divisor, Reciprocal { before, factor, after, width })) = by_constant else {
            let shape = self.common_shape(a, b);
            return (shape, self.at(a, shape).infix("/", Binding::Product, &self.at(b, shape)).text);
        };
        let shape = Shape { width, is_signed: false };
        let dividend = self.at(a, shape).within(Binding::Atom);
        let halved = if before == 0 { dividend } else { format!("({dividend} >> {before})") };
        (shape, format!("({halved} * {width}'d{factor}) >> {after} /* exactly the quotient by {divisor} */"))
    }

    /// The bits that nothing reads, as they would be written in an expression.
    pub fn unread_bits(&self) -> Vec<String> {
        let unread = self.nets.iter().flatten().filter(|net| net.bits_read < net.shape.width);
        unread
            .map(|net| match net.bits_read {
                0 => net.name.clone(),
                low => format!("{}[{}:{low}]", net.name, net.shape.width - 1),
            })
            .collect()
    }

    /// `value` in exactly `shape.width` bits. The expression's sign may differ from the shape's.
    pub fn at(&mut self, value: Value, shape: Shape) -> Expression {
        let node = &self.program[value];
        if let Op::Const(constant) = node.op {
            return shape.literal(constant);
        }
        if !self.has_net(value) {
            let own = Shape::of(node.range);
            match node.op {
                Op::Div(..) => self.define(value),
                _ if shape.width <= own.width => return self.computed(value, shape),
                _ if own.is_signed => self.define(value),
                _ => {
                    let narrow = self.computed(value, own);
                    return Expression::atom(
                        format!("{{{}'d0, {}}}", shape.width - own.width, narrow.text),
                        false,
                    );
                }
            }
        }
        self.nets[value.0].as_mut().expect("a net has just been made").resized(shape.width)
    }

    fn bit(&mut self, value: Value) -> Expression {
        self.at(value, Shape::BIT)
    }

    fn constant(&self, value: Value) -> Option<i64> {
        let range = self.program[value].range;
        (range.lo == range.hi).then_some(range.lo)
    }

    fn common_shape(&self, a: Value, b: Value) -> Shape {
        Shape::of(self.program[a].range.hull(self.program[b].range))
    }

    fn computed(&mut self, value: Value, shape: Shape) -> Expression {
        match self.program[value].op {
            Op::Not(a) => match self.program[a].op {
                Op::Le(x, y) if !self.has_net(a) => self.at_most(x, y, false),
                Op::Eq(x, y) if !self.has_net(a) => self.comparison(x, "!=", y),
                _ => self.bit(a).negated(),
            },
            Op::And(a, b) => self.bit(a).infix("&&", Binding::And, &self.bit(b)),
            Op::Or(a, b) => self.bit(a).infix("||", Binding::Or, &self.bit(b)),
            Op::Xor(a, b) => self.bit(a).infix("^", Binding::Xor, &self.bit(b)),
            Op::Mux(condition, a, b) => self.bit(condition).choice(&self.at(a, shape), &self.at(b, shape)),
            Op::Le(a, b) => self.at_most(a, b, true),
            Op::Eq(a, b) => self.comparison(a, "==", b),
            Op::Add(a, b) => self.at(a, shape).infix("+", Binding::Sum, &self.at(b, shape)),
            Op::Sub(a, b) => self.at(a, shape).infix("-", Binding::Sum, &self.at(b, shape)),
            Op::Mul(a, b) => self.at(a, shape).infix("*", Binding::Product, &self.at(b, shape)),
            Op::Min(a, b) => self.at_most(a, b, true).choice(&self.at(a, shape), &self.at(b, shape)),
            Op::Max(a, b) => self.at_most(a, b, true).choice(&self.at(b, shape), &self.at(a, shape)),
            Op::Narrow(a) => self.at(a, shape),
            op => unreachable!("{op:?} has a net, or is a literal"),
        }
    }

    fn comparison(&mut self, a: Value, symbol: &str, b: Value) -> Expression {
        let shape = self.common_shape(a, b);
        let left = self.at(a, shape).with_sign(shape.is_signed);
        left.infix(symbol, Binding::Comparison, &self.at(b, shape).with_sign(shape.is_signed))
    }

    /// `a <= b` if `holds`, else `a > b`.
    fn at_most(&mut self, a: Value, b: Value, holds: bool) -> Expression {
        let shape = self.common_shape(a, b);
        if self.constant(b).is_none() || shape.width <= Functions::WIDEST_PLAIN_COMPARISON {
            return self.comparison(a, if holds { "<=" } else { ">" }, b);
        }
        let function = self.functions.at_most(&mut self.namer, shape);
        let call = format!("{function}({}, {})", self.at(a, shape).text, self.at(b, shape).text);
        let call = Expression::atom(call, false);
        if holds { call } else { call.negated() }
    }
}

impl Net {
    fn resized(&mut self, width: u32) -> Expression {
        let Net { name, shape, .. } = &*self;
        let expression = match width.checked_sub(shape.width) {
            None => Expression::atom(format!("{name}[{}:0]", width - 1), false),
            Some(0) => Expression::atom(name.clone(), shape.is_signed),
            Some(extra) if !shape.is_signed => Expression::atom(format!("{{{extra}'d0, {name}}}"), false),
            Some(1) => Expression::atom(format!("{{{name}[{}], {name}}}", shape.width - 1), false),
            Some(extra) => {
                Expression::atom(format!("{{{{{extra}{{{name}[{}]}}}}, {name}}}", shape.width - 1), false)
            }
        };
        self.bits_read = self.bits_read.max(width);
        expression
    }
}
