//! N3: generalized triples, and rules of the form `{ body } => { head }`.

mod conditions;

use hashbrown::{HashMap, HashSet};
use oxrdf::{BlankNode, GraphName, Term};
use oxttl::N3Parser;
use oxttl::n3::{N3Quad, N3Term};
use rdfhom_engine::rules::Rule;
use rdfhom_engine::{Arg, Pattern};
use rdfhom_input::{Input, InputError, Position};

use super::blanks::random_looking;
use super::block::Statement;
use super::probe::turtle_error;
use super::scan::{clauses, with_normal_bases};
use super::sink::Sink;
use super::{dirt, limits};
use crate::functions::built_in::BUILT_INS;
use crate::rules::{Rules, SAME, TRIPLES};

/// Those of the EYE reasoner, and of RIF.
const OTHER_BUILT_INS: [&str; 2] =
    ["http://eulersharp.sourceforge.net/2003/03swap/", "http://www.w3.org/2007/rif-builtin-"];

/// A triple and the start of the clause in which it ends.
type Placed = ([N3Term; 3], Position);

struct Reader<'a> {
    name: &'a str,
    /// The triples of each formula that no rule has used yet.
    formulas: HashMap<BlankNode, Vec<Placed>>,
    rules: &'a mut Rules,
    /// Whether a bad term in a rule is mended.
    mends: bool,
}

/// Adds the facts and the rules of a document.
pub(super) fn parse(input: Input, sink: &mut Sink) -> Result<(), InputError> {
    let name = sink.name.clone();
    let mut text = input.into_text()?;
    if text.contains("\r\n") {
        text = text.replace("\r\n", "\n");
    }
    let text = &*with_normal_bases(&text);
    limits::check_turtle(&name, text.as_bytes())?;
    sink.see(text.as_bytes());
    let written: HashSet<&str> = random_looking(text).collect();
    let parser =
        if sink.options.tolerates_dirt() { N3Parser::new().lenient() } else { N3Parser::new() };
    let mut parser =
        parser.with_base_iri(&sink.base).map_err(|error| sink.bad_base(error))?.low_level();
    let mut rules = std::mem::take(sink.rules);
    let mut reader = Reader {
        name: &name,
        formulas: HashMap::new(),
        rules: &mut rules,
        mends: sink.options.lenient,
    };
    // The parser tells no places of triples, so it is fed clause by clause.
    let mut place = Position::START;
    let mut feed = |clause: Option<(&str, Option<Position>)>| {
        let text = clause.map(|(text, _)| text);
        place = clause.and_then(|(_, start)| start).unwrap_or(place);
        match text {
            Some(text) => parser.extend_from_slice(text.as_bytes()),
            None => parser.end(),
        }
        while let Some(quad) = parser.parse_next() {
            match quad {
                Ok(quad) => {
                    if let Some(fact) = reader.quad(quad, place)? {
                        sink.push(&fact, &|label| written.contains(label), |flaw| {
                            let clause = text.unwrap_or_default().trim_start();
                            let at = flaw.offset_in(clause).map_or(0, |at| at.saturating_sub(1));
                            reader
                                .error(Position::at(clause, at).counted_from(place), &flaw.message)
                        })?;
                    }
                }
                Err(_)
                    if text.is_some_and(|text| {
                        text.contains("@forAll") || text.contains("@forSome")
                    }) =>
                {
                    let error = reader.error(place, "@forAll and @forSome are not supported");
                    return Err(error.with_remedy(
                        "write ?x for a variable, and _:x for something that exists",
                    ));
                }
                Err(error) => {
                    sink.block.reject_statement(sink.options, || turtle_error(&name, &error));
                    sink.flush()?;
                }
            }
        }
        Ok(())
    };
    let fed = clauses(text).map(Some).chain([None]).try_for_each(&mut feed);
    let unused = reader.formulas.values().map(|triples| triples[0].1).min();
    *sink.rules = rules;
    fed?;
    if unused.is_some() {
        return Err(InputError::new(
            &name,
            unused,
            "a formula is supported only as the body or the head of a rule",
        ));
    }
    sink.declare(parser.prefixes());
    Ok(())
}

fn term(term: N3Term) -> Result<Term, oxrdf::Variable> {
    match term {
        N3Term::NamedNode(iri) => Ok(iri.into()),
        N3Term::BlankNode(blank) => Ok(blank.into()),
        N3Term::Literal(literal) => Ok(literal.into()),
        N3Term::Triple(triple) => Ok(Term::Triple(triple)),
        N3Term::Variable(variable) => Err(variable),
    }
}

fn built_in(term: &N3Term) -> Option<&str> {
    let N3Term::NamedNode(iri) = term else { return None };
    if let Some(name) =
        OTHER_BUILT_INS.iter().find_map(|namespace| iri.as_str().strip_prefix(namespace))
    {
        return Some(name);
    }
    let name = iri.as_str().strip_prefix(BUILT_INS)?;
    ["log#", "math#", "string#", "list#", "time#", "crypto#", "os#", "graph#"]
        .iter()
        .any(|family| name.starts_with(family))
        .then_some(name)
}

