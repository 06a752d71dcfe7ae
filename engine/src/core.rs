//! The core of a structure: the smallest part into which the whole maps.
//!
//! The state is a set of removed nodes. The rows that are left always hold an image of the whole,
//! so a node that no endomorphism avoids now is never avoided later, and needs one test only.

use std::ops::ControlFlow;

use bitvec::prelude::{BitSlice, BitVec};
use hashbrown::HashSet;
use petgraph::unionfind::UnionFind;

use crate::{Arg, Budget, Groups, Node, Pattern, Problem, Spent, Table, Target, Var};

/// This many endomorphisms of a component are looked at before its nodes are tested one by one.
const ENDOMORPHISMS_SAMPLED: usize = 12;

/// The `movable` nodes that every endomorphism fixes, as far as single rows show it: a row that is
/// the only one to have its rigid nodes must be its own image.
pub fn rigid_nodes(tables: &[&Table], movable: &BitSlice) -> BitVec {
    let is_open = |rigid: &BitVec, node: Node| movable[node as usize] && !rigid[node as usize];
    let mut rigid = BitVec::repeat(false, movable.len());
    let mut pending: Vec<(u32, u32)> = Vec::new();
    for (table, number) in tables.iter().zip(0..) {
        let open =
            table.rows().zip(0..).filter(|(row, _)| row.iter().any(|&node| is_open(&rigid, node)));
        pending.extend(open.map(|(_, position)| (number, position)));
    }
    let row = |(table, position): (u32, u32)| tables[table as usize].row(position as usize);
    let cells = pending.iter().flat_map(|&at| row(at).iter().map(move |&node| (node, at)));
    let occurrences = Groups::new(movable.len(), cells.filter(|&(node, _)| movable[node as usize]));
    while let Some(at) = pending.pop() {
        let filter: Vec<_> =
            row(at).iter().map(|&node| (!is_open(&rigid, node)).then_some(node)).collect();
        if filter.contains(&None) && tables[at.0 as usize].select(&filter).len() == 1 {
            for &node in row(at) {
                if is_open(&rigid, node) {
                    rigid.set(node as usize, true);
                    pending.extend(&occurrences[node]);
                }
            }
        }
    }
    rigid
}

/// The nodes without whose rows the rest of `tables` is their core. Only `movable` nodes, which has
/// a bit for every node, may go elsewhere. Of two alike, the one with the lower number stays.
pub fn redundant_nodes(
    tables: &[&Table],
    movable: &BitSlice,
    budget: Budget,
) -> Result<BitVec, Spent> {
    let rigid = rigid_nodes(tables, movable);
    let arg = |&node: &Node| {
        if movable[node as usize] && !rigid[node as usize] {
            Arg::Var(node)
        } else {
            Arg::Node(node)
        }
    };
    // The rows as a pattern, in which a node's number is that of its variable.
    let mut whole = Pattern::new();
    for (table, relation) in tables.iter().zip(0..) {
        let open = table.rows().filter(|row| row.iter().any(|node| arg(node).var().is_some()));
        open.for_each(|row| whole.push(relation, row.iter().map(arg)));
    }
    let mut search = Search {
        target: Target::new(tables.iter().copied()),
        removed: BitVec::repeat(false, movable.len()),
        needed: BitVec::repeat(false, movable.len()),
        budget,
    };
    // From the last, so that the nodes which a search meets first are the ones that stay.
    let mut pending: Vec<Vec<u32>> = whole.components().iter().map(Vec::from).collect();
    while let Some(mut atoms) = pending.pop() {
        budget.check()?;
        let (component, nodes) = whole.part(&atoms);
        if let Some(images) = search.shrinking(&component, &nodes)? {
            let kept: HashSet<Node> = images.into_iter().collect();
            nodes
                .iter()
                .filter(|node| !kept.contains(*node))
                .for_each(|&node| search.removed.set(node as usize, true));
            atoms.retain(|&atom| whole.atom(atom).vars().all(|node| kept.contains(&node)));
            let parts = whole.part(&atoms).0.components();
            pending.extend(
                parts.iter().map(|part| part.iter().map(|&at| atoms[at as usize]).collect()),
            );
        }
    }
    Ok(search.removed)
}

struct Search<'a> {
    target: Target<'a>,
    removed: BitVec,
    /// The nodes that are known to be in the image of every endomorphism.
    needed: BitVec,
    budget: Budget,
}

impl Search<'_> {
    fn problem<'p>(&'p self, component: &'p Pattern) -> Problem<'p> {
        Problem::new(component, &self.target).with_excluded(&self.removed).with_budget(self.budget)
    }

    /// An image of `component`, whose variables are `nodes`, that leaves out one of them.
    fn shrinking(
        &mut self,
        component: &Pattern,
        nodes: &[Node],
    ) -> Result<Option<Vec<Node>>, Spent> {
        let variables: hashbrown::HashMap<Node, Var> = nodes.iter().copied().zip(0..).collect();
        // An automorphism shows that the nodes of each of its cycles are needed or not together.
        let (mut orbits, mut automorphisms, mut found) = (UnionFind::new(nodes.len()), 0, None);
        self.problem(component).for_each(|images| {
            let inside: HashSet<Var> =
                images.iter().filter_map(|image| variables.get(image).copied()).collect();
            if inside.len() < nodes.len() {
                found = Some(images.to_vec());
                return ControlFlow::Break(());
            }
            images.iter().zip(0..).for_each(|(image, var)| _ = orbits.union(var, variables[image]));
            automorphisms += 1;
            if automorphisms < ENDOMORPHISMS_SAMPLED {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        })?;
        if found.is_some() || automorphisms < ENDOMORPHISMS_SAMPLED {
            return Ok(found);
        }
        for (&node, var) in nodes.iter().zip(0..) {
            if orbits.find(var) == var && !self.needed[node as usize] {
                self.removed.set(node as usize, true);
                let found = self.problem(component).find().decided();
                self.removed.set(node as usize, false);
                if !matches!(found, Ok(None)) {
                    return found;
                }
                self.needed.set(node as usize, true);
            }
        }
        Ok(None)
    }
}
