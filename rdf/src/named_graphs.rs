//! The named graphs of a dataset.

use std::fmt;
use std::str::FromStr;

use rdfhom_engine::materialization::Relation;
use rdfhom_engine::{Node, Table};

/// What the default graph of a dataset is. Reasoning runs on that graph.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Graphs {
    /// The union of all graphs.
    #[default]
    Merged,
    /// The unnamed graph alone.
    Apart,
}

/// A word that names no choice of [`Graphs`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected merged or apart")]
#[non_exhaustive]
pub struct UnknownGraphs;

impl FromStr for Graphs {
    type Err = UnknownGraphs;

    fn from_str(word: &str) -> Result<Self, UnknownGraphs> {
        match word {
            "merged" => Ok(Self::Merged),
            "apart" => Ok(Self::Apart),
            _ => Err(UnknownGraphs),
        }
    }
}

impl fmt::Display for Graphs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::Merged { "merged" } else { "apart" })
    }
}

/// What the named graphs state, beside a default graph that is kept elsewhere. A copy is cheap.
#[derive(Clone, Debug)]
pub struct NamedGraphs {
    /// Each row is a triple, and then the name of its graph.
    quads: Relation,
    /// If the graphs are merged, the triples of `quads` that the unnamed graph states too.
    shared: Relation,
    /// Graphs that exist though they may state nothing.
    declared: Vec<Node>,
    /// Whether the default graph holds the triples of the named ones.
    pub mode: Graphs,
}

impl Default for NamedGraphs {
    fn default() -> Self {
        Self {
            quads: Relation::new(4),
            shared: Relation::new(3),
            declared: Vec::new(),
            mode: Graphs::Merged,
        }
    }
}

/// The triples of some quads.
pub fn triples_of<'a>(quads: impl Iterator<Item = &'a [Node]>) -> Table {
    Table::from_rows(quads.map(|quad| [quad[0], quad[1], quad[2]]).collect())
}

impl NamedGraphs {
    /// No named graphs yet.
    pub fn new(mode: Graphs) -> Self {
        Self { mode, ..Self::default() }
    }

    /// Whether there is no named graph.
    pub fn is_empty(&self) -> bool {
        self.quads.is_empty() && self.declared.is_empty()
    }

    /// The quads, each with its graph last.
    pub fn quads(&self) -> &Relation {
        &self.quads
    }

    /// The graphs that exist though they may state nothing.
    pub fn declared(&self) -> &[Node] {
        &self.declared
    }

    /// The names of all graphs, ascending.
    pub fn names(&self) -> Vec<Node> {
        let names = self.quads.rows().map(|quad| quad[3]).chain(self.declared.iter().copied());
        Table::from_cells(1, names.collect()).into_cells()
    }

    /// Makes graphs exist.
    pub fn declare(&mut self, names: impl IntoIterator<Item = Node>) {
        self.declared.extend(names);
        self.declared.sort_unstable();
        self.declared.dedup();
    }

    fn states(&self, triple: &[Node]) -> bool {
        self.quads
            .select(&[Some(triple[0]), Some(triple[1]), Some(triple[2]), None])
            .next()
            .is_some()
    }

    /// Whether a triple of the default graph belongs to the unnamed graph.
    pub fn is_unnamed(&self, triple: &[Node]) -> bool {
        self.mode == Graphs::Apart || !self.states(triple) || self.shared.contains(triple)
    }

    /// The unnamed graph, given the `default` one.
    pub fn unnamed(&self, default: &Table) -> Table {
        let mut unnamed = default.clone();
        if self.mode == Graphs::Merged {
            let mut borrowed = triples_of(self.quads.rows());
            borrowed.subtract(&self.shared.clone().into_table());
            unnamed.subtract(&borrowed);
        }
        unnamed
    }

