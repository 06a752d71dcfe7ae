//! The built-in functions, by name.

use std::fmt::Write;

use hashbrown::HashMap;
use md5::Md5;
use oxiri::Iri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use rdfhom_rdf::functions::built_in::{self, BUILT_INS};
use rdfhom_rdf::functions::{Cast, Field, Number, Operand, Regex, Rounding, Value, strings};
use rdfhom_rdf::rules::OF_STORED_LIST;
use rdfhom_rdf::triple_term_parts;
use rdfhom_rdf::vocab::RDF;
use sha1::Sha1;
use sha2::{Digest, Sha256, Sha384, Sha512};
use spargebra::algebra::Function;

use crate::context::Context;

const RESERVED_IN_URI: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.').remove(b'~');

/// One call keeps no more compiled regular expressions than this.
const MOST_REGEXES: usize = 1024;

/// The regular expressions that a call has seen, by pattern, each with its flags.
type Regexes = HashMap<String, (String, Option<Regex>)>;

/// One place where a function is called.
pub(crate) struct Call {
    function: Function,
    cast: Option<Cast>,
    /// The name of a built-in of N3, and whether its argument is a list in the data.
    built_in: Option<(String, bool)>,
    regexes: Regexes,
}

impl Call {
    /// `None` if there is no such function. Only rules have the built-ins of N3.
    pub(crate) fn new(function: &Function, is_in_rule: bool) -> Option<Self> {
        let mut call = Self {
            function: function.clone(),
            cast: None,
            built_in: None,
            regexes: HashMap::new(),
        };
        if let Function::Custom(iri) = function {
            match iri
                .as_str()
                .strip_prefix(BUILT_INS)
                .filter(|name| is_in_rule && !name.starts_with("log#"))
            {
                Some(written) => {
                    let name = written.strip_suffix(OF_STORED_LIST).unwrap_or(written);
                    built_in::mode(name)?;
                    call.built_in = Some((name.into(), name != written));
                }
                None => call.cast = Some(Cast::new(iri.as_str())?),
            }
        }
        Some(call)
    }

    pub(super) fn is_volatile(&self) -> bool {
        use Function::*;
        matches!(self.function, Rand | Uuid | StrUuid | BNode)
    }

    pub(super) fn is_costly(&self) -> bool {
        use Function::*;
        matches!(
            self.function,
            Regex | Replace | Md5 | Sha1 | Sha256 | Sha384 | Sha512 | Iri | Custom(_)
        )
    }

    /// Whether the call would make a string of more than `most` bytes.
    #[inline]
    pub(super) fn would_exceed(&mut self, most: usize, arguments: &[Operand]) -> bool {
        let length = |string| strings::text(string).map_or(0, str::len);
        match (&self.function, arguments) {
            (Function::Concat, parts) => parts.iter().map(length).sum::<usize>() > most,
            (Function::Replace, [string, pattern, replacement, flags @ ..])
                if (length(string) + 1).saturating_mul(length(replacement) + 1) > most =>
            {
                let regex = regex(&mut self.regexes, pattern, flags.first());
                let texts = strings::text(string).zip(strings::text(replacement));
                regex.zip(texts).is_some_and(|(regex, (text, replacement))| {
                    regex.longest_replacement(text, replacement) > most
                })
            }
            (Function::EncodeForUri, [string]) => 3 * length(string) > most,
            _ => false,
        }
    }

