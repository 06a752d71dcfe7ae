//! Questions under rules that are not weakly acyclic: what to chase, and what to rewrite.

mod decide;
mod print;
mod theory;

use rdfhom_engine::Pattern;
use rdfhom_engine::materialization::Allowance;
use rdfhom_engine::rewriting::{Guarantee, Plan, Query, Rewriting, Strategy};
use rdfhom_translators::Remark;

pub(crate) use self::decide::{check, entails};
pub(crate) use self::print::Printer;
pub(crate) use self::theory::RdfTheory;
use crate::Reasoner;
use rdfhom_query::Interest;
use rdfhom_rdf::Graph;

/// The chase that looks for the nodes behind a "yes" adds no more facts.
const MOST_FACTS_FOR_A_WITNESS: u64 = 1_000_000;

const FACTS_FOR_A_TRY: u64 = 200_000;

/// Whether a plan changes the questions, and not just the rules.
pub(crate) fn rewrites(plan: &Plan) -> bool {
    !matches!(plan.guarantee, Guarantee::Chase(_))
}

/// Whether nothing is missing for this question, and no clash can have been overlooked.
pub(crate) fn is_complete(plan: &Plan, question: &Rewriting) -> bool {
    question.is_complete && plan.constraints.iter().all(|constraint| constraint.is_complete)
}

/// Says why the answers are complete, if all are.
pub(crate) fn announce(plan: &Plan, remarks: &mut Vec<Remark>) {
    if plan.constraints.iter().chain(&plan.questions).all(|rewriting| rewriting.is_complete) {
        remarks.retain(|remark| !matches!(remark, Remark::MayNotTerminate(_) | Remark::Terminates));
        remarks.push(Remark::Complete(plan.guarantee.to_string()));
    }
}

/// Warns that a request for rewriting is not met.
pub(crate) fn decline(reasoner: &Reasoner, reason: &str, remarks: &mut Vec<Remark>) {
    if reasoner.strategy == Strategy::Rewrite {
        remarks.push(Remark::NotRewritten(reason.into()));
    }
}

/// Whether a plan will do for all its questions together.
pub(crate) fn suffices(plan: &Plan, reasoner: &Reasoner) -> bool {
    reasoner.strategy == Strategy::Rewrite
        || plan.questions.iter().all(|question| question.is_complete)
}

/// The atoms of each component of a pattern, and the question whether they match.
pub(crate) fn components(pattern: &Pattern) -> (Vec<Vec<u32>>, Vec<Query>) {
    let components = pattern.components();
    components.iter().map(|atoms| (atoms.to_vec(), Query::boolean(pattern.part(atoms).0))).unzip()
}

/// A reasoner for the rules that a plan chases, which are sure to stop.
pub(crate) fn unlimited(reasoner: &Reasoner) -> Reasoner {
    reasoner.clone().with_allowance(Allowance::UNLIMITED)
}

/// Whether the chase ends on this graph before it has added a few times as many facts.
pub(crate) fn ends_soon(reasoner: &Reasoner, graph: &Graph) -> bool {
    let mut allowance = reasoner.allowance;
    allowance.rows = allowance.rows.min(FACTS_FOR_A_TRY + 2 * graph.len() as u64);
    let reasoner = reasoner.clone().with_allowance(allowance).with_inconsistency_ignored(true);
    let closure = reasoner.closure(graph.clone(), &Interest::in_everything());
    closure.is_ok_and(|closure| closure.finished().is_ok())
}

/// A reasoner that chases all rules as deep as the rewritings of a plan have looked.
pub(crate) fn for_witness(reasoner: &Reasoner, plan: &Plan) -> Reasoner {
    let deepest = plan.questions.iter().map(|question| question.depth).max().unwrap_or(0);
    let mut allowance = reasoner.allowance;
    allowance.rows = allowance.rows.min(MOST_FACTS_FOR_A_WITNESS);
    if !matches!(plan.guarantee, Guarantee::Both(_)) {
        allowance.depth = deepest + 1;
    }
    reasoner.clone().with_allowance(allowance)
}
