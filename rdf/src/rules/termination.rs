//! Whether user rules and a regime are sure to reach a fixpoint together.

use rdfhom_engine::rules::{Rule, recursive_invention};
use rdfhom_engine::{Arg, Atom, Node};

use super::{Rules, SAME, TRIPLES};
use crate::closure::is_schema_predicate;
use crate::vocab::*;
use crate::{Dictionary, Graph, Reasoner, Regime};

impl Rules {
    /// Whether some rule can invent a node.
    pub fn has_existentials(&self) -> bool {
        self.rules.iter().any(|rule| !rule.existentials().is_empty())
    }

    /// The rules, of which those that invent nodes also put them in [`SAME`] if that is in use.
    pub(crate) fn with_existence(&self) -> Vec<Rule> {
        let mut rules = self.rules.clone();
        if self.uses_same() {
            for rule in &mut rules {
                rule.existentials().for_each(|var| rule.head.push(SAME, [Arg::Var(var); 2]));
            }
        }
        rules
    }

    /// The name of a rule that might fire for ever on `graph`.
    pub fn endless_rule(&self, reasoner: &Reasoner, graph: &Graph) -> Option<String> {
        let mut terms = Dictionary::default();
        let schema = graph.rows().iter().filter(|triple| is_schema_predicate(triple[1]));
        let mut schema: Vec<_> =
            schema.map(|triple| triple.map(|node| terms.import(graph.terms(), node))).collect();
        schema.extend(reasoner.regime.axioms(false));
        self.import(&mut terms).0.endless_rule_under(reasoner.regime, &schema).map(str::to_owned)
    }

    /// The name of a rule that might fire for ever under the schema among `triples`.
    ///
    /// Each property and each class counts as a predicate of its own, and the schema as rules between
    /// those. That needs a schema that no rule can change; otherwise all triples count alike.
    pub(crate) fn endless_rule_under(&self, regime: Regime, triples: &[[Node; 3]]) -> Option<&str> {
        if !self.has_existentials() {
            return None;
        }
        let mut rules = self.with_existence();
        let schema = || {
            triples.iter().filter(|triple| regime.has_schema() && is_schema_predicate(triple[1]))
        };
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
            rules.extend(
                schema().filter(|triple| triple[0] != TYPE).map(|&triple| schema_rule(triple)),
            );
            recursive_invention(&rules, predicate)
        };
        found.map(|rule| self.rules[rule].name.as_str())
    }
}

/// The relation, property and class of which the atom is an instance, unless a variable hides them.
fn predicate(atom: Atom) -> Option<[Node; 3]> {
    match (atom.relation, atom.args) {
        (TRIPLES, [_, Arg::Node(TYPE), class]) => Some([TRIPLES, TYPE, class.node()?]),
        (TRIPLES, [_, property, _]) => Some([TRIPLES, property.node()?, 0]),
        (other, _) => Some([other, 0, 0]),
    }
}

/// What a subclass, subproperty, domain or range triple says, as a rule.
pub fn schema_rule([subject, predicate, object]: [Node; 3]) -> Rule {
    let (x, y) = (Arg::Var(0), Arg::Var(1));
    let typing = |var, class| [var, Arg::Node(TYPE), Arg::Node(class)];
    let link = |property| [x, Arg::Node(property), y];
    let (body, head) = match predicate {
        SUB_CLASS_OF => (typing(x, subject), typing(x, object)),
        SUB_PROPERTY_OF => (link(subject), link(object)),
        DOMAIN => (link(subject), typing(x, object)),
        _ => (link(subject), typing(y, object)),
    };
    let mut rule = Rule::default();
    rule.body.push(TRIPLES, body);
    rule.head.push(TRIPLES, head);
    rule
}
