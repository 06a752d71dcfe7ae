//! The materialization against a chase by the book.

mod oracle;
mod random;

use std::collections::BTreeSet;

use fastrand::Rng;
use rdfhom_engine::materialization::{
    Allowance, Explainer, Fact, Ground, Host, Layer, Layout, Materialization, Retraction, Stop,
};
use rdfhom_engine::rules::{Flow, Rule};
use rdfhom_engine::{Budget, Node, Table};

use self::oracle::{Facts, INVENTED, Images, Model};
use self::random::{ARITIES, NODES, rule};

struct Counter(Node);

impl Host for Counter {
    fn invent(&mut self) -> Node {
        self.0 += 1;
        self.0
    }

    fn precedence(&self, node: Node) -> u8 {
        u8::from(node >= INVENTED)
    }
}

/// A materialization, with what was put into it.
struct Subject {
    inner: Materialization,
    host: Counter,
    rules: Vec<Rule>,
    stated: Facts,
}

fn table(facts: &Facts, relation: u32) -> Table {
    let rows = facts.iter().filter(|fact| fact.0 == relation);
    Table::from_cells(ARITIES[relation as usize], rows.flat_map(|fact| fact.1.clone()).collect())
}

impl Subject {
    fn new(rules: Vec<Rule>, facts: &Facts) -> Self {
        let layouts = ARITIES.map(|arity| Layout { arity, labels: 0 });
        let inner =
            Materialization::new(layouts.into(), |atom| Some([atom.relation; 3])).with_history();
        let mut subject =
            Self { inner, host: Counter(INVENTED), rules: Vec::new(), stated: Facts::new() };
        subject.add(facts);
        subject.add_rules(rules);
        subject
    }

    fn add(&mut self, facts: &Facts) {
        for relation in 0..3 {
            self.inner.insert(Layer::Stated, relation, table(facts, relation), &mut self.host);
        }
        self.stated.extend(facts.iter().cloned());
    }

    fn add_rules(&mut self, rules: Vec<Rule>) {
        self.inner.add_rules(rules.clone());
        self.rules.extend(rules);
    }

    /// Says whether that was done without starting again.
    fn remove(&mut self, facts: &Facts, relation: u32) -> bool {
        let rows = table(facts, relation);
        self.stated.retain(|fact| fact.0 != relation || !facts.contains(fact));
        let retraction =
            self.inner.retract(relation, rows, &|_, _| false, &mut self.host, Budget::UNLIMITED);
        if retraction == Ok(Retraction::StartAgain) {
            *self = Self::new(self.rules.clone(), &self.stated);
        }
        retraction == Ok(Retraction::Done)
    }

    fn run(&mut self) -> Stop {
        self.inner.run(&mut self.host, &mut Allowance::default(), Budget::UNLIMITED).unwrap()
    }

    fn facts(&self) -> Facts {
        let rows = |relation| {
            self.inner.relation(relation).rows().map(move |row| (relation, row.to_vec()))
        };
        (0..3).flat_map(rows).collect()
    }

