//! Reasoning on conceptual graphs alone: saturate the facts, then project.

use hashbrown::HashMap;
use oxrdf::vocab::xsd;
use rdfhom_engine::bg::{self, Base, KnowledgeBase, Numbering, Saturation};
use rdfhom_engine::materialization::{Allowance, Fact};
use rdfhom_engine::rewriting::{Plan, Query, Strategy, Theory};
use rdfhom_engine::rules::Rule;
use rdfhom_engine::{Arg, Node, Pattern, Table, Unknown};
use rdfhom_rdf::vocab::SAME_AS;
use rdfhom_rdf::{
    BlankScope, Datatypes, Dictionary, GeneralizedTriple, Graph, Kind, Prefixes, Regime,
};
use rdfhom_translators::conventions::{OWN, TRIPLE};
use rdfhom_translators::{Names, Remark, arity, names, rules, t3};

use super::Knowledge;
use crate::{Clash, ClashKind, Reasoner, ReasoningError, rewrite};

/// Facts, rules and constraints over one dictionary, in which one literal stands for each value.
#[derive(Clone)]
pub(crate) struct Projector {
    pub terms: Dictionary,
    names: Names,
    /// The first literal of each value. Plain strings are entered only once a typed literal could
    /// spell one of them.
    values: HashMap<String, Node>,
    unkeyed_strings: Option<Vec<Node>>,
    /// The node of each name of the knowledge base that was numbered last, as it is spelled and by value.
    pub last_names: Vec<[Node; 2]>,
    /// The regime and the datatypes that the facts spell out, if they came from T_3.
    spelled: Option<(Regime, Datatypes)>,
    base: Base,
    /// The kind of clash and the name of each negative constraint.
    constraints: Vec<(ClashKind, String)>,
    positive_constraints: Vec<Rule>,
    /// For each fact graph, the node of each of its generic concepts.
    pub generics: Vec<HashMap<u32, Node>>,
    pub first_invented: Node,
    /// Whether a plan has left only rules that are sure to stop.
    is_planned: bool,
}

impl Projector {
    pub(crate) fn new(knowledge: &Knowledge) -> Self {
        let mut projector = Self {
            terms: Dictionary::default(),
            names: knowledge.names.clone(),
            values: HashMap::new(),
            unkeyed_strings: Some(Vec::new()),
            last_names: Vec::new(),
            spelled: knowledge.bases().find_map(t3::spelled_regime),
            base: Base::default(),
            constraints: Vec::new(),
            positive_constraints: Vec::new(),
            generics: Vec::new(),
            first_invented: 0,
            is_planned: false,
        };
        knowledge.bases().for_each(|base| projector.add(base));
        projector
    }

