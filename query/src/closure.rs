//! A closure, as queries see it.

use std::sync::{Arc, OnceLock};

use rdfhom_engine::materialization::Relation;
use rdfhom_engine::{Budget, Equalities, Node, NodeMap, Row, RowFilter, Table, Unknown};
use rdfhom_rdf::owl::Trivial;
use rdfhom_rdf::{Datatypes, Dictionary, Kind, NamedGraphs, Prefixes, Values, triples_of};

/// What a [`Closure`] is made of.
#[derive(Clone, Debug)]
pub struct Parts {
    /// The terms.
    pub terms: Dictionary,
    /// The prefixes for writing them.
    pub prefixes: Prefixes,
    /// The generalized triples, which name only representatives.
    pub triples: Relation,
    /// Each triple term followed by its parts, likewise.
    pub triple_terms: Relation,
    /// The terms that are one thing.
    pub equalities: Equalities,
    /// The values of the recognized literals.
    pub values: Values,
    /// Which nodes rules have invented.
    pub invented: NodeMap<bool>,
    /// The triples that are left out because they say nothing.
    pub trivial: Option<Trivial>,
    /// An error if the rules were stopped before their fixpoint.
    pub finished: Result<(), Unknown>,
}

impl Default for Parts {
    fn default() -> Self {
        let mut terms = Dictionary::default();
        Self {
            values: Values::new(Datatypes::NONE, &mut terms),
            terms,
            prefixes: Prefixes::default(),
            triples: Relation::new(3),
            triple_terms: Relation::new(4),
            equalities: Equalities::default(),
            invented: NodeMap::default(),
            trivial: None,
            finished: Ok(()),
        }
    }
}

/// The legal triples of a closure. Each name of a thing has all its triples. Recognized literals
/// match by value, and keep their spelling.
#[derive(Clone, Debug)]
pub struct Closure {
    pub(crate) parts: Parts,
    /// If the triples that queries must not see have been taken out, the illegal ones among them.
    pub(crate) illegal: Option<Arc<Table>>,
    /// Whether queries see the triples that are not legal RDF too.
    pub(crate) is_generalized: bool,
    /// Whether rules are asking. They know the built-ins of N3, and two names of one thing are equal.
    pub(crate) is_for_rules: bool,
    cache: Arc<Cache>,
    /// What the named graphs state, as a closure whose rows have the graph as a fourth column.
    pub(crate) named: Option<Arc<Closure>>,
    /// If this is such a closure, the names of the graphs that state nothing.
    empty_graphs: Vec<Node>,
    pub(crate) budget: Budget,
}

/// What is worked out when a query first needs it.
#[derive(Debug, Default)]
struct Cache {
    same: OnceLock<Table>,
    respellings: OnceLock<Table>,
    graph_names: OnceLock<Vec<Node>>,
}

/// What a term must be to stand in some place, from the laxest to the strictest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    Object,
    Subject,
    Predicate,
}

impl Role {
    pub(crate) const OF_TRIPLE: [Self; 3] = [Self::Subject, Self::Predicate, Self::Object];

    #[inline]
    pub(crate) fn allows(self, kind: Kind) -> bool {
        match self {
            Self::Object => true,
            Self::Subject => matches!(kind, Kind::Iri | Kind::Blank),
            Self::Predicate => kind == Kind::Iri,
        }
    }
}

impl Closure {
    /// A closure that costs nothing to make, and passes over hidden triples as it meets them.
    pub fn new(mut parts: Parts) -> Self {
        parts.terms.share();
        Self {
            parts,
            illegal: None,
            is_generalized: false,
            is_for_rules: false,
            cache: Arc::default(),
            named: None,
            empty_graphs: Vec::new(),
            budget: Budget::UNLIMITED,
        }
    }

