//! The rules of a graph, with its schema as more of them.

use hashbrown::{HashMap, HashSet};
use rdfhom_engine::rewriting::{Plan, Query, Strategy, Theory};
use rdfhom_engine::rules::{Key, Rule};
use rdfhom_engine::{Arg, Atom, Pattern, Unknown};
use rdfhom_rdf::rules::{Rules, TRIPLES, key, key_of_triple, schema_rule};
use rdfhom_rdf::vocab::{CLASS, DOMAIN, PROPERTY, RESOURCE, SUB_CLASS_OF, TYPE};
use rdfhom_rdf::{Graph, Regime};
use rdfhom_translators::Remark;

use super::decline;
use crate::Reasoner;
use crate::closure::is_schema_predicate;
use crate::model::{endless_rule, plain_key, redefines};

/// All is over the terms of the graph.
pub(crate) struct RdfTheory {
    user: Rules,
    /// The user's rules, and then the schema.
    pub rules: Vec<Rule>,
    constraints: Vec<Pattern>,
}

impl RdfTheory {
    /// Whether there is anything to choose.
    pub(crate) fn is_needed(reasoner: &Reasoner, graph: &mut Graph) -> bool {
        reasoner.strategy == Strategy::Rewrite || endless_rule(reasoner, graph).flatten().is_some()
    }

    /// The theory and its plan, unless all rules must be chased under a limit.
    pub(crate) fn plan(
        reasoner: &Reasoner,
        graph: &mut Graph,
        questions: &[Query],
        remarks: &mut Vec<Remark>,
    ) -> Result<Option<(Self, Plan)>, Unknown> {
        match Self::new(reasoner, graph, questions) {
            Ok(theory) => {
                let plan = theory.asking(questions).plan(reasoner.strategy, reasoner.budget)?;
                Ok(plan.map(|plan| (theory, plan)))
            }
            Err(reason) => {
                decline(reasoner, reason, remarks);
                Ok(None)
            }
        }
    }

    /// Fails with the reason, unless the regime does no more with invented nodes than these rules do.
    pub(crate) fn new(
        reasoner: &Reasoner,
        graph: &mut Graph,
        questions: &[Query],
    ) -> Result<Self, &'static str> {
        let regime = reasoner.regime;
        let (user, _) = graph.rules().cloned().unwrap_or_default().import(&mut graph.terms);
        if regime == Regime::OwlRl {
            return Err("the regime is owl-rl; convert --existentials makes rules of an ontology");
        } else if !user.conditional.is_empty() || !user.positive_constraints.is_empty() {
            return Err("a rule has a test or a negation, or is a positive constraint");
        } else if reasoner.same_as || user.has_equalities() || user.uses_same() {
            return Err("a rule uses equality");
        }
        let heads = || user.rules.iter().flat_map(|rule| rule.head.atoms());
        let bodies =
            user.all().map(|rule| &rule.body).chain(questions.iter().map(|query| &query.pattern));
        let atoms = Vec::from_iter(bodies.flat_map(Pattern::atoms).chain(heads()));
        let is_plain = |atom: &Atom| {
            atom.relation == TRIPLES && plain_key(regime, graph.terms(), *atom).is_some()
        };
        if !atoms.iter().all(is_plain) {
            return Err("a predicate or a class is a variable, or a term of RDFS");
        }