    /// Runs, and demands a universal model with a sound proof of each fact.
    fn check(&mut self, seed: u64) {
        assert_eq!(self.run(), Stop::Fixpoint, "{seed}");
        let expected = Model::new(&self.rules, self.stated.clone());
        let representative = |node| self.inner.equalities().representative(node);
        for (a, b) in (0..NODES).flat_map(|a| (0..a).map(move |b| (a, b))) {
            assert_eq!(
                representative(a) == representative(b),
                expected.name(a) == expected.name(b),
                "{seed}"
            );
        }
        let facts = self.facts();
        let name = |&node: &Node| if node < INVENTED { expected.name(node) } else { node };
        let renamed = facts
            .iter()
            .map(|(relation, row)| (*relation, row.iter().map(name).collect()))
            .collect();
        assert!(oracle::maps_into(&renamed, &expected.facts), "{seed}: too much");
        assert!(oracle::maps_into(&expected.facts, &renamed), "{seed}: too little");

        let mut violated = BTreeSet::new();
        for (rule, number) in self.rules.iter().zip(0..) {
            let head = oracle::atoms(&rule.head, representative);
            for images in oracle::matches(&oracle::atoms(&rule.body, representative), &facts) {
                assert!(oracle::extends(&head, &facts, &images), "{seed}: no model");
                violated.extend(rule.is_constraint().then_some(number));
            }
        }
        let violations = self.inner.violations(false, Budget::UNLIMITED).unwrap();
        assert_eq!(
            BTreeSet::from_iter(violations.iter().map(|found| found.rule)),
            violated,
            "{seed}"
        );
        assert_eq!(self.inner.is_violated(), !violated.is_empty(), "{seed}");

        let mut explainer = self.inner.explainer(Budget::UNLIMITED).unwrap();
        let mut proved = BTreeSet::new();
        for (relation, row) in &facts {
            self.replay(&Fact::new(*relation, row), &mut explainer, &mut Vec::new(), &mut proved);
        }
    }

    fn replay(
        &self,
        fact: &Fact,
        explainer: &mut Explainer,
        open: &mut Vec<Fact>,
        proved: &mut BTreeSet<Fact>,
    ) {
        if proved.contains(fact) {
            return;
        }
        assert!(!open.contains(fact), "{fact:?} rests on itself");
        let derivation = explainer.derivation(fact).unwrap().expect("a derivation");
        let mut needed = derivation.premises.clone();
        for &[a, b] in &derivation.equal {
            let path = explainer.path([a, b]);
            let end = path
                .iter()
                .fold(a, |at, link| if link.row[0] == at { link.row[1] } else { link.row[0] });
            assert_eq!(end, b);
            needed.extend(path);
        }
        open.push(fact.clone());
        for premise in &needed {
            self.replay(premise, explainer, open, proved);
        }
        open.pop();

        let replaced = |node| {
            derivation
                .equal
                .iter()
                .fold(node, |node, &[old, new]| if node == old { new } else { node })
        };
        match derivation.ground {
            Ground::Stated => assert!(self.stated.contains(&(fact.relation, fact.row.to_vec()))),
            Ground::Rewriting => assert!(
                derivation.premises[0].row.iter().copied().map(replaced).eq(fact.row.clone())
            ),
            Ground::Rule(number) => {
                let rule = &self.rules[number as usize];
                let mut images = Images::new();
                for ((_, args), premise) in
                    oracle::atoms(&rule.body, replaced).iter().zip(&derivation.premises)
                {
                    assert!(oracle::unify(args, &premise.row, &mut images));
                }
                let mut head = rule.head.clone();
                for &pair in &rule.equalities {
                    head.push(self.inner.equality([0, 0]).relation, pair);
                }
                let conclusions = oracle::atoms(&head, replaced);
                assert!(conclusions.iter().any(|(relation, args)| *relation == fact.relation
                    && oracle::unify(args, &fact.row, &mut images.clone())));
            }
            other => unreachable!("{other:?}"),
        }
        proved.insert(fact.clone());
    }
}

fn ends(rules: &[Rule]) -> bool {
    Flow::new(rules, |atom| [atom.relation; 3]).recursive_invention().is_none()
}

#[test]
fn a_chase_ends_in_a_universal_model() {
    let mut invented = 0;
    let mut merged = 0;
    for seed in 0..10_000 {
        let rng = &mut Rng::with_seed(seed);
        let rules = random::rules(rng, seed % 2 == 0, seed % 3 == 0);
        if ends(&rules) {
            let mut subject = Subject::new(rules, &random::facts(rng, 10));
            subject.check(seed);
            invented += usize::from(subject.host.0 > INVENTED);
            merged += usize::from(!subject.inner.equalities().is_empty());
        }
    }
    assert!(invented > 200 && merged > 150, "{invented} {merged}");
}

