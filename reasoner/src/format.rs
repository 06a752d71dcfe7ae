//! The file formats, and how to tell which one a file is in.

use std::fmt;
use std::str::FromStr;

use rdfhom_dlgp::{Dialect, Item, Parser};
use rdfhom_input::{Input, InputError, xml};
use rdfhom_rdf::Syntax;

/// A file format. It parses from its name or from any of its extensions, in any letter case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// An RDF syntax.
    Rdf(Syntax),
    /// CoGXML, for conceptual graphs.
    CoGxml,
    /// DLGP, for facts, rules, constraints and queries.
    Dlgp,
}

/// Each format's name, and then its other names and extensions.
const NAMES: &[(Format, &[&str])] = &[
    (Format::Rdf(Syntax::Turtle), &["ttl", "turtle"]),
    (Format::Rdf(Syntax::NTriples), &["nt", "ntriples", "n-triples"]),
    (Format::Rdf(Syntax::NQuads), &["nq", "nquads", "n-quads"]),
    (Format::Rdf(Syntax::TriG), &["trig"]),
    (Format::Rdf(Syntax::RdfXml), &["rdfxml", "rdf", "rdfs", "owl", "xml"]),
    (Format::Rdf(Syntax::JsonLd), &["jsonld", "json-ld", "json"]),
    (Format::Rdf(Syntax::N3), &["n3"]),
    (Format::CoGxml, &["cogxml"]),
    (Format::Dlgp, &["dlgp", "dlp"]),
];

impl Format {
    /// The format that the extension names, unless the content plainly shows another.
    pub fn detect(input: &Input) -> Result<Self, InputError> {
        let head = input.head();
        let named = input.extension().and_then(|extension| extension.parse().ok());
        if let Some((what, remedy)) = foreign_format(input) {
            return Err(
                InputError::new(input.name(), None, format!("it is {what}")).with_remedy(remedy)
            );
        }
        if let Some(root) = xml::root_element(head) {
            return Self::of_xml(&root)
                .map_err(|message| InputError::new(input.name(), None, message));
        }
        let mut marks = head.iter().filter(|byte| !byte.is_ascii_whitespace());
        let is_json = match (marks.next(), marks.next()) {
            (Some(b'{'), Some(b'"')) => named != Some(Self::Rdf(Syntax::N3)),
            (Some(b'['), Some(b'{')) => true,
            (Some(b'{'), Some(b'}')) | (Some(b'['), Some(b']')) => marks.next().is_none(),
            _ => false,
        };
        Ok(match named {
            _ if is_json => Self::Rdf(Syntax::JsonLd),
            _ if reads_as_dlgp(head) && best_fit(head).1.0 == 0 => Self::Dlgp,
            Some(Self::Dlgp) if reads_as_dlgp(head) || !matches!(best_fit(head).1, (1.., 0)) => {
                Self::Dlgp
            }
            Some(Self::Rdf(syntax)) => Self::Rdf(corrected(syntax, head)),
            Some(Self::CoGxml) if best_fit(head).1.0 == 0 => Self::CoGxml,
            _ => Self::Rdf(best_fit(head).0),
        })
    }

    fn of_xml(root: &str) -> Result<Self, &'static str> {
        match &*root.to_ascii_lowercase() {
            "cogxml" => Ok(Self::CoGxml),
            "catalog" | "er:catalog" => {
                Err("it is an XML catalog, not data; give it with --catalog")
            }
            "ontology" => Err("it is in OWL/XML, which is not RDF; save it as RDF/XML or Turtle"),
            _ => Ok(Self::Rdf(Syntax::RdfXml)),
        }
    }
}

