//! Maps as text: lines of `term -> image` under `@prefix` lines, or JSON. Stored files rely on both.

use std::collections::{BTreeMap, HashMap};
use std::fmt::Write;

use oxrdf::Term;
use rdfhom_input::{Input, InputError, Position};
use rdfhom_rdf::{Kind, Prefixes};
use serde_json::Value;

use super::{Chain, ChainMap, TermMap};

const SEVERAL: &str = "it holds several maps; keep one";

/// How many arrows of a line are tried. Each costs a pass over the line.
const MOST_ARROWS: usize = 256;
/// A search finds shorter chains, but composing maps makes longer ones.
const MOST_STEPS: usize = 256;

/// Text with prefixed names, and the declarations that it needs.
struct Page<'a> {
    prefixes: &'a Prefixes,
    used: BTreeMap<&'a str, &'a str>,
    lines: String,
}

impl<'a> Page<'a> {
    fn new(map: &TermMap, prefixes: &'a Prefixes) -> Self {
        let mut page = Self { prefixes, used: BTreeMap::new(), lines: String::new() };
        for [term, image] in map.texts() {
            if term != image || Kind::of(term) == Kind::Blank {
                let [term, image] = [term, image].map(|text| page.shorten(text));
                _ = writeln!(page.lines, "{term} -> {image}");
            }
        }
        page
    }

    fn shorten(&mut self, term: &str) -> String {
        for (iri, _) in term.split('<').filter_map(|rest| rest.split_once('>')) {
            if let Some((name, _)) = self.prefixes.split(iri) {
                self.used.extend(self.prefixes.get(name).map(|namespace| (name, namespace)));
            }
        }
        self.prefixes.shorten(term).into_owned()
    }

    fn list(&mut self, terms: &[Term], separator: &str) -> String {
        Vec::from_iter(terms.iter().map(|term| self.shorten(&term.to_string()))).join(separator)
    }

    fn into_text(self) -> String {
        let declare = |(name, namespace)| format!("@prefix {name}: <{namespace}> .\n");
        self.used.into_iter().map(declare).chain([self.lines]).collect()
    }
}

impl TermMap {
    /// The terms that move, and the blank nodes, with the declarations of the `prefixes` that they use.
    pub fn to_text(&self, prefixes: &Prefixes) -> String {
        Page::new(self, prefixes).into_text()
    }

    /// Reads a map as the command prints it, as text or as JSON. It may use `prefixes` undeclared.
    pub fn read(input: Input, prefixes: &Prefixes) -> Result<Self, InputError> {
        let name = input.name().to_owned();
        let map = ChainMap::read(input, prefixes)?;
        match map.chains().first() {
            Some(chain) => {
                let fault = format!("{} goes to a chain, and not to one term", chain.predicate);
                Err(InputError::new(&name, None, fault))
            }
            None => Ok(map.terms().clone()),
        }
    }
}

impl ChainMap {
    /// As [`TermMap::to_text`], with a line for each chain and one for each node that chains share.
    pub fn to_text(&self, prefixes: &Prefixes) -> String {
        let mut page = Page::new(self.terms(), prefixes);
        for chain in self.chains() {
            let predicate = page.shorten(&chain.predicate.to_string());
            let steps = page.list(&chain.steps, " / ");
            _ = writeln!(page.lines, "{predicate} -> {steps}");
        }
        for sharing in self.sharing() {
            let steps = page.list(&sharing.steps, " / ");
            let predicates = page.list(&sharing.predicates, " ");
            _ = writeln!(page.lines, "@share {steps} for {predicates}");
        }
        page.into_text()
    }

    /// Reads a map with or without chains, as text or as JSON. It may use `prefixes` undeclared.
    pub fn read(input: Input, prefixes: &Prefixes) -> Result<Self, InputError> {
        let name = input.name().to_owned();
        let text = input.into_text()?;
        let Entries { images, shares } = if text.trim_start().starts_with('{') {
            from_json(&name, &text, prefixes)
        } else {
            from_lines(&name, &text, prefixes)
        }?;
        let mut known = HashMap::new();
        let mut pairs = Vec::new();
        let mut chains = Vec::new();
        for (term, image, position) in &images {
            let fail = |message| Err(InputError::new(&name, *position, message));
            match (known.insert(term, image), &image[..]) {
                (Some(other), _) if other != image => {
                    return fail(format!("{term} has two images"));
                }
                (_, [image]) => pairs.push((term.clone(), image.clone())),
                (Some(_), _) => {}
                (None, steps) if !(2..=MOST_STEPS).contains(&steps.len()) => {
                    return fail(format!("a chain has from 2 to {MOST_STEPS} predicates"));
                }
                (None, steps) if !steps.iter().chain([term]).all(Term::is_named_node) => {
                    return fail("only an IRI can go to a chain, and only to one of IRIs".into());
                }
                (None, steps) => chains.push(Chain::new(term.clone(), steps.to_vec())),
            }
        }
        let mut map = Self::new(pairs.into_iter().collect(), chains);
        for (steps, predicates, position) in shares {
            let mut first = None;
            for predicate in &predicates {
                let chain = map.position(predicate).filter(|&at| {
                    let own = &map.chains()[at].steps;
                    (1..own.len()).contains(&steps.len()) && own.starts_with(&steps)
                });
                let chain = chain.ok_or_else(|| {
                    let fault =
                        format!("{predicate} has no chain that goes on from the shared steps");
                    InputError::new(&name, position, fault)
                })?;
                map.share([*first.get_or_insert(chain), chain], steps.len());
            }
        }
        Ok(map)
    }

