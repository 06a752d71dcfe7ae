//! T_nat: classes become concept types, properties relation types, and instances individuals.
//!
//! Nothing is lost, by construction: the remainder is whatever the way back would not give.

mod axioms;
mod order;
mod roles;
mod signatures;

use std::collections::BTreeMap;

use hashbrown::HashMap;
use rdfhom_engine::Node;
use rdfhom_engine::bg::{self, Conjunction, KnowledgeBase, Notes, Type};
use rdfhom_input::xml;
use rdfhom_rdf::vocab::{DATATYPE, LABEL, LITERAL, OWL, TYPE};
use rdfhom_rdf::{Graph, Kind};

use self::axioms::{Axioms, standing_for};
use self::roles::{Form, Role, Roles};
use crate::back::{self, Purpose};
use crate::builder::{Builder, Sketch, TOP, push, relation};
use crate::conventions::{REMAINDER, TOP_RELATION, graph_in};
use crate::error::spell;
use crate::{Names, Remark, Signatures, TranslateError, TranslateOptions, Translation, arity};

pub(crate) fn translate(
    graph: Graph,
    options: &TranslateOptions,
    names: &Names,
    remarks: &mut Vec<Remark>,
) -> Result<KnowledgeBase, TranslateError> {
    let graph = graph.sorted_by_text();
    let roles = Roles::new(&graph, options.owl);
    let mut nat = Natural { builder: Builder::new(graph.terms(), names), roles: &roles, options };
    let is_fact = |&[s, p, o]: &[Node; 3]| match roles.form([s, p, o]) {
        // Only RDF reasoning knows what it means to have a datatype.
        Some(Form::Typing) => !roles.is_datatype(o),
        form => form == Some(Form::Link),
    };
    let (facts, mut others): (Vec<[Node; 3]>, Vec<_>) =
        graph.rows().iter().copied().partition(is_fact);
    nat.ontology(&graph, &others);

    if options.bare_types {
        back::keep_plain_rules(&mut nat.builder.knowledge);
    }
    let given_back =
        back::to_rdf(nat.builder.knowledge.clone(), names, Purpose::Conversion, &mut Vec::new());
    others.retain(|triple| {
        match triple.map(|node| given_back.terms().get(graph.terms().text(node))) {
            [Some(s), Some(p), Some(o)] => !given_back.table().contains(&[s, p, o]),
            _ => true,
        }
    });
    let outside = || others.iter().filter(|&&triple| roles.form(triple).is_none());
    if options.strict && outside().next().is_some() {
        return Err(TranslateError::NotRdfsMinus(
            outside().map(|&triple| spell(&graph, triple) + " .").collect(),
        ));
    }

    let facts = nat.facts(&facts);
    let mut builder = nat.builder;
    builder.knowledge.facts.push(facts);
    if !others.is_empty() {
        let mut remainder = Sketch::new(graph_in(Translation::Natural.set(), REMAINDER));
        builder.add_triples(&mut remainder, &others);
        builder.knowledge.facts.push(remainder.graph);
        remarks.push(Remark::Remainder(others.len()));
    }
    for &[subject, _, label] in
        others.iter().rev().filter(|t| t[1] == LABEL && roles.of(t[0]) == Role::Individual)
    {
        let individual = builder.individual(subject) as usize;
        graph.terms().literal(label).inspect(|label| {
            builder.vocabulary().individuals[individual].notes.set("label", label.lexical())
        });
    }
    Ok(arity::restore(builder.finish(), names))
}

struct Natural<'a> {
    builder: Builder<'a>,
    roles: &'a Roles<'a>,
    options: &'a TranslateOptions,
}

