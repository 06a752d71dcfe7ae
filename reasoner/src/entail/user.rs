//! User rules and constraints in a model.

use rdfhom_engine::rules::{Allowance, Chase, Rule, Stop};
use rdfhom_engine::{Node, Table, Target, Unknown};
use rdfhom_rdf::rules::TRIPLES;

use super::clash::{ClashKind, Conflict};
use super::{Model, Reason};

impl Model<'_> {
    /// Applies the user's rules and the regime's patterns together, to triples that are closed
    /// under the patterns already, unless there is a trace.
    pub(super) fn chase(&mut self) -> Result<(), Unknown> {
        let regime = self.reasoner.regime;
        let user = self.rules.map_nodes(|node| self.representative(node));
        if user.rules.is_empty() && self.trace.is_none() {
            return Ok(());
        }
        let endless = crate::termination::endless_rule_under(&user, regime, self.graph.rows());

        let mut rules = user.with_existence();
        rules.extend(regime.patterns());

        let [quoted, same] = self.side_tables(user.uses_same());
        let tables = vec![std::mem::replace(&mut self.graph.triples, Table::new(3)), quoted, same];
        let replaced: Vec<_> =
            self.rules.rules.iter().map(|rule| self.replaced_constants(rule)).collect();
        let satisfied_from = if self.trace.is_some() { rules.len() } else { user.rules.len() };
        let mut observer = self.trace.as_mut().map(|trace| {
            let reason = |(rule, number): (&Rule, usize)| {
                if number < replaced.len() {
                    Reason::Rule(rule.name.clone())
                } else {
                    Reason::Pattern(rule.name.clone())
                }
            };
            trace.rules = rules.iter().zip(0..).map(reason).collect();
            |number: usize, images: &[Node]| {
                trace.apply(
                    number,
                    &rules[number],
                    images,
                    replaced.get(number).map_or(&[], |pairs| pairs),
                )
            }
        });
        let chase = Chase::new(&rules, tables)
            .with_budget(self.reasoner.budget)
            .with_satisfied_from(satisfied_from)
            .with_observer(observer.as_mut().map(|observer| observer as _));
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

    /// Each constant of `rule` that was merged into another term, with that term.
    fn replaced_constants(&self, rule: &Rule) -> Vec<[Node; 2]> {
        let args = rule
            .body
            .atoms()
            .chain(rule.head.atoms())
            .flat_map(|atom| atom.args)
            .chain(rule.equalities.as_flattened());
        let pairs = args.filter_map(|arg| arg.node()).map(|node| [node, self.representative(node)]);
        pairs.filter(|[node, representative]| node != representative).collect()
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
