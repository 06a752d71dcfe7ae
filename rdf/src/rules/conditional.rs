//! Rules with tests, functions or negation. Each is evaluated as a `CONSTRUCT` query.

use hashbrown::HashSet;

use crate::Prefixes;
use crate::functions::built_in::{BUILT_INS, Mode, mode};

/// Follows the IRI of a function on lists, where its one argument is a list in the data.
pub const OF_STORED_LIST: &str = "-of-list";

/// Terms in N-Triples, and variables such as `?x`. In a head, a blank node says that something exists.
pub type TextTriple = [String; 3];

/// A rule or a negative constraint whose body is more than triples.
#[derive(Clone, Debug)]
pub struct ConditionalRule {
    /// The name for messages.
    pub name: String,
    /// How it was written.
    pub source: RuleSource,
}

/// A [`ConditionalRule`] as it was written.
#[derive(Clone, Debug)]
pub enum RuleSource {
    /// A `CONSTRUCT` query, with the base and the prefixes that it may rely on.
    Sparql {
        /// The query.
        text: String,
        /// The base.
        base: String,
        /// The prefixes.
        prefixes: Prefixes,
    },
    /// A body and a head, as N3 and DLGP have them. A constraint has no head.
    Formulas(Formula, Option<Vec<TextTriple>>),
}

/// The body of a rule, or something in it that must not hold.
#[derive(Clone, Debug, Default)]
pub struct Formula {
    /// What must be among the triples.
    pub triples: Vec<TextTriple>,
    /// The subject, the name such as `math#sum`, and the object of each built-in.
    pub built_ins: Vec<(Subject, String, String)>,
    /// What must not hold. A variable that only one of these has is its own.
    pub absent: Vec<Formula>,
}

/// The subject of a built-in.
#[derive(Clone, Debug)]
pub enum Subject {
    /// A term or a variable.
    Term(String),
    /// A list of those.
    List(Vec<String>),
}

/// A variable that a rule needs, and nothing in its body gives a value.
#[derive(Clone, Debug, thiserror::Error)]
#[error("the variable {0} is unsafe: no triple of the body, and no function, gives it a value")]
pub struct UnsafeVariable(String);

fn is_variable(term: &str) -> bool {
    term.starts_with('?')
}

fn statements(triples: &[TextTriple], spell: impl Fn(&str) -> String) -> String {
    triples
        .iter()
        .map(|triple| triple.each_ref().map(|term| spell(term)).join(" ") + " . ")
        .collect()
}

impl Formula {
    /// The rule with this body as a `CONSTRUCT` query, whose functions include the built-ins.
    pub fn to_construct(&self, head: &[TextTriple]) -> Result<String, UnsafeVariable> {
        let mut bound = HashSet::new();
        let body = self.to_group(&mut bound)?;
        match head
            .as_flattened()
            .iter()
            .find(|term| is_variable(term) && !bound.contains(term.as_str()))
        {
            Some(variable) => Err(UnsafeVariable(variable.clone())),
            None => Ok(format!("CONSTRUCT {{ {}}} WHERE {body}", statements(head, str::to_owned))),
        }
    }

