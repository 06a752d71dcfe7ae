//! Walks over SPARQL algebra.

use spargebra::algebra::{
    AggregateExpression, Expression, GraphPattern, OrderExpression, PropertyPathExpression,
};

/// Shows `visit` each graph pattern, inner ones first.
pub(crate) fn walk(pattern: &mut GraphPattern, visit: &mut impl FnMut(&mut GraphPattern)) {
    walk_all(pattern, visit, &mut |_| {});
}

/// As [`walk`], and shows `constant` each IRI and each literal of an expression.
pub(crate) fn walk_all(
    pattern: &mut GraphPattern,
    visit: &mut impl FnMut(&mut GraphPattern),
    constant: &mut impl FnMut(&mut Expression),
) {
    use GraphPattern::*;
    let mut expressions: Vec<&mut Expression> = Vec::new();
    match pattern {
        Bgp { .. } | Path { .. } | Values { .. } => {}
        Join { left, right }
        | Union { left, right }
        | Minus { left, right }
        | LeftJoin { left, right, expression: None } => {
            walk_all(left, visit, constant);
            walk_all(right, visit, constant);
        }
        LeftJoin { left, right, expression: Some(expression) } => {
            walk_all(left, visit, constant);
            walk_all(right, visit, constant);
            expressions.push(expression);
        }
        Filter { inner, expr: expression } | Extend { inner, expression, .. } => {
            walk_all(inner, visit, constant);
            expressions.push(expression);
        }
        OrderBy { inner, expression } => {
            walk_all(inner, visit, constant);
            expressions.extend(
                expression
                    .iter_mut()
                    .map(|(OrderExpression::Asc(key) | OrderExpression::Desc(key))| key),
            );
        }
        Group { inner, aggregates, .. } => {
            walk_all(inner, visit, constant);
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
        | Slice { inner, .. } => walk_all(inner, visit, constant),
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
            Exists(inner) => walk_all(inner, visit, constant),
        }
    }
    visit(pattern);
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

/// The expressions that an expression is made of. The pattern of `EXISTS` is none.
pub(crate) fn operands(expression: &Expression) -> Vec<&Expression> {
    use Expression::*;
    match expression {
        NamedNode(_) | Literal(_) | Variable(_) | Bound(_) | Exists(_) => Vec::new(),
        UnaryPlus(a) | UnaryMinus(a) | Not(a) => vec![a],
        Or(a, b) | And(a, b) | Equal(a, b) | SameTerm(a, b) => vec![a, b],
        Greater(a, b) | GreaterOrEqual(a, b) | Less(a, b) | LessOrEqual(a, b) => vec![a, b],
        Add(a, b) | Subtract(a, b) | Multiply(a, b) | Divide(a, b) => vec![a, b],
        If(a, b, c) => vec![a, b, c],
        In(a, list) => [&**a].into_iter().chain(list).collect(),
        Coalesce(list) | FunctionCall(_, list) => list.iter().collect(),
    }
}