    pub(super) fn apply<'a>(
        &mut self,
        context: &mut Context<'a>,
        arguments: &[Operand<'a>],
    ) -> Option<Operand<'a>> {
        use Function::*;
        if let Some((name, is_stored)) = &self.built_in {
            let stored = if *is_stored {
                Some(context.terms.list(&arguments.first()?.term())?)
            } else {
                None
            };
            let (known, arguments) = (&mut self.regexes, stored.as_deref().unwrap_or(arguments));
            return built_in::apply(name, arguments, move |pattern| regex(known, pattern, None));
        }
        let field = |moment: &Operand, field| Some(moment.as_moment()?.field(field)?.into());
        let rounded = |number: &Operand, how| Some(number.as_number()?.rounded(how).into());
        let test = |a, b, holds: fn(&str, &str) -> bool| {
            strings::compatible(a, b).map(|(a, b)| holds(a, b).into())
        };
        match (&self.function, arguments) {
            (Str, [term]) => term.lexical().map(Operand::string),
            (Datatype, [literal]) => Some(Value::Iri(literal.datatype()?).into()),
            (Iri, [term]) => iri(context, term),
            (BNode, []) => {
                let node = context.terms.make_blank();
                Some(context.terms.operand(node))
            }
            (BNode, [label]) => {
                let known = context.labelled.entry_ref(&**label.as_plain()?);
                let node = *known.or_insert_with(|| context.terms.make_blank());
                Some(context.terms.operand(node))
            }
            (StrDt, [lexical, datatype]) => typed(lexical, datatype),
            (IsIri, [term]) => Some(matches!(term.value, Value::Iri(_)).into()),
            (IsBlank, [term]) => Some(matches!(term.value, Value::Blank(_)).into()),
            (IsTriple, [term]) => Some(matches!(term.value, Value::Triple(_)).into()),
            (IsLiteral, [term]) => Some(term.is_literal().into()),
            (IsNumeric, [term]) => Some(term.as_number().is_some().into()),
            (Uuid, []) => Some(Value::Iri(format!("urn:uuid:{}", uuid()).into()).into()),
            (StrUuid, []) => Some(Operand::string(uuid())),
            (Custom(_), [term]) => self.cast.as_ref()?.apply(term),

            (Triple, [subject, predicate, object]) => triple(subject, predicate, object),
            (Subject, [triple]) => part(triple, 0),
            (Predicate, [triple]) => part(triple, 1),
            (Object, [triple]) => part(triple, 2),

            (Lang, [literal]) => strings::language(literal).map(|[tag, _]| Operand::string(tag)),
            (LangDir, [literal]) => {
                strings::language(literal).map(|[_, direction]| Operand::string(direction))
            }
            (HasLang, [term]) => {
                Some(strings::language(term).is_some_and(|[tag, _]| !tag.is_empty()).into())
            }
            (HasLangDir, [term]) => {
                Some(strings::language(term).is_some_and(|[_, way]| !way.is_empty()).into())
            }
            (LangMatches, [tag, range]) => {
                Some(strings::language_matches(tag.as_plain()?, range.as_plain()?).into())
            }
            (StrLang, [string, tag]) => strings::tagged(string, tag, None),
            (StrLangDir, [string, tag, direction]) => strings::tagged(string, tag, Some(direction)),

            (StrLen, [string]) => Some(strings::text(string)?.chars().count().into()),
            (SubStr, [string, start, length @ ..]) => {
                strings::substring(string, start, length.first())
            }
            (UCase, [string]) => strings::map(string, |text| Some(text.to_uppercase().into())),
            (LCase, [string]) => strings::map(string, |text| Some(text.to_lowercase().into())),
            (StrStarts, [a, b]) => test(a, b, |a, b| a.starts_with(b)),
            (StrEnds, [a, b]) => test(a, b, |a, b| a.ends_with(b)),
            (Contains, [a, b]) => test(a, b, |a, b| a.contains(b)),
            (StrBefore, [string, mark]) => strings::before(string, mark),
            (StrAfter, [string, mark]) => strings::after(string, mark),
            (Concat, parts) => strings::concat(parts),
            (EncodeForUri, [string]) => Some(Operand::string(
                utf8_percent_encode(strings::text(string)?, RESERVED_IN_URI).to_string(),
            )),
            (Regex, [string, pattern, flags @ ..]) => Some(
                regex(&mut self.regexes, pattern, flags.first())?
                    .is_match(strings::text(string)?)
                    .into(),
            ),
            (Replace, [string, pattern, replacement, flags @ ..]) => {
                let regex = regex(&mut self.regexes, pattern, flags.first())?;
                strings::map(string, |text| {
                    Some(regex.replace(text, replacement.as_plain()?)?.into_owned().into())
                })
            }

            (Md5, [string]) => digest::<self::Md5>(string),
            (Sha1, [string]) => digest::<self::Sha1>(string),
            (Sha256, [string]) => digest::<self::Sha256>(string),
            (Sha384, [string]) => digest::<self::Sha384>(string),
            (Sha512, [string]) => digest::<self::Sha512>(string),

            (Abs, [number]) => Some(number.as_number()?.abs().into()),
            (Ceil, [number]) => rounded(number, Rounding::Ceiling),
            (Floor, [number]) => rounded(number, Rounding::Floor),
            (Round, [number]) => rounded(number, Rounding::Nearest),
            (Rand, []) => Some(Number::Double(fastrand::f64()).into()),

            (Now, []) => context.now.clone().map(Operand::from),
            (Year, [moment]) => field(moment, Field::Year),
            (Month, [moment]) => field(moment, Field::Month),
            (Day, [moment]) => field(moment, Field::Day),
            (Hours, [moment]) => field(moment, Field::Hours),
            (Minutes, [moment]) => field(moment, Field::Minutes),
            (Seconds, [moment]) => field(moment, Field::Seconds),
            (Timezone, [moment]) => Some(moment.as_moment()?.timezone()?.into()),
            (Tz, [moment]) => Some(Operand::string(moment.as_moment()?.zone_text())),
            (Adjust, [moment, zone]) => Some(moment.as_moment()?.adjusted(zone)?.into()),
            _ => None,
        }
    }
}

