//! Setting aside the rules that cannot bear on a question, nor on consistency.

use hashbrown::{HashMap, HashSet};
use rdfhom_engine::rules::{Key, Rule};
use rdfhom_engine::{Arg, Atom, Node};
use rdfhom_rdf::rules::{Rules, TRIPLES, TriplePattern, key, key_of_triple, schema_rule};
use rdfhom_rdf::vocab::*;
use rdfhom_rdf::{Dictionary, Graph, Kind, Regime};

use super::focus::redefines;
use crate::Reasoner;
use crate::closure::is_schema_predicate;

/// Those of `rules` that a question with these `patterns` on `graph` may need.
pub(super) fn needed(
    reasoner: &Reasoner,
    graph: &Graph,
    rules: &Rules,
    patterns: &[TriplePattern],
) -> Rules {
    let mut needed = rules.clone();
    if !rules.rules.is_empty()
        && let Some(is_needed) = mark(reasoner, graph, rules, patterns)
    {
        let mut marks = is_needed.into_iter();
        needed.rules.retain(|_| marks.next() == Some(true));
    }
    needed
}

/// For each rule, whether it can lead to a match of a pattern, a constraint or a datatype.
/// `None` if properties and classes cannot be told apart well enough to say.
fn mark(
    reasoner: &Reasoner,
    graph: &Graph,
    user: &Rules,
    patterns: &[TriplePattern],
) -> Option<Vec<bool>> {
    let regime = reasoner.regime;
    let terms = graph.terms();
    if reasoner.same_as || user.has_equalities() || user.uses_same() {
        return None;
    }
    let plain_key = |atom: Atom| plain_key(regime, terms, atom);

    let mut schema = Vec::new();
    if regime.has_schema() {
        for &triple in graph.rows() {
            if redefines(terms, regime, triple) {
                return None;
            }
            if is_schema_predicate(triple[1])
                && triple[0] != TYPE
                && !is_schema_predicate(triple[0])
            {
                schema.push(schema_rule(triple));
            }
        }
    }
    let rules: Vec<&Rule> = user.rules.iter().chain(&schema).collect();
    let mut producers: HashMap<Key, Vec<usize>> = HashMap::new();
    // The rules whose heads could be anything, or change the schema.
    let mut unruly = Vec::new();
    for (number, rule) in rules.iter().enumerate() {
        for key in rule.head.atoms().map(key) {
            let extends_schema = |key: &Key| {
                number < user.rules.len() && regime.has_schema() && is_schema_predicate(key[1])
            };
            match key.filter(|key| !extends_schema(key)) {
                Some(key) => producers.entry(key).or_default().push(number),
                None => unruly.push(number),
            }
        }
    }
    // None of those can be the first to fire, if each needs a fact that nothing else gives.
    if !unruly.is_empty() {
        let stated: HashSet<Key> = graph.rows().iter().copied().map(key_of_triple).collect();
        let is_never_given = |key: Key| {
            let is_datatype = terms
                .iri(key[2])
                .is_some_and(|iri| iri.starts_with(XSD) || key[2] != TYPE && iri.starts_with(RDF));
            !stated.contains(&key)
                && !producers.contains_key(&key)
                && !is_datatype
                && !is_schema_predicate(key[1])
                && key[0] == TRIPLES
        };
        if !unruly
            .iter()
            .all(|&number| rules[number].body.atoms().filter_map(plain_key).any(is_never_given))
        {
            return None;
        }
    }

    let is_needed = mark_backwards(reasoner, terms, user, patterns, &rules, &producers);
    is_needed.or_else(|| {
        Some((0..rules.len()).map(|number| unruly.binary_search(&number).is_err()).collect())
    })
}

/// The key of an atom, if facts with it come only from the graph, the schema and the user's rules.
///
/// A literal may be equal to another, and the regime derives much about its own vocabulary.
pub(crate) fn plain_key(regime: Regime, terms: &Dictionary, atom: Atom) -> Option<Key> {
    let is_plain = |node: Node| {
        let is_built_in = (node as usize) < TERMS.len() && !matches!(node, TYPE | LABEL | COMMENT);
        matches!(terms.kind(node), Kind::Iri | Kind::Blank)
            && !(is_built_in && regime.has_rdf_axioms())
    };
    key(atom).filter(|&[_, predicate, class]| is_plain(predicate) && is_plain(class))
}

/// Marks the `rules` that what is asked leads back to, unless it has a key that is not plain.
fn mark_backwards(
    reasoner: &Reasoner,
    terms: &Dictionary,
    user: &Rules,
    patterns: &[TriplePattern],
    rules: &[&Rule],
    producers: &HashMap<Key, Vec<usize>>,
) -> Option<Vec<bool>> {
    let plain_key = |atom: Atom| plain_key(reasoner.regime, terms, atom);
    let mut pending: Vec<Key> = Vec::new();
    for pattern in patterns {
        let args = pattern.map(|node| node.map_or(Arg::Var(0), Arg::Node));
        pending.push(plain_key(Atom { relation: TRIPLES, args: &args })?);
    }
    for constraint in user.negative_constraints.iter().chain(&user.positive_constraints) {
        for atom in constraint.body.atoms().chain(constraint.head.atoms()) {
            pending.push(plain_key(atom)?);
        }
    }
    let regime = reasoner.regime;
    let recognized = reasoner.datatypes.with_strings(true);
    if regime.has_rdf_axioms() {
        let datatypes = recognized.iris().filter_map(|iri| terms.get_iri(&iri));
        pending.extend(datatypes.map(|datatype| [TRIPLES, TYPE, datatype]));
    }
    let is_ill_typed = |arg: &Arg| {
        arg.node()
            .and_then(|node| terms.literal(node))
            .is_some_and(|text| recognized.is_ill_typed(text))
    };
    for atom in user.rules.iter().flat_map(|rule| rule.head.atoms()) {
        if atom.args.iter().any(is_ill_typed) {
            pending.extend(key(atom));
        }
    }

    let mut is_needed = vec![false; rules.len()];
    let mut seen: HashSet<Key> = HashSet::new();
    while let Some(key) = pending.pop() {
        if !seen.insert(key) {
            continue;
        }
        for &number in producers.get(&key).into_iter().flatten() {
            is_needed[number] = true;
            // Whether a rule invents a node depends on what holds of its head.
            let rule = rules[number];
            let head = rule.head.atoms().filter(|_| !rule.existentials().is_empty());
            for atom in rule.body.atoms().chain(head) {
                pending.push(plain_key(atom)?);
            }
        }
    }
    Some(is_needed)
}
