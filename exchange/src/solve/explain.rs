//! Why there is no solution. The rules and rows behind each fault are found by chasing once more.

use oxrdf::Term;
use rdfhom_engine::Node;

use super::ExchangeError;
use super::chase::{Fact, Witnesses};
use super::complete::Fault;
use super::instance::Instance;
use crate::reading::Readings;
use crate::shapes::Value;
use crate::{Record, Setting};

const CAUSES_SHOWN: usize = 20;

/// Why a database has no solution.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Failure {
    /// The first few causes. Each is enough.
    pub causes: Vec<Cause>,
    /// How many there are in all.
    pub count: usize,
}

/// One thing that no graph can mend.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cause {
    /// Of which kind it is.
    pub kind: CauseKind,
    /// What is wrong, in words.
    pub message: String,
    /// The node in question.
    pub subject: Term,
    /// The predicate in question, if there is one.
    pub predicate: Option<Term>,
    /// The objects in question.
    pub values: Vec<Term>,
    /// Where each value comes from, or else the subject.
    pub origins: Vec<Origin>,
}

/// The kinds of [`Cause`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CauseKind {
    /// A predicate that allows one value has two.
    TwoValues,
    /// A node must be a literal, and must also be an IRI or have a shape.
    LiteralAndShape,
    /// A value is not of the datatype or the kind that a shape names.
    WrongKind,
    /// A value is missing where a shape names a datatype or `IRI`, to which no null conforms.
    MissingValue,
}

impl CauseKind {
    /// A stable name for programs.
    pub fn code(self) -> &'static str {
        match self {
            Self::TwoValues => "two-values",
            Self::LiteralAndShape => "literal-and-shape",
            Self::WrongKind => "wrong-kind",
            Self::MissingValue => "missing-value",
        }
    }
}

/// One application of a rule.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Origin {
    /// The rule's label, or its file and line.
    pub rule: String,
    /// The row for each atom of its body.
    pub rows: Vec<Record>,
}

/// What a fault's origin is wanted of: a triple, or anything that mentions a node.
fn wanted(fault: &Fault) -> Vec<Result<[Node; 3], Node>> {
    match *fault {
        Fault::TwoValues(triples, _) => triples.map(Ok).into(),
        Fault::WrongKind(triple, ..) => vec![Ok(triple)],
        Fault::LiteralAndNode(node, _) | Fault::NoNull(node, ..) => vec![Err(node)],
    }
}

pub(super) fn failure(
    setting: &Setting,
    readings: &Readings,
    instance: &mut Instance,
    mut faults: Vec<Fault>,
) -> Result<Failure, ExchangeError> {
    let count = faults.len();
    faults.truncate(CAUSES_SHOWN);
    let mut found: hashbrown::HashMap<_, Option<(usize, Vec<Node>)>> =
        faults.iter().flat_map(wanted).map(|key| (key, None)).collect();
    for (rule, number) in setting.mapping.rules.iter().zip(0..) {
        instance.chase(setting, readings, rule, Witnesses::Some, &mut |fact, rows| {
            let keys = match fact {
                Fact::Invalid(..) => return,
                Fact::Triple(triple, ..) => [Ok(triple), Err(triple[2])],
                Fact::Shape(node, _) | Fact::NotALiteral(node) => [Err(node); 2],
            };
            for key in keys {
                found
                    .entry(key)
                    .and_modify(|origin| _ = origin.get_or_insert_with(|| (number, rows.to_vec())));
            }
        })?;
    }
    let origin = |key| {
        let (rule, rows) =
            found[&key].as_ref().map(|(rule, rows)| (&setting.mapping.rules[*rule], rows))?;
        let rows = rule.body.iter().zip(rows).map(|(atom, &row)| {
            instance.record(&setting.mapping.tables[atom.table].relation, atom.table, row as usize)
        });
        Some(Origin { rule: rule.name.clone(), rows: rows.collect() })
    };
    let cause = |fault: &Fault| Cause {
        origins: wanted(fault).into_iter().filter_map(origin).collect(),
        ..describe(setting, &instance.values.terms, fault)
    };
    Ok(Failure { causes: faults.iter().map(cause).collect(), count })
}

fn describe(setting: &Setting, terms: &rdfhom_rdf::Dictionary, fault: &Fault) -> Cause {
    let prefixes = setting.prefixes();
    let (short, iri) = (
        |node: Node| prefixes.shorten(terms.text(node)),
        |iri: &str| prefixes.shorten(&format!("<{iri}>")).into_owned(),
    );
    let name = |shape: u32| iri(&setting.shapes.shapes[shape as usize].iri);
    let want = |value: &Value| match value {
        Value::Shape(shape) => format!("a node of shape {}", name(*shape)),
        Value::Datatype(datatype) => format!("a value of {}", iri(datatype)),
        Value::Iri => "an IRI".into(),
        Value::Literal | Value::Any => "a literal".into(),
    };
    let (kind, subject, predicate, values, message) = match *fault {
        Fault::TwoValues([[subject, predicate, a], [.., b]], shape) => (
            CauseKind::TwoValues,
            subject,
            Some(predicate),
            vec![a, b],
            format!(
                "{} has two values of {}, {} and {}, but {} allows one",
                short(subject),
                short(predicate),
                short(a),
                short(b),
                name(shape)
            ),
        ),
        Fault::WrongKind([subject, predicate, object], shape, ref value, advice) => (
            if matches!(value, Value::Shape(_)) {
                CauseKind::LiteralAndShape
            } else {
                CauseKind::WrongKind
            },
            subject,
            Some(predicate),
            vec![object],
            format!(
                "{} has {} as its {}, but {} wants {}{}",
                short(subject),
                short(object),
                short(predicate),
                name(shape),
                want(value),
                advice.map_or(String::new(), |advice| format!(": {advice}"))
            ),
        ),
        Fault::LiteralAndNode(node, Some(shape)) => (
            CauseKind::LiteralAndShape,
            node,
            None,
            Vec::new(),
            format!("{} is a literal, so it cannot have the shape {}", short(node), name(shape)),
        ),
        Fault::LiteralAndNode(node, None) => (
            CauseKind::LiteralAndShape,
            node,
            None,
            Vec::new(),
            format!("{} is an IRI, so it cannot be a literal", short(node)),
        ),
        Fault::NoNull(node, predicate, shape, Value::Literal) => (
            CauseKind::LiteralAndShape,
            node,
            Some(predicate),
            Vec::new(),
            format!(
                "completing {} needs a value of {} that is a literal, for {}, and has a shape too",
                short(node),
                short(predicate),
                name(shape)
            ),
        ),
        Fault::NoNull(node, predicate, shape, ref value) => (
            CauseKind::MissingValue,
            node,
            Some(predicate),
            Vec::new(),
            format!(
                "completing {} needs a value of {}, but {} wants {}, which no null is",
                short(node),
                short(predicate),
                name(shape),
                want(value)
            ),
        ),
    };
    Cause {
        kind,
        message,
        subject: terms.term(subject),
        predicate: predicate.map(|node| terms.term(node)),
        values: values.into_iter().map(|node| terms.term(node)).collect(),
        origins: Vec::new(),
    }
}
