//! How a knowledge base records where it came from. Stored files rely on every name here.

use hashbrown::HashSet;
use rdfhom_engine::bg::{Conjunction, Graph, KnowledgeBase, Notes, Type};
use rdfhom_rdf::Prefixes;

use crate::{Remark, Translation};

/// The namespace of the types that stand for no class or property.
pub const OWN: &str = "urn:rdfhom:";
/// The ternary relation type of T_3.
pub const TRIPLE: &str = "urn:rdfhom:triple";
/// Followed by a number, the superclass of the classes that stand for relation types of that arity.
pub(crate) const ARITY: &str = "urn:rdfhom:arity:";
/// The namespace of the names that stand for blank nodes.
pub(crate) const SKOLEM: &str = "http://rdfhom.invalid/.well-known/genid/";
/// The top concept type.
pub const RESOURCE: &str = "http://www.w3.org/2000/01/rdf-schema#Resource";
/// The top of the binary relation types.
pub const TOP_RELATION: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#Property";

/// The name of the graph that holds what the natural translation cannot say.
pub const REMAINDER: &str = "remainder";
/// The set of the graphs and rules that spell out a regime.
pub(crate) const REGIME_SET: &str = "rdfhom-regime";

/// Marks a type that the RDF did not declare as a class or a property.
pub(crate) const IMPLICIT: &str = "rdfhomImplicit";
/// Names the OWL term that a rule stands for.
pub const AXIOM: &str = "rdfhomAxiom";
/// Lists the classes of OWL that a type was declared with.
pub(crate) const OWL_DECLARATIONS: &str = "rdfhomOwl";
/// Marks a type that the RDF put below itself, which no order can say.
pub(crate) const REFLEXIVE: &str = "rdfhomReflexive";
/// List the stated domains, and ranges, that a signature implies and does not name.
pub(crate) const IMPLIED: [&str; 2] = ["rdfhomDomain", "rdfhomRange"];
/// The version of these conventions.
const VERSION: &str = "2";
const PREFIXES: &str = "rdfhomPrefixes";

impl Translation {
    /// The `set` of the graphs and rules that this translation makes.
    #[doc(hidden)]
    pub fn set(self) -> &'static str {
        match self {
            Self::Basic => "rdfhom-basic",
            Self::T3 => "rdfhom-t3",
            Self::Natural => "rdfhom-nat",
        }
    }

    #[doc(hidden)]
    pub fn of_graph(graph: &Graph) -> Option<Self> {
        [Self::Basic, Self::T3, Self::Natural]
            .into_iter()
            .find(|translation| graph.notes.get("set") == Some(translation.set()))
    }

    #[doc(hidden)]
    pub fn of(knowledge: &KnowledgeBase) -> Option<Self> {
        knowledge.facts.iter().find_map(Self::of_graph)
    }
}

/// Records that the knowledge base did not come from CoGXML, and so follows today's conventions.
pub(crate) fn mark_version(knowledge: &mut KnowledgeBase) {
    knowledge.notes.set(KnowledgeBase::VERSION, VERSION);
}

/// An empty graph that belongs to `set`.
pub fn graph_in(set: &str, name: &str) -> Graph {
    Graph { notes: Notes::default().with("set", set), ..Graph::new(name) }
}

/// Whether the graph is one of those that spell out a regime.
pub fn spells_regime(graph: &Graph) -> bool {
    graph.notes.get("set") == Some(REGIME_SET)
}

pub(crate) fn implicit(name: impl Into<String>) -> Type {
    Type { notes: Notes::default().with(IMPLICIT, "true"), ..Type::new(name) }
}

/// The prefixes that came with a knowledge base.
pub fn prefixes_of(knowledge: &KnowledgeBase) -> Prefixes {
    let mut prefixes = Prefixes::default();
    let kept = knowledge.notes.parts_of("support").filter_map(|support| support.get(PREFIXES));
    let declared = knowledge
        .notes
        .parts_of("namespace")
        .filter_map(|notes| notes.get("prefix").zip(notes.get("name")));
    let kept = kept.flat_map(str::split_whitespace).filter_map(|pair| pair.split_once('='));
    kept.chain(declared).for_each(|(name, namespace)| prefixes.insert(name, namespace));
    prefixes
}

/// Keeps `prefixes` with a knowledge base that has none yet.
pub fn set_prefixes(knowledge: &mut KnowledgeBase, prefixes: &Prefixes) {
    let pairs: Vec<String> =
        prefixes.iter().map(|(name, namespace)| format!("{name}={namespace}")).collect();
    if !pairs.is_empty() {
        knowledge.notes.push("support", Notes::default().with(PREFIXES, pairs.join(" ")));
    }
}

/// Gives a knowledge base what CoGXML demands: a type on everything, and one arity for each name.
pub fn complete_for_cogxml(knowledge: &mut KnowledgeBase, remarks: &mut Vec<Remark>) {
    let conditional = knowledge.conditional_rules.drain(..);
    remarks.extend(
        conditional.map(|it| Remark::LeftOut(format!("the rule {}", it.rule.hypothesis.name))),
    );
    let mut names = HashSet::new();
    for kind in knowledge
        .vocabulary
        .relation_types
        .iter_mut()
        .filter(|kind| !names.insert(kind.name.clone()))
    {
        let renamed = format!("{}_{}", kind.name, kind.signature.len());
        remarks.push(Remark::Changed(format!(
            "{} has several arities, so one of them is written as {renamed}",
            kind.name
        )));
        kind.name = renamed;
    }

    let top = match knowledge.vocabulary.universal.first() {
        Some(&top) => top,
        None => knowledge.vocabulary.concept_types.len() as u32,
    };
    let mut needed = false;
    let mut fill = |types: &mut Conjunction| {
        needed |= types.is_empty();
        types.extend(types.is_empty().then_some(top));
    };
    knowledge
        .graphs_mut()
        .flat_map(|graph| &mut graph.concepts)
        .for_each(|concept| fill(&mut concept.types));
    let vocabulary = &mut knowledge.vocabulary;
    vocabulary.individuals.iter_mut().for_each(|individual| fill(&mut individual.types));
    vocabulary.relation_types.iter_mut().flat_map(|kind| &mut kind.signature).for_each(fill);
    if needed {
        if vocabulary.universal.is_empty() {
            vocabulary.concept_types.push(implicit(RESOURCE));
            vocabulary.universal.push(top);
        }
        let roots = vocabulary
            .concept_types
            .iter_mut()
            .zip(0..)
            .filter(|(kind, at)| kind.parents.is_empty() && !vocabulary.universal.contains(at));
        roots.for_each(|(kind, _)| kind.parents.push(top));
    }
}
