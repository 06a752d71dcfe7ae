//! Entailment and consistency by projection.

use oxrdf::BlankNode;
use rdfhom_engine::bg::Saturation;
use rdfhom_engine::rewriting::Plan;
use rdfhom_engine::{Arg, Node, Pattern, Problem, Unknown, narrow};
use rdfhom_rdf::{BlankScope, Dictionary, GeneralizedTriple};
use rdfhom_translators::{Remark, names};

use super::Knowledge;
use super::projection::{Projector, finished};
use crate::{Consistency, Entailment, Match, Mismatch, Obstacle, Reasoner, rewrite};

impl Knowledge {
    pub(super) fn check_by_projection(
        &self,
        reasoner: &Reasoner,
        remarks: &mut Vec<Remark>,
    ) -> Result<Consistency, Unknown> {
        let mut projector = Projector::new(self);
        let plan = if projector.has_positive_constraints() {
            None
        } else {
            projector.plan(&[], reasoner, remarks)?
        };
        if let Some(plan) = &plan {
            projector.follow(plan, remarks);
        }
        let saturation = projector.saturate(reasoner, remarks)?;
        let clashes = projector.clashes(&saturation, reasoner, true)?;
        if !clashes.is_empty() {
            Ok(Consistency::Inconsistent(clashes))
        } else if plan.iter().flat_map(|plan| &plan.constraints).any(|it| !it.is_complete) {
            Err(Unknown::EndlessRewriting)
        } else {
            finished(&saturation).map(|()| Consistency::Consistent)
        }
    }

    pub(super) fn project(
        &self,
        conclusion: &Knowledge,
        reasoner: &Reasoner,
        remarks: &mut Vec<Remark>,
    ) -> Result<Entailment, Unknown> {
        let mut projector = Projector::new(self);
        let (pattern, variables) = conjunction(conclusion, &mut projector);
        let mut question = Question { projector, pattern, variables };
        if !question.projector.has_choice(reasoner) {
            return question.chase(reasoner, remarks);
        }
        let (atoms, questions) = rewrite::components(&question.pattern);
        match question
            .projector
            .plan(&questions, reasoner, remarks)?
            .filter(|plan| rewrite::suffices(plan, reasoner))
        {
            Some(plan) if rewrite::rewrites(&plan) => {
                return question.rewrite(&plan, &atoms, reasoner, remarks);
            }
            Some(plan) => question.projector.follow(&plan, remarks),
            None => {}
        }
        question.chase(reasoner, remarks)
    }
}

/// A premise, and the facts of a conclusion over its terms.
#[derive(Clone)]
struct Question {
    projector: Projector,
    pattern: Pattern,
    variables: Vec<BlankNode>,
}

impl Question {
    /// The saturated premise, or the verdict if it is inconsistent.
    fn saturate(
        &mut self,
        reasoner: &Reasoner,
        remarks: &mut Vec<Remark>,
    ) -> Result<Result<Saturation, Entailment>, Unknown> {
        let saturation = self.projector.saturate(reasoner, remarks)?;
        let clashes = self.projector.clashes(&saturation, reasoner, false)?;
        let goes_on = clashes.is_empty() || reasoner.ignores_inconsistency();
        Ok(if goes_on { Ok(saturation) } else { Err(Entailment::Inconsistent(clashes)) })
    }

    fn spell(&mut self, atoms: &[u32]) -> Vec<GeneralizedTriple> {
        let Self { projector, pattern, variables } = self;
        let mut triples = Vec::new();
        for atom in atoms.iter().map(|&atom| pattern.atom(atom)) {
            let node = |&arg: &Arg| match arg {
                Arg::Var(var) => projector.terms.intern((&variables[var as usize]).into()),
                Arg::Node(node) => node,
            };
            let row: Vec<Node> = atom.args.iter().map(node).collect();
            triples.extend(projector.spell(atom.relation, &row));
        }
        triples
    }