    pub(crate) fn numbering<'a>(&mut self, knowledge: &'a KnowledgeBase) -> Numbering<'a> {
        let names = self.names.within(&knowledge.notes);
        self.last_names.clear();
        Numbering::new(&knowledge.vocabulary, |name| {
            let spelled = names.intern(&mut self.terms, name);
            let node = self.by_value(spelled);
            self.last_names.push([spelled, node]);
            node
        })
    }

    fn by_value(&mut self, node: Node) -> Node {
        let recognized =
            self.spelled.map_or(Datatypes::ALL, |(_, datatypes)| datatypes.with_strings(true));
        let Some(literal) = self.terms.literal(node) else { return node };
        let is_plain = || literal.escaped().is_ascii() && !literal.escaped().contains('\\');
        if let Some(strings) = &mut self.unkeyed_strings
            && self.terms.bytes(node).ends_with(b"\"")
            && is_plain()
        {
            strings.push(node);
            self.base.add_value(node);
            return node;
        }
        let Some(value) = recognized.value_key(literal) else { return node };
        if literal
            .written_datatype()
            .is_some_and(|iri| !recognized.are_disjoint(iri, xsd::STRING.as_str()))
        {
            for string in self.unkeyed_strings.take().into_iter().flatten() {
                self.by_value(string);
            }
        }
        *self.values.entry(value).or_insert_with(|| {
            self.base.add_value(node);
            node
        })
    }

    fn add(&mut self, knowledge: &KnowledgeBase) {
        let numbering = self.numbering(knowledge);
        self.base.add_ontology(knowledge, &numbering);
        for graph in &knowledge.facts {
            let (mut scope, mut generics) = (BlankScope::new(&self.terms), HashMap::new());
            self.base.add_facts(graph, &numbering, |concept| {
                *generics.entry(concept).or_insert(scope.intern_text(
                    &mut self.terms,
                    &names::blank(&graph.concepts[concept as usize].id),
                ))
            });
            self.generics.push(generics);
        }
        let mut forbid = |kind, graph: &bg::Graph| {
            self.base.add_constraint(numbering.pattern(graph).0);
            self.constraints.push((kind, graph.name.clone()));
        };
        for types in &knowledge.vocabulary.forbidden {
            let names: Vec<&str> = types
                .iter()
                .map(|&kind| &*knowledge.vocabulary.concept_types[kind as usize].name)
                .collect();
            let mut graph = bg::Graph::new(names.join(" and "));
            graph.add_concept("x", types, None);
            forbid(ClashKind::ForbiddenType, &graph);
        }
        for graph in &knowledge.negative_constraints {
            forbid(ClashKind::ViolatedConstraint, graph);
        }
        self.positive_constraints
            .extend(knowledge.positive_constraints.iter().map(|rule| numbering.rule(rule)));
    }

    /// The pattern of a question and what each of its nodes is. The question contributes its names only.
    pub(crate) fn question(
        &mut self,
        graph: &bg::Graph,
        numbering: &Numbering,
    ) -> (Pattern, Vec<Arg>) {
        // What kind of term an individual is follows from its name, and the premise may spell it otherwise.
        let mut graph = graph.clone();
        let is_kind =
            |kind: u32| numbering.vocabulary.concept_types[kind as usize].name.starts_with(OWN);
        for concept in &mut graph.concepts {
            let is_literal = concept.marker.is_some_and(|marker| {
                self.terms.kind(numbering.individuals[marker as usize]) == Kind::Literal
            });
            let is_implied = |kind: u32| {
                is_kind(kind)
                    || (is_literal
                        && numbering.concept_types[kind as usize] == rdfhom_rdf::vocab::LITERAL)
            };
            concept.types.retain(|kind| concept.marker.is_none() || !is_implied(*kind));
        }
        let (pattern, args) = numbering.pattern(&graph);
        let individuals: Vec<Node> = args.iter().filter_map(|arg| arg.node()).collect();
        individuals.iter().for_each(|&node| self.base.add_individual(node));
        self.take_towards(&individuals);
        (pattern, args)
    }

    /// Adds the axioms about the terms of a question, if the facts spell out a regime.
    fn take_towards(&mut self, individuals: &[Node]) {
        let Some((regime, datatypes)) = self.spelled else { return };
        let mut terms = Dictionary::default();
        let towards: Vec<Node> =
            individuals.iter().map(|&node| terms.import(&self.terms, node)).collect();
        let axioms = regime.with_axioms(
            datatypes,
            Graph::from_parts(terms, Table::new(3), Prefixes::default()),
            &towards,
        );
        let triple = self.terms.intern_iri(TRIPLE);
        for row in axioms.rows() {
            let args = row.map(|node| {
                let node = self.terms.import(axioms.terms(), node);
                self.by_value(node)
            });
            self.base.add_fact(triple, &args);
        }
    }

    /// Shows `read` the rules with `questions`, or says why they cannot be rewritten.
    pub(crate) fn with_theory<T>(
        &self,
        questions: &[Query],
        read: impl FnOnce(Theory) -> T,
    ) -> Result<T, &'static str> {
        let has_equality =
            |theory: &Theory| theory.rules.iter().any(|rule| !rule.equalities.is_empty());
        let result = self
            .base
            .with_theory(questions, |theory| (!has_equality(&theory)).then(|| read(theory)));
        result.flatten().ok_or("a rule or a fact uses equality")
    }

    /// Whether there is a strategy to choose.
    pub(crate) fn has_choice(&self, reasoner: &Reasoner) -> bool {
        reasoner.strategy == Strategy::Rewrite || self.base.endless_rule().is_some()
    }

    /// What to chase and what to rewrite, unless all rules are sure to stop or must run under a limit.
    pub(crate) fn plan(
        &self,
        questions: &[Query],
        reasoner: &Reasoner,
        remarks: &mut Vec<Remark>,
    ) -> Result<Option<Plan>, Unknown> {
        if !self.has_choice(reasoner) {
            return Ok(None);
        }
        if let Err(reason) = self.with_theory(questions, |_| ()) {
            rewrite::decline(reasoner, reason, remarks);
        }
        let plan = self
            .base
            .with_theory(questions, |theory| theory.plan(reasoner.strategy, reasoner.budget));
        Ok(plan.transpose()?.flatten())
    }

    pub(crate) fn follow(&mut self, plan: &Plan, remarks: &mut Vec<Remark>) {
        rewrite::announce(plan, remarks);
        let origins = self.base.follow(plan);
        self.constraints =
            origins.into_iter().map(|origin| self.constraints[origin].clone()).collect();
        self.is_planned = true;
    }

    pub(crate) fn has_positive_constraints(&self) -> bool {
        !self.positive_constraints.is_empty()
    }

    pub(crate) fn saturate(
        &mut self,
        reasoner: &Reasoner,
        remarks: &mut Vec<Remark>,
    ) -> Result<Saturation, Unknown> {
        let base = std::mem::take(&mut self.base);
        let mut allowance = Allowance::UNLIMITED;
        if let Some(rule) = base.endless_rule().filter(|_| !self.is_planned) {
            remarks.push(Remark::MayNotTerminate(rule.into()));
            allowance = reasoner.allowance();
        } else if base.has_existentials() && !self.is_planned {
            remarks.push(Remark::Terminates);
        }
        self.first_invented = self.terms.len() as Node;
        Ok(base.saturate(allowance, reasoner.budget(), &mut || self.terms.mint_blank("new"))?)
    }

    /// Why the facts are inconsistent. With `positive`, an unmet positive constraint counts too.
    pub(crate) fn clashes(
        &mut self,
        saturation: &Saturation,
        reasoner: &Reasoner,
        positive: bool,
    ) -> Result<Vec<Clash>, Unknown> {
        let confusion = |&[a, b]: &[Node; 2]| {
            Clash::new(
                ClashKind::DistinctButEqual,
                None,
                vec![self.terms.generalized([a, SAME_AS, b])],
            )
        };
        let mut clashes: Vec<Clash> = saturation.confusions.iter().map(confusion).collect();
        let is_unfinished = saturation.unfinished.is_some();
        let mut found: Vec<((ClashKind, String), Vec<Fact>)> = Vec::new();
        for violation in saturation.facts.violations(is_unfinished, reasoner.budget())? {
            found.push((self.constraints[violation.rule as usize].clone(), violation.facts));
        }
        if positive && !is_unfinished {
            for constraint in &self.positive_constraints {
                for facts in saturation.facts.unmet(constraint, reasoner.budget())? {
                    found.push(((ClashKind::UnmetConstraint, constraint.name.clone()), facts));
                }
            }
        }
        for ((kind, name), facts) in found {
            let triples = facts.iter().flat_map(|fact| self.spell(fact.relation, &fact.row));
            clashes.push(Clash::new(kind, Some(name), triples.collect()));
        }
        Ok(clashes)
    }

    /// Fails with the clashes, unless there are none or they are to be ignored.
    pub(crate) fn require_consistent(
        &mut self,
        saturation: &Saturation,
        reasoner: &Reasoner,
    ) -> Result<(), ReasoningError> {
        let clashes = self.clashes(saturation, reasoner, false)?;
        if clashes.is_empty() || reasoner.ignores_inconsistency() {
            Ok(())
        } else {
            Err(ReasoningError::Inconsistent(clashes))
        }
    }

    /// One row of a relation as triples, for messages.
    pub(crate) fn spell(&mut self, relation: u32, row: &[Node]) -> Vec<GeneralizedTriple> {
        let triples = match (relation, row) {
            (bg::SAME, &[a, b]) => vec![[a, SAME_AS, b]],
            (_, &[kind, only]) => vec![[only, rdfhom_rdf::vocab::TYPE, kind]],
            (_, [kind, args @ ..]) => rules::triple(&self.terms, *kind, args, |node| node)
                .map(|triple| vec![triple])
                .unwrap_or_else(|| {
                    let (tuple, iri) = (
                        self.terms.mint_blank("tuple"),
                        self.terms.iri(*kind).unwrap_or_default().to_owned(),
                    );
                    let mut property =
                        |place| self.terms.intern_iri(&arity::argument(&iri, place, args.len()));
                    args.iter()
                        .enumerate()
                        .map(|(place, &arg)| [tuple, property(place), arg])
                        .collect()
                }),
            _ => Vec::new(),
        };
        triples.into_iter().map(|triple| self.terms.generalized(triple)).collect()
    }
}

/// Fails if the rules were stopped before their fixpoint.
pub(crate) fn finished(saturation: &Saturation) -> Result<(), Unknown> {
    saturation.unfinished.clone().map_or(Ok(()), |rule| Err(Unknown::EndlessRule(rule)))
}