#[test]
fn any_sequence_of_changes_equals_starting_again() {
    let mut in_place = 0;
    for seed in 0..1000 {
        let rng = &mut Rng::with_seed(seed);
        let mut rules = random::rules(rng, seed % 4 == 0, seed % 3 == 0);
        if !ends(&rules) {
            continue;
        }
        let mut later = rules.split_off(rng.usize(1..=rules.len()));
        let mut subject = Subject::new(rules, &random::facts(rng, 12));
        for _ in 0..8 {
            subject.check(seed);
            let snapshot = (subject.inner.clone(), subject.facts());
            match rng.u8(..7) {
                0 => subject.add_rules(std::mem::take(&mut later)),
                1..=3 => subject.add(&random::facts(rng, 4)),
                _ => {
                    let gone: Facts =
                        subject.stated.iter().filter(|_| rng.u8(..3) == 0).cloned().collect();
                    let relation = rng.u32(..3);
                    in_place += usize::from(
                        subject.remove(&gone, relation) && !table(&gone, relation).is_empty(),
                    );
                }
            }
            subject.run();
            let changed = std::mem::replace(&mut subject.inner, snapshot.0);
            assert_eq!(subject.facts(), snapshot.1, "{seed}");
            subject.inner = changed;
        }
    }
    assert!(in_place > 800, "{in_place}");
}

/// Tables this large are scanned before they are indexed, keep tombstones, and are joined in slices.
#[test]
fn large_tables_give_what_plain_sets_do_at_any_thread_count() {
    let rng = &mut Rng::with_seed(1);
    let edges: Facts =
        (0..60_000).map(|_| (1, vec![rng.u32(..50_000), rng.u32(..50_000)])).collect();
    let gone: Facts = edges.iter().step_by(200).cloned().collect();
    let left: Vec<_> = edges.difference(&gone).cloned().collect();
    let mut expected = Facts::from_iter(left.clone());
    for (_, first) in &left {
        let next = left[left.partition_point(|edge| edge.1[0] < first[1])..].iter();
        let next = next.take_while(|edge| edge.1[0] == first[1]);
        expected.extend(next.map(|(_, second)| (2, vec![second[1], first[1], first[0]])));
    }
    for threads in [1, 4] {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let mut subject =
                Subject::new(vec![rule(&[(1, &[0, 1]), (1, &[1, 2])], &[(2, &[2, 1, 0])])], &edges);
            subject.run();
            assert!(subject.remove(&gone, 1));
            subject.run();
            assert!(subject.facts() == expected);
            for node in 0..40 {
                let found = subject.inner.relation(1).select(&[None, Some(node)]).count();
                assert_eq!(found, left.iter().filter(|edge| edge.1[1] == node).count());
            }
        });
    }
}

#[test]
fn a_head_that_holds_already_invents_nothing() {
    let rules =
        vec![Rule { name: "parent".into(), ..rule(&[(0, &[0])], &[(1, &[0, 1]), (0, &[1])]) }];
    assert!(!ends(&rules));
    let mut looped = Subject::new(rules.clone(), &[(0, vec![1]), (1, vec![1, 1])].into());
    assert_eq!(looped.run(), Stop::Fixpoint);
    assert_eq!(looped.facts(), looped.stated);

    let mut endless = Subject::new(rules, &[(0, vec![1])].into());
    assert_eq!(endless.run(), Stop::Unfinished("parent".into()));
    assert_eq!(endless.inner.relation(1).len() as u64, Allowance::default().depth);
}

#[test]
fn a_head_that_shares_no_variable_with_its_body_fires_once() {
    let facts = (1..4).map(|node| (0, vec![node])).collect();
    let mut subject = Subject::new(vec![rule(&[(0, &[0])], &[(1, &[1, 1])])], &facts);
    subject.run();
    assert_eq!(Vec::from_iter(subject.inner.relation(1).rows()), [[INVENTED + 1; 2]]);
}
