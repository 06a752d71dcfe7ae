//! Finding, listing and counting maps with chains.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::OnceLock;

use oxrdf::{NamedNode, Term};
use rdfhom_engine::{Meter, Node, UNBOUND, Unknown};
use rdfhom_rdf::Graph;

use super::super::mapper::Mapper;
use super::super::{MapError, MapOptions, Obstruction, TermMap, Weakening};
use super::chain_map::{Chain, ChainMap, LONGEST_CHAIN};
use super::expansion::{Expansion, Role, Wanted, chains_from};
use super::paths::Paths;

/// The p-maps from one graph to another in which a predicate may go to a chain of predicates.
///
/// A bound speaks of the relation that a chain composes, and `+` asks that each predicate of the
/// target be a step of some image.
///
/// ```
/// use rdfhom_bounds::map::{ChainMapper, MapOptions};
/// use rdfhom_rdf::{Graph, Syntax};
///
/// let source = Graph::parse("<inn> <street> 'Quay 2' ; <town> 'Bodø' .", Syntax::Turtle)?;
/// let target = Graph::parse("<inn> <at> [ <line> 'Quay 2' ; <city> 'Bodø' ] .", Syntax::Turtle)?;
/// let map = ChainMapper::new(&source, &target, &MapOptions::default(), 2)?.find()?.unwrap();
/// assert_eq!(map.chains().len(), 2);
/// assert_eq!(map.apply(&source, &Graph::default()).0.len(), 3);
/// # Ok::<_, Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct ChainMapper<'a> {
    plain: Mapper<'a>,
    options: MapOptions,
    longest: usize,
    /// The predicates that must go to a chain, with its steps.
    pins: BTreeMap<Node, Vec<Node>>,
    paths: OnceLock<Paths>,
}

impl<'a> ChainMapper<'a> {
    /// Prepares the search for maps whose chains have up to `longest` predicates.
    pub fn new(
        source: &'a Graph,
        target: &'a Graph,
        options: &MapOptions,
        longest: usize,
    ) -> Result<Self, MapError> {
        if !(1..=LONGEST_CHAIN).contains(&longest) {
            return Err(MapError::ChainLength);
        }
        Ok(Self {
            plain: Mapper::new(source, target, options)?,
            options: options.clone(),
            longest,
            pins: BTreeMap::new(),
            paths: OnceLock::new(),
        })
    }

    /// Demands that `predicate` go to the chain of `steps`, which are two or more.
    pub fn with_pin(mut self, predicate: &Term, steps: &[NamedNode]) -> Result<Self, MapError> {
        let Mapper { source, target, factors, .. } = &mut self.plain;
        let node = source.terms().get(&predicate.to_string());
        let Some(factor) = factors.iter_mut().find(|factor| Some(factor.predicate) == node) else {
            return Err(MapError::NotAPredicate(predicate.clone()));
        };
        if !(2..=self.longest).contains(&steps.len()) {
            return Err(MapError::PinnedTooFar(predicate.clone()));
        }
        let number = |step: &NamedNode| target.terms().get_iri(step.as_str()).unwrap_or(UNBOUND);
        let steps = Vec::from_iter(steps.iter().map(number));
        let is_pinned = self.options.pins.iter().any(|pin| pin.0 == *predicate);
        if is_pinned || *self.pins.entry(factor.predicate).or_insert(steps.clone()) != steps {
            return Err(MapError::PinnedTwice(predicate.clone()));
        }
        Ok(self)
    }

    /// One map: the same in every run. Its longest chain is as short as can be, and no chain could
    /// be shorter without another being longer.
    pub fn find(&self) -> Result<Option<ChainMap>, Unknown> {
        let shortest = self.pins.values().map(Vec::len).max().unwrap_or(1);
        for longest in shortest..=self.longest {
            let found = self.with_mapper(longest, |mapper| {
                Ok(mapper.shortest(&mapper.demands)?.map(|images| self.describe(mapper, &images)))
            })?;
            if found.is_some() || self.is_hopeless() {
                return Ok(found);
            }
        }
        Ok(None)
    }

    /// Shows `visit` each map, until it breaks.
    pub fn for_each(
        &self,
        mut visit: impl FnMut(ChainMap) -> ControlFlow<()>,
    ) -> Result<(), Unknown> {
        self.with_mapper(self.longest, |mapper| {
            mapper
                .search(&mapper.demands, false, &mut |images| visit(self.describe(mapper, images)))
        })
    }

    /// The number of maps, up to `u128::MAX`.
    pub fn count(&self) -> Result<u128, Unknown> {
        self.with_mapper(self.longest, |mapper| mapper.count())
    }

    /// What rules out a map under any bound, if that is plain without a search.
    pub fn obstruction(&self) -> Result<Option<Obstruction>, Unknown> {
        self.with_mapper(self.longest, |mapper| Ok(mapper.obstruction.clone()))
    }

