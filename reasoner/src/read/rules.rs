//! Reading rules that are written as `CONSTRUCT` queries.

use rdfhom_input::{DEFAULT_BASE, Input, InputError, Position};
use rdfhom_query::{QueryRule, Sparql};
use rdfhom_rdf::query_limits::words;
use rdfhom_rdf::rules::{ConditionalRule, RuleSource, Rules};
use rdfhom_rdf::{Prefixes, ReadOptions};

/// Whether the extension, or the first keyword after the declarations, is that of SPARQL.
pub(super) fn is_sparql(input: &Input) -> bool {
    let head = String::from_utf8_lossy(input.head());
    let first = words(&head)
        .map(|(_, word)| word)
        .find(|word| !word.ends_with(':') && !is_declaration(word));
    let has_braces = head.contains('{');
    matches!(input.extension().as_deref(), Some("rq" | "sparql"))
        || first.is_some_and(|word| is_form(word) && has_braces)
}

fn is_among(word: &str, keywords: &[&str]) -> bool {
    keywords.iter().any(|keyword| word.eq_ignore_ascii_case(keyword))
}

fn is_declaration(word: &str) -> bool {
    is_among(word, &["prefix", "base", "version"])
}

fn is_form(word: &str) -> bool {
    is_among(word, &["construct", "select", "ask", "describe", "insert", "delete"])
}

/// Where each query starts, with its declarations, and where its `CONSTRUCT` stands.
fn starts(text: &str) -> Vec<[usize; 2]> {
    let mut starts = Vec::new();
    let mut start = Some(0);
    for (at, word) in words(text) {
        if word.eq_ignore_ascii_case("construct") {
            starts.push([start.take().unwrap_or(at), at]);
        } else if is_declaration(word) {
            start.get_or_insert(at);
        }
    }
    starts
}

/// A declaration holds for all the rules after it. They may use `prefixes` undeclared.
pub(super) fn read(
    input: Input,
    options: &ReadOptions,
    prefixes: &Prefixes,
) -> Result<Rules, InputError> {
    let file = input.name().to_owned();
    let base = options.base.as_deref().or(input.url()).unwrap_or(DEFAULT_BASE).to_owned();
    let text = input.into_text()?.replace("\r\n", "\n");
    let starts = starts(&text);
    let first = starts.first().map_or(text.len(), |[_, keyword]| *keyword);
    if let Some((at, word)) = words(&text[..first]).find(|(_, word)| is_form(word)) {
        return Err(InputError::at(
            &file,
            &text,
            at,
            format_args!("a rule is a CONSTRUCT query, not {word}"),
        ));
    }
    let mut rules = Rules::default();
    let mut declarations = String::new();
    let mut place = (0, Position::START);
    for (number, &[start, keyword]) in starts.iter().enumerate() {
        let end = starts.get(number + 1).map_or(text.len(), |[next, _]| *next);
        let own = without_separator(&text[keyword..end]);
        declarations += &text[start..keyword];
        place = (keyword, Position::at(&text[place.0..], keyword - place.0).counted_from(place.1));
        let query = [&*declarations, &own].concat();
        let sparql = Sparql::parse(&file, &query, &base, prefixes).map_err(|error| {
            // With the earlier rules blanked out, a fault has its place in the file.
            let mut whole = text[..keyword].to_owned();
            for pair in starts[..=number].windows(2).rev() {
                let rule = pair[0][1]..pair[1][0];
                let blank = text[rule.clone()].replace(|c| c != '\n', " ");
                whole.replace_range(rule, &blank);
            }
            Sparql::parse(&file, &(whole + &own), &base, prefixes).err().unwrap_or(error)
        })?;
        let name = format!("{file}:{}", place.1.line);
        let invalid = |cause| {
            InputError::new(&file, Some(place.1), format_args!("in the rule {name}, {cause}"))
        };
        let branches = QueryRule::all(&sparql, true, &mut rules.terms).map_err(invalid)?;
        if branches.iter().any(|branch| branch.head.is_empty() && branch.equalities.is_empty()) {
            return Err(
                invalid("the head is empty".into()).with_remedy("N3 and DLGP can say a constraint")
            );
        }
        match branches.iter().map(QueryRule::as_plain).collect::<Option<Vec<_>>>() {
            Some(plain) => rules.rules.extend(
                plain
                    .into_iter()
                    .map(|rule| rdfhom_engine::rules::Rule { name: name.clone(), ..rule }),
            ),
            None => {
                let source = RuleSource::Sparql {
                    text: query,
                    base: base.clone(),
                    prefixes: prefixes.clone(),
                };
                rules.conditional.push(ConditionalRule { name, source });
            }
        }
    }
    Ok(rules)
}

/// People put a semicolon or a dot between rules.
fn without_separator(rule: &str) -> String {
    let mut lines = Vec::from_iter(rule.lines());
    let is_code = |line: &&mut &str| !line.trim().is_empty() && !line.trim_start().starts_with('#');
    if let Some(last) = lines.iter_mut().rev().find(is_code) {
        *last = last.trim_end().trim_end_matches([';', '.']);
    }
    lines.join("\n")
}
