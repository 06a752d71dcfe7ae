//! ShExC. Whatever lies outside the fragment is an error that names the construct.

use oxiri::Iri;
use rdfhom_input::xml::is_name_char;
use rdfhom_input::{DEFAULT_BASE, Input, InputError};
use rdfhom_rdf::Prefixes;
use rdfhom_rdf::vocab::RDF;

use super::{Constraint, Shape, Shapes, Value};

/// How each construct that is not supported begins.
const UNSUPPORTED: &[(&str, &str)] = &[
    ("|", "a choice (|)"),
    ("(", "a group in brackets"),
    ("[", "a value set"),
    ("^", "an inverse constraint (^)"),
    ("{", "a nested shape"),
    ("//", "an annotation"),
    ("/", "a regular expression"),
    ("%", "a semantic action"),
    ("$", "a labelled triple expression"),
    ("&", "an inclusion"),
    ("_:", "a blank node as a label"),
];
const UNSUPPORTED_WORDS: &str = "ABSTRACT AND BNODE CLOSED EXTENDS EXTERNAL EXTRA FRACTIONDIGITS IMPORT LENGTH MAXEXCLUSIVE MAXINCLUSIVE MAXLENGTH MINEXCLUSIVE MININCLUSIVE MINLENGTH NONLITERAL NOT OR PATTERN RESTRICTS START TOTALDIGITS";

struct Parser<'a> {
    input: &'a str,
    text: &'a str,
    at: usize,
    base: Iri<String>,
    prefixes: hashbrown::HashMap<&'a str, String>,
    declared: Prefixes,
    /// Each reference to a shape, and where it stands. A [`Value::Shape`] is first a position here.
    references: Vec<(String, usize)>,
}

impl Shapes {
    pub(crate) fn read(input: Input) -> Result<Self, InputError> {
        let name = input.name().to_owned();
        let base = Iri::parse_unchecked(input.url().unwrap_or(DEFAULT_BASE).to_owned());
        if matches!(input.head().trim_ascii_start(), [b'{', ..]) {
            return Err(InputError::new(
                &name,
                None,
                "it is JSON, and only the compact syntax ShExC is read",
            ));
        }
        let text = input.into_text()?;
        Parser {
            input: &name,
            text: &text,
            at: 0,
            base,
            prefixes: Default::default(),
            declared: Prefixes::default(),
            references: Vec::new(),
        }
        .schema()
    }
}

impl<'a> Parser<'a> {
    fn schema(mut self) -> Result<Shapes, InputError> {
        let (mut shapes, mut numbers) = (Vec::new(), hashbrown::HashMap::<String, u32>::new());
        while !self.rest().is_empty() {
            let at = self.at;
            if self.keyword("PREFIX") {
                let name = self
                    .word()
                    .strip_suffix(':')
                    .ok_or_else(|| self.expected("a prefix and a colon"))?;
                self.at += name.len() + 1;
                let namespace = self.iri("a namespace")?;
                self.declared.insert(name, &namespace);
                self.prefixes.insert(name, namespace);
            } else if self.keyword("BASE") {
                self.base = Iri::parse_unchecked(self.iri("an IRI")?);
            } else {
                let iri = self.iri("the name of a shape")?;
                if numbers.insert(iri.clone(), shapes.len() as u32).is_some() {
                    return Err(self.error(at, format_args!("the shape <{iri}> is defined twice")));
                }
                shapes.push(Shape { iri, constraints: self.constraints()? });
            }
        }
        if shapes.is_empty() {
            return Err(InputError::new(self.input, None, "there is no shape in it"));
        }
        let names = crate::setting::list(
            shapes
                .iter()
                .map(|shape| self.declared.shorten(&format!("<{}>", shape.iri)).into_owned()),
        );
        for constraint in shapes.iter_mut().flat_map(|shape| &mut shape.constraints) {
            if let Value::Shape(number) = &mut constraint.value {
                let (iri, at) = &self.references[*number as usize];
                *number = *numbers.get(iri).ok_or_else(|| {
                    self.error(
                        *at,
                        format_args!("there is no shape <{iri}>; the shapes are {names}"),
                    )
                })?;
            }
        }
        Ok(Shapes { shapes, prefixes: self.declared })
    }

    fn constraints(&mut self) -> Result<Vec<Constraint>, InputError> {
        self.eat("{").then_some(()).ok_or_else(|| self.expected("\"{\""))?;
        let mut constraints: Vec<Constraint> = Vec::new();
        while !self.eat("}") {
            let at = self.at;
            let predicate = if self.word() == "a" && self.eat("a") {
                format!("{RDF}type")
            } else {
                self.iri("a predicate or \"}\"")?
            };
            if constraints.iter().any(|other| other.predicate == predicate) {
                return Err(self.error(
                    at,
                    format_args!("a repeated predicate, here <{predicate}>, is not supported"),
                ));
            }
            let (value, (is_required, is_single)) = (self.value()?, self.multiplicity()?);
            constraints.push(Constraint { predicate, value, is_required, is_single });
            if !self.eat(";") && !self.rest().starts_with('}') {
                return Err(self.expected("\";\" or \"}\""));
            }
        }
        Ok(constraints)
    }

