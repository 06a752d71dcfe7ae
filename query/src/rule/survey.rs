//! What the body of a rule reads, negates and computes.

use hashbrown::HashSet;
use rdfhom_engine::{Arg, Node, Pattern, Var};
use rdfhom_rdf::Dictionary;
use rdfhom_rdf::rules::{OF_STORED_LIST, TriplePattern as Nodes};
use rdfhom_rdf::vocab::{FIRST, REST};
use spargebra::algebra::{
    AggregateExpression, Expression, Function, GraphPattern, OrderExpression,
};
use spargebra::term::{TermPattern, TriplePattern, Variable};

use super::wording::Condition;
use crate::algebra::{operands, path_iris, walk};

/// A triple pattern in the body of a rule.
#[derive(Clone, Copy, Debug)]
pub struct Read {
    /// Its constants.
    pub pattern: Nodes,
    /// If it is certain, the column that stands in each place.
    pub columns: [Option<Var>; 3],
    /// Whether a further match can take a solution away, so that all must be known beforehand.
    pub is_negated: bool,
    /// Whether each solution matches it.
    pub is_certain: bool,
    /// Whether it belongs to the core.
    pub is_core: bool,
}

/// How a part of the body bears on the solutions.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Bearing {
    Certain,
    Monotone,
    Negated,
}

#[derive(Default)]
pub(super) struct Survey {
    columns: Vec<TermPattern>,
    pub reads: Vec<Read>,
    pub certain: Vec<TriplePattern>,
    pub computed: HashSet<Variable>,
    pub conditions: Vec<Condition>,
}

impl Survey {
    pub(super) fn of(body: &GraphPattern, columns: &[TermPattern], terms: &mut Dictionary) -> Self {
        let mut survey = Self { columns: columns.into(), ..Self::default() };
        survey.pattern(body, Bearing::Certain, terms);
        survey
    }

    pub(super) fn mark_core(&mut self, core: &Pattern) {
        for atom in core.atoms() {
            let is_it = |read: &&mut Read| {
                read.is_certain
                    && !read.is_core
                    && atom.args.iter().copied().map(Arg::node).eq(read.pattern)
            };
            if let Some(read) = self.reads.iter_mut().find(is_it) {
                read.is_core = true;
            }
        }
    }

    fn read(&mut self, pattern: Nodes, bearing: Bearing) {
        let (is_negated, is_certain) = (bearing == Bearing::Negated, bearing == Bearing::Certain);
        self.reads.push(Read {
            pattern,
            columns: [None; 3],
            is_negated,
            is_certain,
            is_core: false,
        });
    }

    fn pattern(&mut self, pattern: &GraphPattern, bearing: Bearing, terms: &mut Dictionary) {
        use GraphPattern::*;
        let uncertain = bearing.max(Bearing::Monotone);
        match pattern {
            Bgp { patterns } => {
                for triple in patterns {
                    let parts = [&triple.subject, &triple.predicate.clone().into(), &triple.object];
                    let is_quoting =
                        parts.iter().any(|term| matches!(term, TermPattern::Triple(_)));
                    self.read(
                        parts.map(|term| constant(term, terms)),
                        if is_quoting { uncertain } else { bearing },
                    );
                    if let Some(read) = self.reads.last_mut().filter(|read| read.is_certain) {
                        let column = |term| self.columns.iter().position(|other| other == term);
                        read.columns = parts.map(|term| column(term).map(|column| column as Var));
                        self.certain.push(triple.clone());
                    }
                }
            }
            Path { path, .. } => {
                for iri in path_iris(path) {
                    self.read([None, Some(terms.intern_iri(iri)), None], uncertain);
                }
                if path.to_string().contains("!(") {
                    self.read([None; 3], uncertain);
                }
            }
            Values { variables, .. } => self.computed.extend(variables.iter().cloned()),
            Join { left, right } | Union { left, right } => {
                for side in [left, right] {
                    self.pattern(
                        side,
                        if let Join { .. } = pattern { bearing } else { uncertain },
                        terms,
                    );
                }
            }
            Minus { left, right } | LeftJoin { left, right, .. } => {
                self.pattern(left, bearing, terms);
                self.pattern(right, Bearing::Negated, terms);
                if let LeftJoin { expression: Some(filter), .. } = pattern {
                    self.expression(filter, Bearing::Negated, terms);
                }
            }
            Filter { expr, inner } => {
                self.pattern(inner, bearing, terms);
                self.expression(expr, uncertain, terms);
            }
            Extend { inner, variable, expression } => {
                self.pattern(inner, bearing, terms);
                self.expression(expression, Bearing::Negated, terms);
                self.computed.insert(variable.clone());
            }
            Group { inner, aggregates, .. } => {
                self.pattern(inner, Bearing::Negated, terms);
                for (variable, aggregate) in aggregates {
                    self.computed.insert(variable.clone());
                    if let AggregateExpression::FunctionCall { expr, .. } = aggregate {
                        self.expression(expr, Bearing::Negated, terms);
                    }
                }
            }
            OrderBy { inner, expression } => {
                self.pattern(inner, uncertain, terms);
                for OrderExpression::Asc(key) | OrderExpression::Desc(key) in expression {
                    self.expression(key, Bearing::Negated, terms);
                }
            }
            Slice { inner, .. } => self.pattern(inner, Bearing::Negated, terms),
            Project { inner, .. }
            | Distinct { inner }
            | Reduced { inner }
            | Graph { inner, .. }
            | Service { inner, .. } => {
                self.pattern(inner, uncertain, terms);
            }
        }
        if bearing == Bearing::Certain {
            self.conditions.extend(Condition::of(pattern));
        }
    }

