//! Walks over SPARQL algebra.

use spargebra::algebra::{
    AggregateExpression, Expression, GraphPattern, OrderExpression, PropertyPathExpression,
};

/// Shows `visit` each graph pattern, inner ones first, and whether it is evaluated just once.
pub(super) fn walk(
    pattern: &mut GraphPattern,
    once: bool,
    visit: &mut impl FnMut(&mut GraphPattern, bool),
) {
    use GraphPattern::*;
    let mut expressions: Vec<&mut Expression> = Vec::new();
    match pattern {
        Bgp { .. } | Path { .. } | Values { .. } => {}
        Join { left, right }
        | Minus { left, right }
        | LeftJoin { left, right, expression: None } => {
            walk(left, once, visit);
            walk(right, false, visit);
        }
        LeftJoin { left, right, expression: Some(expression) } => {
            walk(left, once, visit);
            walk(right, false, visit);
            expressions.push(expression);
        }
        Union { left, right } => [left, right].into_iter().for_each(|side| walk(side, once, visit)),
        Filter { inner, expr: expression } | Extend { inner, expression, .. } => {
            walk(inner, once, visit);
            expressions.push(expression);
        }
        OrderBy { inner, expression } => {
            walk(inner, once, visit);
            expressions.extend(
                expression
                    .iter_mut()
                    .map(|(OrderExpression::Asc(key) | OrderExpression::Desc(key))| key),
            );
        }
        Group { inner, aggregates, .. } => {
            walk(inner, once, visit);
            expressions.extend(aggregates.iter_mut().filter_map(
                |(_, aggregate)| match aggregate {
                    AggregateExpression::FunctionCall { expr, .. } => Some(expr),
                    AggregateExpression::CountSolutions { .. } => None,
                },
            ));
        }
        Graph { inner, .. }
        | Service { inner, .. }
        | Project { inner, .. }
        | Distinct { inner }
        | Reduced { inner }
        | Slice { inner, .. } => walk(inner, once, visit),
    }
    while let Some(expression) = expressions.pop() {
        use Expression::*;
        match expression {
            NamedNode(_) | Literal(_) | Variable(_) | Bound(_) => {}
            Or(a, b)
            | And(a, b)
            | Equal(a, b)
            | SameTerm(a, b)
            | Greater(a, b)
            | GreaterOrEqual(a, b)
            | Less(a, b)
            | LessOrEqual(a, b)
            | Add(a, b)
            | Subtract(a, b)
            | Multiply(a, b)
            | Divide(a, b) => expressions.extend([&mut **a, b]),
            UnaryPlus(a) | UnaryMinus(a) | Not(a) => expressions.push(a),
            If(a, b, c) => expressions.extend([&mut **a, b, c]),
            In(a, list) => expressions.extend(list.iter_mut().chain([&mut **a])),
            Coalesce(list) | FunctionCall(_, list) => expressions.extend(list),
            Exists(inner) => walk(inner, false, visit),
        }
    }
    visit(pattern, once);
}

/// The IRIs that a path follows.
pub(super) fn path_iris(path: &PropertyPathExpression) -> Vec<&str> {
    use PropertyPathExpression::*;
    match path {
        NamedNode(iri) => vec![iri.as_str()],
        Reverse(inner) | ZeroOrMore(inner) | OneOrMore(inner) | ZeroOrOne(inner) => {
            path_iris(inner)
        }
        Sequence(a, b) | Alternative(a, b) => [path_iris(a), path_iris(b)].concat(),
        NegatedPropertySet(_) => Vec::new(),
    }
}
