//! The tree of classes or of properties in an RDF graph.

use std::collections::{BTreeSet, HashSet};

use rdfhom_rdf::Kind;
use rdfhom_rdf::vocab::{CLASS, OWL, SUB_CLASS_OF, SUB_PROPERTY_OF, TYPE};

use crate::Picture;
use crate::scene::{Edge, Line, Panel};
use crate::triples::{SKOS, View};

impl Picture {
    pub(crate) fn add_taxonomy(&mut self, view: &View, depth: usize, most: usize) {
        let (terms, rows) = (view.graph.terms(), view.graph.rows());
        let is_named = |row: &&[u32; 3]| {
            row[0] != row[2] && [row[0], row[2]].iter().all(|&end| terms.kind(end) == Kind::Iri)
        };
        let has_links = |predicate| {
            let mut links = rows.iter().filter(is_named).filter(|row| row[1] == predicate);
            links.any(|row| {
                view.focus.is_empty()
                    || view.focus.contains(&row[0])
                    || view.focus.contains(&row[2])
            })
        };
        let broader = terms.get_iri(&format!("{SKOS}broader")).filter(|&it| has_links(it));
        let (predicates, title, noun) = match view.predicates[..] {
            [] if !has_links(SUB_CLASS_OF) && broader.is_some() => {
                (broader.as_slice(), "Concepts", "concept")
            }
            [] if !has_links(SUB_CLASS_OF) && has_links(SUB_PROPERTY_OF) => {
                (&[SUB_PROPERTY_OF][..], "Properties", "property")
            }
            [SUB_PROPERTY_OF] => (&[SUB_PROPERTY_OF][..], "Properties", "property"),
            [] | [SUB_CLASS_OF] => (&[SUB_CLASS_OF][..], "Classes", "class"),
            _ => (&view.predicates[..], "", "node"),
        };
        let links: BTreeSet<[u32; 2]> = rows
            .iter()
            .filter(is_named)
            .filter(|row| predicates.contains(&row[1]))
            .map(|row| [row[0], row[2]])
            .collect();
        let owl_class = terms.get_iri(&format!("{OWL}Class"));
        let is_class = |row: &&[u32; 3]| {
            row[1] == TYPE
                && (row[2] == CLASS || Some(row[2]) == owl_class)
                && !view.is_built_in(row[0])
        };
        let declared = rows
            .iter()
            .filter(is_named)
            .filter(is_class)
            .filter(|_| noun == "class")
            .map(|row| row[0]);
        let members = Vec::from_iter(BTreeSet::from_iter(
            links.iter().flatten().copied().chain(declared).chain(view.focus.iter().copied()),
        ));

        let mut panel = Panel { is_hierarchy: true, ..Panel::new(title) };
        panel.nodes.extend(members.iter().map(|&term| view.node(term)));
        let place = |term: u32| members.partition_point(|&other| other < term);
        panel.edges.extend(
            links.iter().map(|&[child, parent]| {
                Edge::new([place(parent), place(child)], Line::Subtype, "")
            }),
        );
        let seeds: Vec<usize> = view.focus.iter().map(|&term| place(term)).collect();
        let wanted = panel.lineage(&seeds, depth);
        self.full |= !seeds.is_empty() && wanted.len() > most;
        panel.keep(&wanted, most);
        panel.drop_shortcuts();
        self.tell(panel.nodes.len(), members.len(), noun);
        self.panels.extend((!panel.nodes.is_empty()).then_some(panel));
    }
}

impl Panel {
    /// For each node of a hierarchy, its children or else its parents.
    fn relatives(&self, downwards: bool) -> Vec<Vec<usize>> {
        let mut relatives = vec![Vec::new(); self.nodes.len()];
        for &Edge { ends: [parent, child], .. } in &self.edges {
            let [from, to] = if downwards { [parent, child] } else { [child, parent] };
            relatives[from].push(to);
        }
        relatives
    }

    /// The `seeds`, all above them, and what lies up to `depth` below them. With no seeds, the whole
    /// hierarchy level by level, and last the nodes that stand alone.
    pub(crate) fn lineage(&self, seeds: &[usize], depth: usize) -> Vec<usize> {
        let (parents, children) = (self.relatives(false), self.relatives(true));
        if !seeds.is_empty() {
            return [levels(&parents, seeds, usize::MAX), levels(&children, seeds, depth)].concat();
        }
        let all = 0..self.nodes.len();
        let roots: Vec<usize> = all
            .clone()
            .filter(|&node| parents[node].is_empty() && !children[node].is_empty())
            .collect();
        levels(&children, &roots, usize::MAX).into_iter().chain(all).collect()
    }

    /// Drops each link that the others imply.
    fn drop_shortcuts(&mut self) {
        let mut parents = self.relatives(false);
        self.edges.retain(|&Edge { ends: [parent, child], .. }| {
            parents[child].retain(|&other| other != parent);
            let is_needed = !levels(&parents, &[child], usize::MAX).contains(&parent);
            parents[child].extend(is_needed.then_some(parent));
            is_needed
        });
    }
}

/// The nodes within `depth` steps of `seeds`, nearest first.
fn levels(next: &[Vec<usize>], seeds: &[usize], depth: usize) -> Vec<usize> {
    let mut seen: HashSet<usize> = seeds.iter().copied().collect();
    let mut found = seeds.to_vec();
    let mut level = 0..found.len();
    for _ in 0..depth {
        for at in level.clone() {
            found.extend(next[found[at]].iter().filter(|&&node| seen.insert(node)));
        }
        level = level.end..found.len();
        if level.is_empty() {
            break;
        }
    }
    found
}
