//! A target with one more predicate for each of some chains.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use hashbrown::HashMap;
use rdfhom_engine::{Budget, Meter, Node, Table, Unknown};
use rdfhom_rdf::Graph;

use super::paths::Paths;

const MOST_CHAINS: usize = 1 << 20;
const MOST_PAIRS: usize = 1 << 25;

/// What a term of the target is to the vertices of the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// It is the image of one.
    Old,
    /// A search may make it one.
    Open,
    New,
}

/// Chains, each with the pairs of old terms that it relates and some predicate needs.
pub(super) type Wanted = BTreeMap<Vec<Node>, Vec<[Node; 2]>>;

#[derive(Debug)]
pub(super) struct Expansion {
    pub graph: Graph,
    /// The steps of each predicate that stands for a chain.
    pub chains: HashMap<Node, Vec<Node>>,
}

impl Expansion {
    /// A composed relation can be far larger than the graph. So between terms whose roles are settled,
    /// it gets the wanted pairs and one more if there is one, which is all that a bound can see.
    pub(super) fn new(
        target: &Graph,
        paths: &Paths,
        roles: &[Role],
        wanted: Wanted,
        budget: Budget,
    ) -> Result<Self, Unknown> {
        let (mut terms, mut triples, prefixes) = target.clone().into_parts();
        let mut meter = Meter::new(budget);
        let mut chains = HashMap::new();
        let mut rows = Vec::new();
        let mut kinds = vec![Role::Old, Role::Open, Role::New];
        kinds.retain(|kind| roles.contains(kind));
        for (chain, pairs) in wanted {
            let predicate = terms.mint_blank("chain");
            rows.extend(pairs.iter().map(|&[start, end]| [start, predicate, end]));
            for ends in kinds.iter().flat_map(|&from| kinds.iter().map(move |&to| [from, to])) {
                let most = match ends {
                    [Role::Open, _] | [_, Role::Open] => MOST_PAIRS,
                    [Role::Old, Role::Old] => rows.len() + pairs.len() + 1,
                    _ => rows.len() + 1,
                };
                let is_start = |node: Node| roles[node as usize] == ends[0];
                let is_end = |node: Node| roles[node as usize] == ends[1];
                paths.for_each_pair(&chain, is_start, is_end, &mut meter, |[start, end]| {
                    rows.push([start, predicate, end]);
                    if rows.len() < most {
                        ControlFlow::Continue(())
                    } else {
                        ControlFlow::Break(())
                    }
                })?;
                if most == MOST_PAIRS && rows.len() >= most {
                    return Err(Unknown::TooManyChains);
                }
            }
            chains.insert(predicate, chain);
        }
        triples.merge(&Table::from_rows(rows));
        Ok(Self { graph: Graph::from_parts(terms, triples, prefixes), chains })
    }
}

/// The chains of two to `longest` steps that lead from one of `starts` to a node that is an end.
pub(super) fn chains_from(
    paths: &Paths,
    starts: Vec<Node>,
    is_end: impl Fn(Node) -> bool,
    longest: usize,
    meter: &mut Meter,
) -> Result<Vec<Vec<Node>>, Unknown> {
    let mut found = Vec::new();
    let mut pending = vec![(Vec::new(), starts)];
    for _ in 0..MOST_CHAINS {
        let Some((chain, reached)) = pending.pop() else { return Ok(found) };
        let edges =
            Table::from_rows(reached.iter().flat_map(|&it| paths.edges(it)).copied().collect());
        meter.tick(1 + edges.len())?;
        for edges in edges.as_rows::<2>().chunk_by(|a, b| a[0] == b[0]) {
            let longer = [&chain[..], &[edges[0][0]]].concat();
            if longer.len() > 1 && edges.iter().any(|edge| is_end(edge[1])) {
                found.push(longer.clone());
            }
            if longer.len() < longest {
                pending.push((longer, edges.iter().map(|edge| edge[1]).collect()));
            }
        }
    }
    Err(Unknown::TooManyChains)
}
