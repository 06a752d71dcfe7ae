//! T_basic: a concept node for each subject and object, and a binary relation node for each triple.

use rdfhom_engine::bg::KnowledgeBase;
use rdfhom_rdf::{Graph, Kind};

use crate::builder::{Builder, Sketch};
use crate::conventions::graph_in;
use crate::error::spell;
use crate::{Names, TranslateError, Translation};

pub(crate) fn translate(graph: &Graph, names: &Names) -> Result<KnowledgeBase, TranslateError> {
    let mut builder = Builder::new(graph.terms(), names);
    let mut facts = Sketch::new(graph_in(Translation::Basic.set(), "facts"));
    for &[subject, predicate, object] in graph.rows() {
        // A relation type cannot be the same thing as a concept node, as a blank predicate can.
        if graph.terms().kind(predicate) != Kind::Iri {
            return Err(TranslateError::BlankPredicate(spell(graph, [subject, predicate, object])));
        }
        let args = [subject, object].map(|term| builder.node(&mut facts, term));
        facts.graph.add_relation(builder.relation_type(predicate, 2), &args);
    }
    builder.knowledge.facts.push(facts.graph);
    Ok(builder.finish())
}