    /// As [`Mapper::suggest`]. The map of the weakening lacks the chains, which the other one has.
    pub fn suggest(&self) -> Result<Result<(Weakening, ChainMap), Obstruction>, Unknown> {
        self.with_mapper(self.longest, |mapper| {
            Ok(mapper.weaken()?.map(|(demands, images)| {
                let map = self.describe(mapper, &images);
                (mapper.weakening(&demands, map.terms().clone()), map)
            }))
        })
    }

    /// Whether the vertices alone rule out every map.
    fn is_hopeless(&self) -> bool {
        matches!(self.plain.obstruction, Some(Obstruction::Absent(_) | Obstruction::Shared(_)))
    }

    fn paths(&self) -> &Paths {
        self.paths.get_or_init(|| Paths::new(self.plain.target))
    }

    /// Lets `work` search a target that has a predicate for each chain of up to `longest` steps.
    fn with_mapper<T>(
        &self,
        longest: usize,
        work: impl FnOnce(&Mapper) -> Result<T, Unknown>,
    ) -> Result<T, Unknown> {
        let plain = &self.plain;
        if longest == 1 || self.is_hopeless() {
            return work(plain);
        }
        let roles = self.roles();
        let wanted = self.wanted(&roles, longest)?;
        let expansion = Expansion::new(plain.target, self.paths(), &roles, wanted, plain.budget)?;
        let mut mapper = plain.retargeted(&expansion.graph, expansion.chains);
        for factor in &mut mapper.factors {
            if let Some(pin) = self.pins.get(&factor.predicate) {
                factor.candidates.retain(|candidate| mapper.chains.get(&candidate.0) == Some(pin));
            }
        }
        mapper.obstruction = mapper.homeless();
        work(&mapper)
    }

    fn roles(&self) -> Vec<Role> {
        let plain = &self.plain;
        let is_restricted = plain.is_restricted();
        let role = |node: Node| match plain.taken[node as usize] {
            true => Role::Old,
            false if !is_restricted && plain.may_take(node) => Role::Open,
            false => Role::New,
        };
        plain.target.terms().nodes().map(role).collect()
    }

    /// The chains that might serve some predicate: those that link the ends of its best known triple,
    /// and then all its known pairs.
    fn wanted(&self, roles: &[Role], longest: usize) -> Result<Wanted, Unknown> {
        let Mapper { source, images, is_vertex, budget, .. } = &self.plain;
        let mut factors: BTreeMap<Node, Vec<[Node; 2]>> = BTreeMap::new();
        for &[subject, predicate, object] in source.rows() {
            if images[predicate as usize] == UNBOUND && !is_vertex[predicate as usize] {
                let ends = [subject, object].map(|end| images[end as usize]);
                factors.entry(predicate).or_default().push(ends);
            }
        }
        let mut meter = Meter::new(*budget);
        let mut wanted = Wanted::new();
        let mut searched = BTreeMap::new();
        for (predicate, mut pairs) in factors {
            let unknown = |pair: &&[Node; 2]| pair.map(|end| end == UNBOUND);
            let Some(&best @ [start, end]) = pairs.iter().min_by_key(unknown) else { continue };
            let may_be = |wanted: Node, node: Node| match wanted {
                UNBOUND => roles[node as usize] == Role::Open,
                _ => wanted == node,
            };
            let chains = match (self.pins.get(&predicate), searched.get(&best)) {
                (Some(pin), _) => vec![pin.clone()],
                (None, Some(chains)) => Vec::clone(chains),
                (None, None) => {
                    let starts = (0..roles.len() as Node).filter(|&it| may_be(start, it)).collect();
                    let is_end = |node| may_be(end, node);
                    let chains = chains_from(self.paths(), starts, is_end, longest, &mut meter)?;
                    searched.entry(best).or_insert(chains).clone()
                }
            };
            pairs.retain(|pair| !pair.contains(&UNBOUND));
            for chain in chains {
                let links = |&&[start, end]: &&[Node; 2]| self.paths().links(start, &chain, end);
                let linked = pairs.iter().take_while(links).count();
                meter.tick(1 + linked)?;
                if linked == pairs.len() {
                    wanted.entry(chain).or_default().extend(&pairs);
                }
            }
        }
        Ok(wanted)
    }

    fn describe(&self, mapper: &Mapper, images: &[Node]) -> ChainMap {
        if mapper.chains.is_empty() {
            return mapper.describe(images).into();
        }
        let (source, target) = (self.plain.source, self.plain.target);
        let mut plain = images.to_vec();
        let mut chains = Vec::new();
        for predicate in mapper.factors.iter().map(|factor| factor.predicate) {
            if let Some(steps) = mapper.chains.get(&images[predicate as usize]) {
                plain[predicate as usize] = UNBOUND;
                let steps = steps.iter().map(|&step| target.terms().term(step)).collect();
                chains.push(Chain::new(source.terms().term(predicate), steps));
            }
        }
        let terms: TermMap = mapper.describe(&plain);
        let mut map = ChainMap::new(terms, chains);
        map.learn_sharing(source, target, self.paths());
        map
    }
}
