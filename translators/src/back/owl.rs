//! The rules and constraints that come back as OWL.

use hashbrown::HashSet;
use rdfhom_engine::Node;
use rdfhom_engine::bg::{Graph, KnowledgeBase, Notes, Numbering};
use rdfhom_rdf::Dictionary;

use crate::Translation;
use crate::conventions::{AXIOM, IMPLICIT, TOP_RELATION};
use crate::owl::{Axiom, Shape, Spelling, spell};

/// For each rule and each negative constraint, the triples that say it in OWL, if some do.
/// One that is said elsewhere has an empty list.
pub(super) struct Axioms {
    pub rules: Vec<Option<Vec<[Node; 3]>>>,
    pub constraints: Vec<Option<Vec<[Node; 3]>>>,
}

/// Unless `all` are asked for, only what T_nat made counts: a user's rule was a rule, and stays one.
pub(super) fn axioms(
    knowledge: &KnowledgeBase,
    all: bool,
    numbering: &Numbering,
    terms: &mut Dictionary,
) -> Axioms {
    let all = all || has_lost_its_sets(knowledge);
    let is_wanted = |graph: &Graph, notes: &Notes| {
        all || notes.get(AXIOM).is_some()
            || Translation::of_graph(graph) == Some(Translation::Natural)
    };
    let rules = knowledge.rules.iter().map(|rule| {
        let shape = || Shape::of_rule(rule, numbering, spelling(&rule.notes));
        (is_wanted(&rule.hypothesis, &rule.notes).then(shape).flatten(), &rule.notes)
    });
    let constraints = knowledge.negative_constraints.iter().map(|graph| {
        let shape = || Shape::of_constraint(graph, numbering, spelling(&graph.notes));
        (is_wanted(graph, &graph.notes).then(shape).flatten(), &graph.notes)
    });
    let found = Vec::from_iter(rules.chain(constraints));
    let unmarked = found.iter().filter(|(_, notes)| spelling(notes).is_none());
    let unmarked: HashSet<&Axiom> = unmarked.filter_map(|(axiom, _)| axiom.as_ref()).collect();
    let mut said = HashSet::new();
    let mut triples = Vec::from_iter(found.iter().map(|(axiom, notes)| {
        let marked = spelling(notes);
        if marked == Some(Spelling::ELSEWHERE) {
            return Some(Vec::new());
        }
        let axiom = axiom.as_ref()?;
        // Two rules with no mark that are each other's converse are one axiom.
        let converse = axiom.converse().filter(|other| other != axiom && unmarked.contains(other));
        let spelling = match (marked, converse, axiom) {
            (Some(marked), ..) => marked,
            (_, Some(converse), _) if said.contains(&converse) => return Some(Vec::new()),
            (_, Some(_), _) => Spelling("equivalentClass"),
            (_, None, Axiom::SubClass(a, b) | Axiom::SubProperty(a, b)) if a != b => return None,
            _ => Spelling("subClassOf"),
        };
        said.insert(axiom.clone());
        Some(spell(axiom, spelling, notes.get(IMPLICIT).is_none(), terms))
    }));
    let constraints = triples.split_off(knowledge.rules.len());
    Axioms { rules: triples, constraints }
}

fn spelling(notes: &Notes) -> Option<Spelling<'_>> {
    notes.get(AXIOM).map(Spelling)
}

/// Whether the file has the top relation type of T_nat, and no other mark of it.
fn has_lost_its_sets(knowledge: &KnowledgeBase) -> bool {
    let mut types = knowledge.vocabulary.relation_types.iter();
    Translation::of(knowledge).is_none()
        && types.any(|kind| kind.name == TOP_RELATION && kind.notes.get(IMPLICIT).is_none())
}
