//! The regular expressions of XPath. They match in linear time, so there are no back-references.

use std::borrow::Cow;

const NAME_START: &str = r"\p{L}_:";
const NAME_PART: &str = r"\p{L}\p{Nd}\p{M}_:.\-\xB7";

/// A compiled regular expression.
#[derive(Clone, Debug)]
pub struct Regex {
    compiled: ::regex::Regex,
    /// Whether the flag `q` makes each character of the pattern and of a replacement stand for itself.
    is_quoted: bool,
}

impl Regex {
    /// Compiles a pattern under some of the flags `s`, `m`, `i`, `x` and `q`.
    pub fn new(pattern: &str, flags: &str) -> Option<Self> {
        if !flags.chars().all(|flag| "smixq".contains(flag)) {
            return None;
        }
        let is_quoted = flags.contains('q');
        let pattern = if is_quoted { ::regex::escape(pattern) } else { translate(pattern, flags) };
        let compiled = ::regex::RegexBuilder::new(&pattern)
            .dot_matches_new_line(true)
            .multi_line(flags.contains('m'))
            .case_insensitive(flags.contains('i'))
            .build();
        Some(Self { compiled: compiled.ok()?, is_quoted })
    }

    /// Whether it matches anywhere in `text`.
    pub fn is_match(&self, text: &str) -> bool {
        self.compiled.is_match(text)
    }

    /// What the first group matches in the first match.
    pub(super) fn first_group<'t>(&self, text: &'t str) -> Option<&'t str> {
        Some(self.compiled.captures(text)?.get(1)?.as_str())
    }

    /// `REPLACE`. A pattern may match the empty string, as `^\s*` does, though XPath forbids that.
    pub fn replace<'t>(&self, text: &'t str, replacement: &str) -> Option<Cow<'t, str>> {
        let template = if self.is_quoted {
            replacement.replace('$', "$$")
        } else {
            self.template(replacement)?
        };
        Some(self.compiled.replace_all(text, template))
    }

    /// An upper bound on the length of what [`Regex::replace`] gives.
    pub fn longest_replacement(&self, text: &str, replacement: &str) -> usize {
        let matches = self.compiled.find_iter(text).count();
        let copies = 1 + replacement.matches('$').count();
        matches.saturating_mul(replacement.len()).saturating_add(copies.saturating_mul(text.len()))
    }

    /// The replacement with each `$1` as `${1}`. A group's number has as many digits as name a group.
    fn template(&self, replacement: &str) -> Option<String> {
        let mut template = String::new();
        let mut chars = replacement.chars().peekable();
        while let Some(c) = chars.next() {
            match c {
                '\\' => template.push_str(match chars.next()? {
                    '\\' => "\\",
                    '$' => "$$",
                    _ => return None,
                }),
                '$' => {
                    let mut group = chars.next()?.to_digit(10)?;
                    while let Some(longer) =
                        chars.peek().and_then(|c| c.to_digit(10)).map(|digit| group * 10 + digit)
                        && (longer as usize) < self.compiled.captures_len()
                    {
                        group = longer;
                        chars.next();
                    }
                    template.push_str(&format!("${{{group}}}"));
                }
                other => template.push(other),
            }
        }
        Some(template)
    }
}

/// The pattern in the syntax of the `regex` crate.
fn translate(pattern: &str, flags: &str) -> String {
    let mut result = String::new();
    let mut open_classes = 0usize;
    let mut chars = pattern.chars().peekable();
    while let Some(c) = chars.next() {
        match c {
            '\\' => match chars.next() {
                Some('i') => result.extend(["[", NAME_START, "]"]),
                Some('I') => result.extend(["[^", NAME_START, "]"]),
                Some('c') => result.extend(["[", NAME_PART, "]"]),
                Some('C') => result.extend(["[^", NAME_PART, "]"]),
                other => result.extend(['\\'].into_iter().chain(other)),
            },
            '[' => {
                open_classes += 1;
                result.push(c);
            }
            ']' => {
                open_classes = open_classes.saturating_sub(1);
                result.push(c);
            }
            '-' if open_classes > 0 && chars.peek() == Some(&'[') => result.push_str("--"),
            '&' | '~' if open_classes > 0 => result.extend(['\\', c]),
            '.' if open_classes == 0 && !flags.contains('s') => result.push_str(r"[^\n\r]"),
            ' ' | '\t' | '\n' | '\r' if open_classes == 0 && flags.contains('x') => {}
            other => result.push(other),
        }
    }
    result
}