    /// Adds `quads`, and the triples `unnamed` to the unnamed graph. Returns the triples that the
    /// default graph must then hold. `is_stated` tells whether it held one before.
    pub fn add(
        &mut self,
        mut unnamed: Table,
        quads: Table,
        is_stated: impl Fn(&[Node]) -> bool,
    ) -> Table {
        if self.mode == Graphs::Apart || self.quads.is_empty() && quads.is_empty() {
            self.quads.insert(quads);
            return unnamed;
        }
        let named = triples_of(quads.rows());
        let was_unnamed = |triple: &&[Node]| is_stated(triple) && self.is_unnamed(triple);
        let now_named = |triple: &&[Node]| named.contains(triple) || self.states(triple);
        let shared =
            triples_of(named.rows().filter(was_unnamed).chain(unnamed.rows().filter(now_named)));
        self.shared.insert(shared);
        self.quads.insert(quads);
        unnamed.merge(&named);
        unnamed
    }

    /// Adds another dataset over the same terms, whose default graph is `default`.
    pub fn absorb(&mut self, other: &Self, default: &Table, is_stated: impl Fn(&[Node]) -> bool) {
        if !(self.is_empty() && other.is_empty()) {
            self.add(other.unnamed(default), other.quads.clone().into_table(), is_stated);
            self.declare(other.declared.iter().copied());
        }
    }

    /// Every place in which a term stands.
    pub fn cells(&self) -> impl Iterator<Item = Node> {
        self.quads.rows().flatten().chain(&self.declared).copied()
    }

    /// The triples of the graphs that have these `names`.
    pub fn triples_in(&self, names: &[Node]) -> Table {
        triples_of(self.only(names).quads.rows())
    }

    /// Removes `quads`, and the triples `unnamed` from the unnamed graph. Returns the triples that
    /// the default graph must then lack.
    pub fn remove(&mut self, mut unnamed: Table, mut quads: Table) -> Table {
        quads.retain(|quad| self.quads.contains(quad));
        self.quads.remove(&quads);
        if self.mode == Graphs::Apart {
            return unnamed;
        }
        self.shared.remove(&unnamed);
        unnamed.merge(&triples_of(quads.rows()));
        unnamed.retain(|triple| !self.states(triple));
        let kept = triples_of(unnamed.rows().filter(|triple| self.shared.contains(triple)));
        self.shared.remove(&kept);
        unnamed.subtract(&kept);
        unnamed
    }

    /// The quads whose triple is one of `triples`.
    pub fn stating(&self, triples: &Table) -> Table {
        let quads = triples.rows().flat_map(|triple| {
            self.quads.select(&[Some(triple[0]), Some(triple[1]), Some(triple[2]), None])
        });
        Table::from_cells(4, quads.flatten().collect())
    }

    /// The same graphs under other numbers.
    #[must_use]
    pub fn renumbered(&self, mut number: impl FnMut(Node) -> Node) -> Self {
        let mut renumber = |rows: &Relation| {
            let cells = rows.rows().flatten().map(|&node| number(node));
            Table::from_cells(rows.arity(), cells.collect()).into()
        };
        let mut graphs = Self {
            quads: renumber(&self.quads),
            shared: renumber(&self.shared),
            declared: Vec::new(),
            mode: self.mode,
        };
        graphs.declare(self.declared.iter().map(|&name| number(name)));
        graphs
    }

    /// Just the graphs that have these `names`, apart from any default graph.
    #[must_use]
    pub fn only(&self, names: &[Node]) -> Self {
        let quads =
            names.iter().flat_map(|&name| self.quads.select(&[None, None, None, Some(name)]));
        let quads = Table::from_cells(4, quads.flatten().collect()).into();
        let mut graphs = Self { quads, mode: Graphs::Apart, ..Self::default() };
        graphs.declare(names.iter().copied());
        graphs
    }

    /// Whether there is a graph of this name.
    pub fn has(&self, name: Node) -> bool {
        self.declared.binary_search(&name).is_ok()
            || self.quads.select(&[None, None, None, Some(name)]).next().is_some()
    }
}
