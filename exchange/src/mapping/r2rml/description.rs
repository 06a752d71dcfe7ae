//! The RDF of an R2RML mapping, with the line of each statement.

use hashbrown::HashMap;
use oxrdf::Term;
use oxrdf::vocab::rdf;
use oxttl::TurtleParser;
use rdfhom_input::{InputError, Position};
use rdfhom_rdf::{DEEPEST_TRIPLE_TERM, Prefixes};

use crate::mapping::Document;

pub(super) const RR: &str = "http://www.w3.org/ns/r2rml#";
const RML: [&str; 2] = ["http://semweb.mmlab.be/ns/rml#", "http://w3id.org/rml/"];
const PROPERTIES: &str = "child class column constant datatype graph graphMap inverseExpression \
    joinCondition language logicalTable object objectMap parent parentTriplesMap predicate \
    predicateMap predicateObjectMap sqlQuery sqlVersion subject subjectMap tableName template termType";
/// What only a triples map has.
const OF_TRIPLES_MAPS: [&str; 4] = ["logicalTable", "subjectMap", "subject", "predicateObjectMap"];

pub(in crate::mapping) struct Description {
    pub(super) name: String,
    /// The IRI that precedes a value that is no absolute IRI.
    pub(super) base: Option<String>,
    pub(super) prefixes: Prefixes,
    /// For each subject, its properties of R2RML by their local names, with their values and lines.
    properties: HashMap<Term, Vec<(String, Term, u64)>>,
    triples_maps: Vec<(Term, u64)>,
}

/// A node of the description, and a line that mentions it.
#[derive(Clone, Copy)]
pub(super) struct Resource<'a> {
    pub description: &'a Description,
    pub term: &'a Term,
    pub line: u64,
}

/// Triples with their lines, and what the parser knows at the end.
type Parsed = (Vec<(oxrdf::Triple, u64)>, Prefixes, Option<String>);

fn parse(document: &Document, base: &str) -> Result<Parsed, InputError> {
    let fail = |position, message: &dyn std::fmt::Display| {
        InputError::new(&document.name, position, message)
    };
    if document.text.matches("<<").count() > DEEPEST_TRIPLE_TERM {
        return Err(fail(None, &"R2RML has no triple terms"));
    }
    let parser = TurtleParser::new().with_base_iri(base).map_err(|error| fail(None, &error))?;
    let (mut parser, mut triples) = (parser.low_level(), Vec::new());
    let mut lines = document.text.split_inclusive('\n').zip(1..).peekable();
    while let Some((text, line)) = lines.next() {
        parser.extend_from_slice(text.as_bytes());
        if lines.peek().is_none() {
            parser.end();
        }
        while let Some(triple) = parser.parse_next() {
            let triple = triple.map_err(|error| {
                let start = error.location().start;
                fail(
                    Some(Position { line: start.line + 1, column: start.column + 1 }),
                    &error.message(),
                )
            })?;
            triples.push((triple, line));
        }
    }
    let mut declared: Vec<_> =
        parser.prefixes().filter(|&(_, namespace)| namespace != RR).collect();
    declared.sort_unstable();
    let mut prefixes = Prefixes::default();
    declared.into_iter().for_each(|(name, namespace)| prefixes.insert(name, namespace));
    Ok((triples, prefixes, parser.base_iri().filter(|&own| own != base).map(str::to_owned)))
}