    /// Each built-in comes as soon as what it needs is `bound`.
    fn to_group<'a>(&'a self, bound: &mut HashSet<&'a str>) -> Result<String, UnsafeVariable> {
        let mut text = format!("{{ {}", statements(&self.triples, str::to_owned));
        bound.extend(self.triples.as_flattened().iter().map(String::as_str));
        let mut waiting = Vec::from_iter(&self.built_ins);
        while let Some(&(subject, _, object)) = waiting.first() {
            let before = waiting.len();
            waiting.retain(|built_in| {
                call(built_in, bound).map(|call| text.push_str(&call)).is_none()
            });
            if waiting.len() == before {
                let mut terms = subject.terms().iter().chain([object]);
                let unbound =
                    terms.find(|term| is_variable(term) && !bound.contains(term.as_str()));
                return Err(UnsafeVariable(unbound.unwrap_or(object).clone()));
            }
        }
        for formula in &self.absent {
            text += &format!("FILTER NOT EXISTS {} ", formula.to_group(&mut bound.clone())?);
        }
        Ok(text + "}")
    }

    /// The formula in N3, with each term as `spell` has it.
    pub(crate) fn to_n3(&self, spell: &impl Fn(&str) -> String) -> String {
        let mut text = statements(&self.triples, spell);
        for (subject, name, object) in &self.built_ins {
            let terms = Vec::from_iter(subject.terms().iter().map(|term| spell(term))).join(" ");
            let subject =
                if let Subject::List(_) = subject { format!("( {terms} )") } else { terms };
            text += &format!(
                "{subject} {} {} . ",
                spell(&format!("<{BUILT_INS}{name}>")),
                spell(object)
            );
        }
        for formula in &self.absent {
            let negation = spell(&format!("<{BUILT_INS}log#notIncludes>"));
            text += &format!("[] {negation} {} . ", formula.to_n3(spell));
        }
        format!("{{ {text}}}")
    }
}

impl Subject {
    pub(crate) fn terms(&self) -> &[String] {
        match self {
            Self::Term(term) => std::slice::from_ref(term),
            Self::List(terms) => terms,
        }
    }
}

/// The built-in in SPARQL, unless it needs a variable that is not `bound` yet.
fn call<'a>(
    (subject, name, object): &'a (Subject, String, String),
    bound: &mut HashSet<&'a str>,
) -> Option<String> {
    let is_known = |term: &String| !is_variable(term) || bound.contains(term.as_str());
    let known = (subject.terms().iter().all(is_known), is_known(object));
    let inputs = subject.terms().join(", ");
    let (value, result) = match (mode(name)?, subject, known) {
        (Mode::Test | Mode::Function(_), Subject::List(_), (true, _)) => {
            bound.insert(object);
            return Some(if known.1 {
                "FILTER(false) ".into()
            } else {
                format!("VALUES {object} {{ }} ")
            });
        }
        (Mode::Test, Subject::Term(subject), _) if name == "log#equalTo" => match known {
            (true, true) => return Some(format!("FILTER(sameTerm({subject}, {object})) ")),
            (true, false) => (subject.clone(), object),
            (false, true) => (object.clone(), subject),
            _ => return None,
        },
        (Mode::Test, _, (true, true)) if name == "log#notEqualTo" => {
            return Some(format!("FILTER(!sameTerm({inputs}, {object})) "));
        }
        (Mode::Test, _, (true, true)) => {
            return Some(format!("FILTER(<{BUILT_INS}{name}>({inputs}, {object})) "));
        }
        (Mode::OfList, Subject::Term(_), (true, _)) => {
            (format!("<{BUILT_INS}{name}{OF_STORED_LIST}>({inputs})"), object)
        }
        (Mode::OfList | Mode::Function(_), _, (true, _)) => {
            (format!("<{BUILT_INS}{name}>({inputs})"), object)
        }
        (Mode::Function(Some(inverse)), Subject::Term(subject), (false, true)) => {
            (format!("<{BUILT_INS}{inverse}>({object})"), subject)
        }
        _ => return None,
    };
    Some(match known {
        (true, true) if name.starts_with("math#") => {
            format!("FILTER(<{BUILT_INS}math#equalTo>({value}, {result})) ")
        }
        (true, true) => format!("FILTER({value} = {result}) "),
        _ => {
            bound.insert(result);
            format!("BIND({value} AS {result}) FILTER(BOUND({result})) ")
        }
    })
}

impl ConditionalRule {
    /// The rule in N3, unless it came from SPARQL.
    pub(crate) fn to_n3(&self, spell: &impl Fn(&str) -> String) -> Option<String> {
        let RuleSource::Formulas(body, head) = &self.source else { return None };
        let head = head
            .as_ref()
            .map_or("false".into(), |head| format!("{{ {}}}", statements(head, spell)));
        Some(format!("{} => {head} .", body.to_n3(spell)))
    }
}
