//! User rules and constraints in a model.

use rdfhom_engine::rules::{Allowance, Chase, Stop};
use rdfhom_engine::{Node, Table, Target};

use super::Model;
use super::clash::{ClashKind, Conflict};
use crate::Unknown;
use crate::rules::TRIPLES;

impl Model<'_> {
    /// Applies the user's rules and the regime's patterns together, to triples that are closed
    /// under the patterns already.
    pub(super) fn chase(&mut self) -> Result<(), Unknown> {
        let regime = self.reasoner.regime;
        let user = self.rules.map_nodes(|node| self.representative(node));
        if user.rules.is_empty() {
            return Ok(());
        }
        let endless = user.endless_rule_under(regime, self.graph.rows());

        let mut rules = user.with_existence();
        rules.extend(regime.patterns());

        let [quoted, same] = self.side_tables(user.uses_same());
        let tables = vec![std::mem::replace(&mut self.graph.triples, Table::new(3)), quoted, same];
        let chase = Chase::new(&rules, tables)
            .with_budget(self.reasoner.budget)
            .with_satisfied_from(user.rules.len());
        let mut unlimited = Allowance::UNLIMITED;
        let allowance = if endless.is_some() { &mut self.allowance } else { &mut unlimited };
        let (mut tables, stop) =
            chase.run(allowance, &mut || self.graph.terms.mint_blank("new"))?;
        self.graph.triples = tables.swap_remove(TRIPLES as usize);
        match stop {
            Stop::Fixpoint => {}
            Stop::Equalities(pairs) => pairs.into_iter().for_each(|[a, b]| self.equate(a, b)),
            Stop::Unfinished(rule) => self.unfinished = Some(rules.swap_remove(rule).name),
        }
        self.report_ill_typed();
        Ok(())
    }

    /// The relations beside that of the triples: the triple terms and, if asked for, identity.
    pub(crate) fn side_tables(&self, with_same: bool) -> [Table; 2] {
        let quoted = |(node, [s, p, o]): (Node, [Node; 3])| {
            [node, s, p, o].map(|node| self.representative(node))
        };
        let mut same = Vec::new();
        if with_same {
            let nodes =
                self.graph.used_terms().iter_ones().map(|node| node as Node).collect::<Vec<_>>();
            same.extend(
                nodes.iter().chain(&self.towards).map(|&node| [self.representative(node); 2]),
            );
        }
        [
            Table::from_rows(self.graph.terms.triple_terms().map(quoted).collect()),
            Table::from_rows(same),
        ]
    }

    /// Reports each match of a negative constraint and, if `positive`, each unmet positive one.
    pub(super) fn check_constraints(&mut self, positive: bool) -> Result<(), Unknown> {
        if self.rules.is_empty() || self.reasoner.ignore_inconsistency {
            return Ok(());
        }
        let user = self.rules.map_nodes(|node| self.representative(node));
        let [quoted, same] = self.side_tables(user.uses_same());
        let target = Target::new([&self.graph.triples, &quoted, &same]);
        let (constraints, kind) = match positive {
            true => (&user.positive_constraints, ClashKind::UnmetConstraint),
            false => (&user.negative_constraints, ClashKind::ViolatedConstraint),
        };
        for constraint in constraints {
            let budget = self.reasoner.budget;
            let matches = if positive {
                constraint.violations(&target, budget)?
            } else {
                constraint.matches(&target, budget)?
            };
            for images in matches {
                let atoms = constraint.body.atoms().filter(|atom| atom.relation == TRIPLES);
                let triples = atoms
                    .map(|atom| [0, 1, 2].map(|column| atom.args[column].image(&images)))
                    .collect();
                self.conflicts.push(Conflict {
                    subject: Some(constraint.name.clone()),
                    ..Conflict::new(kind, triples)
                });
            }
        }
        Ok(())
    }
}
