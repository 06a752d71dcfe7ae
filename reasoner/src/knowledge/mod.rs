//! RDF and conceptual graphs side by side.

mod claims;
mod compare;
mod project;
mod projection;
mod query;
mod reason;
mod saturate;

use rdfhom_engine::bg::{KnowledgeBase, Type};
use rdfhom_rdf::rules::{ConditionalRule, RuleSource};
use rdfhom_rdf::{Datatypes, Graph, Loader, Prefixes, Regime, Syntax};
use rdfhom_translators::back::{self, Purpose};
use rdfhom_translators::conventions::{OWN, RESOURCE, TRIPLE};
use rdfhom_translators::{
    Names, Remark, TranslateError, TranslateOptions, Translation, prefixes_of,
};

pub use self::query::{Answer, Answers, Query};
pub(crate) use self::query::{Dataset, DefaultGraph, Entry, filter_remarks};
use crate::Reasoner;
use rdfhom_translators::spell;
use rdfhom_translators::translate;

/// What some files say: RDF, conceptual graphs, rules, or a mix.
///
/// Conceptual graphs alone are reasoned on by projection, under their own vocabularies and rules.
/// Anything else meets in RDF, under the reasoner's regime.
#[derive(Clone, Debug, Default)]
pub struct Knowledge {
    rdf: Option<Graph>,
    documents: Vec<Document>,
    names: Names,
    /// The ontologies that a file was read for.
    pub(crate) imported: hashbrown::HashSet<String>,
}

#[derive(Clone, Debug)]
struct Document {
    base: KnowledgeBase,
    /// Whether it was given for its rules, which are then not restated as RDFS.
    only_rules: bool,
    /// The name of its input, if that is kept for proofs.
    source: Option<String>,
    /// Whether it came from DLGP, where rules say what a vocabulary would.
    is_flat: bool,
}

impl From<Graph> for Knowledge {
    fn from(graph: Graph) -> Self {
        Self { rdf: Some(graph), ..Self::default() }
    }
}

/// Knowledge by its parts. This is for the crates of rdfhom, and no part of its stable interface.
#[doc(hidden)]
impl Knowledge {
    pub fn new(rdf: Option<Graph>, names: Names) -> Self {
        Self { rdf, names, ..Self::default() }
    }

    pub fn add(&mut self, base: KnowledgeBase, only_rules: bool) {
        self.documents.push(Document { base, only_rules, source: None, is_flat: false });
    }

    /// Names the input of the knowledge base that was added last, and says whether that was DLGP.
    pub(crate) fn describe_last(&mut self, source: Option<String>, is_flat: bool) {
        if let Some(document) = self.documents.last_mut() {
            document.source = source;
            document.is_flat = is_flat;
        }
    }

    /// Makes one knowledge base of those from DLGP, with the vocabulary that their rules say.
    pub(crate) fn find_vocabulary(&mut self, remarks: &mut Vec<Remark>) {
        let flat = Vec::from_iter(self.documents.extract_if(.., |document| document.is_flat));
        if !flat.is_empty() {
            let mut base = merge(flat.into_iter().map(|document| document.base), &self.names);
            rdfhom_translators::dlgp::find_vocabulary(&mut base, remarks);
            self.add(base, false);
        }
    }

    /// The same and `graph`, whose blank nodes keep their labels.
    #[must_use]
    pub fn with_graph(self, mut graph: Graph) -> Self {
        if let Some(own) = self.rdf {
            graph = graph.with_graphs(own.named.mode);
            graph.absorb(&own.apart_from(&graph.terms));
        }
        Self { rdf: Some(graph), ..self }
    }

    pub fn names(&self) -> &Names {
        &self.names
    }

    pub fn rdf(&self) -> Option<&Graph> {
        self.rdf.as_ref()
    }

    pub fn bases(&self) -> impl Iterator<Item = &KnowledgeBase> + Clone {
        self.documents.iter().map(|document| &document.base)
    }

