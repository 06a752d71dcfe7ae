//! Whether user rules and a regime are sure to reach a fixpoint together.
//!
//! Each property and each class counts as a predicate of its own, and the schema as rules between
//! those. That needs a schema that no rule can change, and a vocabulary that equality leaves alone.
//! Otherwise all triples count alike.

use hashbrown::HashSet;
use rdfhom_engine::rules::{Flow, Key, Rule};
use rdfhom_engine::{Arg, Atom, Node, Pattern};
use rdfhom_query::QueryRule;
use rdfhom_rdf::rules::{Rules, TRIPLES, key, key_of_triple, same_as, schema_rule};
use rdfhom_rdf::vocab::*;
use rdfhom_rdf::{Dictionary, Graph, Regime, is_membership_property};

use super::guard::{Guard, Guards};
use crate::Reasoner;
use crate::closure::is_schema_predicate;

/// Stands for all the terms that may be equal to others.
const MERGED: Node = Node::MAX;

/// If the rules of `graph` invent nodes, the name of one that might fire for ever, or `None` for that.
pub(crate) fn endless_rule(reasoner: &Reasoner, graph: &mut Graph) -> Option<Option<String>> {
    let rules =
        graph.rules().filter(|rules| rules.has_existentials() || !rules.conditional.is_empty())?;
    let (rules, _) = rules.clone().import(&mut graph.terms);
    let guards = Guards::new(&rules.conditional, false, &mut graph.terms).ok()?;
    let triples = graph.rows().iter().copied();
    let invents = rules.has_existentials() || guards.all.iter().any(Guard::invents);
    invents.then(|| endless_rule_among(&rules, &guards, reasoner, &graph.terms, triples))
}

/// An ordinary rule that carries nodes at least as far as the conditional one does.
fn outline(guard: &Guard) -> Rule {
    let QueryRule { width, head, equalities, reads, computed, .. } = &*guard.rule;
    let mut rule =
        Rule { name: guard.name.clone(), equalities: equalities.clone(), ..Rule::default() };
    for _ in 0..*width {
        rule.body.add_variable();
    }
    for column in 0..*width as u32 {
        // Only a certain triple says where a column comes from. Any other may come from all.
        let is_traced = !computed.contains(&column)
            && reads.iter().any(|read| read.columns.contains(&Some(column)));
        for read in reads {
            let arg = |place: usize| match read.pattern[place] {
                Some(node) => Arg::Node(node),
                None if !is_traced || read.columns[place] == Some(column) => Arg::Var(column),
                None => Arg::Var(*width as u32),
            };
            rule.body.push(TRIPLES, [0, 1, 2].map(arg));
        }
    }
    let spare = (rule.body.variables() - width) as u32;
    let shifted = |arg: Arg| {
        arg.var().filter(|&var| var as usize >= *width).map_or(arg, |var| Arg::Var(var + spare))
    };
    for atom in head {
        rule.head.push(TRIPLES, atom.map(shifted));
    }
    rule
}

/// The name of one of the `user` rules that might fire for ever on `triples`.
pub(super) fn endless_rule_among(
    user: &Rules,
    guards: &Guards,
    reasoner: &Reasoner,
    terms: &Dictionary,
    triples: impl Iterator<Item = [Node; 3]> + Clone,
) -> Option<String> {
    if !user.has_existentials() && !guards.all.iter().any(Guard::invents) {
        return None;
    }
    let mut rules = user.with_existence();
    rules.extend(guards.all.iter().map(outline));
    if reasoner.regime == Regime::OwlRl {
        // Its axioms can carry a node from any place to any other.
        let is_fed = |rule: &&Rule| !rule.existentials().is_empty() && !rule.frontier().is_empty();
        return rules.iter().find(is_fed).map(|rule| rule.name.clone());
    }
    let flow = flow_by_name(rules.clone(), reasoner, terms, triples).unwrap_or_else(|| {
        rules.extend(reasoner.regime.patterns());
        Flow::new(&rules, |atom| [atom.relation; 3])
    });
    flow.recursive_invention().map(|rule| rules[rule].name.clone())
}

