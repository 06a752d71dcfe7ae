//! The rules, constraints and forbidden types for the axioms of OWL.

use hashbrown::HashSet;
use rdfhom_engine::bg::{self, Notes, Vocabulary};
use rdfhom_engine::{Node, rules};
use rdfhom_rdf::vocab::{OWL, TYPE};

use super::roles::Role;
use super::vocabulary::Natural;
use crate::conventions::{AXIOM, IMPLICIT};
use crate::owl::{Axiom, Spelling, Statement};
use crate::{Translation, signatures};

/// A rule or a constraint, by its position, and the triple that it stands for.
pub(super) struct Origin {
    is_constraint: bool,
    position: usize,
    pub triple: [Node; 3],
}

impl Natural<'_> {
    pub(super) fn owl_rules(&mut self) -> Vec<Origin> {
        let mut origins = Vec::new();
        let mut inverses = HashSet::new();
        for statement in &self.ontology.statements {
            // Ontologies often state an inverse from both sides. The remainder keeps the second.
            let is_repeated = |axiom: &Axiom| matches!(*axiom, Axiom::Inverse(p, q) if inverses.contains(&[p, q]));
            if statement.axioms.len() == 2 && statement.axioms.iter().all(is_repeated) {
                continue;
            }
            inverses.extend(statement.axioms.iter().filter_map(|axiom| match *axiom {
                Axiom::Inverse(p, q) => Some([p, q]),
                _ => None,
            }));
            origins.extend(self.statement(statement));
        }
        let nothing = self.builder.terms.get_iri(&[OWL, "Nothing"].concat());
        if let Some(nothing) = nothing.filter(|&node| self.roles.of(node) == Role::Class) {
            let nothing = self.builder.concept_type(nothing);
            self.builder.vocabulary().forbidden.push([nothing][..].into());
        }
        origins
    }

    /// Says of a rule that the remainder has its axiom.
    pub(super) fn mark_as_said(&mut self, origin: &Origin) {
        let knowledge = &mut self.builder.knowledge;
        let notes = if origin.is_constraint {
            &mut knowledge.negative_constraints[origin.position].notes
        } else {
            &mut knowledge.rules[origin.position].notes
        };
        notes.set(AXIOM, Spelling::ELSEWHERE.0);
    }

    /// The first rule of a statement speaks for it, and the others are its converse.
    fn statement(&mut self, statement: &Statement) -> Option<Origin> {
        let mut first = None;
        for axiom in &statement.axioms {
            let Some(rule) = axiom.rule().filter(|rule| self.respects_roles(rule)) else {
                continue;
            };
            if let Axiom::Disjoint(a, b) = *axiom {
                let types = [a, b].map(|class| self.builder.concept_type(class));
                self.builder.vocabulary().forbidden.push(types.into());
                continue;
            }
            let is_constraint = rule.is_constraint();
            let rule = rules::Rule { name: self.wording().axiom(axiom), ..rule };
            let mut rule =
                self.builder.rule(&rule, Translation::Natural, Translation::Natural.set());
            let knowledge = &mut self.builder.knowledge;
            signatures::fit(&mut rule.hypothesis, &knowledge.vocabulary);
            signatures::fit(&mut rule.conclusion, &knowledge.vocabulary);
            let spelling = if first.is_none() { statement.spelling } else { Spelling::ELSEWHERE };
            // Half of an equivalence between names may be idle, and yet be what says it.
            let is_needed = matches!(axiom, Axiom::SubClass(..)) && spelling.is_both_ways();
            if !is_constraint && !is_needed && is_idle(&rule, &knowledge.vocabulary) {
                continue;
            }
            let mark = |notes: &mut Notes| {
                notes.set(AXIOM, spelling.0);
                if statement.is_undeclared {
                    notes.set(IMPLICIT, "true");
                }
            };
            let position = if is_constraint {
                mark(&mut rule.hypothesis.notes);
                knowledge.negative_constraints.push(rule.hypothesis);
                knowledge.negative_constraints.len() - 1
            } else {
                mark(&mut rule.notes);
                knowledge.rules.push(rule);
                knowledge.rules.len() - 1
            };
            first.get_or_insert((is_constraint, position));
        }
        let (is_constraint, position) = first?;
        Some(Origin { is_constraint, position, triple: statement.source? })
    }

    /// Whether the rule uses each name as what it is here.
    fn respects_roles(&self, rule: &rules::Rule) -> bool {
        let roles = self.roles;
        let is_thing = |arg: rdfhom_engine::Arg| {
            arg.node().is_none_or(|node| matches!(roles.of(node), Role::Individual | Role::Literal))
        };
        rule.body.atoms().chain(rule.head.atoms()).all(|atom| {
            is_thing(atom.args[0])
                && match [atom.args[1].node(), atom.args[2].node()] {
                    [Some(TYPE), Some(class)] => {
                        roles.of(class) == Role::Class || roles.is_welcome(class)
                    }
                    [Some(property), _] => {
                        roles.of(property) == Role::Property && is_thing(atom.args[2])
                    }
                    _ => false,
                }
        })
    }
}

/// Whether the rule concludes only types that its hypothesis implies.
fn is_idle(rule: &bg::Rule, vocabulary: &Vocabulary) -> bool {
    let bg::Rule { hypothesis, conclusion, couples, .. } = rule;
    let is_implied = |&[from, to]: &[u32; 2]| {
        vocabulary.specializes(
            &hypothesis.concepts[from as usize].types,
            &conclusion.concepts[to as usize].types,
        )
    };
    conclusion.relations.is_empty()
        && conclusion.coreferences.is_empty()
        && couples.len() == conclusion.concepts.len()
        && couples.iter().all(is_implied)
}
