//! Maps in which vertices may move, as a problem for the solver with the bounds as a side constraint.
//!
//! Injectivity turns each bound into a matter of degrees. A vertex needs an image with at least as
//! many edges of each predicate's image; under `p2` and `p1`, exactly as many. Under `p3` the other
//! neighbours of that image must be the image of no vertex.

use hashbrown::HashMap;
use rdfhom_engine::{
    Arg, Assignment, Groups, Node, Pattern, Problem, SideConstraint, Strategy, Table, Target,
    UNBOUND, Var,
};
use rdfhom_rdf::Graph;

use super::Extras;
use super::likeness::{self, Looks};
use super::mapper::{Demands, Mapper, is_blank};
use super::matching::covers;

/// Up to this many triples in the target, domains pay from the start.
const SMALL_TARGET: usize = 100_000;

/// The edges at each vertex, outgoing and incoming, as sorted pairs of predicate and neighbour.
#[derive(Debug)]
struct Edges([Groups<[Node; 2]>; 2]);

impl Edges {
    fn new(graph: &Graph) -> Self {
        let reversed = Table::from_rows(graph.rows().iter().map(|&[s, p, o]| [o, p, s]).collect());
        Self([graph.rows(), reversed.as_rows()].map(|rows| {
            Groups::new(graph.terms().len(), rows.iter().map(|&[s, p, o]| (s, [p, o])))
        }))
    }

    fn of(&self, side: usize, vertex: Node, predicate: Node) -> &[[Node; 2]] {
        let edges = &self.0[side][vertex];
        let edges = &edges[edges.partition_point(|edge| edge[0] < predicate)..];
        &edges[..edges.partition_point(|edge| edge[0] == predicate)]
    }

    /// The most edges that `vertex` has of any one predicate, and the edges in all, for each side.
    fn degrees(&self, vertex: Node) -> [[usize; 2]; 2] {
        self.0.each_ref().map(|edges| {
            [
                edges[vertex].chunk_by(|a, b| a[0] == b[0]).map(<[_]>::len).max().unwrap_or(0),
                edges[vertex].len(),
            ]
        })
    }
}

#[derive(Debug)]
pub(super) struct General<'a> {
    mapper: &'a Mapper<'a>,
    demands: &'a Demands,
    /// The term of the source that each variable is.
    pub terms: Vec<Node>,
    /// What each term of the source is in the pattern.
    pub args: Vec<Arg>,
    pattern: Pattern,
    /// The relations from 1 on: the candidates of each predicate that is a variable, then any triple terms.
    choices: Vec<Table>,
    /// The position among the factors of each predicate.
    factor_of: HashMap<Node, usize>,
    edges: [Edges; 2],
    degrees: [Vec<[[usize; 2]; 2]>; 2],
    /// Whether most of the target is needed. Only then are `looks` known, and worth following.
    is_tight: bool,
    looks: [Vec<Looks>; 2],
    /// For each variable, the term of the target with the same name.
    namesakes: Vec<Option<Node>>,
}

