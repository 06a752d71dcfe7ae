//! The types, their orders, signatures and labels.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use rdfhom_engine::Node;
use rdfhom_engine::bg::{Conjunction, KnowledgeBase, Notes, Type};
use rdfhom_input::xml;
use rdfhom_rdf::labels::PREFERRED_LABEL;
use rdfhom_rdf::vocab::{DATATYPE, LABEL, LITERAL, OWL, TYPE};

use super::axioms::Axioms;
use super::roles::{Form, Role, Roles};
use crate::builder::{Builder, push, relation};
use crate::conventions::{OWL_DECLARATIONS, REFLEXIVE, TOP_RELATION};
use crate::labels::{self, Texts};
use crate::owl::{Ontology, Wording, skolem};
use crate::{Signatures, TranslateOptions, arity, order, signatures};

/// A translation under way.
pub(super) struct Natural<'a> {
    pub builder: Builder<'a>,
    pub roles: &'a Roles<'a>,
    pub options: &'a TranslateOptions,
    pub ontology: &'a Ontology,
    /// What to call the terms that have a label.
    pub labels: HashMap<Node, String>,
}

impl Natural<'_> {
    /// Builds the vocabulary and the rules of RDFS from the `triples` that are not facts.
    pub(super) fn vocabulary(&mut self, triples: &[[Node; 3]]) {
        self.builder.concept_type(LITERAL);
        self.builder.concept_type(DATATYPE);
        let top_relation =
            push(&mut self.builder.vocabulary().relation_types, relation(TOP_RELATION.into(), 2));
        let roles = self.roles;
        for node in self.builder.terms.nodes().filter(|&node| roles.of(node) <= Role::Property) {
            self.type_of(node);
        }
        let stated = self.orders(triples);
        if !self.options.bare_types {
            self.commentary(triples);
            self.suggest_labels(triples);
            if self.options.is_owl_rl() {
                self.owl_declarations(triples);
            }
        }

        let vocabulary = self.builder.vocabulary();
        let class_pairs = order::break_cycles(&mut vocabulary.concept_types);
        let property_pairs = order::break_cycles(&mut vocabulary.relation_types);
        for root in vocabulary.relation_types[1..].iter_mut().filter(|kind| kind.parents.is_empty())
        {
            root.parents.push(top_relation);
        }
        let unsaid = self.signatures(stated);
        let KnowledgeBase { vocabulary, rules, .. } = &mut self.builder.knowledge;
        let axioms = Axioms(vocabulary);
        for [specific, general] in class_pairs {
            rules.push(axioms.sub_class(specific, general));
        }
        for [specific, general] in property_pairs {
            rules.push(axioms.sub_property(specific, general));
        }
        for (place, [property, class]) in unsaid {
            rules.push(axioms.signature(property, place, class));
        }
    }

    /// Declares and orders the types. Returns the domains, and the ranges, of each relation type.
    fn orders(&mut self, triples: &[[Node; 3]]) -> [Vec<Conjunction>; 2] {
        let count = self.builder.vocabulary().relation_types.len();
        let mut stated = [(); 2].map(|()| vec![Conjunction::new(); count]);
        let mut reflexive = Vec::new();
        for &triple @ [subject, _, object] in triples.iter().chain(&self.ontology.implied) {
            match self.roles.form(triple) {
                Some(Form::Declaration) if !self.options.bare_types => {
                    self.type_of(subject).1.notes = Notes::default();
                }
                Some(Form::SubClass)
                    if self.roles.is_datatype(subject) || self.roles.is_datatype(object) => {}
                Some(Form::SubClass | Form::SubProperty) if subject == object => {
                    reflexive.extend((!self.options.bare_types).then_some(subject));
                }
                Some(Form::SubClass | Form::SubProperty) => {
                    let parent = self.type_of(object).0;
                    self.type_of(subject).1.parents.push(parent);
                }
                Some(Form::Signature(place)) => {
                    let class = self.builder.concept_type(object);
                    stated[place][self.type_of(subject).0 as usize].push(class);
                }
                _ => {}
            }
        }
        for node in reflexive {
            self.type_of(node).1.notes.set(REFLEXIVE, "true");
        }
        if !self.ontology.implied.is_empty() {
            for kind in &mut self.builder.vocabulary().concept_types {
                kind.parents.sort_unstable();
                kind.parents.dedup();
            }
        }
        stated
    }

    /// Sets the signatures. Returns each place, relation type and class that needs a rule.
    fn signatures(&mut self, stated: [Vec<Conjunction>; 2]) -> Vec<(usize, [u32; 2])> {
        let as_rules = self.options.signatures == Signatures::Rules || self.options.bare_types;
        let vocabulary = self.builder.vocabulary();
        let is_argument = Vec::from_iter(
            vocabulary.relation_types.iter().map(|kind| arity::of_argument(&kind.name).is_some()),
        );
        let mut unsaid = Vec::new();
        for (place, mut stated) in stated.into_iter().enumerate() {
            let mut pairs = Vec::new();
            for (classes, kind) in stated.iter_mut().zip(0..) {
                if as_rules && !is_argument[kind as usize] {
                    pairs.extend(classes.drain(..).map(|class| [kind, class]));
                }
            }
            pairs.extend(signatures::choose(vocabulary, place, &stated));
            // A relation of higher arity comes back without the notes of its arguments.
            pairs.retain(|&pair| {
                is_argument[pair[0] as usize]
                    || !signatures::note_if_implied(vocabulary, place, pair)
            });
            unsaid.extend(pairs.into_iter().map(|pair| (place, pair)));
        }
        unsaid
    }

    /// The position and the declaration of a class or a property.
    fn type_of(&mut self, node: Node) -> (u32, &mut Type) {
        if self.roles.of(node) == Role::Class {
            let position = self.builder.concept_type(node);
            (position, &mut self.builder.vocabulary().concept_types[position as usize])
        } else {
            let position = self.builder.relation_type(node, 2);
            (position, &mut self.builder.vocabulary().relation_types[position as usize])
        }
    }

    /// Gives each type one label and one comment in each language.
    fn commentary(&mut self, triples: &[[Node; 3]]) {
        let mut texts: BTreeMap<Node, Texts> = BTreeMap::new();
        for &triple @ [subject, predicate, object] in triples {
            if self.roles.form(triple) != Some(Form::Commentary)
                || self.roles.of(subject) > Role::Property
            {
                continue;
            }
            let Some(literal) = self.builder.terms.literal(object) else { continue };
            let text = literal.lexical();
            let is_plain = literal.written_datatype().or(literal.direction()).is_none();
            if is_plain && !text.is_empty() && text.chars().all(xml::is_char) {
                let language = literal.language().unwrap_or_default();
                let slots = texts.entry(subject).or_default().entry(language).or_default();
                let slot = &mut slots[usize::from(predicate != LABEL)];
                if slot.is_empty() {
                    *slot = text.into_owned();
                }
            }
        }
        for (subject, texts) in texts {
            let kind = self.type_of(subject).1;
            labels::set_texts(&mut kind.notes, texts);
            let label = labels::label(kind).to_owned();
            self.labels.insert(subject, label);
        }
    }

    /// A type with no label shows its `skos:prefLabel`, and an anonymous one what it is.
    fn suggest_labels(&mut self, triples: &[[Node; 3]]) {
        let terms = self.builder.terms;
        let preferred = terms.get_iri(PREFERRED_LABEL);
        let mut suggestions = Vec::new();
        for &[subject, _, object] in triples.iter().filter(|triple| Some(triple[1]) == preferred) {
            if let Some(literal) = terms.literal(object) {
                let is_foreign = literal.language().is_some_and(|tag| !tag.starts_with("en"));
                suggestions.push((is_foreign, subject, literal.lexical().into_owned()));
            }
        }
        suggestions.sort_by_key(|&(is_foreign, ..)| is_foreign);
        for (_, subject, label) in suggestions {
            self.suggest(subject, &label);
        }
        if self.options.is_owl_rl() {
            for node in terms.nodes().filter(|&node| skolem::is_skolem(terms, node)) {
                let label = self.wording().term(node);
                if self.roles.of(node) <= Role::Property {
                    labels::suggest(&mut self.type_of(node).1.notes, &label);
                }
            }
        }
    }

    fn suggest(&mut self, node: Node, label: &str) {
        if self.roles.of(node) <= Role::Property && !label.is_empty() {
            let kind = self.type_of(node).1;
            labels::suggest(&mut kind.notes, label);
            let label = labels::label(kind).to_owned();
            self.labels.insert(node, label);
        }
    }

    pub(super) fn wording(&self) -> Wording<'_> {
        Wording {
            terms: self.builder.terms,
            labels: &self.labels,
            definitions: &self.ontology.definitions,
        }
    }

    fn owl_declarations(&mut self, triples: &[[Node; 3]]) {
        let terms = self.builder.terms;
        for &[subject, _, object] in triples.iter().filter(|triple| triple[1] == TYPE) {
            let word = terms.iri(object).and_then(|iri| iri.strip_prefix(OWL)).unwrap_or_default();
            if let (Role::Class, "Class" | "Restriction")
            | (Role::Property, "ObjectProperty" | "DatatypeProperty" | "AnnotationProperty") =
                (self.roles.of(subject), word)
            {
                let notes = &mut self.type_of(subject).1.notes;
                let words = notes
                    .get(OWL_DECLARATIONS)
                    .map_or(word.into(), |noted| format!("{noted} {word}"));
                notes.set(OWL_DECLARATIONS, words);
            }
        }
    }
}
