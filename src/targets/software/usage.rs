//! Who reads each node, which decides whether it gets a variable and what that is called.

use rustc_hash::FxHashMap;

use crate::program::{Program, Value};

pub struct Usage {
    /// One entry for each time that a node is read.
    readers: FxHashMap<Value, Vec<Value>>,
    /// The values that are read from outside, each with a name in case it has no label.
    roots: FxHashMap<Value, String>,
    /// For a node without a name, the first one with a name that it is a part of.
    wholes: FxHashMap<Value, Value>,
    terms_named: FxHashMap<Value, usize>,
}

impl Usage {
    /// `order` has the nodes as they will be printed. Of two names for one root, the first counts.
    pub fn new(program: &Program, order: &[Value], roots: Vec<(Value, String)>) -> Self {
        let roots: FxHashMap<_, _> = roots.into_iter().rev().collect();
        let (mut readers, mut wholes) = (FxHashMap::<_, Vec<_>>::default(), FxHashMap::default());
        for &value in order.iter().rev() {
            let has_name = program[value].label.is_some() || roots.contains_key(&value);
            let whole = wholes.get(&value).copied().filter(|_| !has_name).unwrap_or(value);
            for operand in program.operands(value) {
                readers.entry(operand).or_default().push(value);
                wholes.insert(operand, whole);
            }
        }
        Self { readers, roots, wholes, terms_named: FxHashMap::default() }
    }

    pub fn is_root(&self, value: Value) -> bool {
        self.roots.contains_key(&value)
    }

    pub fn only_reader(&self, value: Value) -> Option<Value> {
        let &[reader] = &self.readers.get(&value)?[..] else { return None };
        Some(reader)
    }

    /// A node's own name, or else that of the next term of its whole.
    pub fn name(&mut self, program: &Program, value: Value) -> String {
        let own =
            |value: Value| program[value].label.as_ref().map(|label| &label.name).or(self.roots.get(&value));
        own(value).cloned().unwrap_or_else(|| {
            let whole = self.wholes.get(&value).copied().unwrap_or(value);
            let count = self.terms_named.entry(whole).and_modify(|count| *count += 1).or_insert(1);
            format!("{}_t{count}", own(whole).map_or("", String::as_str))
        })
    }
}
