//! A query with other terms in place of its constants.

use std::cell::RefCell;

use hashbrown::HashMap;
use oxrdf::{BlankNode, NamedNode, Term};
use spargebra::algebra::{Expression, GraphPattern, PropertyPathExpression};
use spargebra::term::{GroundTerm, NamedNodePattern, TermPattern, TriplePattern};

use crate::Sparql;
use crate::algebra::walk_all;
use crate::sparql::pattern_mut;

impl Sparql {
    /// Whether a pattern matches predicates that it does not name, by a variable or by `!`.
    pub fn has_open_predicate(&self) -> bool {
        fn is_open(path: &PropertyPathExpression) -> bool {
            use PropertyPathExpression::*;
            match path {
                NamedNode(_) => false,
                NegatedPropertySet(_) => true,
                Reverse(inner) | ZeroOrMore(inner) | OneOrMore(inner) | ZeroOrOne(inner) => {
                    is_open(inner)
                }
                Sequence(a, b) | Alternative(a, b) => is_open(a) || is_open(b),
            }
        }
        let is_variable =
            |triple: &TriplePattern| matches!(triple.predicate, NamedNodePattern::Variable(_));
        self.with_copy(|mut query| {
            let mut found = false;
            let mut look = |pattern: &mut GraphPattern| match pattern {
                GraphPattern::Bgp { patterns } => found |= patterns.iter().any(is_variable),
                GraphPattern::Path { path, .. } => found |= is_open(path),
                _ => {}
            };
            walk_all(pattern_mut(&mut query), &mut look, &mut |_| {});
            found
        })
    }

    /// The text of the query in which each constant is replaced by its `image`, or by a path if it has
    /// a `chain`. It fails with a constant whose image cannot stand in its place.
    pub fn renamed(
        &self,
        image: &dyn Fn(&Term) -> Term,
        chain: &dyn Fn(&Term) -> Option<Vec<Term>>,
    ) -> Result<String, Term> {
        let renamer =
            Renamer { image, chain, failed: RefCell::new(None), blanks: RefCell::default() };
        let text = self.with_copy(|mut query| {
            walk_all(
                pattern_mut(&mut query),
                &mut |pattern| renamer.pattern(pattern),
                &mut |expression| renamer.expression(expression),
            );
            query.to_string()
        });
        // Every IRI is absolute by now, so only the function IRI still needs the base.
        let bare = text
            .strip_prefix("BASE ")
            .and_then(|rest| rest.split_once('\n'))
            .filter(|_| !text.contains("IRI("));
        renamer
            .failed
            .into_inner()
            .map_or_else(|| Ok(bare.map_or(&*text, |parts| parts.1).into()), Err)
    }
}

struct Renamer<'a> {
    image: &'a dyn Fn(&Term) -> Term,
    chain: &'a dyn Fn(&Term) -> Option<Vec<Term>>,
    failed: RefCell<Option<Term>>,
    /// The parser labels anonymous nodes at random, so all are numbered afresh.
    blanks: RefCell<HashMap<BlankNode, usize>>,
}

impl Renamer<'_> {
    fn replace<T: TryFrom<Term>>(&self, constant: impl Into<Term>) -> Option<T> {
        let constant = constant.into();
        let image = Some((self.image)(&constant))
            .filter(|image| !image.is_blank_node() && (self.chain)(&constant).is_none())
            .and_then(|image| image.try_into().ok());
        if image.is_none() {
            self.failed.replace(Some(constant));
        }
        image
    }

    fn iri(&self, iri: &mut NamedNode) {
        if let Some(image) = self.replace(iri.clone()) {
            *iri = image;
        }
    }

    /// The path that `predicate` goes to, if it has a chain.
    fn sequence(&self, predicate: &NamedNode) -> Option<PropertyPathExpression> {
        let steps = (self.chain)(&predicate.clone().into())?;
        let steps = steps.into_iter().map(|step| NamedNode::try_from(step).ok().map(Into::into));
        let steps: Vec<PropertyPathExpression> = steps.collect::<Option<_>>()?;
        steps.into_iter().reduce(|a, b| PropertyPathExpression::Sequence(a.into(), b.into()))
    }

    fn term(&self, term: &mut TermPattern) {
        let image: Option<Term> = match term {
            TermPattern::NamedNode(iri) => self.replace(iri.clone()),
            TermPattern::Literal(literal) => self.replace(literal.clone()),
            TermPattern::BlankNode(blank) => {
                let mut blanks = self.blanks.borrow_mut();
                let next = blanks.len() + 1;
                Some(
                    BlankNode::new_unchecked(format!(
                        "b{}",
                        blanks.entry(blank.clone()).or_insert(next)
                    ))
                    .into(),
                )
            }
            _ => None,
        };
        if let Some(image) = image {
            *term = image.into();
        }
    }

    fn path(&self, path: &mut PropertyPathExpression) {
        use PropertyPathExpression::*;
        match path {
            NamedNode(iri) => match self.sequence(iri) {
                Some(sequence) => *path = sequence,
                None => self.iri(iri),
            },
            Reverse(inner) | ZeroOrMore(inner) | OneOrMore(inner) | ZeroOrOne(inner) => {
                self.path(inner)
            }
            Sequence(a, b) | Alternative(a, b) => {
                [a, b].into_iter().for_each(|side| self.path(side))
            }
            NegatedPropertySet(iris) => iris.iter_mut().for_each(|iri| self.iri(iri)),
        }
    }

    fn pattern(&self, pattern: &mut GraphPattern) {
        match pattern {
            GraphPattern::Bgp { patterns } => {
                let mut paths = Vec::new();
                patterns.retain_mut(|TriplePattern { subject, predicate, object }| {
                    self.term(subject);
                    self.term(object);
                    let NamedNodePattern::NamedNode(iri) = predicate else { return true };
                    let Some(path) = self.sequence(iri) else {
                        self.iri(iri);
                        return true;
                    };
                    paths.push(GraphPattern::Path {
                        subject: subject.clone(),
                        path,
                        object: object.clone(),
                    });
                    false
                });
                for path in paths {
                    *pattern = GraphPattern::Join {
                        left: std::mem::take(pattern).into(),
                        right: path.into(),
                    };
                }
            }
            GraphPattern::Path { subject, path, object } => {
                [subject, object].into_iter().for_each(|term| self.term(term));
                self.path(path);
            }
            GraphPattern::Values { bindings, .. } => {
                for cell in bindings.iter_mut().flatten() {
                    *cell = cell.take().and_then(|term| self.replace::<GroundTerm>(term));
                }
            }
            _ => {}
        }
    }

    fn expression(&self, expression: &mut Expression) {
        let image = match expression {
            Expression::NamedNode(iri) => self.replace(iri.clone()),
            Expression::Literal(literal) => self.replace(literal.clone()),
            _ => None,
        };
        match image {
            Some(Term::NamedNode(iri)) => *expression = iri.into(),
            Some(Term::Literal(literal)) => *expression = literal.into(),
            _ => {}
        }
    }
}
