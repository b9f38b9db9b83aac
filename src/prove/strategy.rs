//! Decides each property: which question goes to which engine, and in what order.

use std::time::Duration;

use super::abc::{self, Answer, Engine};
use super::abstraction;
use super::circuit::Lit;
use super::design::Design;
use super::harness::Harness;
use super::simulate::Stimulus;
use crate::error::Result;
use crate::program::{Probe, RuleId};

/// The assumptions must be able to hold for this many steps, or a proof would be worth little.
const POSSIBLE_STEPS: usize = 8;

pub enum Finding {
    Proved,
    /// Proved of the shield's own monitor; by the checker it holds for this many cycles.
    ProvedOfMonitor(usize),
    /// It holds for this many cycles; perhaps for none.
    Undecided(usize),
    /// It breaks in the last cycle.
    Failed(Stimulus),
    /// It would hold for want of any run that keeps the assumptions.
    Vacuous,
}

impl Finding {
    /// The run that breaks the property.
    pub fn run(&self) -> Option<&Stimulus> {
        if let Finding::Failed(run) = self { Some(run) } else { None }
    }
}

#[derive(Default)]
pub struct Findings {
    /// One a property.
    pub each: Vec<Finding>,
    /// The proofs take the monitors' word for when an assumption is broken.
    pub trusts_assumption_monitors: bool,
    /// A register of the file that can differ from the reference's, and after how many cycles.
    pub stray_register: Option<(String, usize)>,
}

pub struct Prover<'a> {
    pub harness: &'a Harness,
    /// For one engine on one question.
    pub limit: Duration,
}

impl Prover<'_> {
    /// `design` holds the file to be proved; counterexamples are runs of it.
    pub fn decide(&self, design: &Design) -> Result<Findings> {
        let mut findings = Findings::default();
        let (mut merged, agreements) = design.merged();
        let equivalent = &self.harness.properties[0].wire;
        let alike = agreements.iter().map(|agreement| agreement.0).chain([merged.bit(equivalent)]);
        let alike = alike.collect::<Vec<_>>();
        let alike = merged.circuit.all(alike);
        let equivalence = match abc::ask(&merged.circuit, alike, Engine::Induction, self.limit / 4)? {
            Answer::Always => {
                findings.each.push(Finding::Proved);
                return self.prove_rest(design, merged, findings);
            }
            Answer::Broken(lead_in) => {
                let strays = |&(agrees, name): &(Lit, &str)| {
                    Some((name.to_owned(), lead_in.breaking(&merged.circuit, agrees)?.cycles))
                };
                findings.stray_register = agreements.iter().find_map(strays);
                self.settle(design, design.bit(equivalent), &lead_in)?
            }
            Answer::Undecided(_) => self.settle(design, design.bit(equivalent), &Stimulus::default())?,
        };
        let is_equivalent = matches!(equivalence, Finding::Proved);
        findings.each.push(equivalence);
        if is_equivalent {
            // What holds of the outputs of one module holds of any equivalent one.
            let generated = Design::new(self.harness, self.harness.file.text.as_bytes())?;
            return self.prove_rest_through(design, &generated, findings);
        }
        self.glance_at_rest(design, findings)
    }

    fn prove_rest_through(
        &self,
        design: &Design,
        generated: &Design,
        mut findings: Findings,
    ) -> Result<Findings> {
        let (mut merged, agreements) = generated.merged();
        let equivalent = merged.bit(&self.harness.properties[0].wire);
        let alike = merged.circuit.all(agreements.iter().map(|agreement| agreement.0).chain([equivalent]));
        if !matches!(abc::ask(&merged.circuit, alike, Engine::Induction, self.limit)?, Answer::Always) {
            return self.prove_rest(design, design.clone(), findings);
        }
        findings.stray_register = None;
        self.prove_rest(design, merged, findings)
    }

    fn prove_rest(&self, design: &Design, mut model: Design, mut findings: Findings) -> Result<Findings> {
        let checker = &self.harness.checker;
        let (by_formulas, by_monitors) = (model.bit("assumed"), model.bit("assumed_by_monitors"));
        let assumptions: Vec<RuleId> = (0..checker.unbroken.len()).map(RuleId::Assumption).collect();
        let link = model.circuit.or(!by_formulas, by_monitors);
        let mut given = match self.prove(&model, link, &assumptions)? {
            Answer::Always => model.circuit.and(by_formulas, by_monitors),
            Answer::Broken(_) => by_formulas,
            Answer::Undecided(_) => {
                findings.trusts_assumption_monitors = true;
                by_monitors
            }
        };
        findings.trusts_assumption_monitors |= checker.unbroken.contains(&None);
        let is_possible = self.is_possible(&model, given)?;

        for property in &self.harness.properties[1..] {
            let wire = model.bit(&property.wire);
            let holds = if property.needs_assumptions { model.circuit.or(!given, wire) } else { wire };
            let focus = property.focus();
            let finding = match self.prove(&model, holds, &focus)? {
                Answer::Always if property.needs_assumptions && !is_possible => Finding::Vacuous,
                Answer::Always if !property.has_own_checker(checker) => Finding::ProvedOfMonitor(0),
                Answer::Always => Finding::Proved,
                answer => match (self.refute(design, property, answer)?, &focus[..]) {
                    (Finding::Undecided(depth), &[rule]) if is_possible => {
                        let flagged = model.bit(&self.harness.names.probe(Probe::Violated(rule)));
                        let holds = !model.circuit.and(given, flagged);
                        match self.prove(&model, holds, &[])? {
                            Answer::Always => Finding::ProvedOfMonitor(depth),
                            _ => Finding::Undecided(depth),
                        }
                    }
                    (finding, _) => finding,
                },
            };
            // Once proved, the winning region is a lemma for the rest.
            if property.name == "winning" && matches!(finding, Finding::Proved) {
                given = model.circuit.and(given, wire);
            }
            findings.each.push(finding);
        }
        Ok(findings)
    }

    /// Whether a run of the real circuit keeps `assumed` for some steps.
    fn is_possible(&self, model: &Design, assumed: Lit) -> Result<bool> {
        let mut circuit = model.circuit.clone();
        let steps = circuit.all([assumed, model.bit("en"), !model.bit("rst")]);
        let mut lasted = steps;
        for _ in 1..POSSIBLE_STEPS {
            let before = circuit.latch(Lit::FALSE, |_, _| lasted);
            lasted = circuit.and(steps, before);
        }
        Ok(match abc::ask(&circuit, !lasted, Engine::Bounded, self.limit)? {
            Answer::Broken(run) => run.breaking(&circuit, !lasted).is_some(),
            _ => false,
        })
    }

    fn prove(&self, model: &Design, holds: Lit, focus: &[RuleId]) -> Result<Answer> {
        match abstraction::ask(self.harness, model, holds, focus, self.limit)? {
            Answer::Always => Ok(Answer::Always),
            Answer::Broken(run) if run.breaking(&model.circuit, holds).is_some() => Ok(Answer::Broken(run)),
            _ => abc::ask(&model.circuit, holds, Engine::MergingInduction, self.limit),
        }
    }
}
