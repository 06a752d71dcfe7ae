//! Seeded rules and facts.

use fastrand::Rng;
use rdfhom_engine::rules::Rule;
use rdfhom_engine::{Arg, Pattern, Var};

use crate::oracle::Facts;

pub(crate) const ARITIES: [usize; 3] = [1, 2, 3];
pub(crate) const NODES: u32 = 6;

fn pattern(atoms: &[(u32, &[Var])]) -> Pattern {
    let mut pattern = Pattern::new();
    for &(relation, vars) in atoms {
        pattern.push(relation, vars.iter().map(|&var| Arg::Var(var)));
    }
    pattern
}

pub(crate) fn rule(body: &[(u32, &[Var])], head: &[(u32, &[Var])]) -> Rule {
    Rule { body: pattern(body), head: pattern(head), ..Rule::default() }
}

fn equating(body: &[(u32, &[Var])], pair: [Var; 2]) -> Rule {
    Rule { equalities: vec![pair.map(Arg::Var)], ..rule(body, &[]) }
}

fn arg(rng: &mut Rng, variables: u32) -> Arg {
    if variables == 0 || rng.u8(..6) == 0 {
        Arg::Node(rng.u32(..NODES))
    } else {
        Arg::Var(rng.u32(..variables))
    }
}

fn atoms(rng: &mut Rng, count: std::ops::Range<usize>, variables: u32) -> Pattern {
    let mut pattern = Pattern::new();
    for _ in 0..rng.usize(count) {
        let relation = rng.usize(..3);
        pattern.push(relation as u32, (0..ARITIES[relation]).map(|_| arg(rng, variables)));
    }
    pattern
}

/// Any rule, and often one of a shape that has its own algorithm.
fn any_rule(rng: &mut Rng, invents: bool, equates: bool) -> Rule {
    match rng.u8(..20) {
        0 | 1 => return rule(&[(1, &[0, 1]), (1, &[1, 2])], &[(1, &[0, 2])]),
        2 | 3 => return rule(&[(1, &[0, 1])], &[(1, &[1, 0])]),
        4 | 5 => return rule(&[(2, &[1, 3, 2]), (0, &[3]), (2, &[0, 3, 1])], &[(2, &[0, 3, 2])]),
        6 if equates => return equating(&[(1, &[0, 1]), (1, &[0, 2]), (0, &[0])], [1, 2]),
        7 if equates => return equating(&[(2, &[0, 1, 3]), (2, &[0, 2, 4])], [1, 2]),
        8 if equates => {
            return equating(&[(1, &[1, 0]), (0, &[1]), (1, &[2, 0]), (0, &[2])], [1, 2]);
        }
        _ => {}
    }
    let sparse = atoms(rng, 0..4, 4);
    let body = sparse.part(&Vec::from_iter(0..sparse.len() as u32)).0;
    let variables = body.variables() as u32;
    let mut rule = Rule { body, ..Rule::default() };
    if equates && rng.u8(..6) == 0 {
        rule.equalities.push([arg(rng, variables), arg(rng, variables)]);
    }
    if !rule.equalities.is_empty() && rng.bool() || rng.u8(..12) == 0 {
        return rule;
    }
    Rule { head: atoms(rng, 1..3, variables + u32::from(invents)), ..rule }
}

pub(crate) fn rules(rng: &mut Rng, invents: bool, equates: bool) -> Vec<Rule> {
    (0..rng.u8(1..6)).map(|_| any_rule(rng, invents, equates)).collect()
}

pub(crate) fn facts(rng: &mut Rng, most: usize) -> Facts {
    let count = rng.usize(..=most);
    let fact = |_| {
        let relation = [0, 1, 1, 2, 2][rng.usize(..5)];
        (relation as u32, (0..ARITIES[relation]).map(|_| rng.u32(..NODES)).collect())
    };
    (0..count).map(fact).collect()
}