/// The flow between properties and classes, if they can be told apart.
fn flow_by_name(
    mut rules: Vec<Rule>,
    reasoner: &Reasoner,
    terms: &Dictionary,
    triples: impl Iterator<Item = [Node; 3]> + Clone,
) -> Option<Flow> {
    let regime = reasoner.regime;
    let mut schema: Vec<_> =
        triples.clone().filter(|triple| is_schema_predicate(triple[1])).collect();
    schema.extend(regime.axioms(false));
    schema.retain(|triple| regime.has_schema() && is_schema_predicate(triple[1]));
    let is_hidden = atoms(&rules).any(|atom| key(atom).is_none());
    let is_redefined = schema.iter().any(|&[s, p, o]| {
        p == SUB_PROPERTY_OF && s != o && (s == TYPE || o == TYPE || is_schema_predicate(o))
    });
    let heads: Vec<Key> = rules.iter().flat_map(|rule| rule.head.atoms()).filter_map(key).collect();
    let heads_extend = regime.has_schema()
        && heads
            .iter()
            .any(|&[relation, predicate, _]| relation == TRIPLES && is_schema_predicate(predicate));
    if is_hidden || is_redefined || heads_extend {
        return None;
    }

    // Whatever is invented is a resource, and gets the domain of `rdf:type` through any class.
    for &[_, _, class] in schema.iter().filter(|triple| triple[..2] == [TYPE, DOMAIN]) {
        for rule in &mut rules {
            for var in rule.existentials() {
                rule.head.push(TRIPLES, [Arg::Var(var), Arg::Node(TYPE), Arg::Node(class)]);
            }
        }
    }
    let mut names: HashSet<Node> = atoms(&rules).filter_map(key).flat_map(names_of).collect();
    names.extend(schema.iter().flat_map(|&[s, _, o]| [s, o]));
    rules.extend(
        schema.iter().filter(|triple| triple[0] != TYPE).map(|&triple| schema_rule(triple)),
    );
    if reasoner.same_as {
        rules.push(same_as());
    }
    // A term that has datatypes can get others, and be equal to one that has the same.
    let recognized = reasoner.datatypes.with_strings(true).iris();
    let datatypes: Vec<Node> = recognized
        .filter_map(|iri| terms.get_iri(&iri))
        .filter(|_| regime.has_rdf_axioms())
        .collect();
    if regime.has_rdf_axioms() {
        let mut body = Pattern::new();
        body.push(TRIPLES, [Arg::Var(0), Arg::Node(TYPE), Arg::Node(DIR_LANG_STRING)]);
        rules.push(Rule { body, equalities: vec![[Arg::Var(0); 2]], ..Rule::default() });
    }
    if regime == Regime::Rdfs {
        rules.push(schema_rule([DIR_LANG_STRING, SUB_CLASS_OF, LITERAL]));
        let declared = triples.clone().filter(|triple| triple[1] == TYPE);
        rules.extend(declared.filter_map(|[name, _, class]| match class {
            DATATYPE => Some(schema_rule([name, SUB_CLASS_OF, LITERAL])),
            MEMBERSHIP_PROPERTY => Some(schema_rule([name, SUB_PROPERTY_OF, MEMBER])),
            _ => None,
        }));
        let numbered =
            names.iter().filter(|&&name| terms.iri(name).is_some_and(is_membership_property));
        rules.extend(numbered.map(|&name| schema_rule([name, SUB_PROPERTY_OF, MEMBER])));
    }
    // The terms that may be equal count as one. That can let more be equal, and so on.
    let mut merged: HashSet<Node> = HashSet::new();
    loop {
        // One datatype, which every dictionary has, stands for them all.
        let name = |node: Node| match node {
            _ if merged.contains(&node) => MERGED,
            _ if datatypes.contains(&node) => DIR_LANG_STRING,
            _ => node,
        };
        let coarse = |[relation, predicate, class]: Key| [relation, name(predicate), name(class)];
        let flow = Flow::new(&rules, |atom| coarse(key(atom).unwrap_or_default()));
        let (positions, mut equated) = flow.equated();
        for triple in triples.clone().take_while(|_| !positions.is_empty()) {
            let key = coarse(key_of_triple(triple));
            equated.extend(
                (0..3)
                    .filter(|&column| positions.contains(&(key, column)))
                    .map(|column| triple[column]),
            );
        }
        // The regime says things of names itself, such as that they are properties.
        let is_about_names = |&([_, predicate, class], _): &(Key, usize)| {
            regime.has_schema() && is_schema_predicate(predicate)
                || regime.has_rdf_axioms()
                    && matches!(class, PROPERTY | CLASS | RESOURCE | DATATYPE | MEMBERSHIP_PROPERTY)
        };
        let is_built_in = |node: &Node| (*node as usize) < TERMS.len() || datatypes.contains(node);
        if positions.iter().any(is_about_names) || equated.iter().any(is_built_in) {
            return None;
        }
        let known = merged.len();
        merged.extend(equated);
        if merged.len() == known {
            return Some(flow);
        }
    }
}

fn atoms(rules: &[Rule]) -> impl Iterator<Item = Atom<'_>> {
    rules.iter().flat_map(|rule| rule.body.atoms().chain(rule.head.atoms()))
}

fn names_of([_, predicate, class]: Key) -> [Node; 2] {
    [predicate, class]
}