    /// As much of it as `syntax` can hold. A generalized triple of the RDF is left for the writer to refuse.
    /// With `owl`, each rule that has the shape of an OWL axiom becomes one.
    pub fn into_graph_for(self, syntax: Syntax, owl: bool, remarks: &mut Vec<Remark>) -> Graph {
        let is_legal =
            |graph: &Graph| graph.rows().iter().all(|&triple| graph.terms().is_legal(triple));
        let drops_illegal = !self.documents.is_empty() && self.rdf.as_ref().is_none_or(is_legal);
        let mut graph = self.merge_in_rdf(|_| Purpose::Conversion { owl }, remarks);
        if !syntax.has_graph_names() {
            graph = without_graph_names(graph, remarks);
        }
        let mut rules = graph.take_rules().unwrap_or_default();
        let is_n3 = syntax == Syntax::N3;
        let kinds = [
            ("rule", &mut rules.rules, is_n3),
            ("constraint", &mut rules.negative_constraints, is_n3),
            ("positive constraint", &mut rules.positive_constraints, false),
        ];
        for (kind, rules, _) in kinds.into_iter().filter(|&(.., can_hold)| !can_hold) {
            remarks.extend(
                rules.drain(..).map(|rule| Remark::LeftOut(format!("the {kind} {}", rule.name))),
            );
        }
        let is_held =
            |rule: &ConditionalRule| is_n3 && matches!(rule.source, RuleSource::Formulas(..));
        let lost = rules.conditional.extract_if(.., |rule| !is_held(rule));
        remarks.extend(lost.map(|rule| Remark::LeftOut(format!("the rule {}", rule.name))));
        remarks.extend(
            rules.unique_names.then(|| Remark::LeftOut("the unique name assumption".into())),
        );
        if is_n3 {
            graph.add_rules(&rules);
        } else if drops_illegal {
            let illegal = graph.rows().iter().filter(|&&triple| !graph.terms().is_legal(triple));
            remarks.extend(illegal.map(|&triple| {
                Remark::LeftOut(format!("the generalized triple {}", spell(&graph, triple)))
            }));
            graph.retain_legal();
        }
        graph
    }

    /// All of it as one knowledge base.
    pub fn into_base(
        self,
        options: &TranslateOptions,
        remarks: &mut Vec<Remark>,
    ) -> Result<KnowledgeBase, TranslateError> {
        let rdf = self.rdf.map(|graph| without_graph_names(graph, remarks));
        let translated =
            rdf.map(|graph| translate(graph, options, &self.names, remarks)).transpose()?;
        Ok(merge(
            self.documents.into_iter().map(|document| document.base).chain(translated),
            &self.names,
        ))
    }
}

impl Knowledge {
    /// The prefixes that the files declared.
    pub fn prefixes(&self) -> Prefixes {
        let own = self.rdf.as_ref().map(|graph| graph.prefixes().clone()).unwrap_or_default();
        self.bases().fold(own, |all, base| all.merged(&prefixes_of(base)))
    }

    /// The ontologies that it imports with `owl:imports`, and that were not given.
    pub fn missing_imports(&self) -> Vec<&str> {
        let unknown = self.rdf.iter().flat_map(Graph::missing_imports);
        unknown.filter(|&iri| !self.imported.contains(iri)).collect()
    }

    /// The same with the default graph of its RDF, and no named graphs.
    #[must_use]
    pub fn without_named_graphs(self) -> Self {
        Self { rdf: self.rdf.map(Graph::into_default_graph), ..self }
    }

    /// Whether it holds conceptual graphs and no RDF.
    pub fn is_conceptual(&self) -> bool {
        self.rdf.is_none() && !self.documents.is_empty()
    }

    /// All of it as RDF. Rules that RDFS cannot say stay with the graph as rules.
    pub fn into_graph(self, remarks: &mut Vec<Remark>) -> Graph {
        self.merge_in_rdf(|_| Purpose::Conversion { owl: false }, remarks)
    }

    /// All of it as RDF with rules, so that under `regime` it means what it meant.
    #[doc(hidden)]
    pub fn into_premise(self, regime: Regime) -> Graph {
        let reads_schema = regime.has_schema();
        self.merge_in_rdf(
            |document| Purpose::Premise { reads_schema, only_rules: document.only_rules },
            &mut Vec::new(),
        )
    }

    /// Keeps just what [`Self::lend_universal_types`] needs of `other`.
    pub(crate) fn note_universal_types(&mut self, other: &Self) {
        for theirs in
            other.bases().map(|base| &base.vocabulary).filter(|theirs| !theirs.universal.is_empty())
        {
            let mut base = KnowledgeBase::default();
            let name = |&kind: &u32| other.names.term(&theirs.concept_types[kind as usize].name);
            base.vocabulary.concept_types.extend(
                theirs.universal.iter().map(|kind| Type::new(self.names.name(&name(kind)))),
            );
            base.vocabulary.universal.extend(0..theirs.universal.len() as u32);
            self.add(base, false);
        }
    }

    /// The same, where queries may use `prefixes` undeclared.
    pub(crate) fn with_prefixes(self, prefixes: Prefixes) -> Self {
        Self { rdf: Some(Graph::default().with_prefixes(prefixes)), ..self }
    }

    /// What is true of everything here is so in a question too, though RDF has no way to say that.
    fn lend_universal_types(&self, question: &mut KnowledgeBase) {
        let vocabulary = &mut question.vocabulary;
        for ours in self.bases().map(|base| &base.vocabulary) {
            for &kind in &ours.universal {
                let name = self.names.term(&ours.concept_types[kind as usize].name);
                let same = vocabulary
                    .concept_types
                    .iter()
                    .position(|other| self.names.term(&other.name) == name);
                vocabulary.universal.extend(
                    same.map(|kind| kind as u32)
                        .filter(|kind| !vocabulary.universal.contains(kind)),
                );
            }
        }
    }

