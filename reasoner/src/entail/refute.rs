//! A little beyond the rules of OWL 2 RL: two things differ if it would clash that they are the same,
//! and a thing is in the complement of a class if it would clash that it is in the class.

use rdfhom_engine::{Arg, Node, Pattern, Unknown};
use rdfhom_rdf::owl::{Vocabulary, iri};
use rdfhom_rdf::rules::TRIPLES;
use rdfhom_rdf::vocab::{FIRST, NIL, REST, SAME_AS, TYPE};

use super::question::Question;
use crate::model::Model;
use crate::{Proof, Reason, Step};

type Triple = [Node; 3];

/// What was refuted for one component of a question.
pub(super) struct Refutation {
    pub atoms: Vec<u32>,
    /// For each supposition, why it clashes, if the reasoner explains.
    clashes: Vec<Proof>,
}

/// Refutes the opposite of the component with these `atoms`, if it has a shape for that.
pub(super) fn refute(
    model: &Model,
    pattern: &Pattern,
    atoms: &[u32],
) -> Result<Option<Refutation>, Unknown> {
    let Some(owl) = model.owl() else { return Ok(None) };
    let triples =
        atoms.iter().map(|&atom| pattern.atom(atom)).filter(|atom| atom.relation == TRIPLES);
    let triples: Vec<[Arg; 3]> = triples.map(|atom| [0, 1, 2].map(|at| atom.args[at])).collect();
    let mut model = model.clone();
    model.reasoner.ignore_inconsistency = false;
    let ways = opposites(&model, owl, &triples);
    if ways.is_empty() || triples.len() < atoms.len() || model.is_inconsistent()? {
        return Ok(None);
    }
    'ways: for suppositions in ways {
        let mut clashes = Vec::new();
        for supposition in suppositions {
            let mut case = model.clone();
            case.suppose(supposition);
            case.settle()?;
            let conflicts = case.conflicts()?;
            if conflicts.is_empty() {
                case.finished()?;
                continue 'ways;
            }
            clashes.extend(case.describe(&conflicts[..1])?.pop().and_then(|clash| clash.proof));
        }
        return Ok(Some(Refutation { atoms: atoms.to_vec(), clashes }));
    }
    Ok(None)
}

/// The ways to show `triples`. In each, every supposition must clash.
fn opposites(model: &Model, owl: Vocabulary, triples: &[[Arg; 3]]) -> Vec<Vec<Triple>> {
    match *triples {
        [[Arg::Node(a), Arg::Node(predicate), Arg::Node(b)]] if predicate == owl.different_from => {
            vec![vec![[a, SAME_AS, b]]]
        }
        [[Arg::Node(thing), Arg::Node(TYPE), Arg::Node(class)]] => {
            let [class, complement] =
                [class, owl.complement_of].map(|node| Some(model.representative(node)));
            let objects = model.triples().select(&[class, complement, None]).map(|row| row[2]);
            let subjects = model.triples().select(&[None, complement, class]).map(|row| row[0]);
            objects.chain(subjects).map(|other| vec![[thing, TYPE, other]]).collect()
        }
        _ => anonymous_complement(owl, triples)
            .or_else(|| all_different(model, triples))
            .into_iter()
            .collect(),
    }
}

/// For `x a [ a owl:Class ; owl:complementOf c ]`, that each `x` is a `c`.
fn anonymous_complement(owl: Vocabulary, triples: &[[Arg; 3]]) -> Option<Vec<Triple>> {
    let definition @ [blank, _, class] =
        *triples.iter().find(|triple| triple[1] == Arg::Node(owl.complement_of))?;
    let declaration = [blank, Arg::Node(TYPE), Arg::Node(owl.class)];
    let supposition = |&[thing, predicate, object]: &[Arg; 3]| {
        (predicate == Arg::Node(TYPE) && object == blank).then_some([
            thing.node()?,
            TYPE,
            class.node()?,
        ])
    };
    let members = triples.iter().filter(|triple| ![definition, declaration].contains(triple));
    let suppositions: Vec<_> = members.map(supposition).collect::<Option<_>>()?;
    (blank.var().is_some() && !suppositions.is_empty()).then_some(suppositions)
}

/// For `[ a owl:AllDifferent ; owl:members ( ... ) ]`, that each two members are the same.
fn all_different(model: &Model, triples: &[[Arg; 3]]) -> Option<Vec<Triple>> {
    let term = |word| model.terms().get_iri(&iri(word)).map(Arg::Node);
    let object = |subject: Arg, predicate: Arg| {
        triples.iter().find(|triple| triple[..2] == [subject, predicate]).map(|triple| triple[2])
    };
    let typing = [Arg::Node(TYPE), term("AllDifferent")?];
    let axiom = triples.iter().find(|triple| triple[1..] == typing)?[0];
    let mut cell =
        object(axiom, term("members")?).or_else(|| object(axiom, term("distinctMembers")?))?;
    let mut members = Vec::new();
    while cell != Arg::Node(NIL) && members.len() < triples.len() {
        cell.var()?;
        members.push(object(cell, Arg::Node(FIRST))?.node()?);
        cell = object(cell, Arg::Node(REST))?;
    }
    let pairs = members
        .iter()
        .enumerate()
        .flat_map(|(at, &b)| members[..at].iter().map(move |&a| [a, SAME_AS, b]));
    (axiom.var().is_some() && members.len() > 1 && triples.len() == 2 * members.len() + 2)
        .then(|| pairs.collect())
}

impl Refutation {
    /// Adds the clashes to `proof`, and then a goal for each triple of the component.
    pub(super) fn add_to(self, proof: &mut Proof, question: &Question) {
        let mut premises = Vec::new();
        for Proof { steps, goals } in self.clashes {
            let offset = proof.steps.len();
            premises.extend(goals.iter().map(|goal| goal + offset));
            for mut step in steps {
                step.premises.iter_mut().for_each(|premise| *premise += offset);
                proof.steps.push(step);
            }
        }
        for triple in question.triples(&self.atoms) {
            proof.goals.push(proof.steps.len());
            proof.steps.push(Step {
                triple,
                reason: Reason::Pattern("refutation".into()),
                premises: premises.clone(),
            });
        }
    }
}
