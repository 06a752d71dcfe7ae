//! The reasons for a verdict: a proof for a yes, and for a no the few triples that are to blame.

use rdfhom_engine::{Node, Pattern, Problem, Target, narrow};

use super::question::Question;
use super::{Model, Obstacle, Proof};

/// The proof of the question's triples under `images`, if the model has a trace.
pub(super) fn proof(model: &Model, question: &Question, images: &[Node]) -> Option<Proof> {
    let trace = model.trace.as_ref()?;
    let patterns =
        [question.pattern(|node| model.representative(node)), question.pattern(|node| node)];
    let goal = |atom: u32| {
        patterns
            .each_ref()
            .map(|pattern| [0, 1, 2].map(|at| pattern.atom(atom).args[at].image(images)))
    };
    Some(trace.prove(&model.graph, &Vec::from_iter((0..question.graph.len() as u32).map(goal))))
}

/// For each of the unmatched `components`, a minimal part that has no match.
pub(super) fn obstacles(
    model: &Model,
    question: &Question,
    components: &[Vec<u32>],
) -> Vec<Obstacle> {
    let (pattern, [triple_terms, _]): (Pattern, _) =
        (question.pattern(|node| model.representative(node)), model.side_tables(false));
    let target = Target::new([&model.graph.triples, &triple_terms]);
    let is_triple = |atom: &u32| (*atom as usize) < question.graph.len();
    let failing = |triples: &[u32]| {
        let atoms = question.atoms_for(&pattern, triples);
        let matching = Problem::new(&pattern.part(&atoms).0, &target)
            .with_budget(model.reasoner.budget)
            .match_components();
        Ok(matching.failing_part(&atoms)?.map(|part| part.into_iter().filter(is_triple).collect()))
    };
    let obstacle = |atoms: &Vec<u32>| {
        let narrowed = narrow(atoms.iter().copied().filter(is_triple).collect(), failing);
        Obstacle::new(question.triples(&narrowed.members), narrowed.is_minimal)
    };
    components.iter().map(obstacle).collect()
}
