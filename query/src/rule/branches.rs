//! The body of a rule, cut into the branches of its unions.

use hashbrown::HashMap;
use spargebra::algebra::GraphPattern;
use spargebra::term::{TermPattern, Variable};

/// A body with more branches keeps its unions.
const MOST_BRANCHES: usize = 64;

/// Makes a variable of each blank node, so that a proof can name its image.
pub(super) fn name_blank_nodes(pattern: &mut GraphPattern) {
    let mut numbers = HashMap::new();
    let mut name = |term: &mut TermPattern| {
        let mut pending = vec![term];
        while let Some(term) = pending.pop() {
            match term {
                TermPattern::BlankNode(blank) => {
                    let next = numbers.len();
                    let number = numbers.entry(blank.clone()).or_insert(next);
                    *term = Variable::new_unchecked(format!("__blank{number}")).into();
                }
                TermPattern::Triple(triple) => {
                    pending.extend([&mut triple.subject, &mut triple.object])
                }
                _ => {}
            }
        }
    };
    // Inside a subquery, one more variable could change what `*` selects.
    let mut pending = vec![pattern];
    while let Some(pattern) = pending.pop() {
        match pattern {
            GraphPattern::Bgp { patterns } => {
                for triple in patterns {
                    name(&mut triple.subject);
                    name(&mut triple.object);
                }
            }
            GraphPattern::Path { subject, object, .. } => {
                name(subject);
                name(object);
            }
            GraphPattern::Join { left, right } | GraphPattern::Union { left, right } => {
                pending.extend([&mut **left, right]);
            }
            other => pending.extend(first_operand(other)),
        }
    }
}

/// The part of which an operator takes each solution by itself.
fn first_operand(pattern: &mut GraphPattern) -> Option<&mut GraphPattern> {
    match pattern {
        GraphPattern::Filter { inner, .. } | GraphPattern::Extend { inner, .. } => Some(inner),
        GraphPattern::LeftJoin { left, .. } | GraphPattern::Minus { left, .. } => Some(left),
        _ => None,
    }
}

/// Patterns whose solutions together are those of `pattern`.
pub(super) fn branches(pattern: GraphPattern) -> Vec<GraphPattern> {
    split(pattern.clone()).unwrap_or_else(|| vec![pattern])
}

fn split(mut pattern: GraphPattern) -> Option<Vec<GraphPattern>> {
    if let Some(inner) = first_operand(&mut pattern) {
        let parts = split(std::mem::take(inner))?;
        let around = |part| {
            let mut whole = pattern.clone();
            *first_operand(&mut whole)? = part;
            Some(whole)
        };
        return parts.into_iter().map(around).collect();
    }
    let parts = match pattern {
        GraphPattern::Union { left, right } => [split(*left)?, split(*right)?].concat(),
        GraphPattern::Join { left, right } => {
            let (left, right) = (split(*left)?, split(*right)?);
            left.iter()
                .flat_map(|left| right.iter().map(|right| join(left.clone(), right.clone())))
                .collect()
        }
        other => vec![other],
    };
    (parts.len() <= MOST_BRANCHES).then_some(parts)
}

fn join(left: GraphPattern, right: GraphPattern) -> GraphPattern {
    match (left, right) {
        (GraphPattern::Bgp { patterns: left }, GraphPattern::Bgp { patterns: right }) => {
            GraphPattern::Bgp { patterns: [left, right].concat() }
        }
        (left, right) => GraphPattern::Join { left: left.into(), right: right.into() },
    }
}

/// The first basic graph pattern with no triple term that each solution matches.
pub(super) fn first_basic_pattern(pattern: &mut GraphPattern) -> Option<&mut GraphPattern> {
    let is_plain = |term: &TermPattern| !matches!(term, TermPattern::Triple(_));
    if let GraphPattern::Bgp { patterns } = pattern {
        let fits = !patterns.is_empty()
            && patterns.iter().all(|it| is_plain(&it.subject) && is_plain(&it.object));
        return fits.then_some(pattern);
    }
    match pattern {
        GraphPattern::Join { left, right } => {
            first_basic_pattern(left).or_else(|| first_basic_pattern(right))
        }
        other => first_basic_pattern(first_operand(other)?),
    }
}
