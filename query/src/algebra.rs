//! Walks over SPARQL algebra.

use spargebra::algebra::{
    AggregateExpression, Expression, GraphPattern, OrderExpression, PropertyPathExpression,
};
use spargebra::term::{GroundTerm, TermPattern};

/// Shows `visit` each graph pattern, inner ones first, and whether it is evaluated just once.
pub(crate) fn walk(
    pattern: &mut GraphPattern,
    once: bool,
    visit: &mut impl FnMut(&mut GraphPattern, bool),
) {
    walk_all(pattern, once, visit, &mut |_| {});
}

/// As [`walk`], and shows `constant` each IRI and each literal of an expression.
pub(crate) fn walk_all(
    pattern: &mut GraphPattern,
    once: bool,
    visit: &mut impl FnMut(&mut GraphPattern, bool),
    constant: &mut impl FnMut(&mut Expression),
) {
    use GraphPattern::*;
    let mut expressions: Vec<&mut Expression> = Vec::new();
    match pattern {
        Bgp { .. } | Path { .. } | Values { .. } => {}
        Join { left, right }
        | Minus { left, right }
        | LeftJoin { left, right, expression: None } => {
            walk_all(left, once, visit, constant);
            walk_all(right, false, visit, constant);
        }
        LeftJoin { left, right, expression: Some(expression) } => {
            walk_all(left, once, visit, constant);
            walk_all(right, false, visit, constant);
            expressions.push(expression);
        }
        Union { left, right } => {
            [left, right].into_iter().for_each(|side| walk_all(side, once, visit, constant))
        }
        Filter { inner, expr: expression } | Extend { inner, expression, .. } => {
            walk_all(inner, once, visit, constant);
            expressions.push(expression);
        }
        OrderBy { inner, expression } => {
            walk_all(inner, once, visit, constant);
            expressions.extend(
                expression
                    .iter_mut()
                    .map(|(OrderExpression::Asc(key) | OrderExpression::Desc(key))| key),
            );
        }
        Group { inner, aggregates, .. } => {
            walk_all(inner, once, visit, constant);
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
        | Slice { inner, .. } => walk_all(inner, once, visit, constant),
    }
    while let Some(expression) = expressions.pop() {
        use Expression::*;
        match expression {
            NamedNode(_) | Literal(_) => constant(expression),
            Variable(_) | Bound(_) => {}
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
            Exists(inner) => walk_all(inner, false, visit, constant),
        }
    }
    visit(pattern, once);
}

/// The IRIs that a path follows.
pub(crate) fn path_iris(path: &PropertyPathExpression) -> Vec<&str> {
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

fn may_be_empty(path: &PropertyPathExpression) -> bool {
    use PropertyPathExpression::*;
    match path {
        ZeroOrMore(_) | ZeroOrOne(_) => true,
        Reverse(inner) | OneOrMore(inner) => may_be_empty(inner),
        Alternative(a, b) => may_be_empty(a) || may_be_empty(b),
        NamedNode(_) | NegatedPropertySet(_) | Sequence(..) => false,
    }
}

/// The solutions of a path from a constant that is no vertex of the data. spareval gives none,
/// though the path of length zero leads from any term to itself.
pub(crate) fn empty_path(
    pattern: &GraphPattern,
    is_vertex: impl Fn(&str) -> bool,
) -> Option<GraphPattern> {
    let GraphPattern::Path { subject, path, object } = pattern else { return None };
    let absent = |end: &TermPattern| {
        match end {
            TermPattern::NamedNode(iri) => Some(GroundTerm::from(iri.clone())),
            TermPattern::Literal(literal) => Some(literal.clone().into()),
            _ => None,
        }
        .filter(|term| may_be_empty(path) && !is_vertex(&term.to_string()))
    };
    match [(subject, object), (object, subject)]
        .into_iter()
        .find_map(|(end, other)| Some((absent(end)?, other)))?
    {
        (term, TermPattern::Variable(variable)) => Some(GraphPattern::Values {
            variables: vec![variable.clone()],
            bindings: vec![vec![Some(term)]],
        }),
        _ => (subject == object).then(GraphPattern::default),
    }
}
