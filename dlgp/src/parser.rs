//! From text to statements.

use std::collections::BTreeMap;

use oxiri::Iri;
use oxrdf::{Literal, NamedNode};
use rdfhom_input::InputError;

use crate::scanner::Scanner;
use crate::{Argument, Atom, Item, Name, Statement, StatementKind, Term};

const XSD: &str = "http://www.w3.org/2001/XMLSchema#";
const MOST_ARGUMENTS: usize = 1024;

/// Which language to accept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// DLGP 2.1.
    Standard,
    /// DLGP with `@iri` constructors, `@key` lines and columns picked by name.
    Mapping,
}

/// Reads a DLGP text item by item.
pub struct Parser<'a> {
    scanner: Scanner<'a>,
    dialect: Dialect,
    base: Iri<String>,
    has_own_base: bool,
    prefixes: BTreeMap<String, String>,
}

impl<'a> Parser<'a> {
    /// A parser for `text`, which comes from `input`. Until an `@base`, relative IRIs use `base`.
    pub fn new(
        input: &'a str,
        text: &'a str,
        base: &str,
        dialect: Dialect,
    ) -> Result<Self, InputError> {
        let base = Iri::parse(base.to_owned()).map_err(|error| {
            InputError::new(input, None, format!("the base is no IRI: {error}"))
        })?;
        Ok(Self {
            scanner: Scanner::new(input, text),
            dialect,
            base,
            has_own_base: false,
            prefixes: BTreeMap::new(),
        })
    }

    /// Declares a prefix, which the text may declare again.
    pub fn declare(&mut self, prefix: &str, namespace: &str) {
        self.prefixes.insert(prefix.into(), namespace.into());
    }

    /// The prefixes so far.
    pub fn prefixes(&self) -> impl Iterator<Item = (&str, &str)> {
        self.prefixes.iter().map(|(prefix, namespace)| (&**prefix, &**namespace))
    }

    /// A fault at a byte offset of the text.
    pub fn error(&self, at: usize, message: impl std::fmt::Display) -> InputError {
        self.scanner.error(at, message)
    }

    /// The next item, or `None` at the end.
    pub fn next_item(&mut self) -> Result<Option<Item>, InputError> {
        while self.scanner.eat("@") {
            if let Some(item) = self.directive()? {
                return Ok(Some(item));
            }
        }
        if self.scanner.rest().is_empty() {
            Ok(None)
        } else {
            Ok(Some(Item::Statement(self.statement()?)))
        }
    }

    fn directive(&mut self) -> Result<Option<Item>, InputError> {
        let at = self.scanner.at - 1;
        let item = match (self.scanner.word(), self.dialect) {
            ("facts" | "rules" | "constraints" | "queries", _) => None,
            ("una", _) => Some(Item::UniqueNames),
            ("top", _) => Some(Item::Top(self.name()?)),
            ("base", _) => {
                (self.base, self.has_own_base) = (self.iri()?, true);
                None
            }
            ("prefix", _) => {
                let prefix = self
                    .scanner
                    .prefix(|_| true)
                    .ok_or_else(|| self.scanner.expected("a prefix and a colon"))?;
                let namespace = self.iri()?;
                self.declare(prefix, &namespace);
                None
            }
            ("key", Dialect::Mapping) => Some(Item::Key(self.atom()?)),
            ("iri", Dialect::Mapping) => {
                let head = self.atom()?;
                Some(Item::Constructor(
                    head,
                    self.string()?.ok_or_else(|| self.scanner.expected("a template in quotes"))?,
                ))
            }
            (other, _) => return Err(self.error(at, format_args!("@{other} is no directive"))),
        };
        // DLGP has no dot here, but Turtle does.
        self.scanner.eat(".");
        Ok(item)
    }

    fn statement(&mut self) -> Result<Statement, InputError> {
        let line = self.scanner.line();
        let label =
            self.scanner.eat("[").then(|| self.scanner.delimited("]", "label")).transpose()?;
        let kind = if self.scanner.eat("!") {
            StatementKind::Constraint
        } else if self.scanner.eat("?") {
            StatementKind::Query(if self.scanner.eat("(") { self.arguments()? } else { Vec::new() })
        } else {
            let atoms = self.atoms()?;
            if self.scanner.eat(".") {
                return Ok(Statement { label, kind: StatementKind::Fact, body: atoms, line });
            } else if !self.scanner.rest().starts_with(":-") {
                return Err(self.scanner.expected("\",\", \":-\" or \".\""));
            }
            StatementKind::Rule(atoms)
        };
        self.scanner.expect(":-")?;
        let may_be_empty = kind != StatementKind::Constraint;
        let body = if may_be_empty && self.scanner.rest().starts_with('.') {
            Vec::new()
        } else {
            self.atoms()?
        };
        if !self.scanner.eat(".") {
            return Err(self.scanner.expected("\",\" or \".\""));
        }
        Ok(Statement { label, kind, body, line })
    }

