//! What each of two graphs says that the other does not, by blank-node component.

use oxrdf::Term;
use rdfhom_engine::{Budget, Node, Pattern, Problem, Table, Unknown, unpaired_components};
use rdfhom_rdf::{GeneralizedTriple, Graph, Regime};

use super::cases::Cases;
use super::datasets;
use super::decide::clashes;
use super::question::Question;
use crate::model::{Goal, Model};
use crate::{Reasoner, ReasoningError};

/// How two graphs differ. A component is a ground triple, or triples that blank nodes connect.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Difference {
    /// The components that only the first graph has.
    pub only_in_a: Vec<Vec<GeneralizedTriple>>,
    /// The components that only the second graph has.
    pub only_in_b: Vec<Vec<GeneralizedTriple>>,
    /// If two datasets were compared graph by graph, the same differences for each graph that has
    /// any. The unnamed graph has no name.
    pub by_graph: Option<Vec<(Option<Term>, Difference)>>,
}

impl Difference {
    /// Whether the graphs are alike.
    pub fn is_empty(&self) -> bool {
        self.only_in_a.is_empty() && self.only_in_b.is_empty()
    }

    /// What is left once each side has been held against a premise: `a` against `of_b`.
    #[doc(hidden)]
    pub fn unentailed(
        reasoner: &Reasoner,
        [a, b]: [&Graph; 2],
        [of_a, of_b]: [Graph; 2],
    ) -> Result<Self, ReasoningError> {
        if datasets::are_datasets([a, b]) {
            return datasets::difference(reasoner, [a, b], [of_a, of_b]);
        }
        // An isomorphic partner is a match, and far quicker to find than any other.
        let [left_a, left_b] =
            unpaired([a, b], reasoner.budget)?.map(|components| components.concat());
        Ok(Self {
            only_in_a: unentailed(reasoner, of_b, &a.part(left_a))?,
            only_in_b: unentailed(reasoner, of_a, &b.part(left_b))?,
            by_graph: None,
        })
    }

    /// The components of each side that have no isomorphic partner in the other.
    pub(crate) fn up_to_isomorphism([a, b]: [&Graph; 2], budget: Budget) -> Result<Self, Unknown> {
        if datasets::are_datasets([a, b]) {
            return datasets::isomorphism_difference([a, b], budget);
        }
        let [left_a, left_b] = unpaired([a, b], budget)?;
        Ok(Self { only_in_a: spell(a, left_a), only_in_b: spell(b, left_b), by_graph: None })
    }
}

pub(super) fn spell(graph: &Graph, components: Vec<Vec<[Node; 3]>>) -> Vec<Vec<GeneralizedTriple>> {
    let spell = |triples: Vec<[Node; 3]>| {
        triples.into_iter().map(|triple| graph.terms.generalized(triple)).collect()
    };
    components.into_iter().map(spell).collect()
}

pub(crate) fn unpaired(
    graphs: [&Graph; 2],
    budget: Budget,
) -> Result<[Vec<Vec<[Node; 3]>>; 2], Unknown> {
    let mut terms = graphs[0].terms.clone();
    let patterns = graphs.map(|graph| Question::new(graph, &mut terms).pattern(|node| node));
    let as_row = |atom: rdfhom_engine::Atom| {
        Some([atom.args[0].node()?, atom.args[1].node()?, atom.args[2].node()?])
    };
    let ground = patterns
        .each_ref()
        .map(|pattern| Table::from_rows(pattern.atoms().filter_map(as_row).collect()));
    // Most triples are ground and on both sides, and a look-up is all that they need.
    let open = [0, 1].map(|side| {
        let atoms = patterns[side].atoms().zip(0u32..);
        Vec::from_iter(
            atoms
                .filter(|&(atom, _)| {
                    as_row(atom).is_none_or(|row| !ground[1 - side].contains(&row))
                })
                .map(|(_, number)| number),
        )
    });
    let [a, b] = [0, 1].map(|side| patterns[side].part(&open[side]).0);
    let components = unpaired_components([&a, &b], budget)?;
    Ok([0, 1].map(|side| {
        let triple = |&at: &u32| graphs[side].rows().get(open[side][at as usize] as usize).copied();
        components[side].iter().map(|atoms| atoms.iter().filter_map(triple).collect()).collect()
    }))
}

/// Every component of `conclusion` that `premise` does not entail.
pub(crate) fn unentailed(
    reasoner: &Reasoner,
    mut premise: Graph,
    conclusion: &Graph,
) -> Result<Vec<Vec<GeneralizedTriple>>, ReasoningError> {
    let question = Question::new(conclusion, &mut premise.terms);
    let patterns = |_: &_| (reasoner.regime == Regime::OwlRl).then(|| question.all_patterns());
    let goal =
        Goal { conclusion: Some(&question.terms()), patterns: Some(&patterns), ..Goal::default() };
    let model = Model::open(reasoner, premise, goal)?;
    if let Some(clashes) = clashes(&model)? {
        return Err(ReasoningError::Inconsistent(clashes));
    }
    Ok(unmatched(&model, &question)?.iter().map(|atoms| question.triples(atoms)).collect())
}

/// The atoms of each component of `question` that does not hold in the consistent `model`.
pub(super) fn unmatched(model: &Model, question: &Question) -> Result<Vec<Vec<u32>>, Unknown> {
    let unmatched = |model: &Model, pattern: &Pattern| {
        let pattern = model.facts().rewrite(pattern);
        let target = model.target();
        let matching =
            Problem::new(&pattern, &target).with_budget(model.budget()).match_every_component();
        if matching.undecided.is_empty() { Ok(matching.unmatched) } else { Err(Unknown::Timeout) }
    };
    let pattern = question.pattern(|node| node);
    let mut components = Vec::new();
    for atoms in unmatched(model, &pattern)? {
        model.finished()?;
        let part = pattern.part(&atoms).0;
        let mut holds =
            |case: &Model| Ok(case.is_inconsistent()? || unmatched(case, &part)?.is_empty());
        if !Cases::always(model, &mut holds)? {
            components.push(atoms);
        }
    }
    Ok(components)
}