    /// Reads one term as in Turtle, or several with `/` between them.
    pub fn parse_image(text: &str, prefixes: &Prefixes) -> Option<Vec<Term>> {
        // A prefixed name may hold a slash, but not one that another such name follows.
        let is_prefixed = |step: &str| {
            step.trim().split_once(':').is_some_and(|(prefix, _)| prefixes.get(prefix).is_some())
        };
        if let Some(term) = prefixes.expand(text).filter(|_| !text.split('/').all(is_prefixed)) {
            return Some(vec![term]);
        }
        let mut steps = Vec::new();
        let mut rest = text.trim();
        loop {
            let end = if rest.starts_with('<') {
                rest.find('>')? + 1
            } else {
                rest.find('/').unwrap_or(rest.len())
            };
            steps.push(prefixes.expand(&rest[..end])?);
            match rest[end..].trim_start() {
                "" => return Some(steps),
                more => rest = more.strip_prefix('/')?.trim_start(),
            }
        }
    }
}

#[derive(Default)]
struct Entries {
    /// Terms, each with its image or its chain.
    images: Vec<(Term, Vec<Term>, Option<Position>)>,
    /// The steps to a node, and the predicates that share it.
    shares: Vec<(Vec<Term>, Vec<Term>, Option<Position>)>,
}

fn from_lines(name: &str, text: &str, known: &Prefixes) -> Result<Entries, InputError> {
    let mut own = Prefixes::default();
    let mut prefixes = known.clone();
    let mut entries = Entries::default();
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
        } else if let Some(sharing) = line.strip_prefix("@share") {
            let share = sharing.split_once(" for ").and_then(|(steps, predicates)| {
                let predicates =
                    predicates.split_whitespace().take_while(|text| !text.starts_with('#'));
                let predicates = predicates.map(|text| prefixes.expand(text.trim_end_matches(',')));
                Some((
                    ChainMap::parse_image(steps, &prefixes)?,
                    predicates.collect::<Option<_>>()?,
                    position,
                ))
            });
            let fault = "expected @share, some steps, the word for, and predicates";
            entries.shares.push(share.ok_or_else(|| fail(fault))?);
        } else if line == "# map 2" {
            return Err(fail(SEVERAL));
        } else if ["none", "unknown"].contains(&line) {
            return Err(fail("it holds no map"));
        } else if !(line.is_empty() || line == "found" || line.starts_with('#')) {
            // A literal may hold an arrow too.
            let arrows = line.match_indices("->").take(MOST_ARROWS);
            let mut splits = arrows.map(|(at, _)| (&line[..at], &line[at + 2..]));
            let pair = splits.find_map(|(term, image)| {
                let parse = |text| ChainMap::parse_image(text, &prefixes);
                let image = parse(image).or_else(|| parse(image.split_once(" #")?.0));
                Some((prefixes.expand(term)?, image?, position))
            });
            entries.images.push(pair.ok_or_else(|| {
                let fault =
                    fail("expected two terms with -> between them, or a chain such as :a / :b after it, and only declared prefixes");
                if text.ends_with(line) { fault.cut_off() } else { fault }
            })?);
        }
    }
    Ok(entries)
}

fn from_json(name: &str, text: &str, prefixes: &Prefixes) -> Result<Entries, InputError> {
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
    let terms = |value: &Value| -> Result<Vec<Term>, InputError> {
        let values = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
        let one = |value: &Value| {
            value.as_str().map_or_else(|| Err(fail(&format!("{value} is no term"))), term)
        };
        values.iter().map(one).collect()
    };
    let mut entries = Entries::default();
    for (key, image) in
        map.as_object().ok_or_else(|| fail("a map is an object from terms to terms"))?
    {
        entries.images.push((term(key)?, terms(image)?, None));
    }
    let sharings = match &whole["sharing"] {
        Value::Null => &[][..],
        all => all[0].as_array().ok_or_else(|| fail("\"sharing\" needs an array for each map"))?,
    };
    for sharing in sharings {
        entries.shares.push((terms(&sharing["steps"])?, terms(&sharing["predicates"])?, None));
    }
    Ok(entries)
}
