//! Triples and proofs as JSON.

use crate::oxrdf::Term;
use crate::{GeneralizedTriple, Proof, Reason, Step};
use serde_json::{Value, json};

pub(crate) fn triple_json(triple: &GeneralizedTriple) -> Value {
    triple.iter().map(Term::to_string).collect()
}

pub(crate) fn triples_json<'a>(triples: impl IntoIterator<Item = &'a GeneralizedTriple>) -> Value {
    triples.into_iter().map(triple_json).collect()
}

/// The steps are a flat array, for a tree would repeat shared premises and nest without bound.
pub(crate) fn proof_json(proof: &Proof) -> Value {
    let step = |Step { triple, reason, premises, .. }: &Step| {
        let mut step = json!({"triple": triple_json(triple), "by": "other", "premises": premises});
        match reason {
            Reason::Stated(source) => {
                (step["by"], step["source"]) = (json!("stated"), json!(source))
            }
            Reason::Axiom => step["by"] = json!("axiom"),
            Reason::Pattern(name) => (step["by"], step["rule"]) = (json!("regime"), json!(name)),
            Reason::Rule(name) => (step["by"], step["rule"]) = (json!("rule"), json!(name)),
            Reason::Test(text) => (step["by"], step["text"]) = (json!("test"), json!(text)),
            Reason::Absence(text) => (step["by"], step["text"]) = (json!("absence"), json!(text)),
            _ => {}
        }
        step
    };
    json!({"goals": proof.goals, "steps": proof.steps.iter().map(step).collect::<Value>()})
}