/// What a file is that people may take for RDF or conceptual graphs, and what to do with it.
fn foreign_format(input: &Input) -> Option<(&'static str, &'static str)> {
    const SAVE_AS_RDF: &str = "save it as RDF/XML or Turtle, with Protégé or with robot convert";
    let head = String::from_utf8_lossy(input.head());
    let mut lines = head
        .lines()
        .map(str::trim)
        .filter(|line| !line.is_empty() && !line.starts_with(['#', '!']));
    let first = lines.next().unwrap_or_default();
    let after_keyword =
        ["Prefix", "Ontology"].iter().find_map(|keyword| first.strip_prefix(keyword));
    // A concept such as `[Dog: *x]` has no predicate and object, as brackets in Turtle would.
    let concept =
        first.strip_prefix('[').and_then(|rest| rest.split_once(']')).map(|(inside, _)| inside);
    let is_cgif = concept.is_some_and(|inside| {
        inside.split([' ', ':']).any(|word| word.starts_with('*')) && !inside.contains(['"', '<'])
    });
    if head.starts_with("SQLite format 3\0") {
        Some(("a SQLite database", "rdfhom exchange turns its tables into RDF"))
    } else if after_keyword.is_some_and(|rest| {
        rest.trim_start().starts_with('(')
            && (rest.contains(['<', '=']) || rest.trim() == "(" || rest.contains("Declaration("))
    }) && !first.ends_with('.')
    {
        Some(("in the functional syntax of OWL, which is not RDF", SAVE_AS_RDF))
    } else if after_keyword.is_some_and(|rest| rest == ":" || rest.starts_with(": "))
        && !head.contains("@prefix")
    {
        Some(("in the Manchester syntax of OWL, which is not RDF", SAVE_AS_RDF))
    } else if first.starts_with("format-version:")
        || first == "[Term]" && head.contains("\nid:")
        || input.extension().as_deref() == Some("obo")
    {
        Some(("in the OBO format, which is not RDF", SAVE_AS_RDF))
    } else if is_cgif || matches!(input.extension().as_deref(), Some("cgif" | "cgf")) {
        Some(("in CGIF, which rdfhom does not read", "save it as CoGXML or DLGP"))
    } else {
        None
    }
}

/// Whether `head` begins with a statement of DLGP.
fn reads_as_dlgp(head: &[u8]) -> bool {
    let text = String::from_utf8_lossy(head);
    let Ok(mut parser) = Parser::new("", &text, rdfhom_input::DEFAULT_BASE, Dialect::Standard)
    else {
        return false;
    };
    std::iter::from_fn(|| parser.next_item().ok()?).any(|item| matches!(item, Item::Statement(_)))
}

/// The text syntax that reads `head` best, with the statements and the faults that it finds.
fn best_fit(head: &[u8]) -> (Syntax, (usize, usize)) {
    let candidates =
        [Syntax::N3, Syntax::TriG, Syntax::NQuads].map(|syntax| (syntax, syntax.probe(head)));
    let score = |&(syntax, (statements, faults)): &(Syntax, (usize, usize))| match statements {
        // Where nothing can be read, Turtle's messages are the likeliest to help.
        0 => (isize::MIN, syntax == Syntax::TriG),
        _ => (statements as isize - faults as isize, syntax == Syntax::NQuads),
    };
    candidates.into_iter().max_by_key(score).unwrap_or(candidates[1])
}

/// A file with a few faults keeps the syntax of its extension, or those faults would go unseen.
fn corrected(named: Syntax, head: &[u8]) -> Syntax {
    let (statements, faults) = named.probe(head);
    let has_rules = || {
        head.windows(2).any(|pair| pair == b"=>")
            && matches!(Syntax::N3.probe(head), (more, 0) if more > statements)
    };
    if named == Syntax::Turtle && has_rules() {
        return Syntax::N3;
    } else if faults == 0 {
        return named;
    }
    let has_directive = head.split(|&byte| byte == b'\n').any(|line| {
        let line = line.trim_ascii_start().to_ascii_lowercase();
        ["@prefix", "prefix ", "@base", "base "]
            .iter()
            .any(|word| line.starts_with(word.as_bytes()))
    });
    match (named, best_fit(head)) {
        (_, (_, (0, _))) => named,
        (Syntax::RdfXml | Syntax::JsonLd, (best, _)) => best,
        (Syntax::NTriples | Syntax::NQuads, (best, _)) if has_directive => best,
        (_, (Syntax::NQuads, (_, 0))) if faults * 2 >= statements || named != Syntax::NTriples => {
            Syntax::NQuads
        }
        (Syntax::Turtle, (Syntax::TriG, (_, 0))) => Syntax::TriG,
        _ => named,
    }
}

impl FromStr for Format {
    type Err = UnknownFormat;

    fn from_str(name: &str) -> Result<Self, UnknownFormat> {
        let known = NAMES
            .iter()
            .find(|(_, names)| names.iter().any(|known| known.eq_ignore_ascii_case(name)));
        known.map(|&(format, _)| format).ok_or(UnknownFormat)
    }
}

/// A name that is no format's.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub struct UnknownFormat;

impl fmt::Display for UnknownFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "the formats are {}",
            NAMES.iter().map(|(_, names)| names[0]).collect::<Vec<_>>().join(", ")
        )
    }
}
