//! Constructors of terms, as templates in the manner of R2RML.

use std::borrow::Cow;
use std::fmt::Write;

use oxiri::Iri;

use crate::reading::{self, Reading};

pub(crate) const DEFAULT_GRAPH: &str = "<http://www.w3.org/ns/r2rml#defaultGraph>";

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    Text(String),
    Argument(usize),
}

/// What follows a literal's text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Tag {
    Plain,
    Language(String),
    Datatype(String),
}

/// What becomes of the text that a template makes.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Form {
    /// An IRI that is valid whatever its arguments are, for they are encoded.
    Iri,
    /// An IRI that is checked each time, and follows `base` if it is not absolute.
    CheckedIri {
        encodes: bool,
        base: Option<String>,
    },
    /// A blank node, with the template of the graph to which it is confined. That has the last arguments.
    Blank(Option<Box<Template>>),
    Literal(Tag),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Template {
    parts: Vec<Part>,
    form: Form,
    pub arity: usize,
}

/// RFC 3987's `iunreserved`, which is never encoded.
fn is_unreserved(c: char) -> bool {
    c.is_ascii_alphanumeric()
        || matches!(c, '-' | '.' | '_' | '~' | '\u{A0}'..='\u{D7FF}' | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFEF}')
        || (matches!(c, '\u{10000}'..='\u{DFFFD}' | '\u{E1000}'..='\u{EFFFD}')
            && c as u32 & 0xFFFE != 0xFFFE)
}

/// Appends `text`, with each byte of a character that is not `kept` as `escape` and two digits.
fn push_escaped(out: &mut String, text: &str, escape: char, is_kept: impl Fn(char) -> bool) {
    if text.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
        return out.push_str(text);
    }
    for c in text.chars() {
        if is_kept(c) {
            out.push(c);
        } else {
            for byte in c.encode_utf8(&mut [0; 4]).bytes() {
                _ = write!(out, "{escape}{byte:02X}");
            }
        }
    }
}

/// Appends a literal in canonical N-Triples.
pub(crate) fn push_literal(out: &mut String, lexical: &str, datatype: Option<&str>) {
    // 0xEF begins U+FFFE and U+FFFF, which are written as escapes.
    let is_special = |byte: u8| (byte < 0x20) | matches!(byte, b'"' | b'\\' | 0x7F | 0xEF);
    if lexical.bytes().fold(false, |any, byte| any | is_special(byte)) {
        _ = write!(out, "{}", oxrdf::LiteralRef::from(lexical));
    } else {
        out.push('"');
        out.push_str(lexical);
        out.push('"');
    }
    if let Some(iri) = datatype {
        out.extend(["^^<", iri, ">"]);
    }
}

impl Template {
    fn new(parts: Vec<Part>, form: Form) -> Self {
        let position = |part: &Part| if let Part::Argument(at) = part { at + 1 } else { 0 };
        Self { arity: parts.iter().map(position).max().unwrap_or(0), parts, form }
    }

    pub(crate) fn constant(iri: &str) -> Self {
        Self::new(vec![Part::Text(iri.into())], Form::Iri)
    }

    /// Takes its one argument for a whole IRI.
    pub(crate) fn verbatim(base: Option<&str>) -> Self {
        let form = Form::CheckedIri { encodes: false, base: base.map(str::to_owned) };
        Self::new(vec![Part::Argument(0)], form)
    }

    pub(crate) fn literal(parts: Vec<Part>, tag: Tag) -> Self {
        Self::new(parts, Form::Literal(tag))
    }

    pub(crate) fn blank(parts: Vec<Part>) -> Self {
        Self::new(parts, Form::Blank(None))
    }

    /// The same blank node, in the named `graph`. Graphs share no blank nodes.
    pub(crate) fn within(&self, graph: &Self) -> Self {
        let form = Form::Blank(Some(Box::new(graph.clone())));
        Self { parts: self.parts.clone(), form, arity: self.arity + graph.arity }
    }

