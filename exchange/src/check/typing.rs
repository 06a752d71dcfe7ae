//! The types that the rules give to what they make.

use std::collections::BTreeSet;

use crate::Setting;
use crate::mapping::{self, Assertion, Rule, Term};
use crate::shapes::Value;
use crate::source::Natural;
use crate::template::Tag;

fn shapes_in(rule: &Rule, term: &Term) -> Vec<u32> {
    rule.head
        .iter()
        .filter_map(|assertion| match assertion {
            Assertion::Shape(other, shape) if other == term => Some(*shape),
            _ => None,
        })
        .collect()
}

/// For each constructor, the shapes that one of its IRIs might get.
pub(super) fn possible_shapes(setting: &Setting) -> Vec<BTreeSet<u32>> {
    let mut shapes = vec![BTreeSet::new(); setting.mapping.constructors.len()];
    loop {
        let before = shapes.clone();
        for assertion in setting.mapping.rules.iter().flat_map(|rule| &rule.head) {
            match assertion {
                Assertion::Shape(Term::Node(made, _), shape) => _ = shapes[*made].insert(*shape),
                Assertion::Triple(Term::Node(subject, _), predicate, Term::Node(object, _)) => {
                    let constraints = before[*subject]
                        .iter()
                        .filter_map(|&shape| setting.shapes.constraint(shape, predicate));
                    shapes[*object].extend(constraints.filter_map(|constraint| {
                        if let Value::Shape(shape) = constraint.value { Some(shape) } else { None }
                    }));
                }
                _ => {}
            }
        }
        if shapes == before {
            return shapes;
        }
    }
}

/// Why the setting is not fully typed.
pub(super) fn flaws(setting: &Setting) -> Vec<String> {
    let (mapping, possible) = (&setting.mapping, possible_shapes(setting));
    let is_unconstrained = |subject: &Term, predicate: &str| {
        let mut shapes = subject.constructor().into_iter().flat_map(|made| &possible[made]);
        shapes.all(|&shape| setting.shapes.constraint(shape, predicate).is_none())
    };
    let flaw = |rule: &Rule, assertion: &Assertion| match assertion {
        Assertion::Triple(subject, predicate, _)
            if mapping.is_r2rml && is_unconstrained(subject, predicate) =>
        {
            None
        }
        Assertion::Shape(Term::Literal(_), _) => Some("gives a shape to a literal".into()),
        Assertion::Literal(Term::Node(..)) => Some("says that an IRI is a literal".into()),
        Assertion::Triple(subject, predicate, object) => {
            let Some(&shape) = shapes_in(rule, subject).first() else {
                return Some(format!("gives the subject of <{predicate}> no shape"));
            };
            let Some(constraint) = setting.shapes.constraint(shape, predicate) else {
                return Some(format!("uses <{predicate}>, which the subject's shape lacks"));
            };
            let is_typed = match (&constraint.value, object) {
                (Value::Shape(wanted), Term::Node(..)) => {
                    mapping.is_r2rml || shapes_in(rule, object).contains(wanted)
                }
                (Value::Literal | Value::Datatype(_), Term::Literal(_) | Term::Tagged(..)) => {
                    mapping.is_r2rml || rule.head.contains(&Assertion::Literal(object.clone()))
                }
                (Value::Iri, Term::Node(made, _)) => !mapping.template(*made).is_blank(),
                (value, _) => *value == Value::Any,
            };
            (!is_typed).then(|| {
                format!("does not give the object of <{predicate}> the type that the shape expects")
            })
        }
        _ => None,
    };
    let of_rules = setting.mapping.rules.iter().flat_map(|rule| {
        rule.head.iter().filter_map(move |assertion| {
            Some(format!("the rule {} {}", rule.name, flaw(rule, assertion)?))
        })
    });
    let ambiguous =
        setting.mapping.constructors.iter().zip(&possible).filter(|(_, shapes)| shapes.len() > 1);
    of_rules
        .chain(ambiguous.map(|((name, _), _)| format!("the constructor {name} has several shapes")))
        .collect()
}

/// Where a shape names a datatype, and a rule's value is not sure to have it.
pub(super) fn datatype_doubts(setting: &Setting) -> Vec<String> {
    let (shapes, mut doubts) = (possible_shapes(setting), Vec::new());
    for (rule, assertion) in setting.mapping.assertions() {
        let Assertion::Triple(Term::Node(subject, _), predicate, object) = assertion else {
            continue;
        };
        let string = oxrdf::vocab::xsd::STRING.as_str();
        let datatype = match object {
            Term::Literal(mapping::Value::Var(var)) => rule
                .places(*var)
                .next()
                .map(|place| setting.mapping.column(place).natural)
                .filter(|&natural| natural != Natural::Dynamic)
                .map(|natural| natural.datatype().unwrap_or(string)),
            Term::Tagged(maker, _) => setting.mapping.template(*maker).tag().map(|tag| match tag {
                Tag::Plain => string,
                Tag::Language(_) => oxrdf::vocab::rdf::LANG_STRING.as_str(),
                Tag::Datatype(iri) => iri,
            }),
            _ => continue,
        };
        for constraint in
            shapes[*subject].iter().filter_map(|&shape| setting.shapes.constraint(shape, predicate))
        {
            if let Value::Datatype(wanted) = &constraint.value
                && datatype != Some(wanted)
            {
                doubts.push(format!(
                    "the rule {} is not sure to give <{predicate}> a value of <{wanted}>",
                    rule.name
                ));
            }
        }
    }
    doubts
}
