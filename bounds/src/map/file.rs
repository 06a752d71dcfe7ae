//! Maps as text: lines of `term -> image` under `@prefix` lines, or JSON. Stored files rely on both.

use std::collections::BTreeMap;
use std::fmt::Write;

use oxrdf::Term;
use rdfhom_input::{Input, InputError, Position};
use rdfhom_rdf::{Kind, Prefixes};
use serde_json::Value;

use super::TermMap;

const SEVERAL: &str = "it holds several maps; keep one";

/// How many arrows of a line are tried. Each costs a pass over the line.
const MOST_ARROWS: usize = 256;

impl TermMap {
    /// The terms that move, and the blank nodes, with the declarations of the `prefixes` that they use.
    pub fn to_text(&self, prefixes: &Prefixes) -> String {
        let (mut used, mut lines) = (BTreeMap::new(), String::new());
        for pair in
            self.texts().filter(|[term, image]| term != image || Kind::of(term) == Kind::Blank)
        {
            let iris = pair
                .iter()
                .flat_map(|term| term.split('<'))
                .filter_map(|rest| rest.split_once('>'));
            used.extend(
                iris.filter_map(|(iri, _)| prefixes.split(iri))
                    .filter_map(|(name, _)| Some((name, prefixes.get(name)?))),
            );
            _ = writeln!(lines, "{} -> {}", prefixes.shorten(pair[0]), prefixes.shorten(pair[1]));
        }
        used.into_iter()
            .map(|(name, namespace)| format!("@prefix {name}: <{namespace}> .\n"))
            .chain([lines])
            .collect()
    }

    /// Reads a map as the command prints it, as text or as JSON. It may use `prefixes` undeclared.
    pub fn read(input: Input, prefixes: &Prefixes) -> Result<Self, InputError> {
        let (name, text) = (input.name().to_owned(), input.into_text()?);
        let pairs = if text.trim_start().starts_with('{') {
            from_json(&name, &text, prefixes)
        } else {
            from_lines(&name, &text, prefixes)
        }?;
        let mut images = std::collections::HashMap::new();
        match pairs
            .iter()
            .find(|(term, image, _)| images.insert(term, image).is_some_and(|other| other != image))
        {
            Some((term, _, position)) => {
                Err(InputError::new(&name, *position, format!("{term} has two images")))
            }
            None => Ok(pairs.into_iter().map(|(term, image, _)| (term, image)).collect()),
        }
    }
}

type Pair = (Term, Term, Option<Position>);

fn from_lines(name: &str, text: &str, known: &Prefixes) -> Result<Vec<Pair>, InputError> {
    let (mut own, mut prefixes, mut pairs) = (Prefixes::default(), known.clone(), Vec::new());
    for (line, number) in text.replace("\r\n", "\n").split(['\r', '\n']).map(str::trim).zip(1..) {
        let position = Some(Position { line: number, column: 1 });
        let fail = |message| InputError::new(name, position, message);
        if let Some(declaration) = line.strip_prefix("@prefix") {
            let parts = declaration.split_once(':').and_then(|(prefix, rest)| {
                Some((prefix.trim(), rest.split_once('<')?.1.split_once('>')?.0))
            });
            parts
                .map(|(prefix, namespace)| own.insert(prefix, namespace))
                .ok_or_else(|| fail("expected @prefix name: <namespace>"))?;
            prefixes = own.merged(known);
        } else if line == "# map 2" {
            return Err(fail(SEVERAL));
        } else if ["none", "unknown"].contains(&line) {
            return Err(fail("it holds no map"));
        } else if !(line.is_empty() || line == "found" || line.starts_with('#')) {
            // A literal may hold an arrow too.
            let arrows = line.match_indices("->").take(MOST_ARROWS);
            let mut splits = arrows.map(|(at, _)| (&line[..at], &line[at + 2..]));
            let pair = splits.find_map(|(term, image)| {
                Some((prefixes.expand(term)?, prefixes.expand(image)?, position))
            });
            pairs.push(pair.ok_or_else(|| {
                let fault =
                    fail("expected two terms with -> between them, and only declared prefixes");
                if text.ends_with(line) { fault.cut_off() } else { fault }
            })?);
        }
    }
    Ok(pairs)
}

fn from_json(name: &str, text: &str, prefixes: &Prefixes) -> Result<Vec<Pair>, InputError> {
    let fail = |message: &str| InputError::new(name, None, message);
    let whole: Value = serde_json::from_str(text).map_err(|error| {
        let position = Position { line: error.line() as u64, column: error.column() as u64 };
        let fault = InputError::new(name, Some(position), "this is not JSON");
        if error.is_eof() { fault.cut_off() } else { fault }
    })?;
    let map = match whole["maps"].as_array().map(Vec::as_slice) {
        Some([]) => return Err(fail("it holds no map")),
        Some([only]) => only,
        Some(_) => return Err(fail(SEVERAL)),
        None => &whole,
    };
    let term =
        |text: &str| prefixes.expand(text).ok_or_else(|| fail(&format!("{text:?} is no term")));
    let pairs =
        map.as_object().ok_or_else(|| fail("a map is an object from terms to terms"))?.iter();
    pairs
        .map(|(key, image)| Ok((term(key)?, term(image.as_str().unwrap_or_default())?, None)))
        .collect()
}
