//! Answering queries over a closure.

mod algebra;
mod bgp;
mod closure;
mod dataset;
mod evaluate;
mod interest;
mod matching;
mod rename;
mod sparql;
mod witness;

pub use self::closure::{Closure, Parts};
pub use self::evaluate::{QueryError, Row};
pub use self::interest::Interest;
pub use self::sparql::{Form, Sparql};
pub use self::witness::Witness;

/// Among `known` IRIs, the one that `iri` is likeliest to be a slip for.
pub fn nearest<'a>(iri: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let local = |iri: &str| iri.rsplit(['#', '/', ':']).next().unwrap_or(iri).to_lowercase();
    let wanted = local(iri);
    known.min_by_key(|&other| {
        (strsim::osa_distance(&wanted, &local(other)), iri.len().abs_diff(other.len()), other)
    })
}
