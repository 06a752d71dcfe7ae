//! Term maps: what makes a term of a row.

use oxrdf::vocab::{rdf, xsd};
use rdfhom_input::InputError;

use super::description::{RR, Resource};
use crate::mapping::{Mapping, Term, Value};
use crate::setting::list;
use crate::source::{Identifier, Relation, position_ignoring_case};
use crate::template::{Part, Tag, Template};

/// Where a term stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Subject,
    Predicate,
    Object,
    Graph,
}

impl Role {
    fn name(self) -> &'static str {
        match self {
            Self::Subject => "subject",
            Self::Predicate => "predicate",
            Self::Object => "object",
            Self::Graph => "graph",
        }
    }

    /// The term maps that `owner` has in this role. A shortcut such as `rr:object` has its constant.
    pub(super) fn maps_of(self, owner: Resource<'_>) -> Vec<TermMap<'_>> {
        let map = |is_constant| move |resource| TermMap { resource, role: self, is_constant };
        let full = owner.all(&format!("{}Map", self.name())).into_iter().map(map(false));
        owner.all(self.name()).into_iter().map(map(true)).chain(full).collect()
    }
}

#[derive(Clone, Copy)]
pub(super) struct TermMap<'a> {
    pub resource: Resource<'a>,
    role: Role,
    pub is_constant: bool,
}

/// The position in `relation` of the column that `text` names.
pub(super) fn column(relation: &Relation, text: &str, at: Resource) -> Result<usize, InputError> {
    let (name, names) = (Identifier::parse(text), relation.columns.iter().map(|it| &*it.name));
    let loosely = position_ignoring_case(&name.text, names.clone());
    let found = if relation.has_sql_names { name.position(names.clone()) } else { loosely };
    found.ok_or_else(|| {
        let names = list(names.map(|name| format!("\"{name}\"")));
        let rule =
            if loosely.is_some() { "; its case counts, and needs double quotes" } else { "" };
        at.error(format_args!("{} has no column {name}; it has {names}{rule}", relation.name))
    })
}

/// The parts of a template, and the name of each argument.
pub(super) fn parse_template(text: &str) -> Result<(Vec<Part>, Vec<String>), &'static str> {
    let (mut parts, mut names) = (Vec::new(), Vec::new());
    let (mut piece, mut is_in_name, mut chars) = (String::new(), false, text.chars().peekable());
    while let Some(c) = chars.next() {
        match c {
            '\\' => piece.push(chars.next_if(|next| "{}\\".contains(*next)).unwrap_or(c)),
            '{' if !is_in_name => {
                parts.extend((!piece.is_empty()).then(|| Part::Text(std::mem::take(&mut piece))));
                is_in_name = true;
            }
            '}' if is_in_name => {
                parts.push(Part::Argument(names.len()));
                names.push(std::mem::take(&mut piece));
                is_in_name = false;
            }
            '{' | '}' => return Err("a brace that encloses no column's name needs a \\ before it"),
            _ => piece.push(c),
        }
    }
    parts.extend((!piece.is_empty()).then_some(Part::Text(piece)));
    if is_in_name { Err("a { of the template is never closed") } else { Ok((parts, names)) }
}

/// A language's subtag has two or three letters. Longer ones are well-formed, but none is registered.
fn language(resource: Resource) -> Result<String, InputError> {
    let tag = resource.text()?;
    let is_valid = oxrdf::Literal::new_language_tagged_literal("", tag).is_ok()
        && tag.split('-').next().is_some_and(|primary| primary.len() <= 3);
    if !is_valid {
        return Err(resource.error(format_args!("{tag:?} is no language tag, such as en or pt-BR")));
    }
    Ok(tag.to_ascii_lowercase())
}

