//! Whether user rules and a regime are sure to reach a fixpoint together.

use rdfhom_engine::rules::recursive_invention;
use rdfhom_engine::{Arg, Atom, Node};
use rdfhom_rdf::rules::{Rules, TRIPLES, schema_rule};
use rdfhom_rdf::vocab::*;
use rdfhom_rdf::{Dictionary, Graph, Regime};

use crate::Reasoner;
use crate::closure::is_schema_predicate;

/// The name of a rule that might fire for ever on `graph`.
pub(crate) fn endless_rule(user: &Rules, reasoner: &Reasoner, graph: &Graph) -> Option<String> {
    let mut terms = Dictionary::default();
    let schema = graph.rows().iter().filter(|triple| is_schema_predicate(triple[1]));
    let mut schema: Vec<_> =
        schema.map(|triple| triple.map(|node| terms.import(graph.terms(), node))).collect();
    schema.extend(reasoner.regime.axioms(false));
    endless_rule_under(&user.import(&mut terms).0, reasoner.regime, &schema).map(str::to_owned)
}

/// The name of a rule that might fire for ever under the schema among `triples`.
///
/// Each property and each class counts as a predicate of its own, and the schema as rules between
/// those. That needs a schema that no rule can change; otherwise all triples count alike.
pub(crate) fn endless_rule_under<'a>(
    user: &'a Rules,
    regime: Regime,
    triples: &[[Node; 3]],
) -> Option<&'a str> {
    if !user.has_existentials() {
        return None;
    }
    let mut rules = user.with_existence();
    let schema =
        || triples.iter().filter(|triple| regime.has_schema() && is_schema_predicate(triple[1]));
    let is_hidden = rules
        .iter()
        .flat_map(|rule| rule.body.atoms().chain(rule.head.atoms()))
        .any(|atom| predicate(atom).is_none());
    let is_redefined = schema().any(|&[s, p, o]| {
        p == SUB_PROPERTY_OF && s != o && (s == TYPE || o == TYPE || is_schema_predicate(o))
    });
    let heads_extend = rules.iter().flat_map(|rule| rule.head.atoms()).any(|atom| {
        regime.has_schema()
            && atom.relation == TRIPLES
            && atom.args[1].node().is_some_and(is_schema_predicate)
    });
    let found = if is_redefined || heads_extend || is_hidden {
        rules.extend(regime.patterns());
        recursive_invention(&rules, |atom| atom.relation)
    } else {
        // Whatever is invented is a resource, and gets the domain of `rdf:type` through any class.
        let everything =
            schema().filter(|triple| triple[..2] == [TYPE, DOMAIN]).map(|triple| triple[2]);
        for class in everything {
            for rule in &mut rules {
                rule.existentials().for_each(|var| {
                    rule.head.push(TRIPLES, [Arg::Var(var), Arg::Node(TYPE), Arg::Node(class)])
                });
            }
        }
        rules
            .extend(schema().filter(|triple| triple[0] != TYPE).map(|&triple| schema_rule(triple)));
        recursive_invention(&rules, predicate)
    };
    found.map(|rule| user.rules[rule].name.as_str())
}

/// The relation, property and class of which the atom is an instance, unless a variable hides them.
fn predicate(atom: Atom) -> Option<[Node; 3]> {
    match (atom.relation, atom.args) {
        (TRIPLES, [_, Arg::Node(TYPE), class]) => Some([TRIPLES, TYPE, class.node()?]),
        (TRIPLES, [_, property, _]) => Some([TRIPLES, property.node()?, 0]),
        (other, _) => Some([other, 0, 0]),
    }
}
