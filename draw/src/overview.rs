//! A picture of what some files say, with the room shared among facts, types and rules.

use std::collections::{BTreeSet, HashSet};

use rdfhom_reasoner::Knowledge;

use crate::concepts::{Lexicon, Sheet};
use crate::cut::{most_edges, thin};
use crate::hierarchy::{add_subtypes, hierarchy, with_supertypes};
use crate::scene::{Shape, Tone};
use crate::triples::View;
use crate::{DrawError, DrawOptions, Picture, focus, namespaces, text};

const ORDERS: [(&str, Shape); 2] = [
    ("<http://www.w3.org/2000/01/rdf-schema#subClassOf>", Shape::ConceptType),
    ("<http://www.w3.org/2000/01/rdf-schema#subPropertyOf>", Shape::RelationType),
];

/// The room for one part, when later parts want `later` nodes. What it does not use passes on.
fn share(room: usize, later: usize) -> usize {
    room.saturating_sub(later).max(room - room * 2 / 5)
}

fn size<'a>(sheets: impl IntoIterator<Item = &'a Sheet<'a>>) -> usize {
    sheets.into_iter().map(|sheet| sheet.panel.nodes.len()).sum()
}

impl Sheet<'_> {
    /// Marks and returns the nodes that mention the focus.
    fn mark(&mut self, focus: &BTreeSet<String>) -> Vec<usize> {
        let is_focus = |&node: &usize| self.mentions[node].iter().any(|&term| focus.contains(term));
        let marked: Vec<usize> = (0..self.mentions.len()).filter(is_focus).collect();
        for &node in &marked {
            let tone = &mut self.panel.nodes[node].tone;
            *tone = if *tone == Tone::Plain { Tone::Focus } else { *tone };
        }
        marked
    }
}

impl Picture {
    /// Draws RDF as nodes and arrows, and conceptual graphs with their hierarchies, rules and queries.
    ///
    /// What does not fit is cut, and [`Picture::left_out`] tells of it.
    pub fn of(knowledge: &Knowledge, options: &DrawOptions) -> Result<Self, DrawError> {
        let declared = knowledge.prefixes().with_standard();
        let prefixes =
            knowledge.rdf().map_or(declared.clone(), |rdf| namespaces::completed(&declared, rdf));
        let lexicons: Vec<_> = knowledge
            .bases()
            .map(|base| Lexicon::new(base, knowledge, &prefixes, options.language.as_deref()))
            .collect();
        let names = lexicons.iter().flat_map(Lexicon::names);
        let generic = (knowledge.bases().flat_map(|base| &base.facts))
            .flat_map(|graph| &graph.concepts)
            .filter(|concept| concept.marker.is_none());
        let known: Vec<(&str, &str)> = names
            .flat_map(|name| [&name.label, text::local_name(&name.term)].map(|n| (&*name.term, n)))
            .chain(generic.map(|concept| (&*concept.id, &*concept.id)))
            .collect();
        let focus = focus::resolve(&options.focus, knowledge, &known, &prefixes)?;

        // The orders of a conceptual graph answer to their names in RDFS.
        let orders = ORDERS
            .iter()
            .filter(|_| options.hierarchy)
            .map(|&(term, _)| (term, text::local_name(term)));
        let known = Vec::from_iter(known.into_iter().chain(orders));
        let predicates = focus::resolve(&options.predicates, knowledge, &known, &prefixes)?;

        let drawn = || lexicons.iter().filter(|_| !options.hierarchy);
        let facts: Vec<_> = drawn().flat_map(|lexicon| lexicon.facts(false)).collect();
        let remainders: Vec<_> = drawn().flat_map(|lexicon| lexicon.facts(true)).collect();
        let is_picked = |&&(term, _): &&(&str, Shape)| predicates.contains(term);
        let picks = options.hierarchy && ORDERS.iter().any(|order| is_picked(&order));
        let sorts = ORDERS.iter().filter(|order| !picks || is_picked(order));
        let types: Vec<_> = sorts.filter_map(|&(_, shape)| hierarchy(&lexicons, shape)).collect();
        let others: Vec<_> = drawn().flat_map(Lexicon::others).collect();
        let mut overview = Overview {
            later: size(facts.iter().chain(&types).chain(&others)),
            picture: Self::default(),
            shown: HashSet::new(),
            focus: &focus,
            options,
        };
        if let Some(graph) = knowledge.rdf() {
            let most = share(overview.room(), overview.later);
            let view = View::new(graph, [&focus, &predicates], &prefixes, options);
            if options.hierarchy {
                overview.picture.add_taxonomy(&view, options.depth, most);
            } else {
                overview.picture.add_triples(&view, options.depth, most);
            }
        }
        let mut with_subtypes = focus.clone();
        types.iter().for_each(|sheet| add_subtypes(sheet, &mut with_subtypes));
        overview.add_facts(facts, &with_subtypes, &predicates, "concept and relation node");
        types.into_iter().for_each(|sheet| overview.add_types(sheet));
        overview.add_whole(others);
        overview.later = size(&remainders);
        overview.add_facts(remainders, &with_subtypes, &predicates, "remainder node");

        let mut picture = overview.picture;
        let forbidden = knowledge.bases().map(|base| base.vocabulary.forbidden.len()).sum();
        picture.left_out.extend((forbidden > 0).then(|| text::count(forbidden, "forbidden type")));
        if !focus.is_empty() && !options.hierarchy {
            let steps = text::count(options.depth, "step");
            let part = if picture.full { "Part of what lies" } else { "What lies" };
            picture
                .captions
                .push(format!("{part} within {steps} of {}.", options.focus.join(", ")));
        }
        picture.explain_prefixes(&declared, &prefixes);
        Ok(picture)
    }
}

