//! From the DLGP of a mapping to its rules, against the tables and the shapes that exist.

use rdfhom_dlgp::{self as dlgp, Dialect, Item, Name, Parser, Statement, StatementKind};
use rdfhom_engine::Var;
use rdfhom_input::{InputError, Position};

use super::{Assertion, Atom, Document, Mapping, Rule, Table, Term, Value};
use crate::Database;
use crate::setting::list;
use crate::shapes::Shapes;
use crate::source::position_ignoring_case;
use crate::template::Template;

struct Reader<'a> {
    input: &'a str,
    text: &'a str,
    database: &'a mut Database,
    shapes: Option<&'a Shapes>,
    warnings: &'a mut Vec<String>,
    /// The constructors by name.
    names: Vec<(String, usize)>,
    mapping: Mapping,
}

pub(super) fn read(
    Document { name, text, base }: &Document,
    database: &mut Database,
    shapes: Option<&Shapes>,
    warnings: &mut Vec<String>,
) -> Result<Mapping, InputError> {
    let (mut parser, mut statements) =
        (Parser::new(name, text, base, Dialect::Mapping)?, Vec::new());
    let of_shapes = shapes.map(|shapes| shapes.prefixes.clone()).unwrap_or_default();
    let known = of_shapes.with_standard();
    known.iter().for_each(|(prefix, namespace)| parser.declare(prefix, namespace));
    let (names, mapping) = Default::default();
    let mut reader = Reader { input: name, text, database, shapes, warnings, names, mapping };
    while let Some(item) = parser.next_item()? {
        match item {
            Item::Constructor(head, template) => reader.constructor(&head, &template)?,
            Item::Key(atom) => reader.key(&atom)?,
            Item::Statement(statement) => statements.push(statement),
            Item::Top(_) | Item::UniqueNames => {
                return Err(InputError::new(
                    name,
                    None,
                    "@top and @una have no meaning in a mapping",
                ));
            }
        }
    }
    let is_own = |&(prefix, namespace): &(&str, &str)| {
        prefix == "xsd" || of_shapes.get(prefix).is_some() || known.get(prefix) != Some(namespace)
    };
    for (prefix, namespace) in parser.prefixes().filter(is_own) {
        reader.mapping.prefixes.insert(prefix, namespace);
    }
    statements.into_iter().try_for_each(|statement| reader.rule(statement))?;
    if reader.mapping.rules.is_empty() {
        return Err(InputError::new(name, None, "there is no rule in it"));
    }
    Ok(reader.mapping)
}

/// The word that a term is, whichever way DLGP reads it.
fn word(term: &dlgp::Term) -> Option<&str> {
    match term {
        dlgp::Term::Variable(word) | dlgp::Term::Name(Name::Plain(word)) => Some(word),
        dlgp::Term::Literal(quoted) => Some(quoted.value()),
        _ => None,
    }
}