    fn atoms(&mut self) -> Result<Vec<Atom>, InputError> {
        let mut atoms = vec![self.atom()?];
        while self.scanner.eat(",") {
            atoms.push(self.atom()?);
        }
        Ok(atoms)
    }

    fn atom(&mut self) -> Result<Atom, InputError> {
        self.scanner.rest();
        let at = self.scanner.at;
        let first = self.term()?;
        let is_standard = self.dialect == Dialect::Standard;
        // `not(X)` and `not = X` use the word as a name.
        if is_standard
            && self.scanner.text_from(at).trim_end() == "not"
            && !self.scanner.rest().starts_with(['(', '=', '!'])
        {
            if self.scanner.rest().split_whitespace().next() == Some("not") {
                return Err(self.error(at, "an atom can be negated only once"));
            }
            let atom = self.atom()?;
            return Ok(Atom { is_negated: !atom.is_negated, at, ..atom });
        }
        let is_negated = is_standard && self.scanner.eat("!=");
        if is_negated || self.scanner.eat("=") {
            let arguments = [first, self.term()?].map(|term| Argument { column: None, term, at });
            return Ok(Atom { predicate: None, arguments: arguments.into(), is_negated, at });
        }
        let predicate = match (first, self.dialect) {
            (Term::Name(name), _) => name,
            (Term::Variable(table), Dialect::Mapping) => Name::Plain(table),
            (Term::Literal(table), Dialect::Mapping) => Name::Plain(table.value().into()),
            _ => {
                return Err(self.error(
                    at,
                    "a predicate is an IRI, or a name that begins with a small letter",
                ));
            }
        };
        self.scanner.expect("(")?;
        let arguments = self.arguments()?;
        if arguments.is_empty() && self.dialect == Dialect::Standard {
            return Err(self.error(at, "an atom needs at least one term"));
        }
        Ok(Atom { predicate: Some(predicate), arguments, is_negated, at })
    }

    fn arguments(&mut self) -> Result<Vec<Argument>, InputError> {
        self.list(|parser| {
            parser.scanner.rest();
            let (at, mut column, mut term) = (parser.scanner.at, None, parser.term()?);
            if parser.dialect == Dialect::Mapping {
                if parser.scanner.eat("=") {
                    column = Some(
                        word_of(&term)
                            .ok_or_else(|| parser.error(at, "this is no column name"))?
                            .to_owned(),
                    );
                    term = parser.term()?;
                }
                if let Some(constructor) = word_of(&term).filter(|_| parser.scanner.eat("(")) {
                    term = Term::Call(constructor.into(), parser.list(Self::term)?);
                }
            }
            Ok(Argument { column, term, at })
        })
    }