fn regex<'r>(
    known: &'r mut Regexes,
    pattern: &Operand,
    flags: Option<&Operand>,
) -> Option<&'r Regex> {
    let pattern: &str = pattern.as_plain()?;
    let flags: &str = match flags {
        Some(flags) => flags.as_plain()?,
        None => "",
    };
    if known.get(pattern).is_none_or(|(other, _)| other != flags) {
        if known.len() == MOST_REGEXES {
            known.clear();
        }
        known.insert(pattern.into(), (flags.into(), Regex::new(pattern, flags)));
    }
    known[pattern].1.as_ref()
}

fn iri<'a>(context: &Context, term: &Operand<'a>) -> Option<Operand<'a>> {
    if matches!(term.value, Value::Iri(_)) {
        return Some(term.clone());
    }
    let text = term.as_plain()?;
    let iri = match &context.base {
        Some(base) => base.resolve(text),
        None => Iri::parse(text.to_string()),
    };
    Some(Value::Iri(iri.ok()?.into_inner().into()).into())
}

fn typed(lexical: &Operand, datatype: &Operand) -> Option<Operand<'static>> {
    let Value::Iri(datatype) = &datatype.value else { return None };
    let needs_tag = matches!(datatype.strip_prefix(RDF), Some("langString" | "dirLangString"));
    lexical.as_plain().filter(|_| !needs_tag).map(|lexical| Operand::typed(lexical, datatype))
}

fn triple(subject: &Operand, predicate: &Operand, object: &Operand) -> Option<Operand<'static>> {
    let is_legal = matches!(subject.value, Value::Iri(_) | Value::Blank(_))
        && matches!(predicate.value, Value::Iri(_));
    let text = format!("<<( {} {} {} )>>", subject.term(), predicate.term(), object.term());
    let depth =
        std::iter::successors(Some(&*text), |text| Some(triple_term_parts(text)?[2])).count() - 1;
    (is_legal && depth <= rdfhom_rdf::DEEPEST_TRIPLE_TERM)
        .then(|| Value::Triple(text.into()).into())
}

fn part(triple: &Operand, place: usize) -> Option<Operand<'static>> {
    let Value::Triple(text) = &triple.value else { return None };
    Some(Operand::parse(triple_term_parts(text)?[place]).detached())
}

fn digest<D: Digest>(string: &Operand) -> Option<Operand<'static>> {
    let mut digits = String::new();
    for byte in D::digest(string.as_plain()?.as_bytes()).iter() {
        write!(digits, "{byte:02x}").ok()?;
    }
    Some(Operand::string(digits))
}

/// A random UUID, of version 4.
fn uuid() -> String {
    let bits = fastrand::u128(..) & !(0xF << 76 | 0x3 << 62) | 0x4 << 76 | 0x2 << 62;
    let digits = format!("{bits:032x}");
    [0..8, 8..12, 12..16, 16..20, 20..32].map(|range| &digits[range]).join("-")
}
