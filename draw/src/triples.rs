//! An RDF graph as a panel. It is cut while it is still numbers, for it may be huge.

use std::collections::{BTreeSet, HashMap, HashSet};

use rdfhom_rdf::vocab::{OWL, RDF, RDFS, SUB_CLASS_OF, TYPE, XSD};
use rdfhom_rdf::{Graph, Kind, Prefixes};

use crate::cut::{Neighbours, most_edges, thin};
use crate::expressions::{self, Expression};
use crate::scene::{Edge, Line, Node, Panel, Tone};
use crate::{DrawOptions, Picture, clutter, text};

pub(crate) const SKOS: &str = "http://www.w3.org/2004/02/skos/core#";

/// A graph, with the terms that the user has picked and the names under which all are shown.
pub(crate) struct View<'a> {
    pub graph: &'a Graph,
    pub focus: Vec<u32>,
    pub predicates: Vec<u32>,
    prefixes: &'a Prefixes,
    labels: HashMap<u32, String>,
}

impl<'a> View<'a> {
    pub(crate) fn new(
        graph: &'a Graph,
        [focus, predicates]: [&BTreeSet<String>; 2],
        prefixes: &'a Prefixes,
        options: &DrawOptions,
    ) -> Self {
        let numbers = |terms: &BTreeSet<String>| {
            terms.iter().filter_map(|term| graph.terms().get(term)).collect()
        };
        let labels = graph
            .labels(options.language.as_deref())
            .into_iter()
            .filter(|(_, label)| !label.trim().is_empty());
        Self {
            graph,
            focus: numbers(focus),
            predicates: numbers(predicates),
            prefixes,
            labels: labels.collect(),
        }
    }

    fn name(&self, term: u32) -> String {
        self.labels
            .get(&term)
            .cloned()
            .unwrap_or_else(|| text::short(self.graph.terms().text(term), self.prefixes))
    }

    pub(crate) fn node(&self, term: u32) -> Node {
        let mut node = text::term_node(self.graph.terms().text(term), self.prefixes);
        if let Some(label) = self.labels.get(&term) {
            node.label.clone_from(label);
        }
        if self.focus.contains(&term) {
            node.tone = Tone::Focus;
        }
        node
    }

    /// Whether the term is one of the standard vocabularies, to which nearly everything leads.
    pub(crate) fn is_built_in(&self, term: u32) -> bool {
        self.graph.terms().iri(term).is_some_and(|iri| {
            [RDF, RDFS, OWL, XSD, SKOS].iter().any(|namespace| iri.starts_with(namespace))
        })
    }

    pub(crate) fn disjoint_with(&self) -> Option<u32> {
        self.graph.terms().get_iri(&format!("{OWL}disjointWith"))
    }

    /// Whether the triple is told inside the node of its subject: a label, or a built-in class.
    fn is_inside(&self, &[subject, predicate, object]: &[u32; 3]) -> bool {
        let is_label = || {
            let label = self.labels.get(&subject).filter(|_| self.is_built_in(predicate));
            label.is_some_and(|label| {
                self.graph.terms().literal(object).is_some_and(|it| it.lexical() == *label)
            }) && self.graph.terms().text(predicate).ends_with("abel>")
        };
        let is_picked = self.focus.contains(&predicate)
            || self.focus.contains(&object)
            || self.predicates.contains(&predicate);
        !is_picked && if predicate == TYPE { self.is_built_in(object) } else { is_label() }
    }
}

/// The triples of a graph, by how they are drawn.
struct Parts {
    arrows: Vec<[u32; 3]>,
    inside: Vec<[u32; 3]>,
    expressions: HashMap<u32, Expression>,
    /// From a triple term to its parts, and from an expression to the names in it.
    ties: Vec<([usize; 2], &'static str)>,
}

impl Parts {
    /// In a graph of more than `most` triples, only the focus has its annotations.
    fn new(view: &View, most: usize) -> Self {
        let graph = view.graph;
        let mut expressions = expressions::Reader::new(graph, &|term| view.name(term)).all();
        expressions.retain(|head, it| {
            !it.cells.iter().any(|cell| cell != head && view.focus.contains(cell))
        });
        let cells: HashSet<u32> = expressions.values().flat_map(|it| &it.cells).copied().collect();
        let outer = graph.rows().iter().filter(|row| !cells.contains(&row[0]));
        let (inside, mut arrows): (Vec<_>, Vec<_>) = outer.partition(|row| view.is_inside(row));
        if !view.predicates.is_empty() {
            arrows.retain(|row: &[u32; 3]| view.predicates.contains(&row[1]));
        } else if graph.len() > most {
            clutter::remove(view, &mut arrows);
        }
        let reached: HashSet<u32> = arrows
            .iter()
            .map(|row| row[2])
            .filter(|object| expressions.contains_key(object))
            .collect();
        expressions.retain(|head, _| reached.contains(head));

        let used = graph.used_terms();
        let quoted = graph.terms().triple_terms().filter(|&(term, _)| used[term as usize]);
        let quoted =
            quoted.flat_map(|(term, [s, _, o])| [([term, s], "subject"), ([term, o], "object")]);
        let mentioned = expressions
            .iter()
            .flat_map(|(&head, it)| it.mentions.iter().map(move |&name| ([head, name], "")));
        let mentioned =
            BTreeSet::from_iter(mentioned.filter(|([_, name], _)| !view.is_built_in(*name)));
        let ties = quoted
            .chain(mentioned)
            .map(|(ends, role)| (ends.map(|end| end as usize), role))
            .collect();
        Self { arrows, inside, expressions, ties }
    }

