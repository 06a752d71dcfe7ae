//! The rules of N3 that have built-ins.

use hashbrown::HashMap;
use oxrdf::Term;
use oxrdf::vocab::rdf;
use oxttl::n3::N3Term;
use rdfhom_input::{InputError, Position};

use super::{Placed, Reader, built_in, term};
use crate::functions::built_in::{fault, mode};
use crate::rules::{ConditionalRule, Formula, RuleSource, Subject, TextTriple};

/// Negations nest no deeper.
const DEEPEST: usize = 32;

/// One rule, as it is read.
struct Scope<'r, 'a> {
    reader: &'r mut Reader<'a>,
    name: String,
    /// What each variable and each blank node is called.
    names: HashMap<N3Term, String>,
}

impl Reader<'_> {
    /// Adds a rule, or with no `head` a constraint.
    pub(super) fn conditional_rule(
        &mut self,
        name: String,
        body: Vec<Placed>,
        head: Option<Vec<Placed>>,
    ) -> Result<(), InputError> {
        let place = body[0].1;
        let mut scope = Scope { reader: self, name, names: HashMap::new() };
        let body = scope.formula(body, 0)?;
        let head = head.map(|head| scope.head(head)).transpose()?;
        body.to_construct(head.as_deref().unwrap_or_default())
            .map_err(|error| scope.error(place, error))?;
        let name = scope.name;
        self.rules
            .conditional
            .push(ConditionalRule { name, source: RuleSource::Formulas(body, head) });
        Ok(())
    }
}

impl Scope<'_, '_> {
    fn error(&self, place: Position, cause: impl std::fmt::Display) -> InputError {
        self.reader.error(place, format_args!("in the rule {}, {cause}", self.name))
    }

    /// A new blank node is `blank` and a number.
    fn text(
        &mut self,
        written: &N3Term,
        blank: &str,
        place: Position,
    ) -> Result<String, InputError> {
        let number = self.names.len();
        let name = match term(written.clone()) {
            Err(variable) if variable.as_str().chars().all(|c| c.is_ascii_alphanumeric()) => {
                variable.to_string()
            }
            Err(_) => format!("?_{number}"),
            Ok(Term::BlankNode(formula)) if self.reader.formulas.contains_key(&formula) => {
                return Err(self.error(place, "a formula can stand only after log:notIncludes"));
            }
            Ok(Term::BlankNode(_)) => format!("{blank}{number}"),
            Ok(constant) => return self.reader.constant(&constant, place),
        };
        Ok(self.names.entry(written.clone()).or_insert(name).clone())
    }

    fn triple(
        &mut self,
        ([subject, predicate, object], place): &Placed,
        blank: &str,
    ) -> Result<TextTriple, InputError> {
        let triple = [
            self.text(subject, blank, *place)?,
            self.text(predicate, blank, *place)?,
            self.text(object, blank, *place)?,
        ];
        if triple[1].starts_with(['"', '_']) {
            return Err(self.error(*place, "a predicate must be an IRI or a variable"));
        }
        Ok(triple)
    }

    fn head(&mut self, triples: Vec<Placed>) -> Result<Vec<TextTriple>, InputError> {
        let mut head = Vec::new();
        for placed @ (written, place) in &triples {
            let triple = self.triple(placed, "_:new")?;
            match built_in(&written[1]) {
                Some("log#equalTo") if triple.iter().any(|term| term.starts_with('_')) => {
                    return Err(
                        self.error(*place, "log:equalTo in a head cannot have a new blank node")
                    );
                }
                Some("log#equalTo") | None => head.push(triple),
                Some(name) => {
                    let cause =
                        format!("the built-in {} cannot stand in the head", name.replace('#', ":"));
                    return Err(self.error(*place, cause));
                }
            }
        }
        Ok(head)
    }

