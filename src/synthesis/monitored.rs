//! The monitors of one group, in an arena.

use super::groups::Group;
use super::workshop::Workshop;
use crate::game::Arena;
use crate::game::bdd::Bdd;
use crate::monitor::{Delays, Gate, Monitor, Net};
use crate::program::RuleId;

pub struct Monitored<'a> {
    pub arena: Arena<'a>,
    pub assumptions: Vec<Monitor>,
    pub requirements: Vec<Monitor>,
}

impl<'a> Monitored<'a> {
    pub fn new(workshop: &Workshop<'a>, group: &Group, delays: Delays) -> Self {
        let mut net = Net::new(workshop.spec, &group.outputs);
        let mut weights = Vec::new();
        let mut monitor = |rule| {
            workshop.weights.replace(vec![(rule, usize::MAX)]);
            let monitor = net.monitor(rule, delays);
            let cone = net.cone([monitor.violated], false).into_iter();
            weights.push((
                rule,
                cone.filter(|&bit| !matches!(net.gate(bit), Gate::And(..) | Gate::If(..))).count(),
            ));
            monitor
        };
        let requirements: Vec<_> =
            group.requirements.iter().copied().map(RuleId::Requirement).map(&mut monitor).collect();
        let assumptions: Vec<_> =
            group.assumptions.iter().copied().map(RuleId::Assumption).map(&mut monitor).collect();
        workshop.weights.replace(weights);
        let roots: Vec<_> = requirements
            .iter()
            .chain(&assumptions)
            .flat_map(|monitor| [monitor.violated, monitor.overrun])
            .collect();
        Self { arena: Arena::new(net, &roots), assumptions, requirements }
    }

    /// For each requirement, the steps that do not violate it.
    pub fn duties(&mut self) -> Vec<Bdd> {
        self.requirements.iter().map(|monitor| self.arena.function(!monitor.violated)).collect()
    }

    /// The steps that break no assumption.
    pub fn promised(&mut self) -> Bdd {
        let promises: Vec<_> =
            self.assumptions.iter().map(|monitor| self.arena.function(!monitor.violated)).collect();
        self.arena.conjunction(&promises)
    }

    /// The steps in which a monitor loses track of a delayed signal.
    pub fn overrun(&mut self) -> Bdd {
        Bdd::any(
            self.assumptions
                .iter()
                .chain(&self.requirements)
                .map(|monitor| self.arena.function(monitor.overrun)),
        )
    }
}
