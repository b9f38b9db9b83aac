//! A function or a function block, apart from the file that carries it.

use super::expression::Type;
use super::variables::Variable;

pub struct Unit {
    pub name: String,
    /// `None` for a function block.
    pub result: Option<Type>,
    pub inputs: Vec<Variable>,
    pub outputs: Vec<Variable>,
    pub locals: Vec<Variable>,
    pub locals_keyword: &'static str,
    pub body: String,
}

impl Unit {
    /// Without variables so far.
    pub fn new(name: String, result: Option<Type>, body: String) -> Self {
        Self { name, result, inputs: vec![], outputs: vec![], locals: vec![], locals_keyword: "VAR", body }
    }

    pub fn keyword(&self) -> &'static str {
        if self.result.is_some() { "FUNCTION" } else { "FUNCTION_BLOCK" }
    }

    /// The `VAR` blocks that are not empty: keyword, PLCopen element and variables.
    pub fn sections(&self) -> Vec<(&'static str, &'static str, &[Variable])> {
        let sections = [
            ("VAR_INPUT", "inputVars", &self.inputs[..]),
            ("VAR_OUTPUT", "outputVars", &self.outputs),
            (self.locals_keyword, "localVars", &self.locals),
        ];
        sections.into_iter().filter(|section| !section.2.is_empty()).collect()
    }

    pub fn variables(&self) -> impl Iterator<Item = &Variable> {
        self.inputs.iter().chain(&self.outputs).chain(&self.locals)
    }
}
