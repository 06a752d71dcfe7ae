//! The entailment patterns of RDF and RDFS as ordinary rules: the closure by the book.

use rdfhom_engine::rules::Rule;
use rdfhom_engine::{Arg, Node, Pattern};

use super::relations::{SAME, TRIPLE_TERMS, TRIPLES};
use crate::{Regime, vocab};

const X: Arg = Arg::Var(0);
const Y: Arg = Arg::Var(1);
const Z: Arg = Arg::Var(2);
const C: Arg = Arg::Var(3);
const TYPE: Arg = Arg::Node(vocab::TYPE);
const SC: Arg = Arg::Node(vocab::SUB_CLASS_OF);
const SP: Arg = Arg::Node(vocab::SUB_PROPERTY_OF);
const PROPERTY: Arg = Arg::Node(vocab::PROPERTY);
const CLASS: Arg = Arg::Node(vocab::CLASS);
const RESOURCE: Arg = Arg::Node(vocab::RESOURCE);

/// A name, premises and a conclusion.
type Entry = (&'static str, &'static [[Arg; 3]], [Arg; 3]);

const RDF: &[Entry] = &[("rdfD2", &[[X, Y, Z]], [Y, TYPE, PROPERTY])];

const RHO_DF: &[Entry] = &[
    ("rdfs2", &[[X, Y, Z], [Y, Arg::Node(vocab::DOMAIN), C]], [X, TYPE, C]),
    ("rdfs3", &[[X, Y, Z], [Y, Arg::Node(vocab::RANGE), C]], [Z, TYPE, C]),
    ("rdfs5", &[[X, SP, Y], [Y, SP, Z]], [X, SP, Z]),
    ("rdfs7", &[[X, Y, Z], [Y, SP, C]], [X, C, Z]),
    ("rdfs9", &[[X, TYPE, Y], [Y, SC, Z]], [X, TYPE, Z]),
    ("rdfs11", &[[X, SC, Y], [Y, SC, Z]], [X, SC, Z]),
];

/// What OWL 2 RL calls those.
const OWL_NAMES: [&str; 6] = ["prp-dom", "prp-rng", "scm-spo", "prp-spo1", "cax-sco", "scm-sco"];

const RESOURCES: &[Entry] =
    &[("rdfs4a", &[[X, Y, Z]], [X, TYPE, RESOURCE]), ("rdfs4b", &[[X, Y, Z]], [Z, TYPE, RESOURCE])];

const RDFS: &[Entry] = &[
    ("rdfs6", &[[X, TYPE, PROPERTY]], [X, SP, X]),
    ("rdfs8", &[[X, TYPE, CLASS]], [X, SC, RESOURCE]),
    ("rdfs10", &[[X, TYPE, CLASS]], [X, SC, X]),
    (
        "rdfs12",
        &[[X, TYPE, Arg::Node(vocab::MEMBERSHIP_PROPERTY)]],
        [X, SP, Arg::Node(vocab::MEMBER)],
    ),
    ("rdfs13", &[[X, TYPE, Arg::Node(vocab::DATATYPE)]], [X, SC, Arg::Node(vocab::LITERAL)]),
];

/// The regime's entailment patterns, which name only terms of [`vocab`].
#[doc(hidden)]
impl Regime {
    pub fn patterns(self) -> Vec<Rule> {
        [self.hierarchy_patterns(), self.usage_patterns()].concat()
    }

    /// The patterns of classes, properties, domains and ranges.
    pub fn hierarchy_patterns(self) -> Vec<Rule> {
        let mut rules = rules([(self.has_schema(), RHO_DF), (self == Self::Rdfs, RDFS)]);
        if self == Self::OwlRl {
            for (rule, name) in rules.iter_mut().zip(OWL_NAMES) {
                rule.name = name.into();
            }
        }
        rules
    }

    /// The patterns that say what a term is because a triple has it.
    pub fn usage_patterns(self) -> Vec<Rule> {
        rules([(self.has_rdf_axioms(), RDF), (self == Self::Rdfs, RESOURCES)])
    }
}

fn rules(groups: [(bool, &[Entry]); 2]) -> Vec<Rule> {
    let rule = |&(name, body, head): &Entry| Rule {
        name: name.into(),
        body: pattern(TRIPLES, body),
        head: pattern(TRIPLES, &[head]),
        equalities: Vec::new(),
    };
    groups
        .into_iter()
        .filter(|&(applies, _)| applies)
        .flat_map(|(_, entries)| entries)
        .map(rule)
        .collect()
}

fn pattern<const N: usize>(relation: u32, atoms: &[[Arg; N]]) -> Pattern {
    let mut pattern = Pattern::new();
    for &args in atoms {
        pattern.push(relation, args);
    }
    pattern
}

/// The rule by which `owl:sameAs` is equality.
pub fn same_as() -> Rule {
    let body = pattern(TRIPLES, &[[X, Arg::Node(vocab::SAME_AS), Y]]);
    Rule { name: "same-as".into(), body, head: Pattern::new(), equalities: vec![[X, Y]] }
}

/// The rule by which each term is the same as itself.
pub fn reflexivity() -> Rule {
    let same = |arg| [arg, Arg::Node(vocab::SAME_AS), arg];
    let head = pattern(TRIPLES, &[X, Y, Z].map(same));
    Rule {
        name: "eq-ref".into(),
        body: pattern(TRIPLES, &[[X, Y, Z]]),
        head,
        equalities: Vec::new(),
    }
}

/// The rule by which two triple terms with equal parts are equal.
pub fn same_parts() -> Rule {
    let other = Arg::Var(4);
    let body = pattern(TRIPLE_TERMS, &[[C, X, Y, Z], [other, X, Y, Z]]);
    Rule { name: "same-parts".into(), body, head: Pattern::new(), equalities: vec![[C, other]] }
}

/// The rules that put each term of a triple, and each part of one, into [`SAME`].
pub fn existence() -> [Rule; 2] {
    let head = pattern(SAME, &[[X, X], [Y, Y], [Z, Z]]);
    let mut quoted = pattern(TRIPLE_TERMS, &[[C, X, Y, Z]]);
    quoted.push(SAME, [C, C]);
    [pattern(TRIPLES, &[[X, Y, Z]]), quoted].map(|body| Rule {
        body,
        head: head.clone(),
        ..Rule::default()
    })
}

/// What a subclass, subproperty, domain or range triple says, as a rule.
pub fn schema_rule([subject, predicate, object]: [Node; 3]) -> Rule {
    let (x, y) = (Arg::Var(0), Arg::Var(1));
    let typing = |var, class| [var, TYPE, Arg::Node(class)];
    let link = |property| [x, Arg::Node(property), y];
    let (body, head) = match predicate {
        vocab::SUB_CLASS_OF => (typing(x, subject), typing(x, object)),
        vocab::SUB_PROPERTY_OF => (link(subject), link(object)),
        vocab::DOMAIN => (link(subject), typing(x, object)),
        _ => (link(subject), typing(y, object)),
    };
    let mut rule = Rule::default();
    rule.body.push(TRIPLES, body);
    rule.head.push(TRIPLES, head);
    rule
}
