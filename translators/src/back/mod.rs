//! From conceptual graphs to RDF. One function undoes all three translations, and takes other files too.

mod axioms;
mod conditional;
mod owl;

use hashbrown::{HashMap, HashSet};
use oxrdf::Literal;
use rdfhom_engine::bg::{self, KnowledgeBase, Numbering, Type};
use rdfhom_engine::rules::Rule;
use rdfhom_engine::{Arg, Node, Table};
use rdfhom_rdf::rules::{Rules, TRIPLES};
use rdfhom_rdf::vocab::*;
use rdfhom_rdf::{BlankScope, Dictionary, Graph, Kind};

use crate::conventions::{AXIOM, IMPLICIT, IMPLIED, OWL_DECLARATIONS, REFLEXIVE, spells_regime};
use crate::owl::skolem::deskolemize;
use crate::rules::{rule_to_rdf, triple};
use crate::{Names, Remark, Translation, arity, labels, names, prefixes_of};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
/// What the RDF is wanted for.
pub enum Purpose {
    /// To be written out: each thing is said once, in RDFS where that can say it.
    Conversion {
        /// Whether each rule becomes OWL if it can, and not just those that came from OWL.
        owl: bool,
    },
    /// To be reasoned from. Unless the regime `reads_schema`, orders and signatures are also rules.
    Premise {
        /// Whether the regime gives subclasses, subproperties, domains and ranges their meaning.
        reads_schema: bool,
        /// Whether the file was given for its rules, which are then not restated as RDFS.
        only_rules: bool,
    },
    /// To be matched: the facts alone.
    Question,
}

/// The knowledge base as triples, with the rules that those cannot say.
pub fn to_rdf(
    knowledge: KnowledgeBase,
    names: &Names,
    purpose: Purpose,
    remarks: &mut Vec<Remark>,
) -> Graph {
    let is_conversion = matches!(purpose, Purpose::Conversion { .. });
    if is_conversion {
        let queries = knowledge.queries.iter();
        remarks.extend(
            queries.map(|query| Remark::LeftOut(format!("the query {}", query.graph.name))),
        );
    }
    let prefixes = prefixes_of(&knowledge);
    let (mut terms, mut triples, mut rules) = parts(knowledge, names, purpose);
    if is_conversion {
        // A rule cannot share a blank node with the triples.
        let all = rules
            .rules
            .iter()
            .chain(&rules.negative_constraints)
            .chain(&rules.positive_constraints);
        let atoms = all.flat_map(|rule| rule.body.atoms().chain(rule.head.atoms()));
        let kept: HashSet<Node> =
            atoms.flat_map(|atom| atom.args).filter_map(|arg| arg.node()).collect();
        deskolemize(&mut terms, &mut triples, &kept);
    }
    if !rules.is_empty() {
        rules.terms = terms.clone();
    }
    let mut graph = Graph::from_parts(terms, Table::from_rows(triples), prefixes);
    graph.add_rules(&rules);
    graph
}

/// The triples that a conversion gives for the vocabulary and the rules, with every name as it is.
pub(crate) fn ontology(knowledge: KnowledgeBase, names: &Names) -> Graph {
    let (terms, triples, _) = parts(knowledge, names, Purpose::Conversion { owl: false });
    Graph::from_parts(terms, Table::from_rows(triples), Default::default())
}

fn parts(
    mut knowledge: KnowledgeBase,
    names: &Names,
    purpose: Purpose,
) -> (Dictionary, Vec<[Node; 3]>, Rules) {
    let names = &names.within(&knowledge.notes);
    arity::binarize(&mut knowledge, names);
    let mut terms = Dictionary::default();
    let numbering = Numbering::new(&knowledge.vocabulary, |name| names.intern(&mut terms, name));
    let mut back = Back { terms, numbering, purpose, triples: Vec::new(), rules: Rules::default() };
    if purpose != Purpose::Question {
        back.vocabulary();
        back.implied_signatures();
        back.rules(&knowledge);
    }
    back.facts(&knowledge.facts);
    (back.terms, back.triples, back.rules)
}