impl Reader<'_> {
    fn error(&self, at: usize, message: impl std::fmt::Display) -> InputError {
        InputError::at(self.input, self.text, at, message)
    }

    /// The position of `wanted` among `names`.
    fn find<'n>(
        &self,
        at: usize,
        what: &str,
        wanted: &str,
        names: impl Iterator<Item = &'n str> + Clone,
    ) -> Result<usize, InputError> {
        position_ignoring_case(wanted, names.clone()).ok_or_else(|| {
            self.error(
                at,
                format_args!(
                    "there is no {what} {wanted}; there are {}",
                    list(names.map(str::to_owned))
                ),
            )
        })
    }

    /// The table of `atom`, whose arguments are names of columns if it `is_key`.
    fn table(&mut self, atom: &dlgp::Atom, is_key: bool) -> Result<usize, InputError> {
        let wanted = atom.predicate.as_ref().ok_or_else(|| {
            self.error(
                atom.at,
                "a mapping has no equality; repeat the variable, or put the constant in its column",
            )
        })?;
        self.database.source.adopt(wanted.as_str());
        let names = self.database.source.tables();
        let name = &names
            [self.find(atom.at, "table", wanted.as_str(), names.iter().map(String::as_str))?];
        let is_sole_column = |name: &str| {
            let is_named = |wanted: &str| wanted.eq_ignore_ascii_case(name);
            atom.arguments.iter().all(|argument| match &argument.column {
                Some(column) => is_named(column),
                None if is_key => word(&argument.term).is_some_and(is_named),
                None => atom.arguments.len() == 1,
            })
        };
        let tables = &mut self.mapping.tables;
        if tables.iter().all(|table| table.relation.name != *name) {
            tables.push(Table {
                relation: self.database.source.describe(name, &is_sole_column, self.warnings)?,
                declared_keys: Vec::new(),
            });
        }
        Ok(tables.iter().take_while(|table| table.relation.name != *name).count())
    }

    fn column(&self, at: usize, table: usize, wanted: &str) -> Result<usize, InputError> {
        let relation = &self.mapping.tables[table].relation;
        self.find(
            at,
            &format!("column of {} called", relation.name),
            wanted,
            relation.columns.iter().map(|column| &*column.name),
        )
    }

    fn key(&mut self, atom: &dlgp::Atom) -> Result<(), InputError> {
        let table = self.table(atom, true)?;
        let key = atom
            .arguments
            .iter()
            .map(|argument| {
                self.column(argument.at, table, word(&argument.term).unwrap_or_default())
            })
            .collect::<Result<_, _>>()?;
        self.mapping.tables[table].declared_keys.push(key);
        Ok(())
    }

    fn constructor(&mut self, head: &dlgp::Atom, template: &str) -> Result<(), InputError> {
        let name = head.predicate.as_ref().map_or("", Name::as_str);
        let parameters: Vec<&str> = head
            .arguments
            .iter()
            .map(|argument| word(&argument.term).unwrap_or_default())
            .collect();
        let template = Template::parse(template, &parameters)
            .map_err(|message| self.error(head.at, message))?;
        if self.names.iter().any(|known| known.0 == name) {
            return Err(
                self.error(head.at, format_args!("the constructor {name} is defined twice"))
            );
        }
        let entry = (name.to_owned(), self.mapping.intern(name, template));
        self.names.push(entry);
        Ok(())
    }

    fn rule(&mut self, Statement { label, kind, body, line }: Statement) -> Result<(), InputError> {
        let (head, body) = match kind {
            StatementKind::Rule(head) => (head, body),
            StatementKind::Fact => (body, Vec::new()),
            _ => {
                return Err(InputError::new(
                    self.input,
                    Some(Position { line, column: 1 }),
                    "a mapping has rules, but no constraints and no queries",
                ));
            }
        };
        let mut variables = Vec::new();
        let body =
            body.iter().map(|atom| self.atom(atom, &mut variables)).collect::<Result<_, _>>()?;
        // Without shapes, a type has nothing to be held against.
        let has_shapes = self.shapes.is_some();
        let head = head.iter().filter(|atom| has_shapes || atom.arguments.len() != 1);
        let head = head.map(|atom| self.assertion(atom, &variables)).collect::<Result<_, _>>()?;
        let name = label.unwrap_or_else(|| format!("{}:{line}", self.input));
        self.mapping.rules.push(Rule { name, variables: variables.len(), body, head, graph: None });
        Ok(())
    }

    fn atom(&mut self, atom: &dlgp::Atom, variables: &mut Vec<String>) -> Result<Atom, InputError> {
        let table = self.table(atom, false)?;
        let (relation, mut columns) = (&self.mapping.tables[table].relation, Vec::new());
        let by_position =
            atom.arguments.iter().filter(|argument| argument.column.is_none()).count();
        if by_position > 0 && by_position != atom.arguments.len() {
            return Err(self.error(atom.at, "an atom picks all its columns by name, or none"));
        }
        if by_position > 0 && by_position != relation.columns.len() {
            let names = list(relation.columns.iter().map(|column| column.name.clone()));
            return Err(self.error(
                atom.at,
                format_args!(
                    "{} has {} columns, not {by_position}: {names}",
                    relation.name,
                    relation.columns.len()
                ),
            ));
        }
        for (argument, position) in atom.arguments.iter().zip(0..) {
            let column = argument
                .column
                .as_ref()
                .map_or(Ok(position), |name| self.column(argument.at, table, name))?;
            match &argument.term {
                dlgp::Term::Variable(name) if name == "_" => continue,
                dlgp::Term::Variable(name) if !variables.contains(name) => {
                    variables.push(name.clone())
                }
                _ => {}
            }
            columns.push((column, self.value(argument.at, &argument.term, variables)?));
        }
        Ok(Atom { table, columns })
    }

    fn value(
        &self,
        at: usize,
        term: &dlgp::Term,
        variables: &[String],
    ) -> Result<Value, InputError> {
        match term {
            dlgp::Term::Variable(name) => variables
                .iter()
                .position(|known| known == name)
                .map(|var| Value::Var(var as Var))
                .ok_or_else(|| self.error(at, format_args!("{name} is not in the rule's body"))),
            dlgp::Term::Literal(literal) => Ok(Value::Constant(literal.clone())),
            _ => Err(self.error(
                at,
                "expected a variable, which begins with a capital, a number, or text in quotes",
            )),
        }
    }

    fn term(
        &mut self,
        dlgp::Argument { term, at, .. }: &dlgp::Argument,
        variables: &[String],
    ) -> Result<Term, InputError> {
        Ok(match term {
            dlgp::Term::Name(Name::Iri(iri)) => self.mapping.constant(iri),
            dlgp::Term::Call(name, arguments) => {
                let constructor = self.names[self.find(
                    *at,
                    "constructor",
                    name,
                    self.names.iter().map(|known| &*known.0),
                )?]
                .1;
                let arity = self.mapping.constructors[constructor].1.arity;
                if arity != arguments.len() {
                    return Err(self.error(
                        *at,
                        format_args!("{name} has {arity} parameters, not {}", arguments.len()),
                    ));
                }
                Term::Node(
                    constructor,
                    arguments
                        .iter()
                        .map(|argument| self.value(*at, argument, variables))
                        .collect::<Result<_, _>>()?,
                )
            }
            _ => Term::Literal(self.value(*at, term, variables)?),
        })
    }

    fn assertion(
        &mut self,
        atom: &dlgp::Atom,
        variables: &[String],
    ) -> Result<Assertion, InputError> {
        let name = atom.predicate.as_ref().map_or("=", Name::as_str);
        let is_named = |shape: &crate::shapes::Shape| match atom.predicate {
            Some(Name::Plain(_)) => shape.iri.rsplit(['/', '#']).next() == Some(name),
            _ => shape.iri == name,
        };
        let all = self.shapes.map_or(&[][..], |shapes| &shapes.shapes);
        let mut shapes =
            all.iter().zip(0..).filter(|(shape, _)| is_named(shape)).map(|(_, number)| number);
        match (
            &*name.to_lowercase(),
            &*atom.arguments,
            shapes.next().filter(|_| shapes.next().is_none()),
        ) {
            (_, [node], Some(shape)) => Ok(Assertion::Shape(self.term(node, variables)?, shape)),
            ("lit", [node], _) => Ok(Assertion::Literal(self.term(node, variables)?)),
            ("triple", [subject, predicate, object], _) => {
                match (self.term(subject, variables)?, &predicate.term) {
                    (Term::Literal(_), _) => Err(self.error(
                        subject.at,
                        "a subject must be an IRI; make one with an @iri constructor",
                    )),
                    (subject, dlgp::Term::Name(Name::Iri(iri))) => {
                        Ok(Assertion::Triple(subject, iri.clone(), self.term(object, variables)?))
                    }
                    _ => Err(self.error(
                        predicate.at,
                        "a predicate must be an IRI, such as ex:name or rdf:type",
                    )),
                }
            }
            ("triple", ..) => Err(self.error(
                atom.at,
                format_args!("triple has 3 arguments, not {}", atom.arguments.len()),
            )),
            ("lit", ..) | (_, _, Some(_)) => Err(self.error(
                atom.at,
                format_args!("{name} has 1 argument, not {}", atom.arguments.len()),
            )),
            _ => {
                let names = list(all.iter().map(|shape| {
                    self.mapping.prefixes.shorten(&format!("<{}>", shape.iri)).into_owned()
                }));
                Err(self.error(
                    atom.at,
                    format_args!(
                        "there is no shape {name}; a head has triple, lit, and the shapes {names}"
                    ),
                ))
            }
        }
    }
}