struct Overview<'a> {
    picture: Picture,
    /// How many nodes the parts that are still to come have.
    later: usize,
    /// The terms in the facts that were drawn.
    shown: HashSet<&'a str>,
    focus: &'a BTreeSet<String>,
    options: &'a DrawOptions,
}

impl<'a> Overview<'a> {
    fn room(&self) -> usize {
        self.options.max_nodes.max(1).saturating_sub(self.picture.node_count())
    }

    fn add_facts(
        &mut self,
        sheets: Vec<Sheet<'a>>,
        focus: &BTreeSet<String>,
        predicates: &BTreeSet<String>,
        noun: &str,
    ) {
        let all = size(&sheets);
        self.later -= all;
        let (most, mut drawn) = (share(self.room(), self.later), 0);
        for mut sheet in sheets {
            let (neighbours, room) = (sheet.panel.neighbours(), most - drawn);
            let mut wanted = if focus.is_empty() {
                // A scrap of one more graph would tell nothing.
                let is_scrap = drawn > 0 && room < sheet.mentions.len().min(7);
                let room = match is_scrap {
                    true => 0,
                    false if predicates.is_empty() => room,
                    false => usize::MAX,
                };
                neighbours.sample((0..sheet.mentions.len()).collect(), room)
            } else {
                // A step goes from a concept over a relation to a concept.
                let (seeds, depth) = (sheet.mark(focus), self.options.depth.saturating_mul(2));
                let is_relation = |&node: &usize| sheet.panel.nodes[node].shape == Shape::Relation;
                let depth = depth.saturating_sub(seeds.iter().any(is_relation).into());
                neighbours.around(&seeds, depth, usize::MAX, |_| true)
            };
            if !predicates.is_empty() {
                wanted.retain(|&node| {
                    sheet.panel.nodes[node].shape == Shape::Relation
                        && predicates.contains(sheet.mentions[node][0])
                });
            }
            let places = sheet.panel.keep(&wanted, room);
            self.picture.full |= wanted.iter().any(|&node| places[node].is_none());
            let kept = sheet.mentions.iter().zip(places).filter(|(_, place)| place.is_some());
            self.shown.extend(kept.flat_map(|(terms, _)| terms));
            drawn += sheet.panel.nodes.len();
            self.picture.panels.extend((!sheet.panel.nodes.is_empty()).then_some(sheet.panel));
        }
        self.picture.tell(drawn, all, noun);
    }

    /// A whole hierarchy if it fits, and else the types of what was drawn, with their supertypes, and
    /// then its top levels.
    fn add_types(&mut self, mut sheet: Sheet<'a>) {
        let all = sheet.panel.nodes.len();
        self.later -= all;
        // A hierarchy that is cut says little, so it gets all the room if it needs that.
        let most = self.room();
        let seeds = sheet.mark(self.focus);
        let mut wanted = if seeds.is_empty() {
            Vec::new()
        } else {
            sheet.panel.lineage(&seeds, self.options.depth)
        };
        wanted.extend(with_supertypes(&sheet, &self.shown));
        if self.focus.is_empty() {
            wanted.extend(sheet.panel.lineage(&[], 0));
        }
        let mut panel = sheet.panel;
        panel.keep(&wanted, most);
        let noun = panel.title.to_lowercase();
        self.picture.tell(panel.nodes.len(), all, noun.trim_end_matches('s'));
        let links = panel.edges.len();
        thin(&mut panel.edges, most_edges(self.options.max_nodes), |edge| edge.ends);
        self.picture.tell(panel.edges.len(), links, "subtype link");
        self.picture.panels.extend((!panel.nodes.is_empty()).then_some(panel));
    }

    /// Half a rule would say something else, so each is drawn whole or named as left out.
    fn add_whole(&mut self, sheets: Vec<Sheet<'a>>) {
        let (mut room, mut missing) = (self.room(), Vec::new());
        for mut sheet in sheets {
            let matters = self.focus.is_empty() || !sheet.mark(self.focus).is_empty();
            match room.checked_sub(sheet.panel.nodes.len()).filter(|_| matters) {
                Some(left) => {
                    room = left;
                    self.picture.panels.push(sheet.panel);
                }
                None => missing.push(sheet.panel.title),
            }
        }
        self.picture.is_cut |= !missing.is_empty();
        for kind in ["Rule", "Negative constraint", "Positive constraint", "Query"] {
            let names = missing.iter().filter_map(|title| title.strip_prefix(kind));
            let names = names.map(|name| name.trim_start_matches(": ").to_owned());
            self.picture.leave_out(&kind.to_lowercase(), names.collect());
        }
    }
}
