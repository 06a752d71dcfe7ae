//! Where an editor shows each type and node.

use hashbrown::HashSet;
use rdfhom_engine::bg::{Graph, KnowledgeBase, Notes, Type, Vocabulary, strata};
use rdfhom_layout::{Pair, arrange, page_width, shelve, tree};

/// A graph with more nodes goes on a grid, so that the time stays linear.
const MOST_ARRANGED: usize = 600;
const MARGIN: f64 = 40.0;
const ROW: f64 = 50.0;
const GRID_COLUMN: f64 = 240.0;

/// Gives a position to each type and node that has none. Those that have one keep it.
pub fn give_positions(knowledge: &mut KnowledgeBase) {
    let KnowledgeBase { vocabulary, rules, positive_constraints, .. } = knowledge;
    // CoGUI writes the position of a relation type as a decimal.
    place_types(&mut vocabulary.concept_types, "");
    place_types(&mut vocabulary.relation_types, ".0");
    for rule in rules.iter_mut().chain(positive_constraints) {
        place_nodes(&mut rule.hypothesis, vocabulary, MARGIN);
        let right = positions(&rule.hypothesis).map(|[x, _]| x).max().unwrap_or(0);
        place_nodes(&mut rule.conclusion, vocabulary, f64::from(right) + GRID_COLUMN);
    }
    let queries = knowledge.queries.iter_mut().map(|query| &mut query.graph);
    for graph in
        knowledge.facts.iter_mut().chain(&mut knowledge.negative_constraints).chain(queries)
    {
        place_nodes(graph, vocabulary, MARGIN);
    }
}

/// About the width of a box that holds this many characters.
fn width(characters: usize) -> f64 {
    30.0 + 7.0 * characters.min(60) as f64
}

fn label_length(name: &str, notes: &Notes) -> usize {
    notes.get("label").unwrap_or(crate::write::local_name(name)).chars().count()
}

/// A column for each depth. A type hangs from its deepest parent, so it stands right of them all.
fn place_types(types: &mut [Type], ending: &str) {
    let mut depths = vec![0; types.len()];
    let mut parents = vec![None; types.len()];
    let mut is_done = vec![false; types.len()];
    for kind in strata(types).into_iter().flatten().map(|kind| kind as usize) {
        let above = types[kind].parents.iter().map(|&parent| parent as usize);
        parents[kind] =
            above.filter(|&parent| is_done[parent]).max_by_key(|&parent| depths[parent]);
        depths[kind] = parents[kind].map_or(0, |parent| depths[parent] + 1);
        is_done[kind] = true;
    }
    let mut longest = vec![0; depths.iter().max().map_or(0, |deepest| deepest + 1)];
    for (kind, &depth) in types.iter().zip(&depths) {
        longest[depth] = longest[depth].max(label_length(&kind.name, &kind.notes));
    }
    let mut columns = vec![MARGIN];
    for length in longest {
        columns.push(columns[columns.len() - 1] + width(length) + 60.0);
    }

    // Merged files may have put two types in one place.
    let mut taken = HashSet::new();
    let stated = |kind: &Type, key| Some(kind.notes.get(key)?.parse::<f64>().ok()? as i32);
    let keeps_position = |kind: &Type| {
        stated(kind, "x").zip(stated(kind, "y")).is_some_and(|position| taken.insert(position))
    };
    let kept: Vec<bool> = types.iter().map(keeps_position).collect();
    let top = MARGIN + taken.iter().map(|&(_, y)| f64::from(y) + ROW).fold(0.0, f64::max);
    for ((kind, (depth, row)), is_kept) in types.iter_mut().zip(tree(&parents)).zip(kept) {
        if !is_kept {
            kind.notes.set("x", format!("{}{ending}", columns[depth] as i64));
            kind.notes.set("y", format!("{}{ending}", (top + row * ROW) as i64));
        }
    }
}

fn positions(graph: &Graph) -> impl Iterator<Item = [i32; 2]> {
    let concepts = graph.concepts.iter().map(|concept| concept.position);
    concepts.chain(graph.relations.iter().map(|relation| relation.position)).flatten()
}