    /// A template of R2RML for IRIs.
    pub(crate) fn iri(parts: Vec<Part>, base: Option<&str>) -> Self {
        let template = Self::new(parts, Form::Iri);
        let texts = || template.parts.iter().filter_map(Part::text);
        let has_open_escape = texts().any(|text| text.bytes().rev().take(2).any(|it| it == b'%'));
        // An encoded value has no colon, so only the text around it can make a scheme.
        let is_relative = texts().all(|text| !text.contains(':'));
        let start = base.filter(|_| is_relative).map(|base| Part::Text(base.into()));
        let whole = Self::new(start.into_iter().chain(template.parts.clone()).collect(), Form::Iri);
        if !has_open_escape && whole.check_sample().is_ok() {
            return whole;
        }
        Self { form: Form::CheckedIri { encodes: true, base: base.map(str::to_owned) }, ..template }
    }

    /// Parses the `text` of an `@iri` line, in which each `{name}` is one of `parameters`.
    pub(crate) fn parse(text: &str, parameters: &[&str]) -> Result<Self, String> {
        let (mut parts, mut rest) = (Vec::new(), text);
        while let Some((before, after)) = rest.split_once('{') {
            let (name, after) =
                after.split_once('}').ok_or("a { of the template is never closed")?;
            let position = parameters.iter().position(|&parameter| parameter == name);
            parts.extend((!before.is_empty()).then(|| Part::Text(before.into())));
            parts.push(Part::Argument(position.ok_or_else(|| {
                format!("{{{name}}} is none of the parameters {}", parameters.join(", "))
            })?));
            rest = after;
        }
        parts.extend((!rest.is_empty()).then(|| Part::Text(rest.into())));
        let template = Self { parts, form: Form::Iri, arity: parameters.len() };
        if let [Part::Argument(_)] = *template.parts {
            return Ok(Self { form: Form::CheckedIri { encodes: false, base: None }, ..template });
        }
        let checked = template.check_sample();
        checked.map_err(|error| format!("the template makes no absolute IRI: {error}"))?;
        Ok(template)
    }

    fn check_sample(&self) -> Result<(), oxiri::IriParseError> {
        let mut sample = String::new();
        self.fill(|_| "a b".into(), &mut sample);
        Iri::parse(sample).map(drop)
    }

    /// Whether it takes its argument for a whole IRI.
    pub(crate) fn is_verbatim(&self) -> bool {
        matches!(self.form, Form::CheckedIri { encodes: false, .. })
    }

    pub(crate) fn is_blank(&self) -> bool {
        matches!(self.form, Form::Blank(_))
    }

    /// Whether some arguments make no term.
    pub(crate) fn can_fail(&self) -> bool {
        match &self.form {
            Form::Blank(graph) => graph.as_ref().is_some_and(|graph| graph.can_fail()),
            form => matches!(form, Form::CheckedIri { .. } | Form::Literal(Tag::Datatype(_))),
        }
    }

    pub(crate) fn tag(&self) -> Option<&Tag> {
        if let Form::Literal(tag) = &self.form { Some(tag) } else { None }
    }

    /// The datatype that it gives to a column's value as it stands.
    pub(crate) fn datatype_of_argument(&self) -> Option<&str> {
        match (&self.form, &*self.parts) {
            (Form::Literal(Tag::Datatype(iri)), [Part::Argument(_)]) => Some(iri),
            _ => None,
        }
    }

    fn encodes(&self) -> bool {
        matches!(self.form, Form::Iri | Form::CheckedIri { encodes: true, .. })
    }

