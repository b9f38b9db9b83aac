//! The assertion file and the shield's file as one circuit, with its ports and registers by name.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::btor::Symbols;
use super::circuit::{Circuit, Lit, Node};
use super::harness::Harness;
use super::words::Word;
use super::yosys;
use crate::error::Result;

#[derive(Clone)]
pub struct Design {
    pub circuit: Circuit,
    /// Always true. An abstraction keeps it in place of the `summarised` gates.
    pub fact: Lit,
    pub summarised: Vec<Lit>,
    symbols: Symbols,
    /// Latches of the file, each with the reference's latch of the same meaning and start.
    twins: Vec<(Lit, Lit)>,
    /// The name of the file's register that each of them is a bit of.
    twin_names: Vec<String>,
}

impl Design {
    pub fn new(harness: &Harness, file: &[u8]) -> Result<Self> {
        let (mut circuit, symbols) = yosys::gates(&[harness.text.as_bytes(), file], &harness.top)?;
        let renamed: FxHashMap<&str, &str> =
            harness.twins.iter().map(|(a, b)| (a.as_str(), b.as_str())).collect();
        let mut pairs = Vec::new();
        for (name, own) in &symbols {
            let Some((instance @ ("file" | "around"), register)) = name.split_once('.') else { continue };
            let known = renamed.get(name.as_str());
            let twin = known.map_or_else(|| format!("reference.{register}"), |&twin| twin.to_owned());
            let bits = own.iter().zip(symbols.get(&twin).into_iter().flatten());
            let latches = bits.filter(|(own, twin)| circuit.is_latch(**own) && circuit.is_latch(**twin));
            pairs.extend(latches.map(|(&own, &twin)| (known.is_some(), own, twin, instance, register)));
        }
        // A wire that merely repeats a register is a worse guide than the register's own name.
        pairs.sort_by_key(|pair| !pair.0);
        let (mut twins, mut twin_names) = (Vec::new(), Vec::new());
        let one_to_one = pairs.into_iter().unique_by(|pair| pair.1).unique_by(|pair| (pair.2, pair.3));
        for (_, own, twin, _, register) in one_to_one {
            let (Node::Latch { first, next }, Node::Latch { first: wanted, .. }) =
                (circuit.nodes[own.node()], circuit.nodes[twin.node()])
            else {
                continue;
            };
            // What reset leaves alone is arbitrary in both, so the reference may power up as the file does.
            let is_free = |first: Lit| first.node() != Lit::FALSE.node();
            if first == wanted || is_free(first) && is_free(wanted) {
                circuit.nodes[own.node()] = Node::Latch { first: wanted, next };
                twins.push((own, twin));
                twin_names.push(register.to_owned());
            }
        }
        Ok(Self { twins, twin_names, ..Self::plain(circuit, symbols) })
    }

    fn plain(circuit: Circuit, symbols: Symbols) -> Self {
        let (summarised, twins, twin_names) = Default::default();
        Self { circuit, fact: Lit::TRUE, summarised, symbols, twins, twin_names }
    }

    /// A one-bit port of the top module.
    pub fn bit(&self, name: &str) -> Lit {
        self.symbols[name][0]
    }

    /// A port or a register; `None` if nothing reads it.
    pub fn word(&self, name: &str) -> Option<Word> {
        self.symbols.get(name).cloned()
    }

    pub fn words_named(&self, prefix: &str) -> Vec<Word> {
        self.symbols
            .iter()
            .filter(|symbol| symbol.0.starts_with(prefix))
            .map(|symbol| symbol.1.clone())
            .collect()
    }

    /// The design with one latch for each pair of twins, and for each pair a bit that says that both
    /// would take the same next value. While all of those are true, the two designs behave alike.
    pub fn merged(&self) -> (Design, Vec<(Lit, &str)>) {
        let mut circuit = self.circuit.clone();
        let copies = circuit.substitute(self.twins.iter().copied());
        let mut nexts = FxHashMap::default();
        for (latch, first, next) in circuit.latches() {
            nexts.insert(latch, next.within(&copies));
            circuit.nodes[latch.node()] = Node::Latch { first, next: nexts[&latch] };
        }
        let agree = self.twins.iter().map(|(own, twin)| circuit.same(nexts[own], nexts[twin]));
        let agreements = agree.zip(self.twin_names.iter().map(String::as_str)).collect();
        let mut symbols = self.symbols.clone();
        symbols.values_mut().flatten().for_each(|bit| *bit = bit.within(&copies));
        (Self::plain(circuit, symbols), agreements)
    }
}