    fn value(&mut self) -> Result<Value, InputError> {
        Ok(if self.eat("@") {
            let reference = (self.iri("the name of a shape")?, self.at);
            self.references.push(reference);
            Value::Shape(self.references.len() as u32 - 1)
        } else if self.eat(".") {
            Value::Any
        } else if self.keyword("LITERAL") {
            Value::Literal
        } else if self.keyword("IRI") {
            Value::Iri
        } else {
            Value::Datatype(self.iri("@shape, LITERAL, IRI, a datatype or \".\"")?)
        })
    }

    fn multiplicity(&mut self) -> Result<(bool, bool), InputError> {
        let rest = self.rest();
        let length = match rest.as_bytes() {
            [b'?' | b'*' | b'+', ..] => 1,
            [b'{', after @ ..]
                if after.trim_ascii_start().first().is_some_and(u8::is_ascii_digit) =>
            {
                rest.find('}').map_or(1, |end| end + 1)
            }
            _ => 0,
        };
        self.at += length;
        match &*rest[..length].replace(' ', "") {
            "" | "{1}" | "{1,1}" => Ok((true, true)),
            "?" | "{0,1}" => Ok((false, true)),
            "*" | "{0,}" | "{0,*}" => Ok((false, false)),
            "+" | "{1,}" | "{1,*}" => Ok((true, false)),
            other => Err(self.error(
                self.at - length,
                format_args!("the cardinality {other} is not supported, only 1, ?, * and +"),
            )),
        }
    }

    fn iri(&mut self, what: &str) -> Result<String, InputError> {
        let (rest, word) = (self.rest(), self.word());
        let (reference, length) = match (
            rest.strip_prefix('<').and_then(|rest| rest.split_once('>')),
            word.split_once(':'),
        ) {
            (Some((reference, _)), _) => {
                let bad_escape =
                    || self.error(self.at, "in an IRI, \\ begins \\uXXXX or \\UXXXXXXXX");
                (unescaped(reference).ok_or_else(bad_escape)?, reference.len() + 2)
            }
            (_, Some((prefix, local))) if prefix != "_" => {
                let namespace = self.prefixes.get(prefix).ok_or_else(|| {
                    self.error(self.at, format_args!("the prefix {prefix}: is not declared"))
                })?;
                (format!("{namespace}{}", local.replace('\\', "")), word.len())
            }
            _ => return Err(self.expected(what)),
        };
        let iri = Iri::parse(reference.clone()).or_else(|_| self.base.resolve(&reference));
        let iri = iri.map_err(|error| {
            self.error(self.at, format_args!("<{reference}> is no IRI: {error}"))
        })?;
        self.at += length;
        Ok(iri.into_inner())
    }

    /// The text from the next token on.
    fn rest(&mut self) -> &'a str {
        loop {
            let rest = self.text[self.at..].trim_start();
            self.at = self.text.len() - rest.len();
            self.at += match rest.as_bytes() {
                [b'#', ..] => rest.find(['\n', '\r']).unwrap_or(rest.len()),
                [b'/', b'*', ..] if let Some(end) = rest[2..].find("*/") => end + 4,
                _ => return rest,
            };
        }
    }

    /// The keyword or prefixed name that comes next, which is not taken.
    fn word(&mut self) -> &'a str {
        let (rest, mut escaped) = (self.rest(), false);
        let ends = |c: char| {
            !(std::mem::replace(&mut escaped, c == '\\')
                || is_name_char(c)
                || matches!(c, ':' | '%' | '\\'))
        };
        rest[..rest.find(ends).unwrap_or(rest.len())].trim_end_matches('.')
    }

    fn eat(&mut self, token: &str) -> bool {
        let found = self.rest().starts_with(token);
        self.at += if found { token.len() } else { 0 };
        found
    }

    fn keyword(&mut self, keyword: &str) -> bool {
        let word = self.word();
        word.eq_ignore_ascii_case(keyword) && self.eat(word)
    }

    fn error(&self, at: usize, message: impl std::fmt::Display) -> InputError {
        InputError::at(self.input, self.text, at, message)
    }

    fn expected(&mut self, what: &str) -> InputError {
        let (rest, word) = (self.rest(), self.word());
        let keyword =
            UNSUPPORTED_WORDS.split(' ').find(|keyword| keyword.eq_ignore_ascii_case(word));
        let construct = keyword.or_else(|| {
            UNSUPPORTED.iter().find(|(start, _)| rest.starts_with(start)).map(|pair| pair.1)
        });
        match (construct, rest.split_whitespace().next()) {
            (Some(construct), _) => {
                self.error(self.at, format_args!("{construct} is not supported"))
            }
            (None, Some(_)) if rest.starts_with('<') && !rest.contains('>') => {
                self.error(self.at, "the IRI never ends").cut_off()
            }
            (None, Some(found)) => self.error(
                self.at,
                format_args!(
                    "expected {what}, but found {:?}",
                    &found[..found.floor_char_boundary(20)]
                ),
            ),
            (None, None) => {
                self.error(self.at, format_args!("expected {what}, but the text ends")).cut_off()
            }
        }
    }
}

/// An IRI with its numeric escapes replaced.
fn unescaped(reference: &str) -> Option<String> {
    let mut pieces = reference.split('\\');
    let mut iri = pieces.next()?.to_owned();
    for piece in pieces {
        let short = piece.strip_prefix('u').and_then(|rest| rest.split_at_checked(4));
        let (digits, rest) = short.or_else(|| piece.strip_prefix('U')?.split_at_checked(8))?;
        let code = u32::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))?;
        iri.push(char::from_u32(code)?);
        iri.push_str(rest);
    }
    Some(iri)
}
