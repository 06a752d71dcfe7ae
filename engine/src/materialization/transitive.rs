//! Transitive rules, by a graph algorithm whose time follows its output.
//!
//! The old edges are closed, so a new path need not have two of them in a row. It suffices to close
//! the new edges together with the old ones that touch them.

use hashbrown::HashMap;
use petgraph::graph::{DiGraph, NodeIndex};
use smallvec::SmallVec;

use super::agenda::Work;
use super::conjunction::{Effort, Halt};
use super::host::Host;
use super::relation::Relation;
use super::shape::Shape;
use super::state::Materialization;
use crate::budget::Meter;
use crate::{Node, Pattern, Row, Table};

impl Materialization {
    /// Applies a transitive rule, and returns how many facts that added.
    pub(super) fn apply_transitive(
        &mut self,
        rule: u32,
        effort: Effort,
        host: &mut dyn Host,
    ) -> Result<usize, Halt> {
        let version = self.program.versions[rule as usize].clone();
        let Shape::Transitive { steps: [step, _], ends } = version.shape else { return Ok(0) };
        // The closure of a symmetric relation is symmetric, so neither rule need look at it.
        let mut added = 0;
        let mut muted = vec![(rule, step)];
        if let Some(partner) = self.symmetric_partner(version.selectors[step as usize], ends) {
            while self.agenda.is_due(partner) {
                added += self.apply_joins(&[partner], effort, host)?;
            }
            muted.push((partner, 0));
        }
        let Some((_, work)) = self.take_work(&[rule]).pop() else { return Ok(added) };

        let atom = version.rule.body.atom(step);
        let others: Vec<usize> = (0..atom.args.len()).filter(|at| !ends.contains(at)).collect();
        let mut edge = Pattern::new();
        edge.push(0, others.iter().chain(&ends).map(|&column| atom.args[column]));
        let edges = self.images(&version, &edge, &work, effort)?.into_table(atom.args.len());
        let old = matches!(work, Work::Deltas(_)).then(|| self.relation(atom.relation));
        let paths = close_groups(&edges, &others, ends, old, effort)?;

        for &place in &muted {
            self.agenda.mute(&self.program, place);
        }
        added += self.commit([(atom.relation, paths)], host);
        for &place in &muted {
            self.agenda.unmute(&self.program, place);
        }
        Ok(added)
    }

    fn symmetric_partner(&self, selector: u32, ends: [usize; 2]) -> Option<u32> {
        let mut rules = self.program.bodies.get(selector).places.iter().map(|&(rule, _)| rule);
        rules.find(|&rule| {
            let version = &self.program.versions[rule as usize];
            version.shape == Shape::Symmetric { ends }
                && version.module.is_none()
                && !self.program.is_retired[rule as usize]
        })
    }
}

/// The facts for all paths of `edges`. Each edge has the `others` columns of a fact, and its `ends`.
fn close_groups(
    edges: &Table,
    others: &[usize],
    ends: [usize; 2],
    old: Option<&Relation>,
    effort: Effort,
) -> Result<Table, Halt> {
    let arity = edges.arity();
    let mut meter = Meter::new(effort.budget);
    let mut cells = Vec::new();
    let mut rows = edges.rows().peekable();
    while let Some(&first) = rows.peek() {
        let group = &first[..others.len()];
        let mut pairs = Vec::new();
        while let Some(edge) = rows.next_if(|edge| edge.starts_with(group)) {
            pairs.push([edge[arity - 2], edge[arity - 1]]);
        }
        let mut fact = Row::from_elem(0, arity);
        for (&column, &node) in others.iter().zip(group) {
            fact[column] = node;
        }
        if let Some(old) = old {
            pairs = with_adjacent(pairs, &fact, ends, old);
        }
        close(&pairs, |from, reached| {
            fact[ends[0]] = from;
            for &to in reached {
                fact[ends[1]] = to;
                cells.extend_from_slice(&fact);
            }
            meter.tick(reached.len())?;
            let is_overfull = (cells.len() / arity) as u64 / 2 > effort.rows;
            if is_overfull { Err(Halt::TooMuch) } else { Ok(()) }
        })?;
    }
    Ok(Table::from_cells(arity, cells))
}

/// The `new` edges, and those of `facts` that end where one starts or start where one ends.
fn with_adjacent(
    new: Vec<[Node; 2]>,
    fact: &[Node],
    ends: [usize; 2],
    facts: &Relation,
) -> Vec<[Node; 2]> {
    let mut adjacent = Vec::new();
    for (own, theirs) in [(0, 1), (1, 0)] {
        let nodes = Table::from_cells(1, new.iter().map(|edge| edge[own]).collect());
        let mut filter: SmallVec<[_; 4]> = fact.iter().copied().map(Some).collect();
        filter[ends[own]] = None;
        for &node in nodes.cells() {
            filter[ends[theirs]] = Some(node);
            adjacent.extend(facts.select(&filter).map(|row| ends.map(|column| row[column])));
        }
    }
    adjacent.extend(new);
    adjacent
}

/// Shows `visit` each vertex with all that it reaches, ascending.
///
/// This is the algorithm of Goralčíková and Koubek on the strongly connected components: the nearest
/// successor goes first, and one that has been reached by then brings nothing new.
fn close(
    edges: &[[Node; 2]],
    mut visit: impl FnMut(Node, &[Node]) -> Result<(), Halt>,
) -> Result<(), Halt> {
    let nodes = Table::from_cells(1, edges.as_flattened().to_vec()).into_cells();
    let vertices: HashMap<Node, u32> = nodes.iter().copied().zip(0..).collect();
    let graph: DiGraph<(), ()> =
        DiGraph::from_edges(edges.iter().map(|[from, to]| (vertices[from], vertices[to])));
    // Components come sinks first.
    let components = petgraph::algo::kosaraju_scc(&graph);
    let mut component_of = vec![0; nodes.len()];
    for (number, members) in components.iter().enumerate() {
        for member in members {
            component_of[member.index()] = number;
        }
    }

    let mut reach: Vec<Vec<u32>> = Vec::with_capacity(components.len());
    let mut reached_by = vec![usize::MAX; nodes.len()];
    let mut reached = Vec::new();
    for (number, members) in components.iter().enumerate() {
        let neighbours = members.iter().flat_map(|&member| graph.neighbors(member));
        let mut successors: Vec<usize> =
            neighbours.map(|next| component_of[next.index()]).collect();
        successors.sort_unstable();
        let mut own = Vec::new();
        for &successor in successors.iter().rev() {
            if reached_by[components[successor][0].index()] == number {
                continue;
            }
            let inside =
                components[successor].iter().map(|member: &NodeIndex| member.index() as u32);
            for vertex in inside.chain(reach.get(successor).into_iter().flatten().copied()) {
                if std::mem::replace(&mut reached_by[vertex as usize], number) != number {
                    own.push(vertex);
                }
            }
        }
        own.sort();
        reached.clear();
        reached.extend(own.iter().map(|&vertex| nodes[vertex as usize]));
        for member in members {
            visit(nodes[member.index()], &reached)?;
        }
        reach.push(own);
    }
    Ok(())
}
