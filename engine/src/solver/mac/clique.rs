//! The search for the image of a clique in the pattern, under a colouring bound.
//!
//! Candidates that can be coloured with fewer than k colours hold no clique of k. See San Segundo and
//! others, *An exact bit-parallel algorithm for the maximum clique problem* (2011). If there is no
//! image, there is no solution. If the first image leads to none, the other searches go on alone.

use std::cmp::Reverse;
use std::sync::Arc;

use super::bits::{self, BitRows, WORD, Word};
use super::network::{Network, Value};
use super::propagator::Propagator;
use super::rivals::Rivals;
use super::team::{Member, Progress};
use crate::Var;

/// The other searches do as well on a smaller clique.
const SMALLEST: usize = 5;
const WORDS_PER_TURN: usize = 1 << 16;

struct Shared<'a> {
    root: Propagator<'a>,
    vars: Vec<Var>,
    /// The value of each vertex, from the best connected down.
    values: Vec<Value>,
    neighbours: BitRows,
}

#[derive(Clone)]
pub(super) struct CliqueSearch<'a> {
    shared: Arc<Shared<'a>>,
    /// One more than there are chosen vertices are in use.
    frames: Vec<Frame>,
    chosen: Vec<u32>,
    uncoloured: Vec<Word>,
    independent: Vec<Word>,
}

#[derive(Clone)]
struct Frame {
    /// The vertices that are adjacent to all that are chosen, and have not failed.
    candidates: Vec<Word>,
    /// Those of which the clique must have one. The last is tried first.
    branches: Vec<u32>,
}

impl<'a> CliqueSearch<'a> {
    /// The search from a propagated `root`, if the pattern has a clique that is worth it.
    pub(super) fn new(network: &'a Network<'a>, root: &Propagator<'a>) -> Option<Self> {
        let degree = |&var: &Var| Reverse(network.arcs[var].len());
        let hub = network.vars.iter().copied().min_by_key(degree)?;
        let rivals = Rivals::new(network);
        let mut candidates = rivals.of(hub, &root.domains);
        candidates.sort_by_key(degree);
        let vars = rivals.clique(vec![hub], candidates, &root.domains);
        if vars.len() < SMALLEST || 2 * vars.len() < network.vars.len().min(16) {
            return None;
        }
        let (values, neighbours) = graph_of_images(network, root, &vars);
        let mut everything = vec![0; neighbours.words()];
        for vertex in 0..values.len() as u32 {
            bits::insert(&mut everything, vertex);
        }
        let frame = Frame { candidates: everything.clone(), branches: Vec::new() };
        let mut search = Self {
            frames: vec![frame; vars.len()],
            chosen: Vec::new(),
            uncoloured: everything.clone(),
            independent: everything,
            shared: Arc::new(Shared { root: root.clone(), vars, values, neighbours }),
        };
        search.colour();
        Some(search)
    }

    /// Whether the pattern is nothing but this clique, with one kind of edge and like vertices.
    pub(super) fn is_everything(&self, network: &Network) -> bool {
        let Shared { root, vars, .. } = &*self.shared;
        vars.len() == network.vars.len()
            && network.matrices.len() == 1
            && network.scans.is_empty()
            && network.side.is_none_or(|side| !side.propagates())
            && vars.iter().all(|&var| root.domains.of(var) == root.domains.of(vars[0]))
    }

    /// Colours the candidates greedily, and makes branches of those whose colour is high enough.
    /// Returns how many they are in all.
    fn colour(&mut self) -> usize {
        let Frame { candidates, branches } = &mut self.frames[self.chosen.len()];
        let needed = self.shared.vars.len() - self.chosen.len();
        let mut coloured = 0;
        branches.clear();
        self.uncoloured.copy_from_slice(candidates);
        for colour in 1.. {
            let before = coloured;
            self.independent.copy_from_slice(&self.uncoloured);
            for word in 0..candidates.len() {
                while self.independent[word] != 0 {
                    let bit = self.independent[word].trailing_zeros();
                    let vertex = (word * WORD) as u32 + bit;
                    self.independent[word] ^= 1 << bit;
                    self.uncoloured[word] ^= 1 << bit;
                    let neighbours = &self.shared.neighbours.row(vertex)[word..];
                    for (open, adjacent) in self.independent[word..].iter_mut().zip(neighbours) {
                        *open &= !adjacent;
                    }
                    coloured += 1;
                    if colour >= needed {
                        branches.push(vertex);
                    }
                }
            }
            if coloured == before {
                break;
            }
        }
        coloured
    }

