//! What is done to the text of a query before spargebra parses it, and to its errors afterwards.

use std::borrow::Cow;

use rdfhom_input::{InputError, Position};
use rdfhom_rdf::query_limits::{self, words};

/// The text with `true` and `false` in lower case, which is the only way that spargebra knows them.
pub(crate) fn lower_booleans(text: &str) -> Cow<'_, str> {
    let mut lowered = Cow::Borrowed(text);
    for (mut at, word) in words(text) {
        if word.contains(':') || word.starts_with(['?', '$', '@']) {
            continue;
        }
        for part in word.split(['.', '-']) {
            let keyword =
                ["true", "false"].into_iter().find(|word| word.eq_ignore_ascii_case(part));
            if let Some(keyword) = keyword.filter(|&keyword| keyword != part) {
                lowered.to_mut().replace_range(at..at + part.len(), keyword);
            }
            at += part.len() + 1;
        }
    }
    lowered
}

/// The prefixes that the query uses and does not declare.
pub fn borrowed_prefixes(text: &str) -> Vec<String> {
    let mut declared = Vec::new();
    let mut used = Vec::new();
    let mut previous = "";
    for (_, word) in words(text) {
        if let Some((prefix, _)) = word.split_once(':') {
            let names = if previous.trim_start_matches('@').eq_ignore_ascii_case("prefix") {
                &mut declared
            } else {
                &mut used
            };
            if !names.contains(&prefix) {
                names.push(prefix);
            }
        }
        previous = word;
    }
    used.into_iter().filter(|name| !declared.contains(name)).map(str::to_owned).collect()
}

/// The first selected variable that is neither aggregated nor grouped, with its offset.
fn ungrouped_variable(text: &str) -> Option<(usize, &str)> {
    const AGGREGATES: [&str; 7] = ["count", "sum", "avg", "min", "max", "sample", "group_concat"];
    let mut selected = Vec::new();
    let mut allowed = Vec::new();
    let mut clause = String::new();
    // Where the aggregate or the clause in which the word stands ends.
    let (mut aggregate_end, mut clause_end) = (0, 0);
    let mut previous = "";
    for (at, word) in words(text) {
        let keyword = word.to_ascii_lowercase();
        if ["select", "group", "order", "having"].contains(&&*keyword) {
            clause_end = text[at..].find(['{', '}']).map_or(text.len(), |length| at + length);
            clause = keyword;
        } else if AGGREGATES.contains(&&*keyword) {
            aggregate_end = at + query_limits::through_brackets(&text.as_bytes()[at..]);
        } else if word.starts_with(['?', '$']) && (aggregate_end..clause_end).contains(&at) {
            if clause == "group" || previous.eq_ignore_ascii_case("as") {
                allowed.push(&word[1..]);
            } else if clause == "select" {
                selected.push((at, word));
            }
        }
        previous = word;
    }
    selected.into_iter().find(|(_, word)| !allowed.contains(&&word[1..]))
}

/// spargebra tells the place of a fault only in its message, and lists every token that could follow.
pub(crate) fn syntax_error(input: &str, text: &str, message: &str) -> InputError {
    if message.contains("variable that is unbound")
        && let Some((at, variable)) = ungrouped_variable(text)
    {
        return InputError::at(input, text, at, format!("{variable} needs GROUP BY"))
            .with_remedy("group by it, or select an aggregate of it, such as SAMPLE");
    }
    let placed = || {
        let (place, cause) = message.strip_prefix("error at ")?.split_once(": ")?;
        let (line, column) = place.split_once(':')?;
        Some((Position { line: line.parse().ok()?, column: column.parse().ok()? }, cause))
    };
    let Some((position, cause)) = placed() else { return InputError::new(input, None, message) };
    let line = text.lines().nth(position.line as usize - 1).unwrap_or_default();
    let before: String = line.chars().take(position.column as usize).collect();
    let near =
        before.split_whitespace().next_back().map_or("the end".into(), |word| format!("{word:?}"));
    // A failed check stands in the list of what was expected as a sentence. Classes of characters
    // and the keywords that were tried last stand there too, and would mislead.
    let expected = cause.trim_start_matches("expected ").trim_start_matches("one of ").split(", ");
    let sentence = expected
        .clone()
        .find(|item| item.split(' ').count() > 2 && item.starts_with(char::is_alphabetic));
    let has = |keywords: &[&str]| {
        text.split(|c: char| !c.is_alphabetic())
            .any(|word| keywords.iter().any(|keyword| keyword.eq_ignore_ascii_case(word)))
    };
    let cause = match sentence {
        _ if cause.contains("Prefix not found") => "a prefix is not declared",
        Some(sentence) => sentence,
        None if has(&["select", "ask", "construct", "describe"]) => {
            "this is not SPARQL; a term, a dot or a bracket may be missing"
        }
        None if has(&["insert", "delete", "load", "clear", "drop"]) => {
            "SPARQL Update is not supported"
        }
        None => "a query begins with SELECT, ASK, CONSTRUCT or DESCRIBE, or in DLGP with ?",
    };
    let fault = InputError::new(input, Some(position), format!("near {near}: {cause}"));
    let is_at_end = position >= Position::at(text, text.trim_end().len());
    if is_at_end && query_limits::is_unclosed(text.as_bytes()) { fault.cut_off() } else { fault }
}