    fn chase(
        mut self,
        reasoner: &Reasoner,
        remarks: &mut Vec<Remark>,
    ) -> Result<Entailment, Unknown> {
        let saturation = match self.saturate(reasoner, remarks)? {
            Ok(saturation) => saturation,
            Err(verdict) => return Ok(verdict),
        };
        let asked = saturation.facts.rewrite(&self.pattern);
        let target = saturation.facts.target();
        let ask = |pattern: &Pattern| {
            Problem::new(pattern, &target).with_budget(reasoner.budget()).match_components()
        };
        let matching = ask(&asked);
        if matching.unmatched.is_empty() {
            if !matching.undecided.is_empty() {
                return Err(Unknown::Timeout);
            }
            let images = matching.images.iter().map(|&image| self.projector.terms.term(image));
            return Ok(Entailment::Entailed(Match::new(
                self.variables.into_iter().zip(images).collect(),
            )));
        }
        finished(&saturation)?;
        let mut mismatch =
            Mismatch::new(matching.unmatched.iter().map(|atoms| self.spell(atoms)).collect());
        for atoms in matching.unmatched.into_iter().filter(|_| reasoner.explains()) {
            let narrowed = narrow(atoms, |atoms| ask(&asked.part(atoms).0).failing_part(atoms));
            mismatch
                .obstacles
                .push(Obstacle::new(self.spell(&narrowed.members), narrowed.is_minimal));
        }
        Ok(Entailment::NotEntailed(mismatch))
    }

    /// The questions of `plan` are the components that have these `atoms`.
    fn rewrite(
        mut self,
        plan: &Plan,
        atoms: &[Vec<u32>],
        reasoner: &Reasoner,
        remarks: &mut Vec<Remark>,
    ) -> Result<Entailment, Unknown> {
        let whole = (!self.variables.is_empty()).then(|| self.clone());
        self.projector.follow(plan, remarks);
        let saturation = match self.saturate(reasoner, remarks)? {
            Ok(saturation) => saturation,
            Err(verdict) => return Ok(verdict),
        };
        let target = saturation.facts.target();
        let mut refuted = Vec::new();
        let mut is_open = false;
        for (rewriting, atoms) in plan.questions.iter().zip(atoms) {
            let find = |query: &rdfhom_engine::rewriting::Query| {
                Problem::new(&query.pattern, &target)
                    .with_budget(reasoner.budget())
                    .find()
                    .decided()
                    .transpose()
            };
            match rewriting.queries.iter().find_map(find).transpose()? {
                Some(_) => {}
                None if rewrite::is_complete(plan, rewriting) => refuted.push(self.spell(atoms)),
                None => is_open = true,
            }
        }
        if !refuted.is_empty() {
            return Ok(Entailment::NotEntailed(Mismatch::new(refuted)));
        } else if is_open {
            return Err(Unknown::EndlessRewriting);
        }
        // Only the chase has nodes to show.
        match whole.map(|whole| whole.chase(&rewrite::for_witness(reasoner, plan), &mut Vec::new()))
        {
            Some(Ok(shown @ Entailment::Entailed(_))) => return Ok(shown),
            Some(_) => remarks.push(Remark::NoWitness),
            None => {}
        }
        Ok(Entailment::Entailed(Match::new(Vec::new())))
    }
}

/// All facts of `conclusion` as one pattern, and the name of each of its variables.
fn conjunction(conclusion: &Knowledge, projector: &mut Projector) -> (Pattern, Vec<BlankNode>) {
    let (mut all, mut variables, mut labels) = (Pattern::new(), Vec::new(), Dictionary::default());
    for base in conclusion.bases() {
        let numbering = projector.numbering(base);
        for graph in &base.facts {
            let (pattern, args) = projector.question(graph, &numbering);
            let (first, mut scope) = (variables.len() as u32, BlankScope::new(&labels));
            for (concept, arg) in graph.concepts.iter().zip(args) {
                if arg.var().is_some_and(|var| (first + var) as usize == variables.len()) {
                    let label = scope.intern_text(&mut labels, &names::blank(&concept.id));
                    variables.extend(BlankNode::try_from(labels.term(label)));
                }
            }
            let shift = |&arg: &Arg| arg.var().map_or(arg, |var| Arg::Var(first + var));
            pattern.atoms().for_each(|atom| all.push(atom.relation, atom.args.iter().map(shift)));
        }
    }
    (all, variables)
}
