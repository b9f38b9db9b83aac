//! What the Rust and C printers share: a spec's interface, and a program as a list of statements.

mod exchange;
mod expression;
mod interface;
mod language;
mod listing;
mod state;
#[cfg(test)]
mod tests;

pub use exchange::{Exchange, Payload, Transfer, is_sampled};
pub use expression::Expression;
pub use interface::{Field, Interface};
pub use language::{Language, Type, snake_case, upper_case};
pub use listing::{Listing, Problem};
pub use state::{State, explanation};

use crate::program::{Op, Value};
use crate::synthesis::Shield;

/// One step of the whole shield, as the body of a function over `self` and `samples`.
pub struct WholeStep {
    /// Everything up to the results.
    pub computation: Vec<String>,
    /// In the order of [`Interface::outputs`].
    pub outputs: Vec<String>,
    pub corrected: String,
    pub fault: String,
    pub cause: String,
    /// Ends the step, so it comes after the results have been read.
    pub update: Vec<String>,
    pub state: State,
    pub problems: Vec<Problem>,
}

impl WholeStep {
    /// `taken` lists the names that the code around the body uses.
    pub fn new(shield: &Shield, interface: &Interface, taken: &str) -> Self {
        let (spec, program, results) = (&shield.spec, &shield.program, &shield.program.results);
        let outputs =
            results.outputs.iter().map(|&(id, value)| (value, format!("{}_out", spec.signals[id].name)));
        let status = [(results.corrected, "corrected"), (results.fault, "fault"), (results.cause, "cause")];
        let roots: Vec<_> = outputs.chain(status.map(|(value, name)| (value, name.into()))).collect();
        let own = program.cone(roots.iter().map(|root| root.0), |_| false);

        let mut listing = Listing::new(spec, program, interface.language, taken, &own, roots);
        for value in (0..own.len()).filter(|&index| own[index]).map(Value) {
            let part = |id, part, of| Expression::name(format!("samples[{id}].{part}"), of);
            match program[value].op {
                Op::Port(id) => listing.bind(value, part(id, "value", interface.count)),
                Op::Clamped(id) => listing.bind(value, part(id, "clamped", Type::Bool)),
                Op::Missing(id) => listing.bind(value, part(id, "missing", Type::Bool)),
                _ => listing.compute(value),
            }
        }
        let emitted = interface.outputs.iter().zip(&results.outputs);
        let type_of = |field: &Field| if field.is_bool { Type::Bool } else { interface.count };
        Self {
            outputs: emitted.map(|(field, output)| listing.text(output.1, type_of(field))).collect(),
            corrected: listing.text(results.corrected, Type::Bool),
            fault: listing.text(results.fault, Type::Bool),
            cause: listing.text(results.cause, Type::Int32),
            computation: listing.take_lines(),
            update: listing.update(),
            state: listing.state,
            problems: listing.problems,
        }
    }

    /// Whether the statements mention a helper function or a parameter.
    pub fn mentions(&self, text: &str) -> bool {
        let mut code = self.computation.iter().chain(&self.update).filter(|line| !line.starts_with("//"));
        code.any(|line| {
            line.match_indices(text)
                .any(|(at, _)| !line[..at].ends_with(|c: char| c.is_alphanumeric() || c == '_'))
        })
    }
}