    fn fill<'a>(&self, argument: impl Fn(usize) -> Cow<'a, str>, out: &mut String) {
        for part in &self.parts {
            match *part {
                Part::Text(ref text) => out.push_str(text),
                Part::Argument(at) if self.encodes() => {
                    push_escaped(out, &argument(at), '%', is_unreserved);
                }
                Part::Argument(at) => out.push_str(&argument(at)),
            }
        }
    }

    fn text<'a>(&self, argument: impl Fn(usize) -> Cow<'a, str>) -> Cow<'a, str> {
        if let [Part::Argument(at)] = *self.parts {
            return argument(at);
        }
        let mut text = String::new();
        self.fill(argument, &mut text);
        text.into()
    }

    /// Appends the term in N-Triples, or says why there is none. A column of CSV has its `reading`.
    pub(crate) fn write<'a>(
        &self,
        argument: impl Fn(usize) -> Cow<'a, str>,
        reading: Option<&Reading>,
        out: &mut String,
    ) -> Result<(), String> {
        match &self.form {
            Form::Iri | Form::CheckedIri { .. } => return self.write_iri(argument, out),
            Form::Literal(Tag::Plain) => push_literal(out, &self.text(argument), None),
            Form::Literal(Tag::Language(language)) => {
                push_literal(out, &self.text(argument), None);
                out.extend(["@", language]);
            }
            Form::Literal(Tag::Datatype(iri)) => {
                let text = self.text(argument);
                let reading = reading.filter(|_| self.datatype_of_argument().is_some());
                push_literal(out, &reading::overridden(&text, iri, reading)?, Some(iri));
            }
            Form::Blank(graph) => {
                let mut name = String::new();
                if let Some(graph) = graph {
                    graph.write_iri(|at| argument(self.arity - graph.arity + at), &mut name)?;
                }
                out.push_str("_:b");
                push_escaped(out, &self.text(argument), '_', |c| c.is_ascii_alphanumeric());
                if !name.is_empty() && name != DEFAULT_GRAPH {
                    _ = write!(out, "-{:032x}", xxhash_rust::xxh3::xxh3_128(name.as_bytes()));
                }
            }
        }
        Ok(())
    }

    fn write_iri<'a>(
        &self,
        argument: impl Fn(usize) -> Cow<'a, str>,
        out: &mut String,
    ) -> Result<(), String> {
        out.push('<');
        let start = out.len();
        self.fill(argument, out);
        if let Form::CheckedIri { base, .. } = &self.form
            && let Err(error) = Iri::parse(&out[start..])
        {
            let text = out.split_off(start);
            let is_relative = oxiri::IriRef::parse(&*text).is_ok();
            match base.as_ref().map(|base| Iri::parse(format!("{base}{text}"))) {
                Some(Ok(iri)) => out.push_str(&iri),
                None if is_relative => return Err(format!("{text:?} is no absolute IRI")),
                Some(Err(error)) => return Err(format!("{text:?} is no IRI: {error}")),
                None => return Err(format!("{text:?} is no IRI: {error}")),
            }
        }
        out.push('>');
        Ok(())
    }

    /// Whether an argument can put `c` into the text.
    fn can_hold(&self, c: char) -> bool {
        !self.encodes() || c == '%' || is_unreserved(c)
    }

    /// Whether different arguments surely give different terms: each is used, and between any two
    /// stands a character that no value can hold.
    pub(crate) fn is_injective(&self) -> bool {
        let separates =
            |part: &Part| part.text().is_some_and(|it| !it.chars().all(|c| self.can_hold(c)));
        let alone = self.parts.split(separates).filter_map(|run| {
            let mut arguments = run.iter().filter(|part| matches!(part, Part::Argument(_)));
            arguments.next().filter(|&first| arguments.all(|other| other == first))
        });
        let alone: Vec<&Part> = alone.collect();
        !matches!(self.form, Form::CheckedIri { base: Some(_), .. })
            && (0..self.arity).all(|position| alone.contains(&&Part::Argument(position)))
    }

    /// Whether the two might make one node: a walk through both at once, with `None` for an argument.
    pub(crate) fn may_meet(&self, other: &Self) -> bool {
        if self.is_blank() != other.is_blank() {
            return false;
        }
        if self.can_fail() || other.can_fail() {
            return true;
        }
        let symbols = |template: &Self| {
            Vec::from_iter(template.parts.iter().flat_map(|part| match part {
                Part::Text(text) => text.chars().map(Some).collect(),
                Part::Argument(_) => vec![None],
            }))
        };
        let (a, b) = (symbols(self), symbols(other));
        let (mut seen, mut pending) = (hashbrown::HashSet::new(), vec![(0, 0)]);
        while let Some((i, j)) = pending.pop() {
            if seen.insert((i, j)) {
                let (x, y) = (a.get(i).copied(), b.get(j).copied());
                let absorbs = |argument, c: Option<Option<char>>| {
                    argument == Some(None) && c.flatten().is_some_and(|c| self.can_hold(c))
                };
                pending.extend((x == Some(None) || absorbs(y, x)).then_some((i + 1, j)));
                pending.extend((y == Some(None) || absorbs(x, y)).then_some((i, j + 1)));
                pending.extend((x.flatten().is_some() && x == y).then_some((i + 1, j + 1)));
            }
        }
        seen.contains(&(a.len(), b.len()))
    }
}

impl Part {
    fn text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }
}