    fn replay(&self) -> Progress {
        let Shared { root, vars, values, .. } = &*self.shared;
        let mut replay = root.clone();
        let images = self.chosen.iter().map(|&vertex| values[vertex as usize]);
        match replay.complete(vars.iter().copied().zip(images)) {
            Ok(()) => Progress::Found(replay.images()),
            Err(_) => Progress::Withdrawn,
        }
    }
}

/// The values of `vars`, with an edge wherever some constraint between two of `vars` allows one.
fn graph_of_images(network: &Network, root: &Propagator, vars: &[Var]) -> (Vec<Value>, BitRows) {
    let arcs = vars.iter().flat_map(|&var| &network.arcs[var]);
    let mut matrices = Vec::from_iter(arcs.filter(|arc| vars.contains(&arc.1)).map(|arc| arc.0));
    matrices.sort_unstable();
    matrices.dedup();
    let mut possible = vec![0; network.domains.words()];
    for &var in vars {
        bits::unite(&mut possible, root.domains.of(var));
    }
    // Each matrix has its transpose among them, so the union is symmetric.
    let mut edges = BitRows::new(network.nodes.len(), network.nodes.len());
    for value in bits::members(&possible) {
        for &matrix in &matrices {
            bits::unite(
                edges.row_mut(value),
                network.matrices[matrix as usize].supports.row(value),
            );
        }
    }
    let mut values = Vec::from_iter(bits::members(&possible));
    values.sort_by_cached_key(|&value| Reverse(bits::count(edges.row(value))));
    let mut vertices = vec![0; network.nodes.len()];
    for (&value, vertex) in values.iter().zip(0..) {
        vertices[value as usize] = vertex;
    }
    let mut neighbours = BitRows::new(values.len(), values.len());
    for &value in &values {
        for other in bits::common(edges.row(value), &possible).filter(|&other| other != value) {
            neighbours.insert(vertices[value as usize], vertices[other as usize]);
        }
    }
    (values, neighbours)
}

impl Member for CliqueSearch<'_> {
    fn take_turn(&mut self) -> Progress {
        let mut work = 0;
        while work < WORDS_PER_TURN {
            let (above, below) = self.frames.split_at_mut(self.chosen.len() + 1);
            let frame = &mut above[self.chosen.len()];
            let Some(vertex) = frame.branches.pop() else {
                if self.chosen.pop().is_none() {
                    return Progress::Exhausted;
                }
                continue;
            };
            bits::remove(&mut frame.candidates, vertex);
            self.chosen.push(vertex);
            let Some(next) = below.first_mut() else { return self.replay() };
            let common = frame.candidates.iter().zip(self.shared.neighbours.row(vertex));
            for (word, (candidates, adjacent)) in next.candidates.iter_mut().zip(common) {
                *word = candidates & adjacent;
            }
            work += (4 + self.colour()) * self.uncoloured.len();
        }
        Progress::Paused
    }

    fn open_depth(&self) -> Option<usize> {
        self.frames[..=self.chosen.len()].iter().position(|frame| frame.branches.len() > 1)
    }

    fn split<'s>(&mut self) -> Option<Box<dyn Member + 's>>
    where
        Self: 's,
    {
        let depth = self.open_depth()?;
        let mut other = self.clone();
        other.chosen.truncate(depth);
        for frame in &mut other.frames[..depth] {
            frame.branches.clear();
        }
        let Frame { candidates, branches } = &mut other.frames[depth];
        let kept = branches.split_off(branches.len() / 2);
        for &vertex in &kept {
            bits::remove(candidates, vertex);
        }
        self.frames[depth].branches = kept;
        Some(Box::new(other))
    }
}
