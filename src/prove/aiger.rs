//! The AIGER format: text as Yosys writes it, and binary as ABC reads it.

use std::collections::BTreeMap;

use super::circuit::{Circuit, Lit, Node};

/// The bits of ports and registers by name, such as `en` or `file.timer[3]`.
pub type Symbols = BTreeMap<String, Lit>;

/// Every latch starts false, whatever the file says.
pub fn read(text: &str) -> Option<(Circuit, Symbols)> {
    let mut lines = text.lines();
    let numbers = |line: &str| line.split(' ').map(|word| word.parse().ok()).collect::<Option<Vec<usize>>>();
    let [variables, inputs, latches, outputs, gates] = numbers(lines.next()?.strip_prefix("aag ")?)?[..]
    else {
        return None;
    };
    let mut rows = |count: usize| (0..count).map(|_| numbers(lines.next()?)).collect::<Option<Vec<_>>>();
    let (inputs, latches, outputs, gates) = (rows(inputs)?, rows(latches)?, rows(outputs)?, rows(gates)?);

    let mut circuit = Circuit::new();
    let mut lits = vec![None; variables + 1];
    lits[0] = Some(Lit::FALSE);
    let lit = |lits: &[Option<Lit>], code: &usize| Some((*lits.get(code / 2)?)?.inverted_if(code % 2 == 1));
    for row in inputs.iter().chain(&latches) {
        *lits.get_mut(row[0] / 2)? = Some(circuit.add(Node::Input));
    }
    for row in &gates {
        *lits.get_mut(row[0] / 2)? = Some(circuit.and(lit(&lits, row.get(1)?)?, lit(&lits, row.get(2)?)?));
    }
    for row in &latches {
        let next = lit(&lits, row.get(1)?)?;
        circuit.nodes[lit(&lits, &row[0])?.node()] = Node::Latch { first: Lit::FALSE, next };
    }
    let mut symbols = Symbols::new();
    for line in lines.take_while(|&line| line != "c") {
        let (place, names) = line.split_once(' ')?;
        let rows = match place.get(..1)? {
            "i" => &inputs,
            "l" => &latches,
            _ => &outputs,
        };
        let bit = lit(&lits, &rows.get(place[1..].parse::<usize>().ok()?)?[0])?;
        symbols.extend(names.split(' ').map(|name| (name.to_owned(), bit)));
    }
    Some((circuit, symbols))
}

/// The part of `circuit` that can affect `bad`, with that as its one output, and its inputs in order.
pub fn write(circuit: &Circuit, bad: Lit) -> (Vec<u8>, Vec<Lit>) {
    let (circuit, bad) = starting_at_zero(circuit, bad);
    let cone = circuit.cone(&[bad]);
    let of_kind = |wanted: fn(&Node) -> bool| -> Vec<usize> {
        (0..cone.len()).filter(|&index| cone[index] && wanted(&circuit.nodes[index])).collect()
    };
    let inputs = of_kind(|node| matches!(node, Node::Input));
    let latches = of_kind(|node| matches!(node, Node::Latch { .. }));
    let gates = of_kind(|node| matches!(node, Node::And(..)));
    let mut codes = vec![0; cone.len()];
    for (position, &index) in inputs.iter().chain(&latches).chain(&gates).enumerate() {
        codes[index] = 2 * (position + 1);
    }
    let code = |lit: Lit| codes[lit.node()] + usize::from(lit.is_inverted());

    let variables = inputs.len() + latches.len() + gates.len();
    let mut text = format!("aig {variables} {} {} 1 {}\n", inputs.len(), latches.len(), gates.len());
    let nexts = circuit.latches().into_iter().filter(|latch| cone[latch.0.node()]).map(|latch| latch.2);
    text.extend(nexts.chain([bad]).map(|lit| format!("{}\n", code(lit))));
    let mut bytes = text.into_bytes();
    for index in gates {
        if let Node::And(a, b) = circuit.nodes[index] {
            let (low, high) = (code(a).min(code(b)), code(a).max(code(b)));
            for mut difference in [codes[index] - high, high - low] {
                while difference >= 0x80 {
                    bytes.push(difference as u8 | 0x80);
                    difference >>= 7;
                }
                bytes.push(difference as u8);
            }
        }
    }
    (bytes, inputs.into_iter().map(Lit::of).collect())
}

/// The same behaviour from latches that all start false. It has at least one input and one latch,
/// without which ABC's sequential commands refuse to run.
fn starting_at_zero(circuit: &Circuit, bad: Lit) -> (Circuit, Lit) {
    let mut circuit = circuit.clone();
    let latches = circuit.latches();
    let started = circuit.latch(Lit::FALSE, |_, _| Lit::TRUE);
    let mut value = |&(latch, first, _): &(Lit, Lit, Lit)| match first {
        Lit::FALSE | Lit::TRUE => latch.inverted_if(first == Lit::TRUE),
        _ => circuit.mux(started, latch, first),
    };
    let values: Vec<(Lit, Lit)> = latches.iter().map(|latch| (latch.0, value(latch))).collect();
    let copies = circuit.substitute(values);
    for (latch, first, next) in latches {
        let next = next.within(&copies).inverted_if(first == Lit::TRUE);
        circuit.nodes[latch.node()] = Node::Latch { first: Lit::FALSE, next };
    }
    let spare = circuit.add(Node::Input);
    let never = circuit.latch(Lit::FALSE, |circuit, never| circuit.and(never, spare));
    let bad = circuit.or(bad.within(&copies), never);
    (circuit, bad)
}