impl TermMap<'_> {
    /// Its term, in which the columns of `table` are the variables from `first_var` on.
    pub(super) fn term(
        self,
        mapping: &mut Mapping,
        table: usize,
        first_var: usize,
    ) -> Result<Term, InputError> {
        let map = self.resource;
        if self.is_constant {
            return self.constant(mapping, map, None);
        }
        let tag = self.tag()?;
        let (source, is_column) =
            match [map.optional("constant")?, map.optional("column")?, map.optional("template")?] {
                [Some(constant), None, None] => {
                    self.term_type(matches!(constant.term, oxrdf::Term::Literal(_)))?;
                    return self.constant(mapping, constant, tag);
                }
                [None, Some(column), None] => (column, true),
                [None, None, Some(template)] => (template, false),
                _ => {
                    return Err(map.error(format_args!(
                        "the {} map needs exactly one of rr:constant, rr:column and rr:template",
                        self.role.name()
                    )));
                }
            };
        let text = source.text()?;
        let (parts, names) = if is_column {
            (vec![Part::Argument(0)], vec![text.to_owned()])
        } else {
            parse_template(text).map_err(|message| source.error(message))?
        };
        let relation = &mapping.tables[table].relation;
        let var =
            |name: &String| Ok(Value::Var((first_var + column(relation, name, source)?) as _));
        let mut values = names.iter().map(var).collect::<Result<Vec<_>, InputError>>()?;

        let base = map.description.base.as_deref();
        let template = match (self.term_type(is_column || tag.is_some())?, tag) {
            ("Literal", None) if is_column => return Ok(Term::Literal(values.swap_remove(0))),
            ("Literal", tag) => {
                let template = Template::literal(parts, tag.unwrap_or(Tag::Plain));
                return Ok(Term::Tagged(mapping.intern(text, template), values));
            }
            (_, Some(_)) => return Err(map.error("only a literal has a language or a datatype")),
            ("BlankNode", _) => Template::blank(parts),
            _ if is_column => Template::verbatim(base),
            _ => Template::iri(parts, base),
        };
        Ok(Term::Node(mapping.intern(text, template), values))
    }

    fn tag(self) -> Result<Option<Tag>, InputError> {
        match [self.resource.optional("language")?, self.resource.optional("datatype")?] {
            [None, None] => Ok(None),
            [Some(tag), None] => Ok(Some(Tag::Language(language(tag)?))),
            [None, Some(datatype)] => match datatype.iri()? {
                iri if iri == xsd::STRING.as_str() => Ok(Some(Tag::Plain)),
                iri if [rdf::LANG_STRING, rdf::DIR_LANG_STRING]
                    .iter()
                    .any(|it| it.as_str() == iri) =>
                {
                    Err(datatype.error("text in a language needs rr:language, not rr:datatype"))
                }
                iri => Ok(Some(Tag::Datatype(iri.into()))),
            },
            [Some(second), _] => {
                Err(second.error("rr:language and rr:datatype exclude each other"))
            }
        }
    }

    /// The local name of its term type.
    fn term_type(self, suggests_literal: bool) -> Result<&'static str, InputError> {
        let Some(given) = self.resource.optional("termType")? else {
            return Ok(if suggests_literal && self.role == Role::Object {
                "Literal"
            } else {
                "IRI"
            });
        };
        let allowed: &[&str] = match self.role {
            Role::Subject => &["IRI", "BlankNode"],
            Role::Object => &["IRI", "BlankNode", "Literal"],
            Role::Predicate | Role::Graph => &["IRI"],
        };
        let local = given.iri()?.strip_prefix(RR);
        allowed.iter().copied().find(|&name| Some(name) == local).ok_or_else(|| {
            let role = self.role.name();
            given.error(format_args!(
                "the term type of a {role} must be rr:{}",
                allowed.join(" or rr:")
            ))
        })
    }

    fn constant(
        self,
        mapping: &mut Mapping,
        value: Resource,
        tag: Option<Tag>,
    ) -> Result<Term, InputError> {
        match (value.term, tag) {
            (oxrdf::Term::Literal(literal), None) if self.role == Role::Object => {
                Ok(Term::Literal(Value::Constant(literal.clone())))
            }
            (oxrdf::Term::Literal(literal), Some(tag)) if self.role == Role::Object => {
                let template = Template::literal(vec![Part::Text(literal.value().into())], tag);
                Ok(Term::Tagged(mapping.intern(literal.value(), template), Vec::new()))
            }
            (_, Some(_)) => Err(value.error("only a literal has a language or a datatype")),
            _ => Ok(mapping.constant(value.iri()?)),
        }
    }
}