impl<'a> General<'a> {
    pub(super) fn new(mapper: &'a Mapper<'a>, demands: &'a Demands) -> Self {
        let (source, target) = (mapper.source, mapper.target);
        let mut args: Vec<Option<Arg>> = mapper
            .images
            .iter()
            .map(|&image| (image != UNBOUND).then_some(Arg::Node(image)))
            .collect();
        let (mut pattern, mut terms, mut choices) = (Pattern::new(), Vec::new(), Vec::new());
        for (factor, &extras) in mapper.factors.iter().zip(&demands.extras) {
            let (candidates, arg) =
                (Vec::from_iter(factor.within(extras)), &mut args[factor.predicate as usize]);
            match *candidates {
                // With a constant for a predicate, a triple is a binary constraint, which is far quicker.
                [only] if arg.is_some() || !mapper.is_vertex[factor.predicate as usize] => {
                    *arg = Some(Arg::Node(only))
                }
                _ => {
                    choices.push(Table::from_cells(1, candidates));
                    pattern.push(
                        choices.len() as u32,
                        [*arg.get_or_insert_with(|| {
                            terms.push(factor.predicate);
                            Arg::Var(terms.len() as Var - 1)
                        })],
                    );
                }
            }
        }
        // The factors have already decided the triples between known vertices.
        for triple in source.rows().iter().filter(|triple| {
            [triple[0], triple[2]].iter().any(|&end| mapper.images[end as usize] == UNBOUND)
        }) {
            pattern.push(
                0,
                triple.map(|node| {
                    *args[node as usize].get_or_insert_with(|| {
                        terms.push(node);
                        Arg::Var(terms.len() as Var - 1)
                    })
                }),
            );
        }
        let mut quoted = None;
        for (node, parts) in source.terms().triple_terms().rev().filter(|&(node, _)| {
            mapper.blanks_only
                && mapper.is_vertex[node as usize]
                && mapper.images[node as usize] == UNBOUND
        }) {
            quoted.get_or_insert_with(|| {
                Table::from_rows(
                    target
                        .terms()
                        .triple_terms()
                        .map(|(node, [s, p, o])| [node, s, p, o])
                        .collect(),
                )
            });
            let arg = |node: Node| match is_blank(source, node) {
                true => *args[node as usize].get_or_insert_with(|| {
                    terms.push(node);
                    Arg::Var(terms.len() as Var - 1)
                }),
                false => {
                    Arg::Node(target.terms().get(source.terms().text(node)).unwrap_or(UNBOUND - 1))
                }
            };
            pattern.push(
                choices.len() as u32 + 1,
                [node].into_iter().chain(parts).map(arg).collect::<Vec<_>>(),
            );
        }
        choices.extend(quoted);
        let graphs = [source, target];
        let (edges, is_tight) = (
            graphs.map(Edges::new),
            target.len() <= 2 * source.len() && target.len() <= SMALL_TARGET,
        );
        Self {
            mapper,
            demands,
            pattern,
            choices,
            is_tight,
            args: args.into_iter().map(|arg| arg.unwrap_or(Arg::Node(UNBOUND))).collect(),
            factor_of: mapper.factors.iter().map(|factor| factor.predicate).zip(0..).collect(),
            degrees: [0, 1].map(|side| {
                graphs[side].terms().nodes().map(|node| edges[side].degrees(node)).collect()
            }),
            edges,
            looks: graphs.map(|graph| if is_tight { likeness::looks(graph) } else { Vec::new() }),
            namesakes: terms
                .iter()
                .map(|&term| target.terms().get(source.terms().text(term)))
                .collect(),
            terms,
        }
    }

    /// Lets `solve` work on the problem.
    pub(super) fn with_problem<T>(&self, solve: impl FnOnce(Problem) -> T) -> T {
        let target = Target::new([self.mapper.target.table()].into_iter().chain(&self.choices));
        let vertices = (0..self.terms.len() as Var)
            .filter(|&var| self.mapper.is_vertex[self.terms[var as usize] as usize]);
        let problem = Problem::new(&self.pattern, &target)
            .with_injective(vertices)
            .with_side_constraint(self)
            .with_budget(self.mapper.budget);
        let problem = self.mapper.solver_pins.iter().fold(problem, |problem, &(term, image)| {
            match self.args[term as usize] {
                Arg::Var(var) => problem.with_pin(var, image),
                Arg::Node(_) => problem,
            }
        });
        solve(problem.with_strategy(if self.mapper.target.len() <= SMALL_TARGET {
            Strategy::Propagate
        } else {
            Strategy::Adaptive
        }))
    }

    /// Whether the predicates, as far as they are settled, can still reach all of the target's.
    pub(super) fn can_be_onto(&self, is_possible: impl Fn(Var, Node) -> bool) -> bool {
        let (factors, goals) = (&self.mapper.factors, &self.mapper.target_predicates);
        !self.demands.onto
            || covers(goals.len(), factors.len(), |factor, goal| {
                match self.args[factors[factor].predicate as usize] {
                    Arg::Var(var) => is_possible(var, goals[goal]),
                    Arg::Node(image) => image == goals[goal],
                }
            })
    }

    /// Whether a vertex and a predicate, each with an image, have degrees that suit the bound.
    fn degrees_fit(&self, vertex: [Node; 2], predicate: [Node; 2], extras: Extras) -> bool {
        (0..2).all(|side| {
            let [ours, theirs] = [0, 1]
                .map(|graph| self.edges[graph].of(side, vertex[graph], predicate[graph]).len());
            ours == theirs || ours < theirs && extras < Extras::BothEndsNew
        })
    }

