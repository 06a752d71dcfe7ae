//! The order in which a join binds variables, and which of them depend on which.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use smallvec::SmallVec;

use crate::solver::Problem;
use crate::{Groups, Var};

/// A variable's place in the pseudo-tree. Depths are positions in the binding order.
#[derive(Clone, Debug, Default)]
pub(super) struct Place {
    pub var: Var,
    /// The deepest variable on which this one's subtree depends: where a failure jumps to.
    pub parent: Option<u32>,
    /// Every variable on which the subtree depends, or `None` if they are too many to track.
    pub context: Option<SmallVec<[Var; 4]>>,
    pub has_children: bool,
}

/// Orders the variables that stand in atoms: pins first, then the pseudo-tree, depth first.
///
/// Any two variables of one atom lie on one branch of the tree, so sibling subtrees are independent
/// once their ancestors are bound. Contexts larger than `width` are not tracked. The variables of
/// the atom `lead` come first, whatever its size.
pub(super) fn arrange(problem: &Problem, width: usize, lead: Option<u32>) -> Vec<Place> {
    let occurrences = problem.pattern.occurrences();
    let order = by_cardinality(problem, &occurrences, lead);
    let pinned = order.iter().take_while(|&&var| problem.pin(var).is_some()).count();
    let chained = |(&var, depth): (&Var, u32)| Place {
        var,
        parent: depth.checked_sub(1),
        ..Place::default()
    };
    if problem.has_side_constraints() {
        return order.iter().zip(0..).map(chained).collect();
    }
    let mut places: Vec<Place> = order[..pinned].iter().zip(0..).map(chained).collect();
    let tree = elimination_tree(problem, &occurrences, &order[pinned..], width);
    append_depth_first(tree, &mut places);
    places
}

/// Maximum cardinality search over atoms, with ties going to the atom that has the fewest rows.
///
/// On an acyclic pattern this walks a join tree (Tarjan and Yannakakis), so every context lies
/// within one atom.
fn by_cardinality(problem: &Problem, occurrences: &Groups<u32>, lead: Option<u32>) -> Vec<Var> {
    let pattern = problem.pattern;
    let size =
        |(atom, index)| if lead == Some(index) { 0 } else { 1 + problem.target.cardinality(atom) };
    let sizes: SmallVec<[usize; 8]> = pattern.atoms().zip(0..).map(size).collect();
    let mut seeds: SmallVec<[u32; 8]> = (0..pattern.len() as u32).collect();
    seeds.sort_by_key(|&atom| sizes[atom as usize]);
    let mut seeds = seeds.into_iter();

    let mut order = Vec::with_capacity(pattern.variables());
    let mut placed: SmallVec<[bool; 16]> = SmallVec::from_elem(false, pattern.variables());
    let mut bound_vars: SmallVec<[u32; 8]> = SmallVec::from_elem(0, pattern.len());
    let mut frontier = BinaryHeap::new();
    let mut next: SmallVec<[Var; 4]> = (0..pattern.variables() as Var)
        .filter(|&var| problem.pin(var).is_some() && !occurrences[var].is_empty())
        .collect();
    loop {
        for var in next {
            placed[var as usize] = true;
            order.push(var);
            for &atom in &occurrences[var] {
                bound_vars[atom as usize] += 1;
                if pattern.atom(atom).vars().any(|var| !placed[var as usize]) {
                    frontier
                        .push((bound_vars[atom as usize], Reverse((sizes[atom as usize], atom))));
                }
            }
        }
        let best = frontier.pop().map(|(_, Reverse((_, atom)))| atom);
        let Some(atom) = best.or_else(|| seeds.next()) else { return order };
        next = pattern.atom(atom).scope();
        next.retain(|var| !placed[*var as usize]);
        // A variable that other atoms share can fail, so it goes before one that cannot.
        next.sort_by_key(|&var| occurrences[var].len() == 1);
    }
}

/// Liu's algorithm. Parents in the result are positions in `order`.
fn elimination_tree(
    problem: &Problem,
    occurrences: &Groups<u32>,
    order: &[Var],
    width: usize,
) -> Vec<Place> {
    let mut positions: SmallVec<[Option<u32>; 8]> =
        SmallVec::from_elem(None, problem.pattern.variables());
    order.iter().zip(0..).for_each(|(&var, position)| positions[var as usize] = Some(position));
    let leaf = |&var| Place { var, context: Some(SmallVec::new()), ..Place::default() };
    let mut tree: Vec<Place> = order.iter().map(leaf).collect();
    let mut ancestors: SmallVec<[u32; 8]> = (0..order.len() as u32).collect();

    for (&var, here) in order.iter().zip(0..order.len() as u32).rev() {
        let mut context = Some(SmallVec::new());
        let atoms = occurrences[var].iter().map(|&atom| problem.pattern.atom(atom));
        for neighbour in atoms.flat_map(|atom| atom.vars()) {
            let Some(mut root) = positions[neighbour as usize] else { continue };
            if root < here {
                widen(&mut context, neighbour, width);
                continue;
            }
            while ancestors[root as usize] != root {
                root = std::mem::replace(&mut ancestors[root as usize], here);
            }
            if root != here {
                ancestors[root as usize] = here;
                tree[here as usize].has_children = true;
                let child = &mut tree[root as usize];
                child.parent = Some(here);
                match &child.context {
                    Some(above) => above
                        .iter()
                        .filter(|&&other| other != var)
                        .for_each(|&other| widen(&mut context, other, width)),
                    None => context = None,
                }
            }
        }
        tree[here as usize].context = context;
    }
    tree
}

fn widen(context: &mut Option<SmallVec<[Var; 4]>>, var: Var, width: usize) {
    match context {
        Some(vars) if vars.contains(&var) => {}
        Some(vars) if vars.len() < width => vars.push(var),
        _ => *context = None,
    }
}

/// Appends the tree in preorder, so that each subtree is one run of depths.
fn append_depth_first(tree: Vec<Place>, places: &mut Vec<Place>) {
    let mut sizes: SmallVec<[u32; 8]> = SmallVec::from_elem(1, tree.len());
    for (position, place) in tree.iter().enumerate().rev() {
        if let Some(parent) = place.parent {
            sizes[parent as usize] += sizes[position];
        }
    }
    let mut next_root = places.len() as u32;
    places.resize(places.len() + tree.len(), Place::default());
    // For each variable placed so far: its depth, and the depth of its next child.
    let mut depths: SmallVec<[(u32, u32); 8]> = SmallVec::with_capacity(tree.len());
    for (place, size) in tree.into_iter().zip(sizes) {
        let next = place.parent.map_or(&mut next_root, |parent| &mut depths[parent as usize].1);
        let depth = *next;
        *next += size;
        depths.push((depth, depth + 1));
        let parent = place.parent.map(|parent| depths[parent as usize].0);
        places[depth as usize] = Place { parent, ..place };
    }
}
