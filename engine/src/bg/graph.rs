use petgraph::unionfind::UnionFind;
use smallvec::SmallVec;

use super::{Conjunction, Notes, Vocabulary};

/// A concept node.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Concept {
    /// A name that no other concept node of the graph has.
    pub id: String,
    /// The conjunctive type.
    pub types: Conjunction,
    /// The individual, by position in the vocabulary. A generic node has none.
    pub marker: Option<u32>,
    /// Where an editor shows it.
    pub position: Option<[i32; 2]>,
    /// Whatever else its file says of it.
    pub notes: Notes,
}

/// A relation node.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Relation {
    /// The relation type, by position in the vocabulary.
    pub kind: u32,
    /// The concept nodes, by position in the graph.
    pub args: SmallVec<[u32; 4]>,
    /// Where an editor shows it.
    pub position: Option<[i32; 2]>,
    /// Its id.
    pub notes: Notes,
}

/// A basic conceptual graph as it was written, which need not be in normal form.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Graph {
    /// The name for messages.
    pub name: String,
    /// The concept nodes.
    pub concepts: Vec<Concept>,
    /// The relation nodes.
    pub relations: Vec<Relation>,
    /// Pairs of concept nodes that stand for one thing.
    pub coreferences: Vec<[u32; 2]>,
    /// Its id and group.
    pub notes: Notes,
}

impl Graph {
    /// An empty graph.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    /// Adds a concept node, and returns its position.
    pub fn add_concept(
        &mut self,
        id: impl Into<String>,
        types: &[u32],
        marker: Option<u32>,
    ) -> u32 {
        self.concepts.push(Concept {
            id: id.into(),
            types: types.into(),
            marker,
            ..Concept::default()
        });
        self.concepts.len() as u32 - 1
    }

    /// Adds a relation node.
    pub fn add_relation(&mut self, kind: u32, args: &[u32]) {
        self.relations.push(Relation { kind, args: args.into(), ..Relation::default() });
    }

    /// Keeps the concept nodes whose positions `keep` accepts, and the relation nodes among those.
    pub fn retain_concepts(&mut self, keep: impl Fn(usize) -> bool) {
        let mut next = 0..;
        let positions: Vec<Option<u32>> =
            (0..self.concepts.len()).map(|at| if keep(at) { next.next() } else { None }).collect();
        let renumber = |nodes: &mut [u32]| {
            nodes.iter_mut().all(|node| positions[*node as usize].map(|new| *node = new).is_some())
        };
        self.relations.retain_mut(|relation| renumber(&mut relation.args));
        self.coreferences.retain_mut(|pair| renumber(pair));
        let mut kept = positions.iter();
        self.concepts.retain(|_| kept.next().is_some_and(Option::is_some));
    }

    /// For each concept node, the first node that stands for the same thing. Coreference joins
    /// nodes, and so does a shared marker.
    pub fn entities(&self) -> Vec<u32> {
        let mut same = UnionFind::new(self.concepts.len());
        let markers = self.concepts.iter().filter_map(|concept| concept.marker);
        // A graph in normal form often has its markers in order, and then no two are alike.
        if self.coreferences.is_empty() && markers.clone().is_sorted_by(|a, b| a < b) {
            return (0..self.concepts.len() as u32).collect();
        }
        let mut by_marker = hashbrown::HashMap::with_capacity(markers.count());
        for (concept, node) in self.concepts.iter().zip(0..) {
            concept.marker.map(|marker| same.union(node, *by_marker.entry(marker).or_insert(node)));
        }
        self.coreferences.iter().for_each(|&[a, b]| _ = same.union(a, b));
        let mut first = vec![None; self.concepts.len()];
        (0..self.concepts.len() as u32)
            .map(|node| *first[same.find_mut(node) as usize].get_or_insert(node))
            .collect()
    }

    /// The first node of each thing that has no marker.
    pub fn generic_nodes(&self) -> Vec<u32> {
        let entities = self.entities();
        let mut generic = vec![true; entities.len()];
        self.concepts
            .iter()
            .zip(&entities)
            .for_each(|(concept, &entity)| generic[entity as usize] &= concept.marker.is_none());
        (0..entities.len() as u32)
            .filter(|&node| entities[node as usize] == node && generic[node as usize])
            .collect()
    }

