//! What is known about the p-maps between two graphs before any search.

use hashbrown::HashMap;
use oxrdf::Term;
use rayon::prelude::*;
use rdfhom_engine::{Budget, Node, UNBOUND};
use rdfhom_rdf::{Graph, Kind};

use super::factors::{Factor, factors, vertices};
use super::{Extras, MapError, MapOptions, Vertices};

/// The bound of each factor, and whether the map must be onto the target's predicates.
#[derive(Clone, Debug)]
pub(super) struct Demands {
    pub extras: Vec<Extras>,
    pub onto: bool,
}

/// Why there is no map under any bound.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Obstruction {
    /// This term, which must be the image of a vertex or a predicate, is not in the target.
    Absent(Term),
    /// This term would be the image of two vertices.
    Shared(Term),
    /// No predicate of the target relates all the pairs of this one.
    FitsNowhere(Term),
    /// Each predicate fits somewhere, but not all at once.
    Joint,
}

/// The p-maps from one graph to another.
///
/// ```
/// use rdfhom_bounds::map::{MapOptions, Mapper};
/// use rdfhom_rdf::{Graph, Syntax};
///
/// let source = Graph::parse("<ann> <advises> <bob> .", Syntax::Turtle)?;
/// let target = Graph::parse("<ann> <knows> <bob> . <bob> <knows> <ann> .", Syntax::Turtle)?;
/// let mut options = MapOptions::default();
/// assert_eq!(Mapper::new(&source, &target, &options)?.count()?, 1);
/// options.bound = "p3".parse()?;
/// assert!(Mapper::new(&source, &target, &options)?.find()?.is_none());
/// # Ok::<_, Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Mapper<'a> {
    pub(super) source: &'a Graph,
    pub(super) target: &'a Graph,
    pub(super) budget: Budget,
    pub(super) is_vertex: Vec<bool>,
    /// The image of each term of the source that is known before any search, or `UNBOUND`.
    pub(super) images: Vec<Node>,
    /// For each term of the target, whether it is the known image of a vertex.
    pub(super) taken: Vec<bool>,
    pub(super) factors: Vec<Factor>,
    pub(super) target_predicates: Vec<Node>,
    /// The steps of each predicate of the target that stands for a chain.
    pub(super) chains: HashMap<Node, Vec<Node>>,
    pub(super) solver_pins: Vec<(Node, Node)>,
    /// Whether the vertices that are left to the solver must go to blank nodes.
    pub(super) blanks_only: bool,
    pub(super) demands: Demands,
    pub(super) obstruction: Option<Obstruction>,
}

/// Whether the term is a blank node, or a triple term that holds one.
pub(super) fn is_blank(graph: &Graph, node: Node) -> bool {
    let inner =
        std::iter::successors(graph.terms().parts(node), |parts| graph.terms().parts(parts[2]));
    [node].into_iter().chain(inner.flatten()).any(|node| graph.terms().kind(node) == Kind::Blank)
}

impl<'a> Mapper<'a> {
    /// Prepares the search.
    pub fn new(
        source: &'a Graph,
        target: &'a Graph,
        options: &MapOptions,
    ) -> Result<Self, MapError> {
        let (mut is_vertex, used) = (vertices(source), source.used_terms());
        // A fixed triple term changes only as the blank nodes in it do, so those need images too.
        for (node, parts) in
            source.terms().triple_terms().rev().filter(|_| options.vertices == Vertices::Fixed)
        {
            if is_vertex[node as usize] {
                parts
                    .into_iter()
                    .for_each(|part| is_vertex[part as usize] |= is_blank(source, part));
            }
        }
        let in_source =
            |term: &Term| source.terms().get(&term.to_string()).filter(|&node| used[node as usize]);
        let stays = |node: Node| {
            options.vertices == Vertices::Fixed
                && is_vertex[node as usize]
                && !is_blank(source, node)
        };
        // The image that each term must have, which is `Err` if the target lacks it.
        let own = |node: Node| {
            stays(node).then(|| target.terms().get(source.terms().text(node)).ok_or(None))
        };
        let mut wanted: Vec<Option<Result<Node, Option<&Term>>>> =
            source.terms().nodes().into_par_iter().map(own).collect();
        for (term, image) in &options.pins {
            let node = in_source(term).ok_or_else(|| MapError::NotInSource(term.clone()))?;
            if options.pins.iter().any(|(other, elsewhere)| other == term && elsewhere != image) {
                return Err(MapError::PinnedTwice(term.clone()));
            }
            wanted[node as usize] = Some(target.terms().get(&image.to_string()).ok_or(Some(image)));
        }

        let (mut images, mut taken) =
            (vec![UNBOUND; wanted.len()], vec![false; target.terms().len()]);
        let (mut obstruction, mut solver_pins) = (None, Vec::new());
        for (wanted, node) in wanted
            .into_iter()
            .zip(0..)
            .filter_map(|(wanted, node): (_, Node)| Some((wanted?, node)))
        {
            match wanted {
                Err(image) => {
                    _ = obstruction.get_or_insert_with(|| {
                        Obstruction::Absent(
                            image.cloned().unwrap_or_else(|| source.terms().term(node)),
                        )
                    })
                }
                Ok(image) if options.by_solver_alone && is_vertex[node as usize] => {
                    solver_pins.push((node, image))
                }
                Ok(image) => {
                    images[node as usize] = image;
                    if is_vertex[node as usize]
                        && std::mem::replace(&mut taken[image as usize], true)
                    {
                        obstruction.get_or_insert(Obstruction::Shared(target.terms().term(image)));
                    }
                }
            }
        }
        let (factors, target_predicates) = factors(source, target, &images, &taken);
        let mut demands =
            Demands { extras: vec![options.bound.extras; factors.len()], onto: options.bound.onto };
        for (term, extras) in &options.bounds_for {
            let factor = in_source(term).and_then(|node| {
                factors.binary_search_by_key(&node, |factor| factor.predicate).ok()
            });
            demands.extras[factor.ok_or_else(|| MapError::NotAPredicate(term.clone()))?] = *extras;
        }
        let blanks_only = options.vertices == Vertices::Fixed;
        let mut mapper = Self {
            source,
            target,
            budget: options.budget,
            is_vertex,
            images,
            taken,
            factors,
            target_predicates,
            chains: HashMap::new(),
            solver_pins,
            blanks_only,
            demands,
            obstruction: None,
        };
        mapper.obstruction = obstruction.or_else(|| mapper.homeless());
        Ok(mapper)
    }

    /// Blames the first predicate that has no candidate.
    pub(super) fn homeless(&self) -> Option<Obstruction> {
        let factor = self.factors.iter().find(|factor| factor.candidates.is_empty())?;
        Some(Obstruction::FitsNowhere(self.source.terms().term(factor.predicate)))
    }

    /// Whether a vertex that is left to the solver may go to `image`.
    pub(super) fn may_take(&self, image: Node) -> bool {
        !self.blanks_only
            || is_blank(self.target, image)
            || self.solver_pins.iter().any(|pin| pin.1 == image)
    }
}
