//! An RDF graph as a panel. It is cut while it is still numbers, for it may be huge.

use std::collections::{BTreeSet, HashMap};

use rdfhom_rdf::{Graph, Kind, Prefixes};

use crate::cut::{Neighbours, most_edges, thin};
use crate::scene::{Edge, Line, Panel, Tone};
use crate::{Picture, text};

impl Picture {
    pub(crate) fn add_triples(
        &mut self,
        graph: &Graph,
        (focus, depth): (&BTreeSet<String>, usize),
        most: usize,
        prefixes: &Prefixes,
    ) {
        let (terms, used) = (graph.terms(), graph.used_terms());
        let ties: Vec<([usize; 2], &str)> = (terms.triple_terms())
            .filter(|&(term, _)| used[term as usize])
            .flat_map(|(term, [s, _, o])| [([term, s], "subject"), ([term, o], "object")])
            .map(|(ends, role)| (ends.map(|end| end as usize), role))
            .collect();
        let ends = |&[s, _, o]: &[u32; 3]| [s as usize, o as usize];
        let edges = graph.rows().iter().map(ends).chain(ties.iter().map(|tie| tie.0));
        let neighbours = Neighbours::new(terms.len(), edges);
        let centres: Vec<u32> = focus.iter().filter_map(|term| terms.get(term)).collect();

        let chosen = if focus.is_empty() {
            let mut subjects: Vec<usize> = graph.rows().iter().map(|row| row[0] as usize).collect();
            subjects.dedup();
            let mut sample = neighbours.sample(subjects, most.saturating_add(1));
            if sample.len() > most {
                sample.truncate(neighbours.sparse_start(&sample[..most], most));
            }
            sample
        } else {
            let seeds: Vec<usize> = centres.iter().map(|&node| node as usize).collect();
            let is_literal = |node| terms.kind(node as u32) == Kind::Literal;
            let mut near = neighbours.around(&seeds, depth, most, is_literal);
            near.retain(|&node| !neighbours.of(node).is_empty());
            // The neighbourhood of a property includes the triples that use it.
            let mut seen: BTreeSet<usize> = near.iter().copied().collect();
            let uses = graph.rows().iter().filter(|row| centres.contains(&row[1])).flat_map(ends);
            near.extend(uses.filter(|&node| seen.insert(node)).take(most - near.len()));
            near
        };
        if chosen.len() == most && !focus.is_empty() {
            self.full = true;
        }

        let places: HashMap<usize, usize> = chosen.iter().copied().zip(0..).collect();
        let place = |[from, to]: [usize; 2]| Some([*places.get(&from)?, *places.get(&to)?]);
        let mut rows: Vec<_> =
            graph.rows().iter().filter_map(|row| Some((place(ends(row))?, row[1]))).collect();
        thin(&mut rows, most_edges(most), |row| row.0);
        if rows.len() < graph.len() {
            self.left_out.push(format!(
                "{} of {}",
                graph.len() - rows.len(),
                text::count(graph.len(), "triple")
            ));
            self.is_cut = true;
        }

        let mut panel = Panel::new("");
        for (ends, predicate) in rows {
            let label = text::short(terms.text(predicate), prefixes);
            let tone = if centres.contains(&predicate) { Tone::Focus } else { Tone::Plain };
            panel.edges.push(Edge { tone, ..Edge::new(ends, Line::Arrow, label) });
        }
        let ties = ties.iter().filter_map(|&(ends, role)| Some((place(ends)?, role)));
        panel.edges.extend(ties.map(|(ends, role)| Edge::new(ends, Line::Tie, role)));
        let mut drawn = vec![0; chosen.len()];
        panel.edges.iter().flat_map(|edge| edge.ends).for_each(|end| drawn[end] += 1);
        for (term, drawn) in chosen.into_iter().zip(drawn) {
            let mut node = text::term_node(terms.text(term as u32), prefixes);
            let lost = neighbours.of(term).len() - drawn;
            node.details.extend((lost > 0).then(|| format!("+{lost} more")));
            if centres.contains(&(term as u32)) {
                node.tone = Tone::Focus;
            }
            panel.add(node);
        }
        self.panels.extend((!panel.nodes.is_empty()).then_some(panel));

        if let Some(rules) = graph.rules() {
            let all = rules.rules.iter().chain(&rules.negative_constraints);
            let names = all.chain(&rules.positive_constraints).map(|rule| rule.name.clone());
            self.leave_out("N3 rule", names.collect());
        }
    }
}
