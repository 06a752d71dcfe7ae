//! IRI constructors, as templates in the manner of R2RML.

use std::fmt::Write;

#[derive(Clone, Debug, PartialEq, Eq)]
enum Part {
    Text(String),
    Argument(usize),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Template {
    parts: Vec<Part>,
    pub arity: usize,
}

/// RFC 3987's `iunreserved`, which is never encoded.
fn is_unreserved(c: char) -> bool {
    c.is_ascii_alphanumeric()
        || matches!(c, '-' | '.' | '_' | '~' | '\u{A0}'..='\u{D7FF}' | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFEF}')
        || (matches!(c, '\u{10000}'..='\u{DFFFD}' | '\u{E1000}'..='\u{EFFFD}')
            && c as u32 & 0xFFFE != 0xFFFE)
}

/// Whether an encoded value can hold `c`.
fn can_be_in_value(c: char) -> bool {
    c == '%' || is_unreserved(c)
}

impl Template {
    pub(crate) fn constant(iri: &str) -> Self {
        Self { parts: vec![Part::Text(iri.into())], arity: 0 }
    }

    /// Parses `text`, in which each `{name}` is one of `parameters`.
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
        let (template, mut sample) = (Self { parts, arity: parameters.len() }, String::new());
        template.fill(|_| "a b".into(), &mut sample);
        match oxiri::Iri::parse(sample) {
            Err(error) if !template.is_verbatim() => {
                Err(format!("the template makes no absolute IRI: {error}"))
            }
            _ => Ok(template),
        }
    }

    /// Whether the template is one argument alone, which is then a whole IRI and is not encoded.
    pub(crate) fn is_verbatim(&self) -> bool {
        matches!(*self.parts, [Part::Argument(_)])
    }

    pub(crate) fn fill<'a>(
        &self,
        argument: impl Fn(usize) -> std::borrow::Cow<'a, str>,
        iri: &mut String,
    ) {
        for part in &self.parts {
            match part {
                Part::Text(text) => iri.push_str(text),
                Part::Argument(position) if self.is_verbatim() => {
                    iri.push_str(&argument(*position))
                }
                Part::Argument(position) => {
                    for c in argument(*position).chars() {
                        if is_unreserved(c) {
                            iri.push(c)
                        } else {
                            c.encode_utf8(&mut [0; 4])
                                .bytes()
                                .for_each(|byte| _ = write!(iri, "%{byte:02X}"))
                        }
                    }
                }
            }
        }
    }

    /// Whether different arguments surely give different IRIs: each is used, and between any two
    /// stands a character that no value can hold.
    pub(crate) fn is_injective(&self) -> bool {
        let separates =
            |part: &Part| matches!(part, Part::Text(text) if !text.chars().all(can_be_in_value));
        let alone = self.parts.split(separates).filter_map(|run| {
            let mut arguments = run.iter().filter(|part| matches!(part, Part::Argument(_)));
            arguments.next().filter(|&first| arguments.all(|other| other == first))
        });
        let alone: Vec<&Part> = alone.collect();
        (0..self.arity).all(|position| alone.contains(&&Part::Argument(position)))
    }

    /// Whether the two might make one IRI: a walk through both at once, with `None` for an argument.
    pub(crate) fn may_meet(&self, other: &Self) -> bool {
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
                    argument == Some(None) && c.flatten().is_some_and(can_be_in_value)
                };
                pending.extend((x == Some(None) || absorbs(y, x)).then_some((i + 1, j)));
                pending.extend((y == Some(None) || absorbs(x, y)).then_some((i, j + 1)));
                pending.extend((x.flatten().is_some() && x == y).then_some((i + 1, j + 1)));
            }
        }
        self.is_verbatim() || other.is_verbatim() || seen.contains(&(a.len(), b.len()))
    }
}
