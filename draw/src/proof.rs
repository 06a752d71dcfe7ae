//! A proof as a tree, from stated triples to its goals.

use std::collections::HashMap;

use rdfhom_reasoner::{Knowledge, Proof, Reason};

use crate::scene::{Edge, Line, Node, Panel, Shape, Tone};
use crate::sketch::{Notation, TYPE};
use crate::{DrawOptions, Picture};

impl Picture {
    /// Draws a proof that rests on `data`. If it does not fit, the steps nearest to its goals are drawn.
    pub fn of_proof(data: &Knowledge, proof: &Proof, options: &DrawOptions) -> Self {
        let mut picture = Self::default();
        let notation = Notation::new(data, false, data.prefixes().with_standard(), options);
        picture.add_proof(proof, &notation, options.max_nodes.max(1));
        picture
    }

    pub(crate) fn add_proof(&mut self, proof: &Proof, notation: &Notation, most: usize) {
        let mut places = HashMap::new();
        let mut order = Vec::new();
        let mut pending = std::collections::VecDeque::from_iter(proof.goals.iter().copied());
        while let Some(step) = pending.pop_front().filter(|_| order.len() < most) {
            places.entry(step).or_insert_with(|| {
                pending.extend(&proof.steps[step].premises);
                order.push(step);
                order.len() - 1
            });
        }
        let mut panel = Panel::new("Proof");
        for step in order.iter().map(|&step| &proof.steps[step]) {
            let terms = step.triple.each_ref().map(ToString::to_string);
            let mut words = terms.each_ref().map(|term| notation.label(term));
            if terms[1] == TYPE {
                words[1] = "a".into();
            }
            let (tone, reason) = match &step.reason {
                Reason::Stated(_) => (Tone::Plain, "stated".into()),
                Reason::Pattern(rule) | Reason::Rule(rule) => {
                    (Tone::Inferred, format!("by {rule}"))
                }
                Reason::Test(_) => (Tone::Plain, "a test".into()),
                Reason::Absence(_) => (Tone::Plain, "has no match".into()),
                _ => (Tone::Plain, "an axiom".into()),
            };
            let node = match &step.reason {
                Reason::Test(text) | Reason::Absence(text) => {
                    Node::new(Shape::Resource, text.clone(), text.clone())
                }
                _ => Node::new(Shape::Resource, words.join(" "), terms.join(" ")),
            };
            let conclusion = panel.add(Node { tone, details: vec![reason], ..node });
            let premises = step.premises.iter().filter_map(|premise| places.get(premise));
            panel
                .edges
                .extend(premises.map(|&premise| Edge::new([premise, conclusion], Line::Arrow, "")));
        }
        self.tell(order.len(), proof.steps.len(), "step");
        self.panels.extend((!panel.nodes.is_empty()).then_some(panel));
    }
}