        let mut rules = user.rules.clone();
        if regime.has_schema() {
            let is_unruly = |&triple: &[u32; 3]| {
                redefines(graph.terms(), regime, triple)
                    || regime == Regime::Rdfs
                        && matches!(triple, [RESOURCE | CLASS | PROPERTY, SUB_CLASS_OF, _])
            };
            if heads().any(|atom| atom.args[1].node().is_some_and(is_schema_predicate))
                || graph.rows().iter().any(is_unruly)
            {
                return Err("the rules or the data change what RDFS means");
            }
            let schema = graph.rows().iter().filter(|[subject, predicate, _]| {
                is_schema_predicate(*predicate)
                    && *subject != TYPE
                    && !is_schema_predicate(*subject)
            });
            rules.extend(schema.map(|&triple| schema_rule(triple)));
        }
        let typed = typed_keys(reasoner, graph, &rules[user.rules.len()..]);
        if heads().filter_map(key).any(|key| typed.contains(&key))
            || has_odd_literal(reasoner, graph, &atoms)
            || has_typed_name(graph, &typed)
        {
            return Err("the rules need reasoning on datatypes");
        }
        let constraints = user.negative_constraints.iter().map(|rule| rule.body.clone()).collect();
        Ok(Self { user, rules, constraints })
    }

    pub(crate) fn asking<'a>(&'a self, questions: &'a [Query]) -> Theory<'a> {
        Theory { rules: &self.rules, constraints: &self.constraints, questions, key }
    }

    /// The keys of the triples that may get a literal as their subject.
    pub(crate) fn generalized_keys(&self, graph: &Graph) -> HashSet<Key> {
        let is_literal = |node| graph.terms().literal(node).is_some();
        let valued =
            graph.rows().iter().filter(|triple| is_literal(triple[2]) || is_literal(triple[0]));
        let mut places: HashSet<(Key, usize)> = HashSet::new();
        for &triple in valued {
            let columns = [0, 2].into_iter().filter(|&column| is_literal(triple[column]));
            places.extend(columns.map(|column| (key_of_triple(triple), column)));
        }
        let places_of = |pattern: &Pattern| -> Vec<((Key, usize), Arg)> {
            let atoms = pattern.atoms().filter_map(|atom| Some((key(atom)?, atom.args)));
            atoms
                .flat_map(|(key, args)| [0, 2].map(|column| ((key, column), args[column])))
                .collect()
        };
        let rules =
            Vec::from_iter(self.rules.iter().map(|it| (places_of(&it.body), places_of(&it.head))));
        let mut known = usize::MAX;
        while known != places.len() {
            known = places.len();
            for (body, head) in &rules {
                for &(place, arg) in head {
                    let is_fed =
                        body.iter().any(|(from, other)| *other == arg && places.contains(from));
                    if arg.node().map_or(is_fed, is_literal) {
                        places.insert(place);
                    }
                }
            }
        }
        places.into_iter().filter(|&(_, column)| column == 0).map(|(key, _)| key).collect()
    }

    /// Gives `graph` the rules that `plan` chases, its constraints, and `more` rules.
    pub(crate) fn follow(&self, plan: &Plan, graph: &mut Graph, more: Vec<Rule>) {
        let chased =
            self.user.rules.iter().zip(&plan.is_chased).filter(|(_, is_chased)| **is_chased);
        let constraints = self.user.negative_constraints.iter().zip(&plan.constraints).flat_map(
            |(rule, rewriting)| {
                rewriting.queries.iter().map(|query| Rule {
                    name: rule.name.clone(),
                    body: query.pattern.clone(),
                    ..Rule::default()
                })
            },
        );
        graph.terms.share();
        graph.take_rules();
        graph.add_rules(&Rules {
            terms: graph.terms.clone(),
            rules: chased.map(|(rule, _)| rule.clone()).chain(more).collect(),
            negative_constraints: constraints.collect(),
            ..self.user.clone()
        });
    }
}

/// The keys from which the schema leads to a recognized datatype, whose members can clash.
fn typed_keys(reasoner: &Reasoner, graph: &Graph, schema: &[Rule]) -> HashSet<Key> {
    let mut sources: HashMap<Option<Key>, Vec<Key>> = HashMap::new();
    for rule in schema {
        sources.entry(key(rule.head.atom(0))).or_default().extend(key(rule.body.atom(0)));
    }
    let datatypes =
        reasoner.datatypes.with_strings(true).iris().filter(|_| reasoner.regime.has_rdf_axioms());
    let mut pending = Vec::from_iter(
        datatypes.filter_map(|iri| Some([TRIPLES, TYPE, graph.terms().get_iri(&iri)?])),
    );
    let mut found = HashSet::new();
    while let Some(key) = pending.pop() {
        if found.insert(key) {
            pending.extend(sources.get(&Some(key)).into_iter().flatten());
        }
    }
    found
}

/// Whether an IRI may be given a datatype, and so the value of another term.
fn has_typed_name(graph: &Graph, typed: &HashSet<Key>) -> bool {
    let is_iri = |node| graph.terms().iri(node).is_some();
    !typed.is_empty()
        && graph.rows().iter().any(|&triple| match triple {
            [_, DOMAIN, class] => typed.contains(&[TRIPLES, TYPE, class]),
            [subject, TYPE, _] => typed.contains(&key_of_triple(triple)) && is_iri(subject),
            [.., object] => typed.contains(&key_of_triple(triple)) && is_iri(object),
        })
}

/// Whether a literal is ill-typed, or has the value of another. Unification compares spellings.
fn has_odd_literal(reasoner: &Reasoner, graph: &Graph, atoms: &[Atom]) -> bool {
    let recognized = reasoner.datatypes.with_strings(true);
    let mut spellings = HashMap::new();
    let mut nodes = atoms.iter().flat_map(|atom| atom.args).filter_map(|arg| arg.node());
    nodes.any(|node| {
        graph.terms().literal(node).is_some_and(|literal| match recognized.value_key(literal) {
            Some(value) => *spellings.entry(value).or_insert(node) != node,
            None => recognized.is_ill_typed(literal),
        })
    })
}
