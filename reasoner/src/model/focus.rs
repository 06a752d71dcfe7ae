//! Setting aside the part of a large class hierarchy that one question cannot see.
//!
//! The closure of a hierarchy can be quadratic, and a question names a few classes. So the hierarchy
//! is replaced by a flat one, with an edge from each class that matters straight to each ancestor
//! that matters. Those edges are in the closure, so all that follows from them is sound. It is complete
//! for the question if the graph leaves the meaning of the RDFS vocabulary alone, which is checked.

use bitvec::prelude::{BitSlice, BitVec};
use rdfhom_engine::{Groups, Node, Table};
use rdfhom_rdf::rules::{Rules, TRIPLES, TriplePattern, key};
use rdfhom_rdf::vocab::*;
use rdfhom_rdf::{Dictionary, Graph, Kind, Regime};

use crate::Reasoner;
use crate::closure::is_schema_predicate;

/// The edges of the hierarchy, both ways.
struct Edges {
    parents: Groups<Node>,
    children: Groups<Node>,
}

/// The nodes that `roots` reach, and they themselves. `seen` is clear before and after.
fn reach(
    edges: &Groups<Node>,
    roots: impl IntoIterator<Item = Node>,
    seen: &mut [bool],
) -> Vec<Node> {
    let mut found: Vec<Node> = roots
        .into_iter()
        .filter(|&root| !std::mem::replace(&mut seen[root as usize], true))
        .collect();
    let mut next = 0;
    while let Some(&node) = found.get(next) {
        next += 1;
        found.extend(
            edges[node]
                .iter()
                .filter(|&&other| !std::mem::replace(&mut seen[other as usize], true)),
        );
    }
    found.iter().for_each(|&node| seen[node as usize] = false);
    found
}

/// Whether the triple changes what the terms of RDFS mean, or hides a class behind a value.
pub(crate) fn redefines(
    terms: &Dictionary,
    regime: Regime,
    [subject, predicate, object]: [Node; 3],
) -> bool {
    let is_core = |node| node == TYPE || is_schema_predicate(node);
    match predicate {
        SUB_CLASS_OF => {
            matches!(object, DATATYPE | MEMBERSHIP_PROPERTY)
                || [subject, object]
                    .iter()
                    .any(|&class| matches!(terms.kind(class), Kind::Literal | Kind::Triple))
        }
        SUB_PROPERTY_OF => {
            is_core(subject)
                || is_core(object)
                || regime == Regime::Rdfs && (subject as usize) < TERMS.len()
        }
        DOMAIN | RANGE => {
            matches!(object, DATATYPE | MEMBERSHIP_PROPERTY)
                || is_core(subject)
                    && !(regime == Regime::Rdfs
                        && regime.axioms(false).contains(&[subject, predicate, object]))
        }
        TYPE => object == MEMBERSHIP_PROPERTY,
        _ => false,
    }
}

/// Adds what `rules` read to `patterns`, and returns the classes to which they give members.
/// `None` if they could change the hierarchy or the meaning of a term.
fn add_rules(
    terms: &Dictionary,
    rules: &Rules,
    patterns: &mut Vec<TriplePattern>,
) -> Option<Vec<Node>> {
    if rules.has_equalities() || rules.uses_same() {
        return None;
    }
    let mut classes = Vec::new();
    for atom in rules.rules.iter().flat_map(|rule| rule.head.atoms()) {
        let [_, predicate, class] = key(atom)?;
        let is_ordinary = terms.kind(class) == Kind::Iri && class as usize >= TERMS.len();
        if is_schema_predicate(predicate) || predicate == TYPE && !is_ordinary {
            return None;
        }
        classes.push(class);
    }
    let inventing = rules.rules.iter().filter(|rule| !rule.existentials().is_empty());
    let heads = inventing.chain(&rules.positive_constraints).map(|rule| &rule.head);
    for atom in rules.all().map(|rule| &rule.body).chain(heads).flat_map(|pattern| pattern.atoms())
    {
        let constant = |column: usize| {
            atom.args[column].node().filter(|&node| terms.kind(node) != Kind::Literal)
        };
        patterns.push(if atom.relation == TRIPLES { [0, 1, 2].map(constant) } else { [None; 3] });
    }
    Some(classes)
}