    /// The equivalent graph in which no two nodes stand for one thing, unless their markers differ.
    #[must_use]
    pub fn normal_form(&self) -> Self {
        let mut normal = Self { notes: self.notes.clone(), ..Self::new(&self.name) };
        let mut positions: Vec<u32> = Vec::with_capacity(self.concepts.len());
        for (concept, entity) in self.concepts.iter().zip(self.entities()) {
            let earlier = positions.get(entity as usize).copied();
            let fits = |&at: &u32| {
                concept.marker.zip(normal.concepts[at as usize].marker).is_none_or(|(a, b)| a == b)
            };
            let Some(position) = earlier.filter(fits) else {
                positions.push(normal.concepts.len() as u32);
                normal
                    .coreferences
                    .extend(earlier.map(|earlier| [earlier, normal.concepts.len() as u32]));
                normal.concepts.push(concept.clone());
                continue;
            };
            let merged = &mut normal.concepts[position as usize];
            merged.marker = merged.marker.or(concept.marker);
            let new: Conjunction =
                concept.types.iter().copied().filter(|kind| !merged.types.contains(kind)).collect();
            merged.types.extend(new);
            positions.push(position);
        }
        let mut seen = hashbrown::HashSet::new();
        for relation in &self.relations {
            let args: SmallVec<_> =
                relation.args.iter().map(|&node| positions[node as usize]).collect();
            if seen.insert((relation.kind, args.clone())) {
                normal.relations.push(Relation { args, ..relation.clone() });
            }
        }
        normal
    }
}

/// A BG rule: wherever the hypothesis projects, the conclusion holds too.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Rule {
    /// The hypothesis, whose name is the rule's.
    pub hypothesis: Graph,
    /// The conclusion. Its generic nodes that are in no couple say that something exists.
    pub conclusion: Graph,
    /// Pairs of a hypothesis node and a conclusion node that stand for one thing.
    pub couples: Vec<[u32; 2]>,
    /// Its id.
    pub notes: Notes,
}

/// A rule or a negative constraint that applies only where some things differ, or are not known.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ConditionalRule {
    /// The rule. A constraint has an empty conclusion.
    pub rule: Rule,
    /// Pairs of hypothesis nodes that must stand for different things.
    pub different: Vec<[u32; 2]>,
    /// Graphs that must not project, each with the couples that tie it to the hypothesis.
    pub absent: Vec<(Graph, Vec<[u32; 2]>)>,
}

/// A graph to be projected, and the concept nodes whose images are the answer.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Query {
    /// The graph.
    pub graph: Graph,
    /// The answer nodes, in order. With none, the answer is yes or no.
    pub answer: Vec<u32>,
}

/// A vocabulary, and all that is said in it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct KnowledgeBase {
    /// The vocabulary.
    pub vocabulary: Vocabulary,
    /// The facts.
    pub facts: Vec<Graph>,
    /// The rules.
    pub rules: Vec<Rule>,
    /// Graphs that must not project into the facts.
    pub negative_constraints: Vec<Graph>,
    /// Rules that the facts must already satisfy.
    pub positive_constraints: Vec<Rule>,
    /// Rules and constraints with negation or inequality, which projection alone cannot apply.
    pub conditional_rules: Vec<ConditionalRule>,
    /// The queries.
    pub queries: Vec<Query>,
    /// Whether different individuals are different things.
    pub unique_names: bool,
    /// Namespaces, and whatever else the file says about itself.
    pub notes: Notes,
}

impl KnowledgeBase {
    /// The key in [`Self::notes`] for the version of the conventions that rdfhom made it by. A file
    /// from elsewhere has none, and nor has one of the first version.
    pub const VERSION: &str = "rdfhomVersion";

    /// How many rules and constraints there are.
    pub fn rule_count(&self) -> usize {
        let constraints = self.negative_constraints.len() + self.positive_constraints.len();
        self.rules.len() + self.conditional_rules.len() + constraints
    }

    /// Every graph, those of rules, constraints and queries included.
    pub fn graphs_mut(&mut self) -> impl Iterator<Item = &mut Graph> {
        let rules = self.rules.iter_mut().chain(&mut self.positive_constraints);
        (self.facts.iter_mut().chain(&mut self.negative_constraints))
            .chain(rules.flat_map(|rule| [&mut rule.hypothesis, &mut rule.conclusion]))
            .chain(self.conditional_rules.iter_mut().flat_map(
                |ConditionalRule { rule, absent, .. }| {
                    let absent = absent.iter_mut().map(|(graph, _)| graph);
                    [&mut rule.hypothesis, &mut rule.conclusion].into_iter().chain(absent)
                },
            ))
            .chain(self.queries.iter_mut().map(|query| &mut query.graph))
    }
}