    /// The reasoner for going through RDF. Conceptual graphs that do so only for the sake of their
    /// negation keep their own meaning, and their rules stay rules.
    fn reasoner_in_rdf(&mut self, reasoner: &Reasoner) -> Reasoner {
        if !speak_alike(&[self]) || by_projection(&[self]) {
            return reasoner.clone();
        }
        for document in &mut self.documents {
            document.only_rules |= document.is_flat;
        }
        Self::for_proofs(&[self], reasoner)
    }

    /// As [`Self::in_rdf`], for proofs. With no vocabulary to read as RDFS, rules stay rules and keep their names.
    fn for_proofs(sides: &[&Self], reasoner: &Reasoner) -> Reasoner {
        let reasoner = Self::in_rdf(sides, reasoner);
        let vocabularies = sides.iter().flat_map(|side| side.bases()).map(|base| &base.vocabulary);
        let is_bare = vocabularies
            .flat_map(|own| own.concept_types.iter().chain(&own.relation_types))
            .all(|kind| {
                kind.parents.is_empty() && kind.signature.iter().all(|types| types.is_empty())
            });
        if is_bare && reasoner.regime() == Regime::RhoDf {
            reasoner.with_regime(Regime::Simple)
        } else {
            reasoner
        }
    }

    /// The reasoner under which RDF means what these conceptual graphs mean by projection.
    fn in_rdf(sides: &[&Self], reasoner: &Reasoner) -> Reasoner {
        let bases = || sides.iter().flat_map(|side| side.bases());
        let (regime, datatypes) = match bases().find_map(rdfhom_translators::t3::spelled_regime) {
            Some(spelled) => spelled,
            None if bases().filter_map(Translation::of).all(|via| via == Translation::Natural) => {
                (Regime::RhoDf, Datatypes::ALL)
            }
            None => (Regime::Simple, Datatypes::ALL),
        };
        reasoner.clone().with_regime(regime).with_datatypes(datatypes)
    }

    fn merge_in_rdf(
        self,
        purpose: impl Fn(&Document) -> Purpose,
        remarks: &mut Vec<Remark>,
    ) -> Graph {
        let translate = |document: Document| {
            let purpose = purpose(&document);
            let mut graph = back::to_rdf(document.base, &self.names, purpose, remarks);
            if let Some(name) = &document.source {
                graph.sources.set_rest(name);
            }
            graph
        };
        let mut graphs: Vec<Graph> =
            self.rdf.into_iter().chain(self.documents.into_iter().map(translate)).collect();
        if graphs.len() == 1 {
            return graphs.swap_remove(0);
        }
        let mut loader = Loader::default();
        graphs.into_iter().for_each(|graph| loader.add(graph));
        loader.finish()
    }
}

fn without_graph_names(graph: Graph, remarks: &mut Vec<Remark>) -> Graph {
    if graph.has_named_graphs() {
        remarks.push(Remark::GraphsMerged(graph.named.names().len()));
    }
    graph.into_union()
}

/// Whether projection alone can reason on all of `sides`: they are conceptual graphs, and spell RDF
/// in one way. A remainder beside natural facts is two ways. Negation needs RDF too.
fn by_projection(sides: &[&Knowledge]) -> bool {
    speak_alike(sides)
        && sides.iter().flat_map(|side| side.bases()).all(|base| base.conditional_rules.is_empty())
}

fn speak_alike(sides: &[&Knowledge]) -> bool {
    let bases = || sides.iter().flat_map(|side| side.bases());
    let mut translations = bases().filter_map(Translation::of);
    let first = translations.next();
    let relations = || bases().flat_map(|base| &base.vocabulary.relation_types);
    let mut types = relations().chain(bases().flat_map(|base| &base.vocabulary.concept_types));
    sides.iter().all(|side| side.is_conceptual())
        && translations.all(|other| Some(other) == first)
        && (relations().all(|kind| kind.name != TRIPLE)
            || types.all(|kind| kind.name.starts_with(OWN) || kind.name == RESOURCE))
}

/// One knowledge base for several, whose blank nodes stay apart.
fn merge(bases: impl Iterator<Item = KnowledgeBase>, names: &Names) -> KnowledgeBase {
    let merged = bases.enumerate().reduce(|(_, mut all), (number, mut base)| {
        let translated =
            base.facts.iter_mut().filter(|graph| Translation::of_graph(graph).is_some());
        let blanks = translated
            .flat_map(|graph| &mut graph.concepts)
            .filter(|concept| concept.marker.is_none());
        blanks.for_each(|concept| concept.id = format!("{}-file{}", concept.id, number + 1));
        all.absorb(base, |name| names.term(name));
        (0, all)
    });
    merged.map(|(_, all)| all).unwrap_or_default()
}