    /// A closure that is one table of just the visible triples, on which queries are quicker.
    pub fn compact(mut parts: Parts) -> Self {
        let mut triples = std::mem::replace(&mut parts.triples, Table::new(3).into()).into_table();
        let mut closure = Self::new(parts);
        let mut illegal = Vec::new();
        if !closure.spellings().is_empty() {
            let repeats = |row: &&[Node]| closure.repeats(row, |other| triples.contains(other));
            let respelled =
                triples.rows().filter(|row| !closure.spellings().is_alone(row[2])).filter(repeats);
            triples.subtract(&triples_of(respelled));
        }
        if closure.parts.trivial.is_some() || !closure.terms().are_legal(triples.as_rows()) {
            triples.retain(|row| {
                if closure.is_trivial(row) {
                    return false;
                }
                let is_legal = closure.is_legal(row);
                if !is_legal {
                    illegal.extend_from_slice(row);
                }
                is_legal
            });
        }
        closure.parts.triples = triples.into();
        closure.illegal = Some(Arc::new(Table::from_cells(3, illegal)));
        closure
    }

    /// The closure as rules see it: with every triple, legal or not.
    pub fn for_rules(parts: Parts) -> Self {
        let closure = Self::new(Parts { trivial: None, ..parts });
        let illegal = closure.spellings().is_empty().then(|| Arc::new(Table::new(3)));
        Self { illegal, is_generalized: true, is_for_rules: true, ..closure }
    }

    /// The closure as conceptual graphs see it, with the triples that are not legal RDF.
    pub fn generalized(&self) -> Self {
        Self { is_generalized: true, ..self.clone() }
    }

    /// Lets `GRAPH` see `graphs`, which are over the terms of this closure, or just those that are
    /// `chosen` by their IRIs.
    #[must_use]
    pub fn with_named_graphs(mut self, graphs: &NamedGraphs, chosen: Option<&[String]>) -> Self {
        let graphs = match chosen {
            Some(iris) => {
                let names = Vec::from_iter(iris.iter().map(|iri| self.parts.terms.intern_iri(iri)));
                graphs.only(&names)
            }
            None => graphs.clone(),
        };
        let terms = self.terms().clone();
        let objects: Vec<Node> = graphs.quads().rows().map(|quad| quad[2]).collect();
        self.parts.values.interpret(&terms, &terms.used_in(&objects));
        let triple_terms = terms.triple_terms().map(|(node, [s, p, o])| [node, s, p, o]);
        let mut named = Self::new(Parts {
            triples: graphs.quads().clone(),
            triple_terms: Table::from_rows(triple_terms.collect()).into(),
            equalities: Equalities::default(),
            invented: NodeMap::default(),
            trivial: None,
            ..self.parts.clone()
        });
        named.empty_graphs = graphs.declared().to_vec();
        if named.spellings().is_empty() {
            named.illegal = Some(Arc::new(Table::new(4)));
        }
        Self { named: Some(Arc::new(named)), cache: Arc::default(), ..self }
    }

    /// The names of the named graphs, ascending.
    pub(crate) fn graph_names(&self) -> &[Node] {
        let Some(named) = &self.named else { return &[] };
        named.cache.graph_names.get_or_init(|| {
            let mut names: Vec<Node> = named.parts.triples.rows().map(|quad| quad[3]).collect();
            names.extend(&named.empty_graphs);
            Table::from_cells(1, names).into_cells()
        })
    }

    /// Makes queries give up once `budget` is spent.
    #[must_use]
    pub fn with_budget(self, budget: Budget) -> Self {
        Self { budget, ..self }
    }

    /// The terms.
    pub fn terms(&self) -> &Dictionary {
        &self.parts.terms
    }

    /// The triples, with one name for each thing.
    pub fn rows(&self) -> impl Iterator<Item = &[Node]> {
        self.parts.triples.rows().filter(|row| self.is_visible(row))
    }

    /// Whether a rule invented the node.
    pub fn is_invented(&self, node: Node) -> bool {
        self.parts.invented.get(node)
    }

    /// Fails if the rules were stopped before their fixpoint, so that answers may be missing.
    pub fn finished(&self) -> Result<(), Unknown> {
        self.parts.finished.clone()
    }

    pub(crate) fn spellings(&self) -> &Equalities {
        self.parts.values.spellings()
    }