    /// `EXISTS` is monotone only below `&&` and `||`.
    fn expression(&mut self, expression: &Expression, bearing: Bearing, terms: &mut Dictionary) {
        let inside = match expression {
            Expression::Exists(pattern) => return self.pattern(pattern, bearing, terms),
            Expression::And(..) | Expression::Or(..) => bearing,
            Expression::FunctionCall(Function::Custom(iri), _)
                if iri.as_str().ends_with(OF_STORED_LIST) =>
            {
                self.read([None, Some(FIRST), None], Bearing::Monotone);
                self.read([None, Some(REST), None], Bearing::Monotone);
                Bearing::Negated
            }
            _ => Bearing::Negated,
        };
        for operand in operands(expression) {
            self.expression(operand, inside, terms);
        }
    }
}

fn constant(term: &TermPattern, terms: &mut Dictionary) -> Option<Node> {
    matches!(term, TermPattern::NamedNode(_) | TermPattern::Literal(_))
        .then(|| terms.intern_text(&term.to_string()))
}

/// The variables of some triples, each once.
pub(super) fn variables_of(triples: &[TriplePattern]) -> Vec<Variable> {
    let mut variables = Vec::new();
    GraphPattern::Bgp { patterns: triples.into() }.on_in_scope_variable(|variable| {
        if !variables.contains(variable) {
            variables.push(variable.clone());
        }
    });
    variables
}

/// Fails on a variable that is used and never bound, and on a function whose result can change.
pub(super) fn check_safety(body: &mut GraphPattern, head: &[TriplePattern]) -> Result<(), String> {
    let fault = |variable| {
        format!(
            "the variable {variable} is unsafe: no triple of the body, and no function, gives it a value"
        )
    };
    let mut bound = HashSet::new();
    body.on_in_scope_variable(|variable| _ = bound.insert(variable.clone()));
    if let Some(variable) =
        variables_of(head).into_iter().find(|variable| !bound.contains(variable))
    {
        return Err(fault(variable));
    }
    let mut outermost = Vec::new();
    walk(body, &mut |pattern| match pattern {
        GraphPattern::Filter { expr, .. }
        | GraphPattern::LeftJoin { expression: Some(expr), .. } => {
            outermost.push(expr.clone());
        }
        GraphPattern::Extend { variable, expression, .. } => {
            bound.insert(variable.clone());
            outermost.push(expression.clone());
        }
        _ => pattern.on_in_scope_variable(|variable| _ = bound.insert(variable.clone())),
    });
    let mut expressions = Vec::from_iter(&outermost);
    while let Some(expression) = expressions.pop() {
        use Function::{BNode, Now, Rand, StrUuid, Uuid};
        match expression {
            Expression::Variable(variable) if !bound.contains(variable) => {
                return Err(fault(variable.clone()));
            }
            Expression::FunctionCall(function @ (BNode | Now | Rand | StrUuid | Uuid), _) => {
                return Err(format!(
                    "{function} is not supported, for its result changes from call to call"
                ));
            }
            _ => expressions.extend(operands(expression)),
        }
    }
    Ok(())
}
