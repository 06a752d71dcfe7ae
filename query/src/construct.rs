//! The triples that `CONSTRUCT` and `DESCRIBE` make of solutions.

use std::collections::VecDeque;

use hashbrown::HashSet;
use rdfhom_engine::{Arg, Node, Pattern, Spent, UNBOUND};
use rdfhom_rdf::Kind;
use rdfhom_rdf::rules::TRIPLES;
use spargebra::term::{BlankNode, TermPattern, TriplePattern};

use crate::Closure;
use crate::context::{Context, Slot};
use crate::matching::Matcher;
use crate::operators::Place;
use crate::planner::Planner;

/// Hands out each triple once.
pub(crate) struct Triples<'a> {
    source: Source<'a>,
    ready: VecDeque<[Node; 3]>,
    seen: HashSet<[Node; 3]>,
}

enum Source<'a> {
    /// The triples of a template, and how many blank nodes they have.
    Template(Vec<[Part; 3]>, usize),
    /// The triples about each selected resource, and about the blank nodes that they lead to.
    Description {
        slots: Vec<Slot>,
        about: Box<Matcher<'a>>,
        pending: VecDeque<Node>,
        described: HashSet<Node>,
    },
}

enum Part {
    Place(Place),
    /// A blank node that is new for each solution.
    Blank(usize),
    Triple(Box<[Part; 3]>),
}

impl<'a> Triples<'a> {
    pub(crate) fn construct(planner: &mut Planner, template: &[TriplePattern]) -> Self {
        let mut blanks = Vec::new();
        let triples = template.iter().map(|triple| parts(planner, triple, &mut blanks)).collect();
        Self::new(Source::Template(triples, blanks.len()))
    }

    pub(crate) fn describe(closure: &'a Closure, slots: Vec<Slot>) -> Self {
        let mut pattern = Pattern::new();
        pattern.push(TRIPLES, [0, 1, 2].map(Arg::Var));
        let about = Matcher::new(closure, pattern, vec![0, 1, 2]).into();
        Self::new(Source::Description {
            slots,
            about,
            pending: VecDeque::new(),
            described: HashSet::new(),
        })
    }

    fn new(source: Source<'a>) -> Self {
        Self { source, ready: VecDeque::new(), seen: HashSet::new() }
    }

    pub(crate) fn add(&mut self, context: &mut Context, solution: &[Node]) {
        match &mut self.source {
            Source::Template(template, blanks) => {
                let mut blanks = vec![UNBOUND; *blanks];
                let triples = template
                    .iter()
                    .filter_map(|parts| instance(context, parts, solution, &mut blanks));
                self.ready.extend(triples.filter(|&triple| self.seen.insert(triple)));
            }
            Source::Description { slots, pending, described, .. } => {
                let nodes = slots.iter().map(|&slot| solution[slot]);
                pending.extend(nodes.filter(|&node| node != UNBOUND && described.insert(node)));
            }
        }
    }

    pub(crate) fn next(&mut self, context: &mut Context) -> Result<Option<[Node; 3]>, Spent> {
        while self.ready.is_empty()
            && let Source::Description { about, pending, described, .. } = &mut self.source
            && let Some(subject) = pending.pop_front()
        {
            about.open(|var| if var == 0 { subject } else { UNBOUND });
            while let Some(&[_, predicate, object, ..]) =
                about.next(&mut context.meter, |_, _| true)?
            {
                self.ready.push_back([subject, predicate, object]);
                if context.terms.dictionary().kind(object) == Kind::Blank
                    && described.insert(object)
                {
                    pending.push_back(object);
                }
            }
        }
        Ok(self.ready.pop_front())
    }
}

fn parts(planner: &mut Planner, triple: &TriplePattern, blanks: &mut Vec<BlankNode>) -> [Part; 3] {
    [&triple.subject, &triple.predicate.clone().into(), &triple.object].map(|term| match term {
        TermPattern::Variable(variable) => Part::Place(Place::Slot(planner.slot(variable))),
        TermPattern::BlankNode(blank) => {
            if !blanks.contains(blank) {
                blanks.push(blank.clone());
            }
            Part::Blank(blanks.iter().take_while(|other| *other != blank).count())
        }
        TermPattern::Triple(inner) => Part::Triple(parts(planner, inner, blanks).into()),
        constant => Part::Place(Place::Node(planner.constant(constant))),
    })
}

/// The triple for one solution, if it is bound and legal.
fn instance(
    context: &mut Context,
    parts: &[Part; 3],
    solution: &[Node],
    blanks: &mut [Node],
) -> Option<[Node; 3]> {
    let mut triple = [UNBOUND; 3];
    for (node, part) in triple.iter_mut().zip(parts) {
        *node = match part {
            Part::Place(place) => place.read(solution),
            Part::Blank(number) => {
                if blanks[*number] == UNBOUND {
                    blanks[*number] = context.terms.make_blank();
                }
                blanks[*number]
            }
            Part::Triple(inner) => {
                let inner = instance(context, inner, solution, blanks)?;
                let text = inner.map(|node| context.terms.dictionary().text(node)).join(" ");
                context.terms.intern(&format!("<<( {text} )>>"))
            }
        };
    }
    (!triple.contains(&UNBOUND) && context.terms.dictionary().is_legal(triple)).then_some(triple)
}
