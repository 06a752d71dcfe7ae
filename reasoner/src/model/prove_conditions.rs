//! The leaves of a proof that are tests and absences.

use oxrdf::{BlankNode, Literal, NamedNode, Term};
use rdfhom_engine::materialization::Fact;
use rdfhom_rdf::functions::built_in::BUILT_INS;
use rdfhom_rdf::vocab::XSD;

use super::state::Model;
use crate::{Reason, Step};

impl Model {
    /// A step for each condition of the solutions among `premises`.
    pub(super) fn conditions(&self, premises: &[Fact]) -> Vec<Step> {
        let mut steps = Vec::new();
        for Fact { relation, row } in premises {
            let Some(guard) = self.guards.of_relation(*relation) else { continue };
            let mut prefixes = self.prefixes.with_standard();
            for family in ["math", "string", "list"] {
                prefixes.insert(family, &format!("{BUILT_INS}{family}#"));
            }
            let image = |term: &str| {
                let column =
                    guard.rule.column(term).filter(|&column| guard.masks[row[0] as usize][column]);
                column.map_or(term, |column| self.terms().text(row[column + 1])).to_owned()
            };
            for condition in &guard.rule.conditions {
                let text = condition.text(|term| {
                    let term = image(term);
                    let integer = term.strip_suffix(&format!("\"^^<{XSD}integer>"));
                    integer.map_or_else(
                        || prefixes.shorten(&term).into_owned(),
                        |digits| digits[1..].into(),
                    )
                });
                let (triple, reason) = match &condition.absent {
                    Some(triple) => {
                        (triple.each_ref().map(|term| as_term(&image(term))), Reason::Absence(text))
                    }
                    None => {
                        let equals = NamedNode::new_unchecked([BUILT_INS, "log#equalTo"].concat());
                        (
                            [
                                Literal::from(&*text).into(),
                                equals.into(),
                                Literal::from(true).into(),
                            ],
                            Reason::Test(text),
                        )
                    }
                };
                steps.push(Step { triple, reason, premises: Vec::new() });
            }
        }
        steps
    }
}

/// A variable that is left becomes a blank node.
fn as_term(text: &str) -> Term {
    text.parse().unwrap_or_else(|_| {
        BlankNode::new(text.trim_start_matches('?'))
            .unwrap_or_else(|_| BlankNode::new_unchecked("any"))
            .into()
    })
}
