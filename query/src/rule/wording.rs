//! The tests and absences of a rule, in words for proofs.

use spargebra::algebra::{Expression, GraphPattern};

use crate::planner::conjuncts;

/// Something that a solution has met, beside its triples.
#[derive(Clone, Debug)]
pub struct Condition {
    /// In SPARQL, with the rule's variables.
    text: String,
    /// If it is an absence, the first triple of what is absent.
    pub absent: Option<[String; 3]>,
}

impl Condition {
    /// Those that the outermost operator of `pattern` sets.
    pub(super) fn of(pattern: &GraphPattern) -> Vec<Self> {
        let test = |text| vec![Self { text, absent: None }];
        match pattern {
            GraphPattern::Filter { expr, .. } => {
                conjuncts(expr).into_iter().filter_map(Self::of_filter).collect()
            }
            GraphPattern::Minus { right, .. } => vec![Self::absence(right)],
            GraphPattern::Extend { variable, expression, .. } => {
                test(format!("{variable} = {}", bare(expression)))
            }
            GraphPattern::LeftJoin { right, .. } => test(format!("OPTIONAL {{ {right} }}")),
            GraphPattern::Bgp { .. } | GraphPattern::Join { .. } | GraphPattern::Values { .. } => {
                Vec::new()
            }
            other => test(other.to_string()),
        }
    }

    fn of_filter(filter: &Expression) -> Option<Self> {
        let text = match filter {
            Expression::Bound(_) => return None,
            Expression::Not(inner) => match &**inner {
                Expression::Exists(pattern) => return Some(Self::absence(pattern)),
                Expression::Equal(a, b) | Expression::SameTerm(a, b) => format!("{a} != {b}"),
                _ => bare(filter),
            },
            _ => bare(filter),
        };
        Some(Self { text, absent: None })
    }

    fn absence(pattern: &GraphPattern) -> Self {
        let mut first = None;
        crate::algebra::walk(&mut pattern.clone(), &mut |part| {
            if let GraphPattern::Bgp { patterns } = part {
                first = first.take().or(patterns.first().cloned());
            }
        });
        let terms = first
            .map(|it| [it.subject.to_string(), it.predicate.to_string(), it.object.to_string()]);
        let text = pattern.to_string().trim_end_matches([' ', '.']).to_owned();
        Self { text, absent: Some(terms.unwrap_or_else(|| ["?s", "?p", "?o"].map(String::from))) }
    }

    /// The text, with each variable, IRI and literal as `spell` has it.
    pub fn text(&self, spell: impl Fn(&str) -> String) -> String {
        let mut text = String::new();
        let mut rest = &*self.text;
        while let Some(first) = rest.chars().next() {
            let length = term_length(rest);
            match length {
                Some(length) => text.push_str(&spell(&rest[..length])),
                None => text.push(first),
            }
            rest = &rest[length.unwrap_or(first.len_utf8())..];
        }
        text
    }
}

/// The expression without the brackets that spargebra puts round an operator.
fn bare(expression: &Expression) -> String {
    let text = expression.to_string();
    text.strip_prefix('(').and_then(|text| text.strip_suffix(')')).unwrap_or(&text).to_owned()
}

/// The length of the variable, the IRI or the literal with which `text` begins.
fn term_length(text: &str) -> Option<usize> {
    let iri_length = |text: &str| {
        text.find(['>', ' '])
            .filter(|&end| end > 1 && text[end..].starts_with('>'))
            .map(|end| end + 1)
    };
    match text.as_bytes()[0] {
        b'<' => iri_length(text),
        b'?' => Some(
            1 + text[1..]
                .find(|c: char| !c.is_alphanumeric() && c != '_')
                .unwrap_or(text.len() - 1),
        ),
        b'"' => {
            let mut is_escaped = true;
            let end = text.find(|c| {
                let is_end = c == '"' && !is_escaped;
                is_escaped = c == '\\' && !is_escaped;
                is_end
            })? + 1;
            Some(
                end + text[end..]
                    .strip_prefix("^^")
                    .and_then(iri_length)
                    .map_or(0, |length| length + 2),
            )
        }
        _ => None,
    }
}