/// Whether T_nat made the knowledge base, from RDF that had more than facts about individuals.
pub fn has_schema(knowledge: &KnowledgeBase) -> bool {
    if Translation::of(knowledge) != Some(Translation::Natural) {
        return false;
    }
    let is_ours = |graph| Translation::of_graph(graph).is_some();
    let has_triples = || {
        let vocabulary = knowledge.vocabulary.clone();
        !ontology(KnowledgeBase { vocabulary, ..KnowledgeBase::default() }, &Names::default())
            .is_empty()
    };
    knowledge
        .rules
        .iter()
        .map(|rule| &rule.hypothesis)
        .chain(&knowledge.negative_constraints)
        .any(is_ours)
        || (!knowledge.vocabulary.is_borrowed && has_triples())
}

/// Prepares the rules of T_nat for a format with no notes, in which a rule means only what it says.
/// One that then says nothing is dropped, so that its axiom goes to the remainder.
pub(crate) fn keep_plain_rules(knowledge: &mut KnowledgeBase) {
    for graph in &mut knowledge.negative_constraints {
        graph.notes = Default::default();
    }
    let numbering = Numbering::new(&knowledge.vocabulary, |_| 0);
    knowledge.rules.retain_mut(|rule| {
        let is_owl = std::mem::take(&mut rule.notes).get(AXIOM).is_some();
        rule.hypothesis.notes = Default::default();
        is_owl || axioms::as_rdfs(rule, &numbering).is_some()
    });
    for kind in &mut knowledge.vocabulary.relation_types {
        kind.notes = bg::Notes::default().with(IMPLICIT, "true");
    }
}

struct Back<'a> {
    terms: Dictionary,
    numbering: Numbering<'a>,
    purpose: Purpose,
    triples: Vec<[Node; 3]>,
    rules: Rules,
}

