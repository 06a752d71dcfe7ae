//! Random stratified programs, in each syntax, against an evaluation that tries every assignment.

use std::collections::BTreeSet;

use fastrand::Rng;
use rdfhom::{Graph, Reasoner, Regime, Store, Syntax};

use crate::queries::rows;
use crate::support::{PREFIXES, Sandbox, n3, parse};

const NODES: usize = 4;
const VARIABLES: usize = 3;
/// Two predicates make a stratum.
const PREDICATES: usize = 6;

/// A predicate, then two nodes in a fact or two variables in a rule.
type Atom = [usize; 3];

struct Rule {
    head: Atom,
    body: Vec<Atom>,
    negated: Option<Atom>,
    different: Option<[usize; 2]>,
}

fn stratum([predicate, ..]: Atom) -> usize {
    predicate / 2
}

fn fact(rng: &mut Rng) -> Atom {
    [rng.usize(..PREDICATES).min(rng.usize(..PREDICATES)), rng.usize(..NODES), rng.usize(..NODES)]
}

impl Rule {
    fn random(rng: &mut Rng) -> Self {
        let predicate = rng.usize(..PREDICATES);
        let lowest = predicate / 2 * 2;
        let body =
            Vec::from_iter((0..rng.usize(1..=2)).map(|_| {
                [rng.usize(..lowest + 2), rng.usize(..VARIABLES), rng.usize(..VARIABLES)]
            }));
        let bound = Vec::from_iter(body.iter().flat_map(|atom| [atom[1], atom[2]]));
        let [a, b, c, d, e, f] = [(); 6].map(|()| bound[rng.usize(..bound.len())]);
        let negated = (lowest > 0 && rng.bool()).then(|| [rng.usize(..lowest), c, d]);
        let different = (e != f && rng.bool()).then_some([e, f]);
        Self { head: [predicate, a, b], body, negated, different }
    }

    fn consequences(&self, facts: &BTreeSet<Atom>) -> Vec<Atom> {
        let mut found = Vec::new();
        for assignment in 0..NODES.pow(VARIABLES as u32) {
            let image = |variable: usize| assignment / NODES.pow(variable as u32) % NODES;
            let ground = |[predicate, x, y]: Atom| [predicate, image(x), image(y)];
            if self.body.iter().all(|&atom| facts.contains(&ground(atom)))
                && self.negated.is_none_or(|atom| !facts.contains(&ground(atom)))
                && self.different.is_none_or(|[x, y]| image(x) != image(y))
            {
                found.push(ground(self.head));
            }
        }
        found
    }

    fn conditions(
        &self,
        atom: fn(Atom) -> String,
        not: fn(String) -> String,
        different: fn([usize; 2]) -> String,
    ) -> Vec<String> {
        let body = self.body.iter().copied().map(atom);
        body.chain(self.negated.map(atom).map(not)).chain(self.different.map(different)).collect()
    }

    fn dlgp(&self) -> String {
        let atom = |[p, x, y]: Atom| format!(":p{p}(V{x}, V{y})");
        let body =
            self.conditions(atom, |it| format!("not {it}"), |[x, y]| format!("V{x} != V{y}"));
        format!("{} :- {}.\n", atom(self.head), body.join(", "))
    }

    fn n3(&self) -> String {
        let body = self.conditions(
            pattern,
            |it| format!("[] log:notIncludes {{ {it} }}"),
            |[x, y]| format!("?v{x} log:notEqualTo ?v{y}"),
        );
        format!("{{ {} }} => {{ {} }} .\n", body.join(" . "), pattern(self.head))
    }

    fn sparql(&self, rng: &mut Rng) -> String {
        let not: [fn(String) -> String; 2] =
            [|it| format!("FILTER NOT EXISTS {{ {it} }}"), |it| format!("MINUS {{ {it} }}")];
        let body = self
            .conditions(pattern, not[rng.usize(..2)], |[x, y]| format!("FILTER(?v{x} != ?v{y})"));
        format!("CONSTRUCT {{ {} }} WHERE {{ {} }}\n", pattern(self.head), body.join(" . "))
    }
}

fn pattern([p, x, y]: Atom) -> String {
    format!("?v{x} :p{p} ?v{y}")
}

fn turtle<'a>(facts: impl IntoIterator<Item = &'a Atom>) -> String {
    facts.into_iter().map(|[p, x, y]| format!(":n{x} :p{p} :n{y} .\n")).collect()
}

fn perfect_model(rules: &[Rule], stated: &BTreeSet<Atom>) -> BTreeSet<Atom> {
    let mut facts = stated.clone();
    for level in 0..PREDICATES / 2 {
        let mut size = usize::MAX;
        while size != facts.len() {
            size = facts.len();
            for rule in rules.iter().filter(|rule| stratum(rule.head) == level) {
                facts.extend(rule.consequences(&facts));
            }
        }
    }
    facts
}