/// Whether a triple with this predicate would be read as a rule.
pub(crate) fn is_implication(iri: &str) -> bool {
    matches!(iri.strip_prefix(BUILT_INS), Some("log#implies" | "log#isImpliedBy"))
}

fn is_boolean(term: &N3Term, value: bool) -> bool {
    *term == N3Term::Literal(value.into())
}

impl Reader<'_> {
    fn error(&self, place: Position, message: impl std::fmt::Display) -> InputError {
        InputError::new(self.name, Some(place), message)
    }

    /// A term of a rule, in N-Triples.
    fn constant(&self, term: &Term, place: Position) -> Result<String, InputError> {
        let text = dirt::clean(term, self.mends, &|_| true, &mut dirt::Counts::default());
        text.map_err(|flaw| self.error(place, flaw.message))
    }

    /// Takes the next triple, and returns it if it is a fact.
    fn quad(
        &mut self,
        N3Quad { subject, predicate, object, graph_name }: N3Quad,
        place: Position,
    ) -> Result<Option<Statement>, InputError> {
        if let GraphName::BlankNode(formula) = graph_name {
            self.formulas.entry(formula).or_default().push(([subject, predicate, object], place));
            return Ok(None);
        }
        match built_in(&predicate) {
            Some("log#implies") => self.rule(subject, object, place).map(|()| None),
            Some("log#isImpliedBy") => self.rule(object, subject, place).map(|()| None),
            _ => match [subject, predicate, object].map(term) {
                [Ok(s), Ok(p), Ok(o)] => Ok(Some(([s, p, o], None))),
                _ => Err(self.error(place, "a variable can stand only in a rule")),
            },
        }
    }

    fn rule(&mut self, body: N3Term, head: N3Term, place: Position) -> Result<(), InputError> {
        let is_constraint = is_boolean(&head, false);
        let mut triples = |side: N3Term, may_be_false| match side {
            N3Term::BlankNode(formula) => Ok(self.formulas.remove(&formula).unwrap_or_default()),
            _ if is_boolean(&side, true) || may_be_false => Ok(Vec::new()),
            _ => Err(self.error(place, "each side of a rule must be a formula")),
        };
        let (body, head) = (triples(body, false)?, triples(head, is_constraint)?);
        let mut rule = Rule {
            name: format!("{}:{}", self.name, body.first().map_or(place, |first| first.1).line),
            ..Rule::default()
        };
        if body
            .iter()
            .any(|(triple, _)| built_in(&triple[1]).is_some_and(|name| name != "log#equalTo"))
        {
            return self.conditional_rule(rule.name, body, (!is_constraint).then_some(head));
        }
        let mut variables = HashMap::new();
        rule.body = self.pattern(body, &mut variables, None)?;
        rule.head = self.pattern(head, &mut variables, Some(&mut rule.equalities))?;
        if rule
            .equalities
            .as_flattened()
            .iter()
            .any(|arg| arg.var().is_some_and(|var| var as usize >= rule.body.variables()))
        {
            return Err(self.error(place, "log:equalTo in a head cannot have a new blank node"));
        }
        if is_constraint { &mut self.rules.negative_constraints } else { &mut self.rules.rules }
            .push(rule);
        Ok(())
    }

    /// A body or, if there is a place for its `equalities`, a head.
    fn pattern(
        &mut self,
        triples: Vec<Placed>,
        variables: &mut HashMap<N3Term, u32>,
        mut equalities: Option<&mut Vec<[Arg; 2]>>,
    ) -> Result<Pattern, InputError> {
        let mut pattern = Pattern::new();
        for (triple, place) in triples {
            let is_equality = match built_in(&triple[1]) {
                Some("log#equalTo") => true,
                Some(name) => {
                    return Err(self.error(
                        place,
                        format_args!(
                            "the built-in {} cannot stand in the head of a rule",
                            name.replace('#', ":")
                        ),
                    ));
                }
                None => false,
            };
            let [subject, predicate, object] = triple.map(|written| {
                match (variables.get(&written).copied(), term(written.clone())) {
                    (Some(var), _) => Ok(Arg::Var(var)),
                    (None, Err(variable)) if equalities.is_some() => Err(self
                        .error(place, format_args!("{variable} is not in the rule's body"))
                        .with_remedy("a blank node says that something exists; a rule with <= is also run forwards")),
                    (None, Err(_) | Ok(Term::BlankNode(_))) => {
                        let var = variables.len() as u32;
                        variables.insert(written, var);
                        Ok(Arg::Var(var))
                    }
                    (None, Ok(constant)) => {
                        let text = self.constant(&constant, place)?;
                        Ok(Arg::Node(self.rules.terms.intern_text(&text)))
                    }
                }
            });
            match (is_equality, &mut equalities) {
                (false, _) => pattern.push(TRIPLES, [subject?, predicate?, object?]),
                (true, None) => pattern.push(SAME, [subject?, object?]),
                (true, Some(equalities)) => equalities.push([subject?, object?]),
            }
        }
        Ok(pattern)
    }
}
