//! Reading the lists of axioms, however broken they are.

use hashbrown::HashSet;
use rdfhom_engine::materialization::Materialization;
use rdfhom_engine::{Node, NodeMap};
use rdfhom_rdf::rules::TRIPLES;
use rdfhom_rdf::vocab::{FIRST, NIL, REST};

/// A list with forks can be read in very many ways. Reading stops after this many have been tried.
const MOST_READINGS: usize = 64;

/// One way to read a list.
#[derive(Debug)]
pub(super) struct List {
    pub members: Vec<Node>,
    /// The `rdf:first` and `rdf:rest` triples.
    pub triples: Vec<[Node; 3]>,
}

/// Each path from `head` to `rdf:nil` that has members and no cycle. Each cell is marked in `cells`.
pub(super) fn readings(
    facts: &Materialization,
    head: Node,
    cells: &mut NodeMap<bool>,
) -> Vec<List> {
    let [first, rest, nil] = [FIRST, REST, NIL].map(|node| facts.equalities().representative(node));
    let objects = |cell, predicate| {
        let rows = facts.relation(TRIPLES).select(&[Some(cell), Some(predicate), None]);
        let mut objects: Vec<Node> = rows.map(|row| row[2]).collect();
        objects.sort_unstable();
        objects.truncate(MOST_READINGS);
        objects
    };
    let mut lists = Vec::new();
    // The cell, the member and the next cell of each step, and for a step to come its depth too.
    let mut path: Vec<[Node; 3]> = Vec::new();
    let mut on_path = HashSet::new();
    let mut pending: Vec<(usize, [Node; 3])> = Vec::new();
    let mut cell = facts.equalities().representative(head);
    let mut tried = 0;
    loop {
        let waiting = pending.len();
        if cell == nil && !path.is_empty() {
            let triples =
                |&[cell, member, next]: &[Node; 3]| [[cell, FIRST, member], [cell, REST, next]];
            lists.push(List {
                members: path.iter().map(|step| step[1]).collect(),
                triples: path.iter().flat_map(triples).collect(),
            });
        } else if cell != nil && !on_path.contains(&cell) {
            cells.set(cell, true);
            for next in objects(cell, rest) {
                pending.extend(
                    objects(cell, first)
                        .into_iter()
                        .map(|member| (path.len(), [cell, member, next])),
                );
            }
        }
        tried += usize::from(pending.len() == waiting);
        let Some((depth, step)) = pending.pop().filter(|_| tried < MOST_READINGS) else {
            return lists;
        };
        for [left, ..] in path.drain(depth..) {
            on_path.remove(&left);
        }
        path.push(step);
        on_path.insert(step[0]);
        cell = step[2];
    }
}
