//! T_3: a concept node for each term, and a ternary relation node for each triple.

use rdfhom_engine::bg::{self, KnowledgeBase, Type};
use rdfhom_engine::rules::Rule;
use rdfhom_engine::{Arg, Node, Table};
use rdfhom_rdf::rules::TRIPLES;
use rdfhom_rdf::vocab::{PROPERTY, RESOURCE, TYPE};
use rdfhom_rdf::{Datatypes, Dictionary, Graph, Regime};

use crate::builder::{Builder, Sketch, TOP, push};
use crate::conventions::{OWN, REGIME_SET, graph_in, implicit, spells_regime};
use crate::{Names, TranslateOptions, Translation};

const REGIME: &str = "rdfhomRegime";
const DATATYPES: &str = "rdfhomDatatypes";

/// The syntactic kinds, by their positions among the concept types.
const KINDS: [(&str, u32); 5] = [
    ("IRI", TOP),
    ("Literal", TOP),
    ("PlainLiteral", 2),
    ("TypedLiteral", 2),
    ("IllTypedLiteral", 2),
];
const IRI: u32 = 1;
const PLAIN: u32 = 3;
const TYPED: u32 = 4;
const ILL_TYPED: u32 = 5;

pub(crate) fn translate(graph: Graph, options: &TranslateOptions, names: &Names) -> KnowledgeBase {
    let regime = options.regime.unwrap_or(Regime::Simple);
    let datatypes = options.datatypes.unwrap_or(regime.usual_datatypes());
    let has_axioms = matches!(regime, Regime::Rdf | Regime::Rdfs);
    let recognized = if has_axioms {
        datatypes.with_strings(true)
    } else {
        options.datatypes.unwrap_or(Datatypes::ALL)
    };
    let (stated, mentioned) = (graph.table().clone(), mentioned_iris(&graph));
    let (terms, mut axioms, _) = regime.with_axioms(datatypes, graph, &[]).into_parts();
    axioms.subtract(&stated);
    // The rules give these for every term that stands in a triple.
    axioms.retain(|row| {
        row[1..] != [TYPE, RESOURCE] && !(row[1..] == [TYPE, PROPERTY] && is_users(&terms, row[0]))
    });

    let mut builder = Builder::new(&terms, names);
    for (kind, parent) in KINDS {
        push(
            &mut builder.vocabulary().concept_types,
            Type { parents: [parent][..].into(), ..implicit(format!("{OWN}{kind}")) },
        );
    }
    builder.triple_type();
    let mut add_graph = |graph, triples: &Table| {
        let mut sketch = Sketch::new(graph);
        builder.add_triples(&mut sketch, triples.as_rows());
        builder.knowledge.facts.push(sketch.graph);
    };
    add_graph(graph_in(Translation::T3.set(), "facts"), &stated);
    if has_axioms {
        let mut graph = graph_in(REGIME_SET, "axioms");
        graph.notes =
            graph.notes.with(REGIME, regime.to_string()).with(DATATYPES, datatypes.to_string());
        add_graph(graph, &axioms);
        add_clashes(&mut builder, recognized, &mentioned);
    }
    for pattern in regime.patterns() {
        let rule = builder.rule(&pattern, Translation::T3, REGIME_SET);
        builder.knowledge.rules.push(rule);
    }
    mark_kinds(builder, recognized)
}

fn is_users(terms: &Dictionary, node: Node) -> bool {
    !terms.iri(node).is_some_and(|iri| iri.starts_with(rdfhom_rdf::vocab::RDF))
}

/// The IRIs that could be datatypes which the graph names or uses.
fn mentioned_iris(graph: &Graph) -> Vec<String> {
    let terms = graph.terms();
    let iri =
        |node| terms.iri(node).map(Into::into).or_else(|| Some(terms.literal(node)?.datatype()));
    let used = graph.used_terms();
    let iris = used
        .iter_ones()
        .filter_map(|node| iri(node as Node))
        .filter(|iri| Datatypes::NONE.with(iri).is_ok());
    iris.map(String::from).collect::<std::collections::BTreeSet<_>>().into_iter().collect()
}

/// Negative constraints: no literal is ill-typed, and nothing has two disjoint datatypes.
fn add_clashes(builder: &mut Builder, recognized: Datatypes, mentioned: &[String]) {
    let mut ill_typed = graph_in(REGIME_SET, "ill-typed literal");
    ill_typed.add_concept("x", &[ILL_TYPED], None);
    builder.knowledge.negative_constraints.push(ill_typed);
    for (a, b) in
        mentioned.iter().enumerate().flat_map(|(at, a)| mentioned[..at].iter().map(move |b| (a, b)))
    {
        let classes = builder.terms.get_iri(a).zip(builder.terms.get_iri(b));
        if let Some(classes) = classes.filter(|_| recognized.are_disjoint(a, b)) {
            let mut both = Rule { name: "disjoint datatypes".into(), ..Rule::default() };
            <[Node; 2]>::from(classes).into_iter().for_each(|class| {
                both.body.push(TRIPLES, [Arg::Var(0), Arg::Node(TYPE), Arg::Node(class)])
            });
            let constraint = builder.rule(&both, Translation::T3, REGIME_SET).hypothesis;
            builder.knowledge.negative_constraints.push(constraint);
        }
    }
}

/// Gives each individual node its kind. A generic node keeps the top type, so that it projects anywhere.
fn mark_kinds(mut builder: Builder, recognized: Datatypes) -> KnowledgeBase {
    let mut kinds = vec![IRI; builder.vocabulary().individuals.len()];
    for (individual, term) in builder.individuals() {
        kinds[individual as usize] = match builder.terms.literal(term) {
            None => IRI,
            Some(literal) if recognized.is_ill_typed(literal) => ILL_TYPED,
            Some(literal) if literal.written_datatype().is_some() => TYPED,
            Some(_) => PLAIN,
        };
    }
    builder
        .vocabulary()
        .individuals
        .iter_mut()
        .zip(&kinds)
        .for_each(|(individual, &kind)| individual.types[0] = kind);
    for concept in builder.knowledge.graphs_mut().flat_map(|graph| &mut graph.concepts) {
        concept.types.extend(concept.marker.map(|marker| kinds[marker as usize]));
    }
    builder.finish()
}

/// The regime and the datatypes that a T_3 knowledge base spells out, if the regime has axioms.
pub fn spelled_regime(knowledge: &KnowledgeBase) -> Option<(Regime, Datatypes)> {
    let bg::Graph { notes, .. } = knowledge.facts.iter().find(|graph| spells_regime(graph))?;
    let regime = notes.get(REGIME).and_then(|name| name.parse().ok()).unwrap_or(Regime::Rdfs);
    let datatypes = notes.get(DATATYPES).and_then(|list| list.parse().ok());
    Some((regime, datatypes.unwrap_or(regime.usual_datatypes())))
}