impl Description {
    /// The description in `document`, unless that is DLGP.
    pub(in crate::mapping) fn recognize(
        document: &Document,
        base: Option<&str>,
    ) -> Result<Option<Self>, InputError> {
        let text = &document.text;
        if !RML.iter().chain([&RR]).any(|namespace| text.contains(namespace)) {
            return Ok(None);
        }
        // DLGP may mention the namespace too, and is never Turtle.
        let may_be_dlgp = [":-", "triple(", "@iri"].iter().any(|sign| text.contains(sign));
        let (triples, prefixes, own_base) = match parse(document, base.unwrap_or(&document.base)) {
            Err(_) if may_be_dlgp && !text.contains("logicalTable") => return Ok(None),
            Err(error)
                if ["<?xml", "<rdf:", "{", "[\n"]
                    .iter()
                    .any(|it| text.trim_start().starts_with(it)) =>
            {
                return Err(
                    error.with_remedy("R2RML must be in Turtle, which `rdfhom convert` can write")
                );
            }
            parsed => parsed?,
        };
        let mut description = Self {
            name: document.name.clone(),
            base: base.map(str::to_owned).or(own_base),
            prefixes,
            properties: HashMap::new(),
            triples_maps: Vec::new(),
        };
        let is_rml = |iri: &str| RML.iter().any(|namespace| iri.starts_with(namespace));
        if let Some((triple, line)) = triples.iter().find(|it| is_rml(it.0.predicate.as_str())) {
            let name = description.prefixes.shorten(&triple.predicate.to_string()).into_owned();
            return Err(description.error(*line, format_args!(
                "this is RML, as {name} shows, and only R2RML is read; write rr:logicalTable for its logical source, and rr:column for a reference"
            )));
        }
        triples.into_iter().try_for_each(|(triple, line)| description.add(triple, line))?;
        Ok(Some(description))
    }

    fn add(&mut self, triple: oxrdf::Triple, line: u64) -> Result<(), InputError> {
        let (subject, local) =
            (Term::from(triple.subject), triple.predicate.as_str().strip_prefix(RR));
        let is_declared = triple.predicate == rdf::TYPE
            && triple.object.to_string() == format!("<{RR}TriplesMap>");
        let is_triples_map = is_declared || local.is_some_and(|it| OF_TRIPLES_MAPS.contains(&it));
        if is_triples_map && self.triples_maps.iter().all(|known| known.0 != subject) {
            self.triples_maps.push((subject.clone(), line));
        }
        let Some(local) = local else { return Ok(()) };
        if !PROPERTIES.split(' ').any(|known| known == local) {
            return Err(self.error(line, format_args!("R2RML has no property rr:{local}")));
        }
        let properties = self.properties.entry(subject).or_default();
        if !properties.iter().any(|known| known.0 == local && known.1 == triple.object) {
            properties.push((local.into(), triple.object, line));
        }
        Ok(())
    }

    fn error(&self, line: u64, message: impl std::fmt::Display) -> InputError {
        InputError::new(&self.name, Some(Position { line, column: 1 }), message)
    }

    pub(super) fn triples_maps(&self) -> impl Iterator<Item = Resource<'_>> {
        self.triples_maps.iter().map(|(term, line)| Resource {
            description: self,
            term,
            line: *line,
        })
    }

    /// The texts of all column names and templates.
    pub(super) fn references(&self) -> impl Iterator<Item = &str> {
        self.properties.values().flatten().filter_map(|(property, value, _)| match value {
            Term::Literal(text)
                if matches!(&**property, "column" | "template" | "child" | "parent") =>
            {
                Some(text.value())
            }
            _ => None,
        })
    }
}

impl<'a> Resource<'a> {
    pub(super) fn error(self, message: impl std::fmt::Display) -> InputError {
        self.description.error(self.line, message)
    }

    pub(super) fn all(self, property: &str) -> Vec<Self> {
        let own = self.description.properties.get(self.term).into_iter().flatten();
        own.filter(|it| it.0 == property)
            .map(|(_, term, line)| Self { term, line: *line, ..self })
            .collect()
    }

    pub(super) fn optional(self, property: &str) -> Result<Option<Self>, InputError> {
        match *self.all(property) {
            [] => Ok(None),
            [only] => Ok(Some(only)),
            [_, second, ..] => {
                Err(second.error(format_args!("there may be only one rr:{property}")))
            }
        }
    }

    pub(super) fn required(self, what: &str, property: &str) -> Result<Self, InputError> {
        let value = self.optional(property)?;
        value.ok_or_else(|| self.error(format_args!("{what} needs an rr:{property}")))
    }

    pub(super) fn text(self) -> Result<&'a str, InputError> {
        match self.term {
            Term::Literal(literal) => Ok(literal.value()),
            other => Err(self.error(format_args!("expected text in quotes, not {other}"))),
        }
    }

    pub(super) fn iri(self) -> Result<&'a str, InputError> {
        match self.term {
            Term::NamedNode(iri) => Ok(iri.as_str()),
            Term::Literal(literal) => {
                Err(self.error(format_args!("expected an IRI, not {literal}")))
            }
            _ => Err(self.error("expected an IRI, not a blank node")),
        }
    }
}
