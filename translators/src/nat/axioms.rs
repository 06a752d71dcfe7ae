//! The RDFS and OWL axioms that become BG rules.

use rdfhom_engine::bg::{Graph, Notes, Rule, Vocabulary};

use crate::Translation;
use crate::conventions::{AXIOM, graph_in};

/// A relation type and its arguments, which are variables.
type Link<'a> = (u32, &'a [u32]);

/// Makes rules whose nodes have the types that their relations demand, so that they are valid.
pub(super) struct Axioms<'a>(pub &'a Vocabulary);

impl Axioms<'_> {
    /// `general(x) :- specific(x)`
    pub(super) fn sub_class(&self, specific: u32, general: u32) -> Rule {
        let [a, b] = [specific, general].map(|kind| &self.0.concept_types[kind as usize].name);
        let mut rule = start(format!("{a} subClassOf {b}"));
        rule.couples.push([
            rule.hypothesis.add_concept("h1", &[specific], None),
            rule.conclusion.add_concept("n1", &[general], None),
        ]);
        rule
    }

    /// `class(x) :- property(x, y)`, or the same of `y`.
    pub(super) fn signature(&self, property: u32, place: usize, class: u32) -> Rule {
        let (word, class_name) =
            (["domain", "range"][place], &self.0.concept_types[class as usize].name);
        let mut rule = self.links(&format!("{word} {class_name}"), &[(property, &[0, 1])], None);
        rule.couples.push([place as u32, rule.conclusion.add_concept("n1", &[class], None)]);
        rule
    }

    /// `general(x, y) :- specific(x, y)`
    pub(super) fn sub_property(&self, specific: u32, general: u32) -> Rule {
        self.links(
            &format!("subPropertyOf {}", self.name(general)),
            &[(specific, &[0, 1])],
            Some((general, &[0, 1])),
        )
    }

    /// `inverse(y, x) :- property(x, y)`
    pub(super) fn inverse(&self, property: u32, inverse: u32) -> Rule {
        self.links(
            &format!("inverseOf {}", self.name(inverse)),
            &[(property, &[0, 1])],
            Some((inverse, &[1, 0])),
        )
    }

    /// `property(x, z) :- property(x, y), property(y, z)`
    pub(super) fn transitive(&self, property: u32) -> Rule {
        self.links(
            "is transitive",
            &[(property, &[0, 1]), (property, &[1, 2])],
            Some((property, &[0, 2])),
        )
    }

    fn name(&self, property: u32) -> &str {
        &self.0.relation_types[property as usize].name
    }

    fn links(&self, what: &str, body: &[Link], head: Option<Link>) -> Rule {
        let mut rule = start(format!("{} {what}", self.name(body[0].0)));
        body.iter().for_each(|&link| self.add(&mut rule.hypothesis, 'h', link));
        if let Some((kind, args)) = head {
            self.add(&mut rule.conclusion, 'n', (kind, &[0, 1]));
            rule.couples.extend(args.iter().zip(0..).map(|(&from, to)| [from, to]));
        }
        rule
    }

    fn add(&self, graph: &mut Graph, letter: char, (kind, args): Link) {
        for (&node, demanded) in args.iter().zip(&self.0.relation_types[kind as usize].signature) {
            match graph.concepts.get_mut(node as usize) {
                Some(concept) => {
                    concept.types = self.0.most_specific(&[&concept.types[..], demanded].concat())
                }
                None => _ = graph.add_concept(format!("{letter}{}", node + 1), demanded, None),
            }
        }
        graph.add_relation(kind, args);
    }
}

fn start(name: String) -> Rule {
    Rule { hypothesis: graph_in(Translation::Natural.set(), &name), ..Rule::default() }
}

/// The rule, marked as standing for the OWL term `name`. An empty name marks its converse.
pub(super) fn standing_for(name: &str, rule: Rule) -> Rule {
    Rule { notes: Notes::default().with(AXIOM, name), ..rule }
}