    fn formula(&mut self, triples: Vec<Placed>, depth: usize) -> Result<Formula, InputError> {
        let (built_ins, mut others): (Vec<_>, Vec<_>) =
            triples.into_iter().partition(|(triple, _)| built_in(&triple[1]).is_some());
        let mut formula = Formula::default();
        let mut lists = HashMap::new();
        for ([subject, predicate, object], place) in built_ins {
            let name = built_in(&predicate).unwrap_or_default();
            if name == "log#notIncludes" {
                formula.absent.push(self.absent(&subject, object, place, depth)?);
                continue;
            } else if mode(name).is_none() {
                return Err(self.error(
                    place,
                    format_args!("the built-in {} is not supported", name.replace('#', ":")),
                ));
            }
            let subject = match lists
                .entry(subject.clone())
                .or_insert_with(|| take_list(&subject, &mut others))
            {
                Some(members) => Subject::List(
                    members
                        .iter()
                        .map(|member| self.text(member, "?_", place))
                        .collect::<Result<_, _>>()?,
                ),
                None => Subject::Term(self.text(&subject, "?_", place)?),
            };
            let is_list = matches!(subject, Subject::List(_))
                || take_list(&object, &mut others.clone()).is_some();
            let is_nil = object == N3Term::NamedNode(rdf::NIL.into()) || subject.terms().is_empty();
            if name.starts_with("log#") && is_list && !is_nil {
                return Err(
                    self.error(place, "log: compares terms, and not lists; compare their members")
                );
            }
            let subject = match subject {
                Subject::List(_) if name.starts_with("log#") && subject.terms().is_empty() => {
                    Subject::Term(rdf::NIL.to_string())
                }
                _ => subject,
            };
            let object = self.text(&object, "?_", place)?;
            if let Some(fault) = fault(name, subject.terms(), &object) {
                return Err(self.error(place, fault));
            }
            formula.built_ins.push((subject, name.into(), object));
        }
        formula.triples =
            others.iter().map(|placed| self.triple(placed, "?_")).collect::<Result<_, _>>()?;
        Ok(formula)
    }

    fn absent(
        &mut self,
        subject: &N3Term,
        object: N3Term,
        place: Position,
        depth: usize,
    ) -> Result<Formula, InputError> {
        let is_whole_store = match subject {
            N3Term::BlankNode(blank) => !self.reader.formulas.contains_key(blank),
            other => matches!(other, N3Term::Variable(_)),
        };
        match object {
            _ if depth == DEEPEST => {
                Err(self.error(place, format_args!("negations nest more than {DEEPEST} deep")))
            }
            N3Term::BlankNode(formula) if is_whole_store => {
                let triples = self.reader.formulas.remove(&formula).unwrap_or_default();
                self.formula(triples, depth + 1)
            }
            _ => Err(self.error(
                place,
                "log:notIncludes needs a blank node before it and a formula after it",
            )),
        }
    }
}

/// The members of the list that is written out at `head`, whose triples then leave `triples`.
fn take_list(head: &N3Term, triples: &mut Vec<Placed>) -> Option<Vec<N3Term>> {
    let [first, rest, nil] =
        [rdf::FIRST, rdf::REST, rdf::NIL].map(|iri| N3Term::NamedNode(iri.into()));
    let mut members = Vec::new();
    let mut cells = Vec::new();
    let mut cell = head;
    while *cell != nil {
        let value = |predicate: &N3Term| {
            triples
                .iter()
                .find(|(it, _)| it[0] == *cell && it[1] == *predicate)
                .map(|(it, _)| &it[2])
        };
        if !matches!(cell, N3Term::BlankNode(_)) || cells.contains(cell) {
            return None;
        }
        members.push(value(&first)?.clone());
        cells.push(cell.clone());
        cell = value(&rest)?;
    }
    triples.retain(|(triple, _)| {
        !(cells.contains(&triple[0]) && (triple[1] == first || triple[1] == rest))
    });
    Some(members)
}