/// Reduces `graph` for `rules` and a question with these `patterns`, and returns the triples as
/// they were.
pub(super) fn narrow(
    reasoner: &Reasoner,
    graph: &mut Graph,
    rules: &Rules,
    mut patterns: Vec<TriplePattern>,
) -> Option<Table> {
    let concluded = add_rules(&graph.terms, rules, &mut patterns)?;
    let (regime, full) = (reasoner.regime, reasoner.regime == Regime::Rdfs);
    let is_open = |&[subject, predicate, object]: &TriplePattern| {
        predicate.is_none() || predicate == Some(SUB_CLASS_OF) && subject.or(object).is_none()
    };
    if !regime.has_schema() || reasoner.same_as || patterns.iter().any(is_open) {
        return None;
    }
    let links = graph.rows().iter().filter(|triple| triple[1] == SUB_CLASS_OF);
    let count = links.clone().count();
    if count == 0
        || count < 10_000 && count * 16 < graph.len()
        || graph.rows().iter().any(|&triple| redefines(&graph.terms, regime, triple))
    {
        return None;
    }

    let terms = graph.terms.len();
    let (parents, children) = rayon::join(
        || Groups::new(terms, links.clone().map(|triple| (triple[0], triple[2]))),
        || Groups::new(terms, links.clone().map(|triple| (triple[2], triple[0]))),
    );
    let (edges, seen) = (Edges { parents, children }, &mut vec![false; terms]);
    let asked =
        |predicate: Node| patterns.iter().filter(move |pattern| pattern[1] == Some(predicate));
    let others = || graph.rows().iter().filter(|triple| triple[1] != SUB_CLASS_OF);

    // The regime itself gives these classes members and superclasses.
    let recognized = reasoner.datatypes.with_strings(true);
    let mut special: Vec<Node> = (0..TERMS.len() as Node)
        .chain(recognized.iris().filter_map(|iri| graph.terms.get_iri(&iri)))
        .collect();
    special
        .extend(others().filter(|triple| triple[1..] == [TYPE, DATATYPE]).map(|triple| triple[0]));
    let named: Vec<Node> =
        asked(TYPE).chain(asked(SUB_CLASS_OF)).filter_map(|pattern| pattern[2]).collect();
    let above_special = reach(&edges.parents, special.iter().copied(), seen);
    // Whether the question could notice that something is a class, a resource or a literal.
    let sees_all = above_special.len() > special.len()
        || special.iter().any(|&class| !edges.parents[class].is_empty())
        || named.iter().any(|class| special.contains(class))
        || asked(TYPE).any(|pattern| pattern[0].or(pattern[2]).is_none())
        || asked(SUB_PROPERTY_OF).next().is_some();

    // The classes that get an edge to each of their ancestors, and those whose descendants all get one.
    let mut starts: Vec<Node> = asked(SUB_CLASS_OF)
        .filter(|pattern| pattern[2].is_none())
        .filter_map(|pattern| pattern[0])
        .collect();
    let mut matters: BitVec = BitVec::repeat(false, terms);
    let with_members = others()
        .filter(|triple| matches!(triple[1], TYPE | DOMAIN | RANGE))
        .map(|triple| triple[2]);
    with_members
        .chain(concluded)
        .chain(special.iter().copied())
        .for_each(|class| matters.set(class as usize, true));
    if asked(TYPE).any(|pattern| pattern[2].is_none()) {
        starts.extend(matters.iter_ones().map(|class| class as Node));
    } else if !starts.is_empty() {
        starts.extend(&special);
    }
    let mut ends: Vec<Node> = asked(SUB_CLASS_OF)
        .filter(|pattern| pattern[0].is_none())
        .filter_map(|pattern| pattern[2])
        .collect();
    if !ends.is_empty() && sees_all {
        ends.extend(&special);
    }

    let mut visible: BitVec = BitVec::repeat(false, terms);
    let mut flat = Vec::new();
    for &class in starts.iter().filter(|&&class| !edges.parents[class].is_empty()) {
        flat.extend(
            reach(&edges.parents, edges.parents[class].iter().copied(), seen)
                .into_iter()
                .map(|ancestor| [class, SUB_CLASS_OF, ancestor]),
        );
    }
    let constants = patterns.iter().flatten().flatten().copied();
    constants
        .chain(reach(&edges.children, ends, seen))
        .chain(flat.iter().map(|edge| edge[2]))
        .for_each(|node| visible.set(node as usize, true));
    matters |= &visible;
    let mut leads_somewhere = BitVec::repeat(false, terms);
    for class in Table::from_cells(1, [named, special].concat()).into_cells() {
        let counts = !matches!(class, CLASS | RESOURCE);
        if counts {
            leads_somewhere.set(class as usize, true);
        }
        for descendant in reach(&edges.children, edges.children[class].iter().copied(), seen)
            .into_iter()
            .filter(|&node| matters[node as usize])
        {
            flat.push([descendant, SUB_CLASS_OF, class]);
            if counts {
                leads_somewhere.set(descendant as usize, true);
            }
        }
    }
    if full {
        let is_class =
            |&node: &Node| !(edges.parents[node].is_empty() && edges.children[node].is_empty());
        flat.extend(
            graph
                .terms
                .nodes()
                .filter(|&node| sees_all || visible[node as usize])
                .filter(is_class)
                .map(|class| [class, TYPE, CLASS]),
        );
    }
    let needed = needed(graph, &visible, &leads_somewhere);
    let mut triples =
        Table::from_rows(others().copied().filter(|&triple| sees_all || needed(triple)).collect());
    drop(needed);
    triples.merge(&Table::from_rows(flat));
    Some(std::mem::replace(&mut graph.triples, triples))
}

/// Whether a triple could matter to a question that cannot see the regime's own classes. Ontologies
/// declare and label each class, and none of that does.
fn needed<'a>(
    graph: &'a Graph,
    visible: &'a BitSlice,
    leads_somewhere: &'a BitSlice,
) -> impl Fn([Node; 3]) -> bool + 'a {
    let mut has_schema: BitVec = BitVec::repeat(false, graph.terms.len());
    graph
        .rows()
        .iter()
        .filter(|triple| matches!(triple[1], SUB_PROPERTY_OF | DOMAIN | RANGE))
        .for_each(|triple| has_schema.set(triple[0] as usize, true));
    move |[subject, predicate, object]| {
        let is_plain = |node: Node| {
            graph.terms.kind(node) != Kind::Triple
                && graph.terms.literal(node).is_none_or(|literal| {
                    literal.written_datatype().is_none() && !literal.escaped().contains('\\')
                })
        };
        visible[subject as usize]
            || visible[object as usize]
            || !is_plain(subject)
            || !is_plain(object)
            || match predicate {
                TYPE => leads_somewhere[object as usize],
                LABEL | COMMENT => visible[predicate as usize] || has_schema[predicate as usize],
                _ => {
                    visible[predicate as usize]
                        || has_schema[predicate as usize]
                        || (predicate as usize) < TERMS.len()
                        || graph.terms.iri(predicate).is_none_or(rdfhom_rdf::is_membership_property)
                }
            }
    }
}
