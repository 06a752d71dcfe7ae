//! The chase against a naive fixpoint.

use std::collections::BTreeSet;

use fastrand::Rng;
use rdfhom_engine::rules::{Allowance, Chase, Rule, Stop, recursive_invention};
use rdfhom_engine::{Arg, Budget, Node, Pattern, Table, Target, Var};

const ARITIES: [usize; 3] = [1, 2, 3];
const NODES: u32 = 4;

fn pattern(atoms: &[(u32, &[Var])]) -> Pattern {
    let mut pattern = Pattern::new();
    atoms.iter().for_each(|&(relation, vars)| {
        pattern.push(relation, vars.iter().map(|&var| Arg::Var(var)))
    });
    pattern
}

fn rule(body: &[(u32, &[Var])], head: &[(u32, &[Var])]) -> Rule {
    Rule { body: pattern(body), head: pattern(head), ..Rule::default() }
}

fn random_rule(rng: &mut Rng, existentials: u32) -> Rule {
    match rng.u8(..8) {
        0 => return rule(&[(1, &[0, 1]), (1, &[1, 2])], &[(1, &[0, 2])]),
        1 => return rule(&[(2, &[1, 3, 2]), (0, &[3]), (2, &[0, 3, 1])], &[(2, &[0, 3, 2])]),
        _ => {}
    }
    let mut atoms = |count, variables| {
        let mut pattern = Pattern::new();
        for _ in 0..rng.usize(count) {
            let relation = rng.usize(..3);
            let arg = |_| {
                if variables == 0 || rng.u8(..6) == 0 {
                    Arg::Node(rng.u32(..NODES))
                } else {
                    Arg::Var(rng.u32(..variables))
                }
            };
            pattern.push(relation as u32, (0..ARITIES[relation]).map(arg));
        }
        pattern
    };
    let sparse = atoms(0..4, 4);
    let body = sparse.part(&(0..sparse.len() as u32).collect::<Vec<_>>()).0;
    Rule { head: atoms(1..3, body.variables() as u32 + existentials), body, ..Rule::default() }
}

fn random_tables(rng: &mut Rng) -> Vec<Table> {
    ARITIES
        .map(|arity| {
            Table::from_cells(
                arity,
                (0..arity * rng.usize(..5)).map(|_| rng.u32(..NODES)).collect(),
            )
        })
        .into()
}

fn chase(rules: &[Rule], tables: Vec<Table>, mut allowance: Allowance) -> (Vec<Table>, Stop) {
    let mut nodes = 100..;
    Chase::new(rules, tables).run(&mut allowance, &mut || nodes.next().unwrap()).unwrap()
}

fn facts(tables: &[Table]) -> BTreeSet<Vec<Node>> {
    tables.iter().flat_map(Table::rows).map(<[Node]>::to_vec).collect()
}

#[test]
fn rules_that_invent_nothing_equal_a_naive_fixpoint() {
    for seed in 0..1500 {
        let rng = &mut Rng::with_seed(seed);
        let rules: Vec<Rule> = (0..rng.u8(1..5)).map(|_| random_rule(rng, 0)).collect();
        let tables = random_tables(rng);
        let (mut expected, mut size) = (facts(&tables), usize::MAX);
        while std::mem::replace(&mut size, expected.len()) != size {
            for (rule, code) in
                rules.iter().flat_map(|rule| (0..NODES.pow(4)).map(move |code| (rule, code)))
            {
                let images = [0, 1, 2, 3].map(|var| code / NODES.pow(var) % NODES);
                if rule.body.atoms().all(|atom| expected.contains(&*atom.image(&images))) {
                    expected.extend(rule.head.atoms().map(|atom| atom.image(&images).to_vec()));
                }
            }
        }
        let (tables, stop) = chase(&rules, tables, Allowance::default());
        assert_eq!((facts(&tables), stop), (expected, Stop::Fixpoint), "{seed}");
    }
}

#[test]
fn a_weakly_acyclic_chase_ends_in_a_model() {
    let mut invented = 0;
    for seed in 0..3000 {
        let rng = &mut Rng::with_seed(seed);
        let rules: Vec<Rule> = (0..rng.u8(1..4)).map(|_| random_rule(rng, 1)).collect();
        if recursive_invention(&rules, |atom| atom.relation).is_none() {
            let (tables, stop) = chase(&rules, random_tables(rng), Allowance::default());
            assert_eq!(stop, Stop::Fixpoint, "{seed}");
            for rule in &rules {
                assert_eq!(
                    rule.violations(&Target::new(&tables), Budget::UNLIMITED),
                    Ok(Vec::new()),
                    "{seed}"
                );
            }
            invented += usize::from(facts(&tables).iter().flatten().any(|&node| node >= 100));
        }
    }
    assert!(invented > 200, "{invented}");
}

#[test]
fn a_head_that_holds_already_invents_nothing() {
    let rules = [rule(&[(0, &[0])], &[(1, &[0, 1]), (0, &[1])])];
    assert_eq!(recursive_invention(&rules, |atom| atom.relation), Some(0));
    let start = |edges| vec![Table::from_rows(vec![[1]]), Table::from_rows(edges)];
    assert_eq!(
        chase(&rules, start(vec![[1, 1]]), Allowance::default()),
        (start(vec![[1, 1]]), Stop::Fixpoint)
    );

    let (tables, stop) = chase(&rules, start(vec![]), Allowance::default());
    assert_eq!((tables[1].len() as u64, stop), (Allowance::default().depth, Stop::Unfinished(0)));
}

#[test]
fn a_head_that_shares_no_variable_with_its_body_fires_once() {
    let rules = [rule(&[(0, &[0])], &[(1, &[1, 1])])];
    let (tables, _) = chase(
        &rules,
        vec![Table::from_rows(vec![[1], [2], [3]]), Table::new(2)],
        Allowance::default(),
    );
    assert_eq!(tables[1].as_rows(), [[100, 100]]);
}
