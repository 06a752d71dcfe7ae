//! The RDFS axioms that the vocabulary cannot say, as BG rules.

use rdfhom_engine::bg::{Graph, Rule, Vocabulary};

use crate::conventions::graph_in;
use crate::labels::label;
use crate::{Translation, signatures};

pub(super) struct Axioms<'a>(pub &'a Vocabulary);

impl Axioms<'_> {
    /// `general(x) :- specific(x)`
    pub(super) fn sub_class(&self, specific: u32, general: u32) -> Rule {
        let [a, b] = [specific, general].map(|kind| label(&self.0.concept_types[kind as usize]));
        let mut rule = start(format!("{a} subClassOf {b}"));
        rule.couples.push([
            rule.hypothesis.add_concept("h1", &[specific], None),
            rule.conclusion.add_concept("n1", &[general], None),
        ]);
        rule
    }

    /// `class(x) :- property(x, y)`, or the same of `y`.
    pub(super) fn signature(&self, property: u32, place: usize, class: u32) -> Rule {
        let word = ["domain", "range"][place];
        let class_label = label(&self.0.concept_types[class as usize]);
        let mut rule = start(format!("{} {word} {class_label}", self.label(property)));
        self.link(&mut rule.hypothesis, 'h', property);
        rule.couples.push([place as u32, rule.conclusion.add_concept("n1", &[class], None)]);
        rule
    }

    /// `general(x, y) :- specific(x, y)`
    pub(super) fn sub_property(&self, specific: u32, general: u32) -> Rule {
        let mut rule =
            start(format!("{} subPropertyOf {}", self.label(specific), self.label(general)));
        self.link(&mut rule.hypothesis, 'h', specific);
        self.link(&mut rule.conclusion, 'n', general);
        rule.couples = vec![[0, 0], [1, 1]];
        rule
    }

    fn label(&self, property: u32) -> &str {
        label(&self.0.relation_types[property as usize])
    }

    fn link(&self, graph: &mut Graph, letter: char, property: u32) {
        let args = [1, 2].map(|number| graph.add_concept(format!("{letter}{number}"), &[], None));
        graph.add_relation(property, &args);
        signatures::fit(graph, self.0);
    }
}

fn start(name: String) -> Rule {
    Rule { hypothesis: graph_in(Translation::Natural.set(), &name), ..Rule::default() }
}