/// The fact in the terms of a subject, a predicate and an object, if it is one of ours.
fn decode([subject, predicate, object]: [&str; 3]) -> Option<Atom> {
    let number = |term: &str, start| term.strip_prefix(start)?.strip_suffix('>')?.parse().ok();
    let node = |term| number(term, "<http://e/n");
    Some([number(predicate, "<http://e/p")?, node(subject)?, node(object)?])
}

fn program(rng: &mut Rng) -> (Vec<Rule>, BTreeSet<Atom>) {
    let rules = Vec::from_iter((0..rng.usize(1..8)).map(|_| Rule::random(rng)));
    (rules, (0..rng.usize(4..16)).map(|_| fact(rng)).collect())
}

fn in_n3(rules: &[Rule]) -> String {
    let prefix = "@prefix log: <http://www.w3.org/2000/10/swap/log#> .\n";
    std::iter::once(prefix.to_owned()).chain(rules.iter().map(Rule::n3)).collect()
}

const REGIMES: [Regime; 4] = [Regime::Simple, Regime::RhoDf, Regime::Rdfs, Regime::OwlRl];

#[test]
fn queries_see_the_perfect_model() {
    let mut negations_that_mattered = 0;
    for seed in 0..600 {
        let rng = &mut Rng::with_seed(seed);
        let (mut rules, facts) = program(rng);
        let expected = perfect_model(&rules, &facts);
        let reasoner = Reasoner::new(REGIMES[rng.usize(..REGIMES.len())]);
        let in_dlgp: String = std::iter::once("@prefix : <http://e/>\n".to_owned())
            .chain(facts.iter().map(|[p, x, y]| format!(":p{p}(:n{x}, :n{y}).\n")))
            .chain(rules.iter().map(Rule::dlgp))
            .collect();
        let asked = rng.usize(..PREDICATES);
        let iri = format!("<http://e/p{asked}>");
        let queries =
            [format!("SELECT ?x ?y {{ ?x {iri} ?y }}"), format!("?(X, Y) :- {iri}(X, Y).")];
        for data in [n3(&(turtle(&facts) + &in_n3(&rules))), parse("a.dlgp", &in_dlgp)] {
            for query in &queries {
                let found = BTreeSet::from_iter(rows(&data, query, &reasoner).iter().map(|row| {
                    let [x, y] = [0, 1].map(|column| row[column].as_deref().unwrap());
                    decode([x, &iri, y]).unwrap()
                }));
                let wanted = expected.iter().copied().filter(|fact| fact[0] == asked);
                assert_eq!(found, wanted.collect(), "{seed}: {query}\n{in_dlgp}");
            }
        }
        rules.iter_mut().for_each(|rule| rule.negated = None);
        negations_that_mattered += usize::from(perfect_model(&rules, &facts) != expected);
    }
    assert!(negations_that_mattered > 100, "{negations_that_mattered}");
}

#[test]
fn a_store_keeps_the_perfect_model_as_facts_come_and_go() {
    let graph = |facts: &[Atom]| {
        Graph::parse(&format!("{PREFIXES}{}", turtle(facts)), Syntax::Turtle).unwrap()
    };
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let (rules, mut facts) = program(rng);
        let in_sparql: String = rules.iter().map(|rule| rule.sparql(rng)).collect();
        let sandbox = Sandbox::new()
            .turtle("rules.n3", &in_n3(&rules))
            .file("rules.rq", format!("PREFIX : <http://e/>\n{in_sparql}"));
        let mut store = Store::new(Reasoner::new(REGIMES[rng.usize(..REGIMES.len())]));
        store.add(graph(&Vec::from_iter(facts.iter().copied()))).unwrap();
        store.load(sandbox.path(["rules.n3", "rules.rq"][rng.usize(..2)])).unwrap();
        for step in 0..10 {
            let closure = store.closure().unwrap();
            let found = BTreeSet::from_iter(closure.iter().filter_map(|triple| {
                decode(triple.map(|term| term.to_string()).each_ref().map(String::as_str))
            }));
            assert_eq!(found, perfect_model(&rules, &facts), "{seed}, step {step}:\n{in_sparql}");
            if let Some(&gone) = rng.choice(&facts).filter(|_| rng.bool()) {
                facts.remove(&gone);
                store.remove(graph(&[gone])).unwrap();
            } else {
                let new = [fact(rng), fact(rng)];
                facts.extend(new);
                store.add(graph(&new)).unwrap();
            }
        }
    }
}
