//! T_nat: classes become concept types, properties relation types, and instances individuals.
//!
//! Nothing is lost, by construction: the remainder is whatever the way back would not give.

mod axioms;
mod owl;
mod remainder;
mod roles;
mod vocabulary;

use hashbrown::{HashMap, HashSet};
use rdfhom_engine::Node;
use rdfhom_engine::bg::{self, KnowledgeBase};
use rdfhom_rdf::labels::PREFERRED_LABEL;
use rdfhom_rdf::vocab::{LABEL, LITERAL, TYPE};
use rdfhom_rdf::{Graph, Kind};

use self::roles::{Role, Roles};
use self::vocabulary::Natural;
use crate::builder::{Builder, Sketch};
use crate::conventions::{REMAINDER, graph_in};
use crate::error::spell;
use crate::owl::Ontology;
use crate::{
    Names, Remark, TranslateError, TranslateOptions, Translation, arity, back, signatures,
};

pub(crate) fn translate(
    graph: Graph,
    options: &TranslateOptions,
    names: &Names,
    remarks: &mut Vec<Remark>,
) -> Result<KnowledgeBase, TranslateError> {
    let (ontology, graph) = Ontology::read(graph, options);
    let roles = Roles::new(&graph, &ontology, options);
    let (mut facts, others): (Vec<[Node; 3]>, Vec<_>) =
        graph.rows().iter().copied().partition(|&triple| roles.is_fact(triple));
    let is_new = |triple: &&[Node; 3]| roles.is_fact(**triple) && !graph.table().contains(*triple);
    facts.extend(std::collections::BTreeSet::from_iter(ontology.implied.iter().filter(is_new)));

    let mut nat = Natural {
        builder: Builder::new(graph.terms(), names),
        roles: &roles,
        options,
        ontology: &ontology,
        labels: HashMap::new(),
    };
    nat.vocabulary(&others);
    let origins = nat.owl_rules();
    if options.bare_types {
        back::keep_plain_rules(&mut nat.builder.knowledge);
    }
    let not_given_back = |nat: &Natural| {
        let given = back::ontology(nat.builder.knowledge.clone(), names);
        remainder::missing(graph.terms(), &others, &facts, &given)
    };
    let mut remainder = not_given_back(&nat);
    if !options.no_remainder && !options.bare_types && !origins.is_empty() {
        // A rule that comes back in other words must not say again what the remainder says.
        let missing: HashSet<_> = remainder.into_iter().collect();
        for origin in origins.iter().filter(|origin| missing.contains(&origin.triple)) {
            nat.mark_as_said(origin);
        }
        remainder = not_given_back(&nat);
    }
    if options.strict {
        let outside = remainder.iter().filter(|&&triple| roles.form(triple).is_none());
        let outside = Vec::from_iter(outside.map(|&triple| spell(&graph, triple) + " ."));
        if !outside.is_empty() {
            return Err(TranslateError::NotRdfsMinus(outside));
        }
    }

    let mut builder = nat.builder;
    let facts = fact_graph(&mut builder, &facts);
    builder.knowledge.facts.push(facts);
    match remainder.len() {
        0 => {}
        count if options.no_remainder => remarks.push(Remark::RemainderLeftOut(count)),
        count => {
            let mut sketch = Sketch::new(graph_in(Translation::Natural.set(), REMAINDER));
            builder.add_triples(&mut sketch, &remainder);
            builder.knowledge.facts.push(sketch.graph);
            remarks.push(Remark::Remainder(count));
        }
    }
    // The last to be set is shown.
    let preferred = graph.terms().get_iri(PREFERRED_LABEL);
    let labels = [preferred, Some(LABEL)]
        .map(|wanted| remainder.iter().rev().filter(move |row| Some(row[1]) == wanted));
    for &[subject, _, label] in labels.into_iter().flatten() {
        if roles.of(subject) == Role::Individual
            && let Some(label) = graph.terms().literal(label)
        {
            let individual = builder.individual(subject) as usize;
            builder.vocabulary().individuals[individual].notes.set("label", label.lexical());
        }
    }
    Ok(arity::restore(builder.finish(), names))
}

/// The facts in normal form.
fn fact_graph(builder: &mut Builder, triples: &[[Node; 3]]) -> bg::Graph {
    let mut sketch = Sketch::new(graph_in(Translation::Natural.set(), "facts"));
    for &[subject, predicate, object] in triples {
        let subject = builder.node(&mut sketch, subject);
        if predicate == TYPE {
            sketch.graph.concepts[subject as usize].types.push(builder.concept_type(object));
            continue;
        }
        let node = builder.node(&mut sketch, object);
        let types = &mut sketch.graph.concepts[node as usize].types;
        if types.is_empty() && builder.terms.kind(object) == Kind::Literal {
            types.push(builder.concept_type(LITERAL));
        }
        sketch.graph.add_relation(builder.relation_type(predicate, 2), &[subject, node]);
    }
    signatures::fit(&mut sketch.graph, &builder.knowledge.vocabulary);
    sketch.graph
}
