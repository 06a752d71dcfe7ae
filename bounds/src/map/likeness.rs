//! How much a term of one graph looks like one of another, whatever things are called.
//!
//! This only orders the search. It makes a renamed copy, which has a vast number of near misses,
//! come out with little or no backtracking.

use std::hash::{BuildHasher, Hash};

use rdfhom_rdf::Graph;

/// For each radius, a hash of the shape of a term's neighbourhood.
pub(super) type Looks = [u64; 6];

fn hash(value: impl Hash) -> u64 {
    foldhash::quality::FixedState::default().hash_one(value)
}

pub(super) fn looks(graph: &Graph) -> Vec<Looks> {
    let mut looks = vec![Looks::default(); graph.terms().len()];
    for radius in 0..Looks::default().len() {
        for triple in graph.rows() {
            let whole = hash(
                triple.map(|node| radius.checked_sub(1).map(|inner| looks[node as usize][inner])),
            );
            for (place, &node) in triple.iter().enumerate() {
                let look = &mut looks[node as usize][radius];
                *look = look.wrapping_add(hash((whole, place)));
            }
        }
    }
    looks
}

/// At how many radii two terms differ.
pub(super) fn distance(a: &Looks, b: &Looks) -> u64 {
    a.iter().zip(b).filter(|(a, b)| a != b).count() as u64
}