    /// The names of a representative that fit `role`: one spelling of each value, and no other
    /// invented node.
    pub(crate) fn names(&self, node: Node, role: Role) -> impl Iterator<Item = Node> + Clone {
        let equalities = &self.parts.equalities;
        let is_first_spelling = move |name: Node| {
            let mut others = self.spellings().class(name);
            !others.any(|other| other < name && equalities.representative(other) == node)
        };
        equalities.class(node).filter(move |&name| {
            role.allows(self.terms().kind(name))
                && (name == node || !self.is_invented(name))
                && is_first_spelling(name)
        })
    }

    #[inline]
    fn is_legal(&self, row: &[Node]) -> bool {
        let fits = |node, role: Role| {
            role.allows(self.terms().kind(node)) || self.names(node, role).next().is_some()
        };
        fits(row[0], Role::Subject) && fits(row[1], Role::Predicate)
    }

    /// Whether the triple is left out under all the names of its terms.
    #[inline]
    fn is_trivial(&self, row: &[Node]) -> bool {
        self.parts.trivial.is_some() && !self.says_something([row[0], row[1], row[2]], [false; 3])
    }

    /// Whether the triple is shown under some names of its terms. Those that are `fixed` keep theirs.
    pub(crate) fn says_something(&self, triple: [Node; 3], fixed: [bool; 3]) -> bool {
        let Some(trivial) = self.parts.trivial.as_ref().filter(|trivial| trivial.hides(triple))
        else {
            return true;
        };
        let names = |column: usize| {
            self.parts.equalities.class(triple[column]).take(if fixed[column] {
                1
            } else {
                usize::MAX
            })
        };
        names(0).any(|s| names(1).any(|p| names(2).any(|o| !trivial.hides([s, p, o]))))
    }

    /// Whether the same triple `holds` with a spelling of its object that is earlier, or that has
    /// other names.
    #[inline]
    fn repeats(&self, row: &[Node], holds: impl Fn(&[Node]) -> bool) -> bool {
        let is_alone = |node| self.parts.equalities.is_alone(node);
        let mut others = self.spellings().class(row[2]).skip(1);
        let holds_with = |object| {
            let mut respelled = Row::from_slice(row);
            respelled[2] = object;
            holds(&respelled)
        };
        others.any(|other| (other < row[2] || !is_alone(other)) && holds_with(other))
            && is_alone(row[2])
    }

    fn is_visible(&self, row: &[Node]) -> bool {
        self.illegal.is_some() || self.admits(row)
    }

    /// A term that means what `text` does in N-Triples.
    pub(crate) fn find(&self, text: &str) -> Option<Node> {
        self.parts.values.spelling_of(self.terms(), text).or_else(|| self.terms().get(text))
    }

    /// The first spelling of each value that has several, paired with the representative of each.
    pub(crate) fn respellings(&self) -> &Table {
        self.cache.respellings.get_or_init(|| {
            let mut pairs = Vec::new();
            for (other, first) in self.spellings().merged() {
                pairs.extend(
                    [first, other].map(|node| [first, self.parts.equalities.representative(node)]),
                );
            }
            Table::from_rows(pairs)
        })
    }

    /// Each representative in use, paired with itself and with the other spellings of its value.
    pub(crate) fn same(&self) -> &Table {
        self.cache.same.get_or_init(|| {
            let representative = |node| self.parts.equalities.representative(node);
            let mut pairs = Vec::new();
            for node in self.terms().used_in(&Vec::from_iter(self.rows().flatten().copied())) {
                pairs.extend(
                    self.spellings().class(node).map(|other| [node, other].map(representative)),
                );
            }
            Table::from_rows(pairs)
        })
    }
}

/// Hides trivial triples, repeated spellings and, as a rule, the triples that are not legal RDF.
impl RowFilter for Closure {
    fn admits(&self, row: &[Node]) -> bool {
        (self.is_generalized || self.is_legal(row))
            && !self.is_trivial(row)
            && !self.repeats(row, |other| self.parts.triples.contains(other))
    }
}
