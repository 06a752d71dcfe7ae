//! The types that the rules give to what they make.

use std::collections::BTreeSet;

use crate::Setting;
use crate::mapping::{self, Assertion, Rule, Term};
use crate::shapes::Value;
use crate::source::Natural;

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
                Assertion::Shape(Term::Iri(made, _), shape) => _ = shapes[*made].insert(*shape),
                Assertion::Triple(Term::Iri(subject, _), predicate, Term::Iri(object, _)) => {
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
    let flaw = |rule: &Rule, assertion: &Assertion| match assertion {
        Assertion::Shape(Term::Literal(_), _) => Some("gives a shape to a literal".into()),
        Assertion::Literal(Term::Iri(..)) => Some("says that an IRI is a literal".into()),
        Assertion::Triple(subject, predicate, object) => {
            let Some(&shape) = shapes_in(rule, subject).first() else {
                return Some(format!("gives the subject of <{predicate}> no shape"));
            };
            let Some(constraint) = setting.shapes.constraint(shape, predicate) else {
                return Some(format!("uses <{predicate}>, which the subject's shape lacks"));
            };
            let is_typed = match (&constraint.value, object) {
                (Value::Shape(wanted), Term::Iri(..)) => shapes_in(rule, object).contains(wanted),
                (Value::Literal | Value::Datatype(_), Term::Literal(_)) => {
                    rule.head.contains(&Assertion::Literal(object.clone()))
                }
                (value, _) => {
                    *value == Value::Any || *value == Value::Iri && object.constructor().is_some()
                }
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
    let ambiguous = setting
        .mapping
        .constructors
        .iter()
        .zip(possible_shapes(setting))
        .filter(|(_, shapes)| shapes.len() > 1);
    of_rules
        .chain(ambiguous.map(|((name, _), _)| format!("the constructor {name} has several shapes")))
        .collect()
}

/// Where a shape names a datatype, and a rule's value is not sure to have it.
pub(super) fn datatype_doubts(setting: &Setting) -> Vec<String> {
    let (shapes, mut doubts) = (possible_shapes(setting), Vec::new());
    for (rule, assertion) in setting
        .mapping
        .rules
        .iter()
        .flat_map(|rule| rule.head.iter().map(move |assertion| (rule, assertion)))
    {
        let Assertion::Triple(
            Term::Iri(subject, _),
            predicate,
            Term::Literal(mapping::Value::Var(var)),
        ) = assertion
        else {
            continue;
        };
        let natural = rule
            .places(*var)
            .next()
            .map_or(Natural::Dynamic, |place| setting.mapping.column(place).natural);
        let is_sure = |wanted: &str| {
            natural != Natural::Dynamic
                && natural.datatype().unwrap_or(oxrdf::vocab::xsd::STRING.as_str()) == wanted
        };
        for constraint in
            shapes[*subject].iter().filter_map(|&shape| setting.shapes.constraint(shape, predicate))
        {
            if let Value::Datatype(wanted) = &constraint.value
                && !is_sure(wanted)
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