impl Natural<'_> {
    /// Builds the vocabulary and the rules from the `triples` that are not facts.
    fn ontology(&mut self, graph: &Graph, triples: &[[Node; 3]]) {
        [LITERAL, DATATYPE].into_iter().for_each(|class| _ = self.builder.concept_type(class));
        let top_relation =
            push(&mut self.builder.vocabulary().relation_types, relation(TOP_RELATION.into(), 2));
        for node in graph.terms().nodes().filter(|&node| self.roles.of(node) <= Role::Property) {
            self.type_of(node);
        }
        let mut stated =
            vec![vec![Conjunction::new(); self.builder.vocabulary().relation_types.len()]; 2];
        for &[subject, predicate, object] in triples {
            match self.roles.form([subject, predicate, object]) {
                Some(Form::Declaration) if !self.options.bare_types => {
                    self.type_of(subject).1.notes = Notes::default()
                }
                Some(Form::SubClass)
                    if self.roles.is_datatype(subject) || self.roles.is_datatype(object) => {}
                Some(Form::SubClass | Form::SubProperty) => {
                    let parent = self.type_of(object).0;
                    self.type_of(subject).1.parents.push(parent);
                }
                Some(Form::Signature(place)) => stated[place][self.type_of(subject).0 as usize]
                    .push(self.builder.concept_type(object)),
                _ => {}
            }
        }
        if !self.options.bare_types {
            self.commentary(triples);
        }

        let vocabulary = self.builder.vocabulary();
        let (class_pairs, property_pairs) = (
            order::break_cycles(&mut vocabulary.concept_types),
            order::break_cycles(&mut vocabulary.relation_types),
        );
        vocabulary.relation_types[1..]
            .iter_mut()
            .filter(|kind| kind.parents.is_empty())
            .for_each(|kind| kind.parents.push(top_relation));
        let mut unsaid = Vec::new();
        for (place, mut stated) in stated.into_iter().enumerate() {
            let as_rules = stated.iter_mut().zip(&vocabulary.relation_types).zip(0..).filter(
                |((_, kind), _)| {
                    (self.options.signatures == Signatures::Rules || self.options.bare_types)
                        && arity::of_argument(&kind.name).is_none()
                },
            );
            unsaid.extend(as_rules.flat_map(|((classes, _), kind)| {
                std::mem::take(classes).into_iter().map(move |class| (place, [kind, class]))
            }));
            unsaid.extend(
                signatures::choose(vocabulary, place, &stated)
                    .into_iter()
                    .map(|pair| (place, pair)),
            );
        }
        let KnowledgeBase { vocabulary, rules, .. } = &mut self.builder.knowledge;
        let axioms = Axioms(vocabulary);
        rules.extend(
            class_pairs.into_iter().map(|[specific, general]| axioms.sub_class(specific, general)),
        );
        rules.extend(
            property_pairs
                .into_iter()
                .map(|[specific, general]| axioms.sub_property(specific, general)),
        );
        rules.extend(
            unsaid
                .into_iter()
                .map(|(place, [property, class])| axioms.signature(property, place, class)),
        );
        if self.options.owl {
            triples.iter().for_each(|&triple| _ = self.owl_axiom(triple));
        }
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
        let mut texts: BTreeMap<(Node, &str), [String; 2]> = BTreeMap::new();
        for &[subject, predicate, object] in
            triples.iter().filter(|&&triple| self.roles.form(triple) == Some(Form::Commentary))
        {
            let Some(literal) = self.builder.terms.literal(object) else { continue };
            let (text, is_plain) =
                (literal.lexical(), literal.written_datatype().or(literal.direction()).is_none());
            if is_plain
                && self.roles.of(subject) <= Role::Property
                && text.chars().all(xml::is_char)
            {
                let slot = &mut texts
                    .entry((subject, literal.language().unwrap_or_default()))
                    .or_default()[usize::from(predicate != LABEL)];
                if slot.is_empty() {
                    *slot = text.into_owned();
                }
            }
        }
        for ((subject, language), [label, comment]) in texts {
            let notes = &mut self.type_of(subject).1.notes;
            if !label.is_empty() && ["", "en"].contains(&language) {
                notes.set("label", &label);
            }
            notes.push(
                "translation",
                Notes::default().with("descr", comment).with("label", label).with("lang", language),
            );
        }
    }

    fn owl_axiom(&mut self, [subject, predicate, object]: [Node; 3]) -> Option<()> {
        let (term, other) = if predicate == TYPE { (object, subject) } else { (predicate, object) };
        let (name, role) =
            (self.builder.terms.iri(term)?.strip_prefix(OWL)?, self.roles.of(subject));
        (role <= Role::Property && role == self.roles.of(other)).then_some(())?;
        let (a, b) = (self.type_of(subject).0, self.type_of(other).0);
        let KnowledgeBase { vocabulary, rules, .. } = &mut self.builder.knowledge;
        let axioms = Axioms(vocabulary);
        let (rule, converse) = match (role, predicate == TYPE, name) {
            (Role::Class, false, "disjointWith") => {
                vocabulary.forbidden.push([a, b].into());
                return Some(());
            }
            (Role::Class, false, "equivalentClass") => {
                (axioms.sub_class(a, b), Some(axioms.sub_class(b, a)))
            }
            (Role::Property, false, "equivalentProperty") => {
                (axioms.sub_property(a, b), Some(axioms.sub_property(b, a)))
            }
            (Role::Property, false, "inverseOf") => {
                (axioms.inverse(a, b), Some(axioms.inverse(b, a)))
            }
            (Role::Property, true, "SymmetricProperty") => (axioms.inverse(a, a), None),
            (Role::Property, true, "TransitiveProperty") => (axioms.transitive(a), None),
            _ => return None,
        };
        rules.push(standing_for(name, rule));
        rules.extend(converse.map(|rule| standing_for("", rule)));
        Some(())
    }

    /// The fact graph, in normal form, in which each node has the types that its relations demand.
    fn facts(&mut self, triples: &[[Node; 3]]) -> bg::Graph {
        let builder = &mut self.builder;
        let mut sketch = Sketch::new(graph_in(Translation::Natural.set(), "facts"));
        for &[subject, predicate, object] in triples {
            let subject = builder.node(&mut sketch, subject);
            if predicate == TYPE {
                sketch.graph.concepts[subject as usize].types.push(builder.concept_type(object));
                continue;
            }
            let node = builder.node(&mut sketch, object);
            let types = &mut sketch.graph.concepts[node as usize].types;
            types.extend(
                (types.is_empty() && builder.terms.kind(object) == Kind::Literal)
                    .then(|| builder.concept_type(LITERAL)),
            );
            sketch.graph.add_relation(builder.relation_type(predicate, 2), &[subject, node]);
        }

        let (vocabulary, mut graph) = (&builder.knowledge.vocabulary, sketch.graph);
        let mut implied: HashMap<[u32; 2], bool> = HashMap::new();
        for relation in &graph.relations {
            for (&node, demanded) in relation
                .args
                .iter()
                .zip(&vocabulary.relation_types[relation.kind as usize].signature)
            {
                let (types, demanded) = (&mut graph.concepts[node as usize].types, demanded[0]);
                let mut implies = |own| {
                    *implied
                        .entry([own, demanded])
                        .or_insert_with(|| vocabulary.specializes(&[own], &[demanded]))
                };
                if demanded != TOP && !types.iter().any(|&own| implies(own)) {
                    types.push(demanded);
                }
            }
        }
        graph
    }
}