    /// `p3`: of the vertices that have an image, only the source's neighbours are neighbours in the target.
    fn keep_apart(
        &self,
        vertex: [Node; 2],
        predicate: [Node; 2],
        assignment: &mut dyn Assignment,
    ) -> bool {
        (0..2).all(|side| {
            let [ours, theirs] =
                [0, 1].map(|graph| self.edges[graph].of(side, vertex[graph], predicate[graph]));
            let mut neighbours: Vec<Var> = ours
                .iter()
                .filter(|edge| self.mapper.images[edge[1] as usize] == UNBOUND)
                .filter_map(|edge| self.args[edge[1] as usize].var())
                .collect();
            neighbours.sort_unstable();
            let open: Vec<Node> = theirs
                .iter()
                .map(|edge| edge[1])
                .filter(|&node| !self.mapper.taken[node as usize])
                .collect();
            theirs.len() - open.len() == ours.len() - neighbours.len()
                && (open.is_empty() || assignment.reserve(&open, &neighbours))
        })
    }

    fn place_vertex(&self, vertex: [Node; 2], assignment: &mut dyn Assignment) -> bool {
        self.mapper.factors.iter().zip(&self.demands.extras).all(|(factor, &extras)| {
            let fits = |image| self.degrees_fit(vertex, [factor.predicate, image], extras);
            let arg = self.args[factor.predicate as usize];
            arg.var().is_none_or(|var| assignment.retain(var, &fits))
                && (extras != Extras::OneEndNew
                    || arg.node().or_else(|| assignment.image(arg.var()?)).is_none_or(|image| {
                        self.keep_apart(vertex, [factor.predicate, image], assignment)
                    }))
        })
    }

    fn place_predicate(
        &self,
        predicate: [Node; 2],
        extras: Extras,
        assignment: &mut dyn Assignment,
    ) -> bool {
        let mut vertices =
            self.terms.iter().zip(0..).filter(|&(&term, _)| self.mapper.is_vertex[term as usize]);
        self.can_be_onto(|var, node| assignment.is_possible(var, node))
            && vertices.all(|(&vertex, var)| {
                let is_free = extras < Extras::BothEndsNew
                    && (0..2).all(|side| self.edges[0].of(side, vertex, predicate[0]).len() <= 1);
                (is_free
                    || assignment
                        .retain(var, &|image| self.degrees_fit([vertex, image], predicate, extras)))
                    && (extras != Extras::OneEndNew
                        || assignment.image(var).is_none_or(|image| {
                            self.keep_apart([vertex, image], predicate, assignment)
                        }))
            })
    }
}

impl SideConstraint for General<'_> {
    fn allows(&self, var: Var, node: Node) -> bool {
        let (mapper, term) = (self.mapper, self.terms[var as usize]);
        let (ours, theirs) = (self.degrees[0][term as usize], self.degrees[1][node as usize]);
        let mut constants =
            mapper.factors.iter().zip(&self.demands.extras).filter_map(|(factor, &extras)| {
                Some(([factor.predicate, self.args[factor.predicate as usize].node()?], extras))
            });
        !mapper.is_vertex[term as usize]
            || !mapper.taken[node as usize]
                && mapper.may_take(node)
                && (0..2).all(|side| ours[side][0] <= theirs[side][0])
                && constants
                    .all(|(predicate, extras)| self.degrees_fit([term, node], predicate, extras))
    }

    fn cost(&self, var: Var, node: Node) -> u64 {
        let term = self.terms[var as usize] as usize;
        let [ours, theirs] = [self.degrees[0][term], self.degrees[1][node as usize]]
            .map(|[outgoing, incoming]| (outgoing[1] + incoming[1]) as u64);
        let is_renamed = u64::from(self.namesakes[var as usize] != Some(node));
        match self.is_tight {
            true => {
                likeness::distance(&self.looks[0][term], &self.looks[1][node as usize]) << 40
                    | is_renamed << 36
                    | ours.abs_diff(theirs)
            }
            // Where there is room to spare, a vertex with many edges leaves the most choice.
            false => is_renamed << 40 | (u64::from(u32::MAX) - theirs),
        }
    }

    fn propagates(&self) -> bool {
        !self.choices.is_empty() || self.demands.extras.contains(&Extras::OneEndNew)
    }

    fn propagate(&self, var: Var, node: Node, assignment: &mut dyn Assignment) -> bool {
        let term = self.terms[var as usize];
        (!self.mapper.is_vertex[term as usize] || self.place_vertex([term, node], assignment))
            && self.factor_of.get(&term).is_none_or(|&factor| {
                self.place_predicate([term, node], self.demands.extras[factor], assignment)
            })
    }
}
