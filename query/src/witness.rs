//! A query that shows the whole match behind each answer of another.

use hashbrown::HashMap;
use spargebra::Query;
use spargebra::algebra::{Expression, GraphPattern, PropertyPathExpression};
use spargebra::term::{TermPattern, Variable};

use crate::sparql::{Form, Sparql, below_projection, pattern_mut};

/// The triple patterns of a query, and a query whose rows are their images.
#[derive(Clone, Debug)]
pub struct Witness {
    /// It selects every variable. A blank node has become a variable whose name starts with `_:`.
    pub query: Sparql,
    /// Each pattern in N-Triples with variables. If a match may leave it out, also the variable that
    /// is bound when it does not. The predicate may be a path.
    pub triples: Vec<([String; 3], Option<String>)>,
    /// Whether a subquery or `MINUS` has patterns that are not among `triples`.
    pub is_partial: bool,
    /// Whether an answer stands for a group of matches.
    pub(crate) is_grouped: bool,
    /// The path of each of `triples` that has one.
    pub(crate) paths: HashMap<usize, PropertyPathExpression>,
}

impl Sparql {
    /// The matches of the `WHERE` clause, before they are grouped, projected and sliced.
    pub fn witness(&self) -> Witness {
        self.with_copy(|query| self.witness_of(query))
    }

    fn witness_of(&self, mut query: Query) -> Witness {
        let pattern = &*pattern_mut(&mut query);
        // Rows can be compared with the matches afterwards, but a graph cannot.
        let slice = match pattern {
            GraphPattern::Slice { start, length, .. } if self.form() == Form::Graph => {
                Some((*start, *length))
            }
            _ => None,
        };
        let pattern = below_projection(pattern);
        let is_grouped = grouped(pattern).is_some();
        let mut inner = Box::new(grouped(pattern).unwrap_or(pattern).clone());
        let mut walk = Walk::default();
        walk.visit(&mut inner, false);
        let mut variables = Vec::new();
        inner.on_in_scope_variable(|variable| {
            variables.extend((!variables.contains(variable)).then(|| variable.clone()));
        });
        let mut pattern = GraphPattern::Project { inner, variables };
        if let Some((start, length)) = slice {
            pattern = GraphPattern::Slice { inner: Box::new(pattern), start, length };
        }
        let (Query::Select { base_iri, .. }
        | Query::Construct { base_iri, .. }
        | Query::Describe { base_iri, .. }
        | Query::Ask { base_iri, .. }) = query;
        let query = Self::new(Query::Select { dataset: None, pattern, base_iri });
        Witness {
            query,
            triples: walk.triples,
            is_partial: walk.is_partial,
            is_grouped,
            paths: walk.paths,
        }
    }
}

/// What `pattern` groups, if it does.
fn grouped(mut pattern: &GraphPattern) -> Option<&GraphPattern> {
    use GraphPattern::*;
    loop {
        match pattern {
            OrderBy { inner, .. } | Extend { inner, .. } | Filter { inner, .. } => pattern = inner,
            Group { inner, .. } => return Some(inner),
            _ => return None,
        }
    }
}

#[derive(Default)]
struct Walk {
    triples: Vec<([String; 3], Option<String>)>,
    /// The parser labels anonymous nodes at random, so they are numbered in order of appearance.
    blanks: Vec<oxrdf::BlankNode>,
    paths: HashMap<usize, PropertyPathExpression>,
    is_partial: bool,
}

impl Walk {
    fn visit(&mut self, pattern: &mut GraphPattern, is_optional: bool) {
        use GraphPattern::*;
        let triples = match pattern {
            Bgp { patterns } => (patterns.iter_mut())
                .map(|t| {
                    [self.term(&mut t.subject), t.predicate.to_string(), self.term(&mut t.object)]
                })
                .collect(),
            Path { subject, path, object } => {
                self.paths.insert(self.triples.len(), path.clone());
                vec![[self.term(subject), path.to_string(), self.term(object)]]
            }
            Join { left, right } => return self.both([left, right], [is_optional; 2]),
            LeftJoin { left, right, .. } => return self.both([left, right], [is_optional, true]),
            Union { left, right } => return self.both([left, right], [true; 2]),
            Filter { inner, .. }
            | Extend { inner, .. }
            | OrderBy { inner, .. }
            | Graph { inner, .. } => {
                return self.visit(inner, is_optional);
            }
            Minus { left, .. } => {
                self.is_partial = true;
                return self.visit(left, is_optional);
            }
            Values { .. } => return,
            _ => return self.is_partial = true,
        };
        let mark = (is_optional && !triples.is_empty())
            .then(|| Variable::new_unchecked(format!("#{}", self.triples.len())));
        let name = mark.as_ref().map(Variable::to_string);
        self.triples.extend(triples.into_iter().map(|triple| (triple, name.clone())));
        if let Some(variable) = mark {
            let inner = Box::new(std::mem::take(pattern));
            *pattern = Extend { inner, variable, expression: Expression::Literal(true.into()) };
        }
    }

    fn both(&mut self, sides: [&mut GraphPattern; 2], are_optional: [bool; 2]) {
        sides.into_iter().zip(are_optional).for_each(|(side, optional)| self.visit(side, optional));
    }

    fn term(&mut self, term: &mut TermPattern) -> String {
        match term {
            TermPattern::BlankNode(blank) => {
                self.blanks.extend((!self.blanks.contains(blank)).then(|| blank.clone()));
                let number = self.blanks.iter().take_while(|other| *other != blank).count() + 1;
                *term = Variable::new_unchecked(format!("_:{number}")).into();
                format!("_:{number}")
            }
            TermPattern::Triple(triple) => {
                let (s, o) = (self.term(&mut triple.subject), self.term(&mut triple.object));
                format!("<<( {s} {} {o} )>>", triple.predicate)
            }
            other => other.to_string(),
        }
    }
}
