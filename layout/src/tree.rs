//! A forest in columns, in linear time.

/// The depth and the row of each node of the forest that `parents` gives.
///
/// Each leaf has a row of its own, and a parent stands midway between its first and last child, so
/// no two nodes of one depth are less than a row apart.
pub fn tree(parents: &[Option<usize>]) -> Vec<(usize, f64)> {
    let mut children = vec![Vec::new(); parents.len()];
    let mut stack = Vec::new();
    for (node, parent) in parents.iter().enumerate().rev() {
        match parent {
            Some(parent) => children[*parent].push(node),
            None => stack.push(node),
        }
    }
    let mut places = vec![(0, 0.0); parents.len()];
    let mut preorder = Vec::new();
    let mut next_row = 0.0;
    while let Some(node) = stack.pop() {
        let depth = parents[node].map_or(0, |parent| places[parent].0 + 1);
        places[node] = (depth, next_row);
        if children[node].is_empty() {
            next_row += 1.0;
        }
        preorder.push(node);
        stack.extend(&children[node]);
    }
    for &node in preorder.iter().rev() {
        if let (Some(&last), Some(&first)) = (children[node].first(), children[node].last()) {
            places[node].1 = f64::midpoint(places[first].1, places[last].1);
        }
    }
    places
}
