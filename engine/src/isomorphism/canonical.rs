//! Canonical labelling, by individualization and refinement (McKay, 1981).
//!
//! Each connected part is labelled on its own, so that a change to one leaves the labels of the others.
//! A vertex with a colour of its own becomes a constant, at which the rest may fall into parts again.

use hashbrown::{HashMap, HashSet};
use petgraph::unionfind::UnionFind;
use smallvec::SmallVec;

use super::colours::{hash, refine};
use crate::{Arg, Budget, Pattern, Spent, Var};

/// A fact about some vertices.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Hyperedge {
    /// A hash of all of it but the vertices.
    pub shape: u64,
    /// The vertices in order, perhaps with repeats.
    pub vertices: SmallVec<[Var; 2]>,
}

/// A distinct label for each of `count` vertices, such that isomorphic hypergraphs become equal,
/// unless hashes of 64 bits collide.
pub fn canonical_labels(
    edges: Vec<Hyperedge>,
    count: usize,
    budget: Budget,
) -> Result<Vec<u64>, Spent> {
    Hypergraph { edges, count }.labels(Search { is_greedy: false, budget })
}

struct Hypergraph {
    edges: Vec<Hyperedge>,
    count: usize,
}

#[derive(Clone, Copy)]
struct Search {
    /// Whether the first of equal choices is taken. That is quick, and not canonical.
    is_greedy: bool,
    budget: Budget,
}

impl Hypergraph {
    fn labels(&self, search: Search) -> Result<Vec<u64>, Spent> {
        let mut labels = vec![0; self.count];
        let mut copies: HashMap<u64, u64> = HashMap::new();
        for (part, vertices) in self.parts() {
            let own = part.connected_labels(search)?;
            let certificate = part.certificate(&own);
            let copy = copies.entry(certificate).or_default();
            for (vertex, label) in vertices.into_iter().zip(own) {
                labels[vertex as usize] = hash((certificate, *copy, label));
            }
            *copy += 1;
        }
        Ok(labels)
    }

    /// Each connected part, with the numbers that its vertices have here.
    fn parts(&self) -> Vec<(Self, Vec<Var>)> {
        let mut classes = UnionFind::new(self.count);
        for pair in self.edges.iter().flat_map(|edge| edge.vertices.windows(2)) {
            classes.union(pair[0], pair[1]);
        }
        let mut parts: Vec<(Self, Vec<Var>)> = Vec::new();
        let mut part_of_root = vec![None; self.count];
        let mut places = Vec::with_capacity(self.count);
        for vertex in 0..self.count as Var {
            let number =
                *part_of_root[classes.find_mut(vertex) as usize].get_or_insert_with(|| {
                    parts.push((Self { edges: Vec::new(), count: 0 }, Vec::new()));
                    parts.len() - 1
                });
            let (part, vertices) = &mut parts[number];
            places.push((number, part.count as Var));
            part.count += 1;
            vertices.push(vertex);
        }
        for Hyperedge { shape, vertices } in
            self.edges.iter().filter(|edge| !edge.vertices.is_empty())
        {
            let renumbered = vertices.iter().map(|&vertex| places[vertex as usize].1).collect();
            parts[places[vertices[0] as usize].0]
                .0
                .edges
                .push(Hyperedge { shape: *shape, vertices: renumbered });
        }
        parts
    }

    /// A hash of the hypergraph under `labels`.
    fn certificate(&self, labels: &[u64]) -> u64 {
        let labelled = |edge: &Hyperedge| {
            edge.vertices
                .iter()
                .fold(edge.shape, |sum, &vertex| hash((sum, labels[vertex as usize])))
        };
        self.edges.iter().map(labelled).fold(0, u64::wrapping_add)
    }

    fn connected_labels(&self, search: Search) -> Result<Vec<u64>, Spent> {
        if self.count == 1 {
            return Ok(vec![0]);
        }
        let colours = self.colours(search.budget)?;
        let mut by_colour: Vec<(u64, Var)> = colours.into_iter().zip(0..).collect();
        by_colour.sort_unstable();
        let cells = by_colour.chunk_by(|a, b| a.0 == b.0);
        let alone: Vec<(u64, Var)> =
            cells.clone().filter(|cell| cell.len() == 1).map(|cell| cell[0]).collect();
        if !alone.is_empty() {
            return self.labels_given(&alone, search);
        }
        let cell = cells.min_by_key(|cell| cell.len()).unwrap_or_default();
        if search.is_greedy {
            self.labels_given(&cell[..1], search)
        } else {
            self.least_labels(cell, search)
        }
    }