/// Nodes are numbered with the concepts first. New ones go below those that have a position.
fn place_nodes(graph: &mut Graph, vocabulary: &Vocabulary, left: f64) {
    let count = graph.concepts.len() + graph.relations.len();
    if positions(graph).count() == count {
        return;
    }
    let top = MARGIN + positions(graph).map(|[_, y]| f64::from(y) + ROW).fold(0.0, f64::max);
    let corners = if count > MOST_ARRANGED { grid(graph) } else { layered(graph, vocabulary) };
    let concepts = graph.concepts.iter_mut().map(|concept| (&mut concept.position, &concept.notes));
    let relations = graph.relations.iter_mut().map(|link| (&mut link.position, &link.notes));
    for ((position, notes), [x, y]) in concepts.chain(relations).zip(corners) {
        if notes.get("x").is_none() {
            position.get_or_insert([(left + x) as i32, (top + y) as i32]);
        }
    }
}

/// Rows in which each relation follows its first argument, unless that has its place already.
fn grid(graph: &Graph) -> Vec<Pair> {
    let concepts = graph.concepts.len();
    let mut corners = vec![None; concepts + graph.relations.len()];
    let columns = (corners.len() / 3).isqrt().max(1);
    let mut next = 0;
    let mut place = |node: usize| {
        corners[node].get_or_insert_with(|| {
            let cell = [next % columns, next / columns];
            next += 1;
            [cell[0] as f64 * GRID_COLUMN, cell[1] as f64 * ROW]
        });
    };
    for (relation, node) in graph.relations.iter().zip(concepts..) {
        let mut args = relation.args.iter().map(|&arg| arg as usize);
        for node in args.next().into_iter().chain([node]).chain(args) {
            place(node);
        }
    }
    (0..concepts).for_each(place);
    corners.into_iter().flatten().collect()
}

/// Each component reads from left to right: a first argument, its relation, the other arguments.
fn layered(graph: &Graph, vocabulary: &Vocabulary) -> Vec<Pair> {
    let sizes = sizes(graph, vocabulary);
    let mut edges = Vec::new();
    for (relation, node) in graph.relations.iter().zip(graph.concepts.len()..) {
        for (place, &arg) in relation.args.iter().enumerate() {
            edges.push(if place == 0 { [arg as usize, node] } else { [node, arg as usize] });
        }
    }
    let components = components(sizes.len(), &edges);
    let mut layouts = Vec::new();
    for members in &components {
        let local = |node: usize| members.binary_search(&node).ok();
        let own =
            edges.iter().filter_map(|&[from, to]| Some(([local(from)?, local(to)?], [0.0; 2])));
        let nodes = Vec::from_iter(members.iter().map(|&node| sizes[node]));
        layouts.push(arrange(&nodes, &Vec::from_iter(own)));
    }
    let extents = Vec::from_iter(layouts.iter().map(|layers| layers.size));
    let (origins, _) = shelve(&extents, page_width(&extents, 900.0), MARGIN);
    let mut corners = vec![[0.0; 2]; sizes.len()];
    for ((members, layers), origin) in components.iter().zip(layouts).zip(origins) {
        for (&node, cell) in members.iter().zip(layers.cells) {
            corners[node] =
                [0, 1].map(|axis| origin[axis] + cell.centre[axis] - cell.size[axis] / 2.0);
        }
    }
    corners
}

fn sizes(graph: &Graph, vocabulary: &Vocabulary) -> Vec<Pair> {
    let length = |kind: &Type| label_length(&kind.name, &kind.notes) + 2;
    let concepts = graph.concepts.iter().map(|concept| {
        let types = concept.types.iter().map(|&kind| &vocabulary.concept_types[kind as usize]);
        let marker = concept.marker.map(|marker| &vocabulary.individuals[marker as usize]);
        let referent = marker.map_or(1, |marker| label_length(&marker.name, &marker.notes));
        types.map(length).sum::<usize>() + referent
    });
    let relations =
        graph.relations.iter().map(|link| length(&vocabulary.relation_types[link.kind as usize]));
    concepts.chain(relations).map(|characters| [width(characters), 34.0]).collect()
}

/// The nodes of each connected component, ascending.
fn components(nodes: usize, edges: &[[usize; 2]]) -> Vec<Vec<usize>> {
    let mut neighbours = vec![Vec::new(); nodes];
    for &[from, to] in edges {
        neighbours[from].push(to);
        neighbours[to].push(from);
    }
    let mut is_seen = vec![false; nodes];
    let mut components = Vec::new();
    for start in 0..nodes {
        let mut members = Vec::new();
        let mut pending = vec![start];
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut is_seen[node], true) {
                members.push(node);
                pending.extend(&neighbours[node]);
            }
        }
        members.sort_unstable();
        components.extend((!members.is_empty()).then_some(members));
    }
    components
}
