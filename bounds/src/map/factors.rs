//! Binary factors: the pairs that each predicate relates, and which of the target's can hold which
//! of the source's, as far as the vertices with a known image decide that.
//!
//! A map is injective on vertices, so a factor and its image are equally large. Given inclusion,
//! counting pairs is then enough to tell which extras there are.

use hashbrown::HashMap;
use rayon::prelude::*;
use rdfhom_engine::{Node, UNBOUND};
use rdfhom_rdf::Graph;

use super::Extras;

/// How many pairs a factor has: in all, with a known subject, with a known object, and with both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Census {
    pub all: usize,
    subjects: usize,
    objects: usize,
    both: usize,
}

impl Census {
    /// The census of each predicate of `graph`, in ascending order.
    pub(super) fn of(graph: &Graph, is_known: impl Fn(Node) -> bool) -> Vec<(Node, Self)> {
        let mut factors: HashMap<Node, Self> = HashMap::new();
        for &[subject, predicate, object] in graph.rows() {
            let (census, subject, object) =
                (factors.entry(predicate).or_default(), is_known(subject), is_known(object));
            census.all += 1;
            census.subjects += usize::from(subject);
            census.objects += usize::from(object);
            census.both += usize::from(subject && object);
        }
        let mut factors = Vec::from_iter(factors);
        factors.sort_unstable_by_key(|&(predicate, _)| predicate);
        factors
    }

    /// The census of `count` pairs of known vertices.
    pub(super) fn of_known(count: usize) -> Self {
        Self { all: count, subjects: count, objects: count, both: count }
    }

    /// The strongest bound that the counts leave possible for a factor that lies within `image`.
    /// If all vertices are known, that bound holds.
    pub(super) fn strongest(self, image: Self) -> Extras {
        match self {
            _ if self.both != image.both => Extras::Any,
            _ if (self.subjects, self.objects) != (image.subjects, image.objects) => {
                Extras::OneEndNew
            }
            _ if self.all != image.all => Extras::BothEndsNew,
            _ => Extras::None,
        }
    }
}

/// A predicate of the source.
#[derive(Clone, Debug)]
pub(super) struct Factor {
    pub predicate: Node,
    /// The predicates of the target that it may go to, each with the strongest bound that it may meet.
    pub candidates: Vec<(Node, Extras)>,
}

impl Factor {
    pub(super) fn within(&self, extras: Extras) -> impl Iterator<Item = Node> {
        self.candidates
            .iter()
            .filter(move |candidate| candidate.1 >= extras)
            .map(|candidate| candidate.0)
    }
}

/// For each term of `graph`, whether it is a subject or an object.
pub(super) fn vertices(graph: &Graph) -> Vec<bool> {
    let mut is_vertex = vec![false; graph.terms().len()];
    graph
        .rows()
        .iter()
        .flat_map(|&[subject, _, object]| [subject, object])
        .for_each(|node| is_vertex[node as usize] = true);
    is_vertex
}

/// The factors of `source`, and the predicates of `target`. A term of the source has its entry in
/// `images` unless that is `UNBOUND`, and `taken` marks the images of vertices.
pub(super) fn factors(
    source: &Graph,
    target: &Graph,
    images: &[Node],
    taken: &[bool],
) -> (Vec<Factor>, Vec<Node>) {
    let image = |node: Node| Some(images[node as usize]).filter(|&image| image != UNBOUND);
    let (ours, theirs) = rayon::join(
        || Census::of(source, |node| image(node).is_some()),
        || Census::of(target, |node| taken[node as usize]),
    );
    let mut starts = vec![0u32; target.terms().len() + 1];
    target.rows().iter().for_each(|triple| starts[triple[0] as usize + 1] += 1);
    (1..starts.len()).for_each(|node| starts[node] += starts[node - 1]);

    // For each predicate with a known pair, the predicates that relate all its known pairs.
    type Holders = HashMap<Node, Vec<Node>>;
    let of_chunk = |chunk: &[[Node; 3]]| {
        let mut holders = Holders::new();
        for &[subject, predicate, object] in chunk {
            let Some((subject, object)) = image(subject).zip(image(object)) else { continue };
            let rows = &target.rows()
                [starts[subject as usize] as usize..starts[subject as usize + 1] as usize];
            let first = || rows.iter().filter(|row| row[2] == object).map(|row| row[1]).collect();
            holders
                .entry(predicate)
                .or_insert_with(first)
                .retain(|&other| rows.binary_search(&[subject, other, object]).is_ok());
        }
        holders
    };
    let holders =
        source.rows().par_chunks(1 << 16).map(of_chunk).reduce(Holders::new, |mut all, more| {
            for (predicate, more) in more {
                all.entry(predicate)
                    .and_modify(|known| known.retain(|other| more.binary_search(other).is_ok()))
                    .or_insert(more);
            }
            all
        });

    let predicates = Vec::from_iter(theirs.iter().map(|&(predicate, _)| predicate));
    let factor = |&(predicate, own): &(Node, Census)| {
        let holders = holders
            .get(&predicate)
            .unwrap_or(&predicates)
            .iter()
            .filter(|&&other| image(predicate).is_none_or(|known| known == other));
        let counted =
            holders.filter_map(|other| Some(theirs[predicates.binary_search(other).ok()?]));
        let mut candidates: Vec<_> = counted
            .filter(|(_, theirs)| theirs.all >= own.all)
            .map(|(other, theirs)| (other, own.strongest(theirs)))
            .collect();
        // A predicate that can stay does, and after that the tighter fit is the likelier to be meant.
        let itself = target.terms().get(source.terms().text(predicate));
        candidates
            .sort_by_key(|&(other, extras)| (Some(other) != itself, std::cmp::Reverse(extras)));
        Factor { predicate, candidates }
    };
    (ours.iter().map(factor).collect(), predicates)
}