    fn colours(&self, budget: Budget) -> Result<Vec<u64>, Spent> {
        let mut shapes: Vec<u64> = self.edges.iter().map(|edge| edge.shape).collect();
        shapes.sort_unstable();
        shapes.dedup();
        let mut pattern = Pattern::new();
        for edge in &self.edges {
            let relation = shapes.partition_point(|&shape| shape < edge.shape) as u32;
            pattern.push(relation, edge.vertices.iter().copied().map(Arg::Var));
        }
        refine(&pattern, &pattern.occurrences(), budget)
    }

    /// The labels once some vertices are constants, each known by its colour.
    fn labels_given(&self, fixed: &[(u64, Var)], search: Search) -> Result<Vec<u64>, Spent> {
        // For each vertex, its number among those that are left, or else its colour.
        let mut places: Vec<Result<Var, u64>> = vec![Ok(0); self.count];
        for &(colour, vertex) in fixed {
            places[vertex as usize] = Err(colour);
        }
        for (place, number) in places.iter_mut().flatten().zip(0..) {
            *place = number;
        }
        let mut rest = Self { edges: Vec::new(), count: self.count - fixed.len() };
        for edge in &self.edges {
            let places = edge.vertices.iter().map(|&vertex| places[vertex as usize]);
            let vertices: SmallVec<_> = places.clone().flatten().collect();
            if !vertices.is_empty() {
                let shape = places.fold(edge.shape, |sum, place| hash((sum, place.err())));
                rest.edges.push(Hyperedge { shape, vertices });
            }
        }
        let labels = rest.labels(search)?;
        Ok(places
            .into_iter()
            .map(|place| hash(place.map(|number| labels[number as usize])))
            .collect())
    }

    /// The labels with the least certificate, among those that fixing a vertex of `cell` gives. Of
    /// the vertices that an automorphism relates, one is enough.
    fn least_labels(&self, cell: &[(u64, Var)], search: Search) -> Result<Vec<u64>, Spent> {
        let mut orbits = self.twins(cell);
        let mut tried: Vec<Var> = Vec::new();
        let mut greedy_labels: HashMap<u64, Vec<u64>> = HashMap::new();
        let mut best: Option<(u64, Vec<u64>)> = None;
        for &choice @ (_, vertex) in cell {
            if tried.iter().any(|&other| orbits.equiv(other, vertex)) {
                continue;
            }
            if cell.iter().any(|&(_, other)| !orbits.equiv(other, vertex)) {
                let labels = self.labels_given(&[choice], Search { is_greedy: true, ..search })?;
                let certificate = self.certificate(&labels);
                if let Some(earlier) = greedy_labels.get(&certificate) {
                    let images: HashMap<u64, Var> = earlier.iter().copied().zip(0..).collect();
                    for (label, vertex) in labels.iter().zip(0..) {
                        orbits.union(vertex, images.get(label).copied().unwrap_or(vertex));
                    }
                    continue;
                }
                greedy_labels.insert(certificate, labels);
            }
            tried.push(vertex);
            let labels = self.labels_given(&[choice], search)?;
            let certificate = self.certificate(&labels);
            if best.as_ref().is_none_or(|(least, _)| certificate < *least) {
                best = Some((certificate, labels));
            }
        }
        Ok(best.map(|(_, labels)| labels).unwrap_or_default())
    }

    /// Joins the first vertex of `cell` with each that it can be swapped with.
    fn twins(&self, cell: &[(u64, Var)]) -> UnionFind<Var> {
        let edges: HashSet<&Hyperedge> = self.edges.iter().collect();
        let mut incident = vec![Vec::new(); self.count];
        for edge in &self.edges {
            for &vertex in &edge.vertices {
                incident[vertex as usize].push(edge);
            }
        }
        let mut orbits = UnionFind::new(self.count);
        let first = cell[0].1;
        for &(_, other) in &cell[1..] {
            let swap = |&vertex: &Var| match vertex {
                _ if vertex == first => other,
                _ if vertex == other => first,
                _ => vertex,
            };
            let survives = |edge: &&Hyperedge| {
                edges.contains(&Hyperedge {
                    shape: edge.shape,
                    vertices: edge.vertices.iter().map(swap).collect(),
                })
            };
            if incident[first as usize].iter().chain(&incident[other as usize]).all(survives) {
                orbits.union(first, other);
            }
        }
        orbits
    }
}
