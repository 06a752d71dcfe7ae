//! A proof as an indented tree.

use rdfhom::{Proof, Reason, Step};

use crate::report::Report;

/// Deeper steps are indented no further, and say their depth instead.
const DEEPEST_INDENT: usize = 24;

impl Report {
    /// Shows each goal with its premises below it. A step is unfolded once.
    pub(crate) fn proof(&mut self, indent: usize, proof: &Proof) {
        let mut unfolded = vec![false; proof.steps.len()];
        self.list(indent, &proof.goals, |report, &goal| {
            let mut pending = vec![(goal, 0)];
            while let Some((at, depth)) = pending.pop() {
                let Step { triple, reason, premises, .. } = &proof.steps[at];
                let is_repeat = std::mem::replace(&mut unfolded[at], true) && !premises.is_empty();
                let why = match reason {
                    _ if is_repeat => "shown above".into(),
                    Reason::Stated(Some(source)) => format!("in {source}"),
                    Reason::Pattern(name) => name.clone(),
                    Reason::Rule(name) => format!("rule {name}"),
                    Reason::Axiom => "axiom".into(),
                    Reason::Test(_) => "test".into(),
                    Reason::Absence(_) => "absent".into(),
                    _ => "stated".into(),
                };
                let what = match reason {
                    Reason::Test(text) | Reason::Absence(text) => text.clone(),
                    _ => report.triple(triple).to_string(),
                };
                let level =
                    if depth > DEEPEST_INDENT { format!("({depth}) ") } else { String::new() };
                report.line(
                    indent + depth.min(DEEPEST_INDENT),
                    format_args!("{level}{what}  [{why}]"),
                );
                pending.extend(
                    premises
                        .iter()
                        .rev()
                        .filter(|_| !is_repeat)
                        .map(|&premise| (premise, depth + 1)),
                );
            }
        });
    }
}
