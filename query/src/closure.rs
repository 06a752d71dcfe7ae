//! A closure, as queries see it.

use std::sync::{Arc, OnceLock};

use rdfhom_engine::materialization::Relation;
use rdfhom_engine::{Budget, Equalities, Node, NodeMap, RowFilter, Table, Unknown};
use rdfhom_rdf::owl::Trivial;
use rdfhom_rdf::{Dictionary, Kind, Prefixes, Values};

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

/// The legal triples of a closure. Each name of a thing has all its triples. Recognized literals
/// match by value, and keep their spelling.
#[derive(Clone, Debug)]
pub struct Closure {
    pub(crate) parts: Parts,
    /// If the triples that queries must not see have been taken out, the illegal ones among them.
    pub(crate) illegal: Option<Arc<Table>>,
    same: Arc<OnceLock<Table>>,
    pub(crate) budget: Budget,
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
    pub fn new(parts: Parts) -> Self {
        Self { parts, illegal: None, same: Arc::default(), budget: Budget::UNLIMITED }
    }

    /// A closure that is one table of just the visible triples, on which queries are quicker.
    pub fn compact(mut parts: Parts) -> Self {
        let mut triples = std::mem::replace(&mut parts.triples, Table::new(3).into()).into_table();
        let mut closure = Self::new(parts);
        let mut illegal = Vec::new();
        let mut respelled = Vec::new();
        for row in triples.rows().filter(|row| !closure.spellings().is_alone(row[2])) {
            if closure.repeats(row, |other| triples.contains(other)) {
                respelled.extend_from_slice(row);
            }
        }
        triples.subtract(&Table::from_cells(3, respelled));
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
        closure.parts.triples = triples.into();
        closure.illegal = Some(Arc::new(Table::from_cells(3, illegal)));
        closure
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
        others.any(|other| (other < row[2] || !is_alone(other)) && holds(&[row[0], row[1], other]))
            && is_alone(row[2])
    }

    fn is_visible(&self, row: &[Node]) -> bool {
        self.illegal.is_some() || Visible { closure: self, generalized: false }.admits(row)
    }

    /// The terms that a constant of a query, in N-Triples, matches.
    pub(crate) fn matching(&self, text: &str) -> Vec<Node> {
        let spelling = self.parts.values.spelling_of(self.terms(), text);
        let found = spelling.or_else(|| self.terms().get(text));
        found.map_or_else(Vec::new, |node| self.spellings().class(node).collect())
    }

    /// The visible triples that have the terms of `filter`, with an object spelled in any way.
    pub(crate) fn select(&self, filter: [Option<Node>; 3]) -> impl Iterator<Item = [Node; 3]> {
        let representative = |node| self.parts.equalities.representative(node);
        let [subject, predicate, object] = filter;
        let mut objects: Vec<_> = match object {
            Some(object) => {
                self.spellings().class(object).map(|node| Some(representative(node))).collect()
            }
            None => vec![None],
        };
        objects.sort_unstable();
        objects.dedup();
        let rows = objects.into_iter().flat_map(move |object| {
            self.parts.triples.select(&[
                subject.map(representative),
                predicate.map(representative),
                object,
            ])
        });
        let names = move |node: Node, column: usize| {
            let role = Role::OF_TRIPLE[column];
            let asked = filter[column]
                .map(|asked| if representative(asked) == node { asked } else { node });
            let all = asked.is_none().then(|| self.names(node, role)).into_iter().flatten();
            all.chain(asked.filter(|&name| role.allows(self.terms().kind(name))))
        };
        rows.filter(|row| self.is_visible(row))
            .flat_map(move |row| {
                let [s, p, o] = [row[0], row[1], row[2]];
                names(s, 0).flat_map(move |s| {
                    names(p, 1).flat_map(move |p| names(o, 2).map(move |o| [s, p, o]))
                })
            })
            .filter(|&triple| self.says_something(triple, [true; 3]))
    }

    /// Whether the term, in N-Triples, is the subject or the object of a triple.
    pub(crate) fn has_vertex(&self, text: &str) -> bool {
        let filters = |node| [[Some(node), None, None], [None, None, Some(node)]];
        self.matching(text)
            .into_iter()
            .flat_map(filters)
            .any(|filter| self.select(filter).next().is_some())
    }

    /// Each representative in use, paired with itself and with the other spellings of its value.
    pub(crate) fn same(&self) -> &Table {
        self.same.get_or_init(|| {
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

/// Hides trivial triples, repeated spellings and, unless it is `generalized`, the triples that are not legal RDF.
#[derive(Debug)]
pub(crate) struct Visible<'a> {
    pub closure: &'a Closure,
    pub generalized: bool,
}

impl RowFilter for Visible<'_> {
    fn admits(&self, row: &[Node]) -> bool {
        let Self { closure, generalized } = *self;
        (generalized || closure.is_legal(row))
            && !closure.is_trivial(row)
            && !closure.repeats(row, |other| closure.parts.triples.contains(other))
    }
}