impl Back<'_> {
    fn vocabulary(&mut self) {
        let Numbering {
            vocabulary,
            concept_types: classes,
            relation_types: properties,
            individuals,
        } = self.numbering.clone();
        let class = |kind: &u32| Some(classes[*kind as usize]).filter(|&class| class != RESOURCE);
        for (kind, &node) in vocabulary.concept_types.iter().zip(&classes) {
            self.declare(kind, node, CLASS);
            let is_kind = triple(&self.terms, node, &[node], |node| node).is_none();
            kind.parents
                .iter()
                .filter_map(class)
                .filter(|_| !is_kind)
                .for_each(|parent| self.schema([node, SUB_CLASS_OF, parent]));
        }
        for (kind, &node) in vocabulary
            .relation_types
            .iter()
            .zip(&properties)
            .filter(|(kind, _)| kind.signature.len() == 2)
        {
            self.declare(kind, node, PROPERTY);
            let parents = kind.parents.iter().map(|&parent| properties[parent as usize]);
            parents
                .filter(|&parent| parent != PROPERTY)
                .for_each(|parent| self.schema([node, SUB_PROPERTY_OF, parent]));
            for (place, side) in [DOMAIN, RANGE].into_iter().enumerate() {
                // RDFS does not entail an inherited domain as a triple.
                let inherits = |demanded: &u32| {
                    kind.parents.iter().any(|&p| {
                        vocabulary.relation_types[p as usize].signature[place].contains(demanded)
                    })
                };
                kind.signature[place]
                    .iter()
                    .filter(|kind| !inherits(kind))
                    .filter_map(class)
                    .for_each(|class| self.schema([node, side, class]));
            }
        }
        for (individual, &node) in vocabulary.individuals.iter().zip(&individuals) {
            let typings = individual
                .types
                .iter()
                .filter_map(class)
                .filter_map(|class| triple(&self.terms, class, &[node], |node| node));
            self.triples.extend(typings);
        }
        for types in &vocabulary.forbidden {
            self.forbid(types.iter().map(|&kind| classes[kind as usize]).collect());
        }
    }

    /// The domains and ranges that only a note names, as long as the signature still implies them.
    fn implied_signatures(&mut self) {
        let vocabulary = self.numbering.vocabulary;
        let mut classes: HashMap<&str, u32> = HashMap::new();
        for (at, kind) in vocabulary.relation_types.iter().enumerate() {
            for ((key, side), demanded) in
                IMPLIED.into_iter().zip([DOMAIN, RANGE]).zip(&kind.signature)
            {
                for name in kind.notes.get(key).unwrap_or_default().split_ascii_whitespace() {
                    if classes.is_empty() {
                        classes.extend(
                            vocabulary.concept_types.iter().map(|kind| &*kind.name).zip(0..),
                        );
                    }
                    if let Some(&class) = classes.get(name)
                        && vocabulary.specializes(demanded, &[class])
                    {
                        let class = self.numbering.concept_types[class as usize];
                        self.triples.push([self.numbering.relation_types[at], side, class]);
                    }
                }
            }
        }
    }

    fn declare(&mut self, kind: &Type, node: Node, sort: Node) {
        if kind.notes.get(IMPLICIT).is_none() && !matches!(node, RESOURCE | PROPERTY) {
            self.triples.push([node, TYPE, sort]);
        }
        if kind.notes.get(REFLEXIVE).is_some() {
            self.triples.push([
                node,
                if sort == CLASS { SUB_CLASS_OF } else { SUB_PROPERTY_OF },
                node,
            ]);
        }
        let words = kind.notes.get(OWL_DECLARATIONS).unwrap_or_default().split_ascii_whitespace();
        for word in words.filter(|word| word.bytes().all(|byte| byte.is_ascii_alphabetic())) {
            self.triples.push([node, TYPE, self.terms.intern_iri(&[OWL, word].concat())]);
        }
        for (slot, text, language) in labels::stated_texts(kind) {
            let literal = Literal::new_language_tagged_literal(text, language.replace('_', "-"))
                .unwrap_or_else(|_| text.into());
            let literal = self.terms.intern(literal.as_ref().into());
            self.triples.push([node, [LABEL, COMMENT][slot], literal]);
        }
    }

    fn schema(&mut self, triple: [Node; 3]) {
        self.triples.push(triple);
        if matches!(self.purpose, Purpose::Premise { reads_schema: false, .. }) {
            self.rules.rules.push(rdfhom_rdf::rules::schema_rule(triple));
        }
    }

    fn forbid(&mut self, classes: Vec<Node>) {
        if let [a, b] = *classes {
            self.triples.push([a, self.terms.intern_iri(&[OWL, "disjointWith"].concat()), b]);
        }
        let is_nothing =
            |class| self.terms.iri(class).and_then(|iri| iri.strip_prefix(OWL)) == Some("Nothing");
        let is_said = classes.len() == 2 || matches!(*classes, [only] if is_nothing(only));
        if !is_said || !matches!(self.purpose, Purpose::Conversion { .. }) {
            let names: Vec<&str> = classes.iter().map(|&class| self.terms.text(class)).collect();
            let mut constraint =
                Rule { name: format!("never {}", names.join(" and ")), ..Rule::default() };
            classes.iter().for_each(|&class| {
                constraint.body.push(TRIPLES, [Arg::Var(0), Arg::Node(TYPE), Arg::Node(class)])
            });
            self.rules.negative_constraints.push(constraint);
        }
    }

    fn rules(&mut self, knowledge: &KnowledgeBase) {
        let wants_owl = self.purpose == Purpose::Conversion { owl: true };
        let axioms = owl::axioms(knowledge, wants_owl, &self.numbering, &mut self.terms);
        for (rule, owl) in knowledge.rules.iter().zip(axioms.rules) {
            if spells_regime(&rule.hypothesis) {
                continue;
            }
            let is_rdfs = owl.is_none();
            let triples = owl.or_else(|| axioms::as_rdfs(rule, &self.numbering));
            let is_kind = |&[class, ..]: &[Node; 3]| {
                triple(&self.terms, class, &[class], |node| node).is_none()
            };
            if triples.iter().flatten().any(is_kind) {
                continue;
            }
            let (as_triples, as_rule) = match self.purpose {
                Purpose::Premise { only_rules: true, .. } => (false, true),
                Purpose::Premise { reads_schema, .. } => (true, !(reads_schema && is_rdfs)),
                _ => (true, false),
            };
            if as_rule || triples.is_none() {
                self.rules.rules.push(rule_to_rdf(&self.terms, self.numbering.rule(rule)));
            }
            self.triples.extend(triples.into_iter().flatten().filter(|_| as_triples));
        }
        for (graph, owl) in knowledge.negative_constraints.iter().zip(axioms.constraints) {
            let is_said = owl.is_some() && matches!(self.purpose, Purpose::Conversion { .. });
            if !matches!(self.purpose, Purpose::Premise { only_rules: true, .. }) {
                self.triples.extend(owl.into_iter().flatten());
            }
            if is_said || spells_regime(graph) {
                continue;
            }
            let constraint = Rule {
                name: graph.name.clone(),
                body: self.numbering.pattern(graph).0,
                ..Rule::default()
            };
            self.rules.negative_constraints.push(rule_to_rdf(&self.terms, constraint));
        }
        let positive = knowledge
            .positive_constraints
            .iter()
            .map(|rule| rule_to_rdf(&self.terms, self.numbering.rule(rule)));
        self.rules.positive_constraints.extend(positive);
        for rule in &knowledge.conditional_rules {
            self.rules.conditional.push(conditional::to_rdf(rule, &self.numbering, &self.terms));
        }
        self.rules.unique_names = knowledge.unique_names;
    }

    fn facts(&mut self, graphs: &[bg::Graph]) {
        // A translation's facts and its remainder share their blank nodes. Other graphs share none.
        let mut shared = BlankScope::new(&self.terms);
        let (translated, others): (Vec<_>, Vec<_>) =
            graphs.iter().partition(|graph| Translation::of_graph(graph).is_some());
        translated.into_iter().for_each(|graph| self.fact(graph, &mut shared));
        others
            .into_iter()
            .filter(|graph| !spells_regime(graph))
            .for_each(|graph| self.fact(graph, &mut BlankScope::new(&self.terms)));
    }

    fn fact(&mut self, graph: &bg::Graph, scope: &mut BlankScope) {
        let blank =
            |concept: u32| {
                Arg::Node(scope.intern_text(
                    &mut self.terms,
                    &names::blank(&graph.concepts[concept as usize].id),
                ))
            };
        let (mut args, equalities) = self.numbering.args(graph, &[], blank);
        // Of two coreferent individuals, each keeps what is said under its own name.
        for (arg, concept) in args.iter_mut().zip(&graph.concepts) {
            *arg = concept
                .marker
                .map_or(*arg, |marker| Arg::Node(self.numbering.individuals[marker as usize]));
        }
        let (is_translated, vocabulary) =
            (Translation::of_graph(graph).is_some(), self.numbering.vocabulary);
        for (concept, node) in graph.concepts.iter().zip(args.iter().map(|arg| arg.image(&[]))) {
            let is_said = |kind: &&u32| match self.numbering.concept_types[**kind as usize] {
                RESOURCE => false,
                _ if self.purpose == Purpose::Question && vocabulary.universal.contains(kind) => {
                    false
                }
                _ => !(is_translated && self.terms.kind(node) == Kind::Literal),
            };
            let classes = concept
                .types
                .iter()
                .filter(is_said)
                .map(|&kind| self.numbering.concept_types[kind as usize]);
            self.triples.extend(
                classes.filter_map(|class| triple(&self.terms, class, &[node], |node| node)),
            );
        }
        let mut nodes = Vec::new();
        let is_natural = Translation::of_graph(graph) == Some(Translation::Natural);
        for relation in &graph.relations {
            // Saturation relates by the top relation type, which stands for no property.
            if is_natural && self.numbering.relation_types[relation.kind as usize] == PROPERTY {
                continue;
            }
            nodes.clear();
            nodes.extend(relation.args.iter().map(|&node| args[node as usize].image(&[])));
            self.triples.extend(triple(
                &self.terms,
                self.numbering.relation_types[relation.kind as usize],
                &nodes,
                |node| node,
            ));
        }
        if matches!(self.purpose, Purpose::Premise { .. }) && !equalities.is_empty() {
            self.rules.rules.push(Rule {
                name: graph.name.clone(),
                equalities: equalities.clone(),
                ..Rule::default()
            });
        }
        self.triples.extend(equalities.iter().map(|[a, b]| [a.image(&[]), SAME_AS, b.image(&[])]));
    }
}
