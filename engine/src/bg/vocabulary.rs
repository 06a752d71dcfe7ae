use hashbrown::HashSet;
use petgraph::graph::DiGraph;
use smallvec::SmallVec;

use super::Notes;

/// A conjunction of concept types, by position in the vocabulary. An empty one is true of everything.
pub type Conjunction = SmallVec<[u32; 2]>;

/// A concept type or a relation type.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Type {
    /// The name by which graphs and other files know the type.
    pub name: String,
    /// The direct supertypes, by position among the types of the same sort.
    pub parents: Conjunction,
    /// For a relation type, the most general type of each argument. A concept type has none.
    pub signature: Vec<Conjunction>,
    /// Labels and layout.
    pub notes: Notes,
}

impl Type {
    /// A type with no parents and no signature.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }
}

/// An individual marker.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Individual {
    /// The name by which graphs and other files know the individual.
    pub name: String,
    /// The types that it has wherever it stands.
    pub types: Conjunction,
    /// Its label.
    pub notes: Notes,
}

/// The ontological half of a knowledge base. Only direct supertypes are stored, never all pairs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Vocabulary {
    /// The concept types.
    pub concept_types: Vec<Type>,
    /// The relation types, of all arities.
    pub relation_types: Vec<Type>,
    /// The individual markers.
    pub individuals: Vec<Individual>,
    /// The conjunctions that nothing may have.
    pub forbidden: Vec<Conjunction>,
    /// The concept types that are true of everything.
    pub universal: Conjunction,
    /// Whether it is a copy of the vocabulary of other files, lent to one that has none.
    pub is_borrowed: bool,
}

impl Vocabulary {
    /// Whether whatever has all the types of `specific` has all those of `general`.
    pub fn specializes(&self, specific: &[u32], general: &[u32]) -> bool {
        let mut missing: Conjunction =
            general.iter().copied().filter(|kind| !specific.contains(kind)).collect();
        if missing.is_empty() {
            return true;
        }
        let (mut stack, mut seen) = ([specific, &self.universal].concat(), HashSet::new());
        while let Some(kind) = stack.pop().filter(|_| !missing.is_empty()) {
            if seen.insert(kind) {
                missing.retain(|other| *other != kind);
                stack.extend(&self.concept_types[kind as usize].parents);
            }
        }
        missing.is_empty()
    }

    /// The types of a conjunction that no other type in it implies.
    pub fn most_specific(&self, types: &[u32]) -> Conjunction {
        let members: HashSet<u32> = types.iter().copied().collect();
        let parents = |kind: u32| self.concept_types[kind as usize].parents.iter().copied();
        let (mut stack, mut implied): (Vec<_>, _) =
            (types.iter().flat_map(|&kind| parents(kind)).collect(), HashSet::new());
        while let Some(kind) = stack.pop().filter(|_| members.len() > 1) {
            if implied.insert(kind) {
                stack.extend(parents(kind));
            }
        }
        types.iter().copied().filter(|&kind| implied.insert(kind)).collect()
    }
}

/// The groups of types that lie on a cycle together, or alone, with supertypes first.
pub fn strata(types: &[Type]) -> Vec<Vec<u32>> {
    let mut graph: DiGraph<(), ()> = DiGraph::with_capacity(types.len(), types.len());
    types.iter().for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges(
        types
            .iter()
            .zip(0u32..)
            .flat_map(|(kind, child)| kind.parents.iter().map(move |&parent| (child, parent))),
    );
    let components = petgraph::algo::kosaraju_scc(&graph).into_iter();
    components
        .map(|members| members.into_iter().map(|member| member.index() as u32).collect())
        .collect()
}