    /// Up to `most` terms: those near the focus, or else a well connected sample.
    fn choose(
        &self,
        view: &View,
        neighbours: &Neighbours,
        depth: usize,
        most: usize,
    ) -> Vec<usize> {
        if view.focus.is_empty() {
            let alone = self.inside.iter().filter(|_| view.predicates.is_empty());
            let subjects =
                BTreeSet::from_iter(self.arrows.iter().chain(alone).map(|row| row[0] as usize));
            let mut sample =
                neighbours.sample(subjects.into_iter().collect(), most.saturating_add(1));
            if sample.len() > most {
                sample.truncate(neighbours.sparse_start(&sample[..most], most));
            }
            return sample;
        }
        let seeds: Vec<usize> = view.focus.iter().map(|&node| node as usize).collect();
        let is_end = |node| {
            view.graph.terms().kind(node as u32) == Kind::Literal || view.is_built_in(node as u32)
        };
        // Siblings, and the parents of disjoint classes, say little about the focus.
        let disjoint = view.disjoint_with();
        let is_aside = |row: &&[u32; 3]| Some(row[1]) == disjoint;
        let aside: HashSet<usize> = self.arrows.iter().filter(is_aside).flat_map(ends).collect();
        let is_below = |[parent, child]: [usize; 2]| {
            let is_link = |row: &[u32; 3]| row[1] == SUB_CLASS_OF && row[2] as usize == parent;
            about(&self.arrows, child).iter().any(is_link)
        };
        let is_child = |node| seeds.iter().any(|&seed| is_below([seed, node]));
        let is_parent = |node| seeds.iter().any(|&seed| is_below([node, seed]));
        let leads_on = |[from, to]: [usize; 2]| {
            let is_sibling = is_below([from, to]) && is_parent(from) && !is_child(from);
            !is_end(from) && !aside.contains(&from) && !is_sibling
        };
        let mut near = neighbours.around(&seeds, depth, most, leads_on);
        near.retain(|&node| {
            !neighbours.of(node).is_empty() || !about(&self.inside, node).is_empty()
        });
        // The neighbourhood of a property includes the triples that use it.
        let mut seen: BTreeSet<usize> = near.iter().copied().collect();
        let uses = self.arrows.iter().filter(|row| view.focus.contains(&row[1])).flat_map(ends);
        near.extend(uses.filter(|&node| seen.insert(node)).take(most - near.len()));
        near
    }
}

fn ends(&[subject, _, object]: &[u32; 3]) -> [usize; 2] {
    [subject as usize, object as usize]
}

fn about(rows: &[[u32; 3]], subject: usize) -> &[[u32; 3]] {
    &rows[rows.partition_point(|row| (row[0] as usize) < subject)
        ..rows.partition_point(|row| row[0] as usize <= subject)]
}

impl Picture {
    pub(crate) fn add_triples(&mut self, view: &View, depth: usize, most: usize) {
        let graph = view.graph;
        let parts = Parts::new(view, most);
        let edges = parts.arrows.iter().map(ends).chain(parts.ties.iter().map(|tie| tie.0));
        let neighbours = Neighbours::new(graph.terms().len(), edges);
        let chosen = parts.choose(view, &neighbours, depth, most);
        self.full |= chosen.len() == most && !view.focus.is_empty();

        let places: HashMap<usize, usize> = chosen.iter().copied().zip(0..).collect();
        let place = |[from, to]: [usize; 2]| Some([*places.get(&from)?, *places.get(&to)?]);
        let mut rows: Vec<_> =
            parts.arrows.iter().filter_map(|row| Some((place(ends(row))?, row[1]))).collect();
        thin(&mut rows, most_edges(most), |row| row.0);
        let mut shown = rows.len();

        let mut panel = Panel::new("");
        for (ends, predicate) in rows {
            let tone = if view.focus.contains(&predicate) { Tone::Focus } else { Tone::Plain };
            panel.edges.push(Edge { tone, ..Edge::new(ends, Line::Arrow, view.name(predicate)) });
        }
        let ties = parts.ties.iter().filter_map(|&(ends, role)| Some((place(ends)?, role)));
        panel.edges.extend(ties.map(|(ends, role)| Edge::new(ends, Line::Tie, role)));
        let mut cells: HashSet<u32> = HashSet::new();
        let mut drawn = vec![0; chosen.len()];
        for end in panel.edges.iter().flat_map(|edge| edge.ends) {
            drawn[end] += 1;
        }
        for (term, drawn) in chosen.into_iter().zip(drawn) {
            let mut node = view.node(term as u32);
            let inside = about(&parts.inside, term);
            shown += inside.len();
            let classes: Vec<String> = inside
                .iter()
                .filter(|row| row[1] == TYPE)
                .map(|row| text::short(graph.terms().text(row[2]), view.prefixes))
                .collect();
            node.details.extend((!classes.is_empty()).then(|| classes.join(", ")));
            if let Some(expression) = parts.expressions.get(&(term as u32)) {
                cells.extend(&expression.cells);
                node.label.clone_from(&expression.text);
                node.full.clone_from(&expression.text);
            } else if let lost @ 1.. = neighbours.of(term).len() - drawn {
                node.details.push(format!("+{lost} more"));
            }
            panel.add(node);
        }
        self.panels.extend((!panel.nodes.is_empty()).then_some(panel));
        shown += cells.iter().map(|&cell| about(graph.rows(), cell as usize).len()).sum::<usize>();
        self.tell(shown, graph.len(), "triple");

        if let Some(rules) = graph.rules() {
            let all = rules.rules.iter().chain(&rules.negative_constraints);
            let names = all.chain(&rules.positive_constraints).map(|rule| rule.name.clone());
            let conditional = rules.conditional.iter().map(|rule| rule.name.clone());
            self.leave_out("N3 rule", names.chain(conditional).collect());
        }
    }
}
