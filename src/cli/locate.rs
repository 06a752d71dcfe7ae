//! Finding the line of a literal, which no parser keeps.

use std::io::{BufRead, BufReader};
use std::path::Path;

use crate::oxrdf::{Literal, Term};
use crate::{Clash, Input};

/// Each input of a clash, with the line of its literal where that can be told.
pub(crate) fn places(clash: &Clash, finds_lines: bool) -> Vec<String> {
    let literal = clash.triples.iter().flatten().find_map(|term| match term {
        Term::Literal(literal) if finds_lines => Some(literal),
        _ => None,
    });
    let place =
        |source: &String| match literal.and_then(|literal| line_of(Path::new(source), literal)) {
            Some(line) => format!("{source}:{line}"),
            None => source.clone(),
        };
    clash.sources.iter().map(place).collect()
}

/// The first line that has the lexical form and the name of the datatype, or else the only one that
/// has the lexical form.
fn line_of(path: &Path, literal: &Literal) -> Option<usize> {
    if !path.is_file() {
        return None;
    }
    let value = literal.value();
    let delimited = [format!("\"{value}\""), format!("'{value}'"), format!(">{value}<")];
    let datatype = literal.datatype().as_str().rsplit(['#', '/']).next()?;
    let mut candidates = Vec::new();
    for (line, number) in BufReader::new(Input::open(path).ok()?).split(b'\n').zip(1..) {
        let line = line.ok()?;
        let line = String::from_utf8_lossy(&line);
        if delimited.iter().any(|spelling| line.contains(spelling)) {
            if line.split(|c: char| !c.is_alphanumeric()).any(|word| word == datatype) {
                return Some(number);
            }
            candidates.push(number);
        }
    }
    candidates.pop().filter(|_| candidates.is_empty())
}