    /// Items with commas between them, from after an opening bracket to the closing one.
    fn list<T>(
        &mut self,
        item: fn(&mut Self) -> Result<T, InputError>,
    ) -> Result<Vec<T>, InputError> {
        let mut items = Vec::with_capacity(8);
        while !self.scanner.eat(")") {
            if !items.is_empty() && !self.scanner.eat(",") {
                return Err(self.scanner.expected("\",\" or \")\""));
            } else if items.len() == MOST_ARGUMENTS {
                return Err(self.error(
                    self.scanner.at,
                    format_args!("an atom has more than {MOST_ARGUMENTS} terms"),
                ));
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn term(&mut self) -> Result<Term, InputError> {
        let typed = |lexical: &str, name: &str| {
            Term::Literal(Literal::new_typed_literal(
                lexical,
                NamedNode::new_unchecked([XSD, name].concat()),
            ))
        };
        if let Some((lexical, name)) = self.scanner.number() {
            return Ok(typed(lexical, name));
        } else if let Some(lexical) = self.string()? {
            return self.literal(lexical).map(Term::Literal);
        } else if let Some(name) = self.iri_name()? {
            return Ok(Term::Name(name));
        }
        let is_mapping = self.dialect == Dialect::Mapping;
        match self.scanner.rest().chars().next() {
            Some(first) if first.is_uppercase() || (is_mapping && first == '_') => {
                Ok(Term::Variable(self.scanner.word().into()))
            }
            Some(first) if first.is_alphabetic() => Ok(match self.scanner.word() {
                word @ ("true" | "false") => typed(word, "boolean"),
                word if self.has_own_base && !is_mapping => {
                    Term::Name(Name::Iri([&self.base, word].concat()))
                }
                word => Term::Name(Name::Plain(word.into())),
            }),
            _ => Err(self.scanner.expected("a term")),
        }
    }

    fn name(&mut self) -> Result<Name, InputError> {
        let at = self.scanner.at;
        match self.term()? {
            Term::Name(name) => Ok(name),
            _ => Err(self.error(at, "expected an IRI, or a name that begins with a small letter")),
        }
    }

    /// A name in angle brackets or with a prefix, if one comes next.
    fn iri_name(&mut self) -> Result<Option<Name>, InputError> {
        self.scanner.rest();
        let at = self.scanner.at;
        let reference = if self.scanner.eat("<") {
            self.scanner.delimited(">", "IRI")?
        } else if let Some(prefix) =
            self.scanner.prefix(|prefix| self.prefixes.contains_key(prefix))
        {
            let namespace = self.prefixes.get(prefix).ok_or_else(|| {
                self.error(at, format_args!("the prefix {prefix}: is not declared"))
            })?;
            [namespace, &*self.scanner.local_name()].concat()
        } else {
            return Ok(None);
        };
        let is_word = !reference.is_empty()
            && reference.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '-' | ' '));
        if is_word && (!self.has_own_base || reference.contains(' ')) {
            return Ok(Some(Name::Plain(reference)));
        }
        // Graal appends a word to such a base, where RFC 3986 would drop the base's last segment.
        if is_word && self.base.ends_with('#') {
            return Ok(Some(Name::Iri([&self.base, &*reference].concat())));
        }
        match Iri::parse(&*reference)
            .map(|_| reference.clone())
            .or_else(|_| self.base.resolve(&reference).map(Iri::into_inner))
        {
            Ok(iri) => Ok(Some(Name::Iri(iri))),
            Err(error) => Err(self.error(at, format_args!("<{reference}> is no IRI: {error}"))),
        }
    }

    fn iri(&mut self) -> Result<Iri<String>, InputError> {
        let at = self.scanner.at;
        let name = self.iri_name()?.ok_or_else(|| self.scanner.expected("an IRI"))?;
        match name {
            Name::Iri(iri) => Ok(Iri::parse_unchecked(iri)),
            Name::Plain(word) => self
                .base
                .resolve(&word)
                .map_err(|error| self.error(at, format_args!("<{word}> is no IRI: {error}"))),
        }
    }

    fn string(&mut self) -> Result<Option<String>, InputError> {
        if !self.scanner.rest().starts_with(['"', '\'']) {
            return Ok(None);
        }
        let quotes =
            ["\"\"\"", "'''", "\"", "'"].into_iter().find(|quotes| self.scanner.eat(quotes));
        quotes.map(|quotes| self.scanner.delimited(quotes, "string")).transpose()
    }

    fn literal(&mut self, lexical: String) -> Result<Literal, InputError> {
        let at = self.scanner.at;
        if self.scanner.eat("^^") {
            Ok(Literal::new_typed_literal(
                lexical,
                NamedNode::new_unchecked(self.iri()?.into_inner()),
            ))
        } else if self.scanner.at == at && self.scanner.eat_adjacent("@") {
            let tag = self.scanner.take_while(|c| c.is_ascii_alphanumeric() || c == '-');
            let literal = format!("{}@{tag}", Literal::from(lexical)).parse();
            literal.map_err(|_| self.error(at, format_args!("{tag:?} is no language tag")))
        } else {
            Ok(lexical.into())
        }
    }
}

/// The word with which a mapping names a column or a constructor.
fn word_of(term: &Term) -> Option<&str> {
    match term {
        Term::Variable(word) | Term::Name(Name::Plain(word)) => Some(word),
        Term::Literal(quoted) => Some(quoted.value()),
        _ => None,
    }
}
