//! From axioms to rules.
//!
//! Ordinary rules find the axioms, so that those which are derived or made equal are found too.

use std::sync::Arc;

use hashbrown::HashSet;
use rdfhom_engine::materialization::Materialization;
use rdfhom_engine::rules::Rule;
use rdfhom_engine::{Arg, Node, NodeMap, Pattern, Var};
use rdfhom_rdf::Dictionary;
use rdfhom_rdf::owl::{self, AXIOM_FORMS, Consequence, ListForm, Meaning, SCHEMA_RULES, Scope};
use rdfhom_rdf::rules::{AXIOMS, STAGES, TRIPLES};
use rdfhom_rdf::vocab::{SUB_CLASS_OF, TYPE};

use super::lists::{List, readings};
use crate::origin::Origin;
use crate::{ClashKind, Reason};

/// An intersection is checked this many classes at a time, for a rule's cost is quadratic in its length.
const CLASSES_PER_STAGE: usize = 16;

/// The number of a form, and the images of its variables.
type Axiom = [Node; 5];
pub(crate) type Compiled = Vec<(Rule, Origin)>;

/// Things that must differ, or be disjoint, two by two. All pairs would be too many rules.
#[derive(Clone, Debug)]
pub(crate) struct Group {
    pub form: ListForm,
    pub members: Vec<Node>,
    pub origin: Origin,
}

/// A form of axiom over the terms of one dictionary.
#[derive(Debug)]
struct Form {
    triples: Vec<Vec<Arg>>,
    variables: usize,
    /// The rules that it stands for. Their first variables are the axiom's.
    rules: Vec<(Rule, Origin)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Compiler {
    forms: Arc<[Form]>,
    /// The axioms that have been found, and not compiled yet.
    pub pending: Vec<Axiom>,
    /// Whether a cell of a list has got a new triple.
    pub lists_have_changed: bool,
    pub is_cell: NodeMap<bool>,
    /// Each axiom with a list, followed by the members that it was compiled with.
    lists: Arc<HashSet<Vec<Node>>>,
    pub groups: Arc<Vec<Group>>,
    stages: Node,
}

impl Compiler {
    pub(crate) fn new(terms: &mut Dictionary) -> Self {
        let form = |&(text, meaning): &owl::AxiomForm| {
            let mut scope = Scope::default();
            let triples = scope.atoms(text, terms);
            let rules = match &meaning {
                Meaning::Rules(rules) => rules,
                Meaning::Cardinality(rules) => &rules[..],
                Meaning::List(..) => &[],
            };
            let rules = rules.iter().map(|rule| parse(rule, scope.clone(), terms)).collect();
            Form { triples, variables: scope.variables(), rules }
        };
        Self {
            forms: AXIOM_FORMS.iter().map(form).collect(),
            pending: Vec::new(),
            lists_have_changed: false,
            is_cell: NodeMap::default(),
            lists: Arc::default(),
            groups: Arc::default(),
            stages: 0,
        }
    }

    /// The rules that hold whatever the ontology: those on the schema, and those that find axioms.
    pub(crate) fn fixed_rules(&self, terms: &mut Dictionary) -> Compiled {
        let mut rules: Compiled =
            SCHEMA_RULES.iter().map(|rule| parse(rule, Scope::default(), terms)).collect();
        for (form, number) in self.forms.iter().zip(0..) {
            let mut rule = Rule::default();
            for triple in &form.triples {
                rule.body.push(TRIPLES, triple.iter().copied());
            }
            let vars =
                (0..4).map(|var| Arg::Var(if var < form.variables { var as Var } else { 0 }));
            rule.head.push(AXIOMS, [Arg::Node(number)].into_iter().chain(vars));
            rules.push((rule, named("")));
        }
        rules
    }

    /// The rules for the axioms that are new, or whose lists are.
    pub(crate) fn compile(&mut self, facts: &Materialization, terms: &Dictionary) -> Compiled {
        let mut axioms = std::mem::take(&mut self.pending);
        if std::mem::take(&mut self.lists_have_changed) {
            let has_list =
                |row: &&[Node]| matches!(AXIOM_FORMS[row[0] as usize].1, Meaning::List(..));
            axioms.extend(facts.relation(AXIOMS).rows().filter(has_list).flat_map(Axiom::try_from));
        }
        axioms.retain(|axiom| facts.relation(AXIOMS).contains(axiom));
        axioms.sort_unstable();
        let forms = self.forms.clone();
        let mut compiled = Vec::new();
        for axiom @ [number, images @ ..] in axioms {
            let form = &forms[number as usize];
            let triples =
                form.triples.iter().map(|args| [0, 1, 2].map(|at| args[at].image(&images)));
            let rules = match AXIOM_FORMS[number as usize].1 {
                Meaning::Rules(_) => &form.rules[..],
                Meaning::Cardinality(_) => owl::cardinality(terms, images[1])
                    .map_or(&[][..], |most| &form.rules[most..=most]),
                Meaning::List(name, kind) => {
                    for List { members, triples: cells } in
                        readings(facts, images[1], &mut self.is_cell)
                    {
                        if Arc::make_mut(&mut self.lists).insert([&axiom[..], &members].concat()) {
                            let origin = Origin {
                                support: Some(triples.clone().chain(cells).collect()),
                                ..named(name)
                            };
                            self.compile_list(kind, images[0], members, origin, &mut compiled);
                        }
                    }
                    continue;
                }
            };
            let support: Arc<[_]> = triples.collect();
            for (rule, origin) in rules {
                let origin = Origin { support: Some(support.clone()), ..origin.clone() };
                compiled.push((instantiate(rule, &images[..form.variables]), origin));
            }
        }
        compiled
    }

    fn compile_list(
        &mut self,
        form: ListForm,
        subject: Node,
        members: Vec<Node>,
        origin: Origin,
        compiled: &mut Compiled,
    ) {
        let [x, y] = [0, 1].map(Arg::Var);
        let typing = |thing: Arg, class: Node| [thing, Arg::Node(TYPE), Arg::Node(class)];
        let facts = |triple: &dyn Fn(Node) -> [Node; 3]| Rule {
            head: pattern(members.iter().map(|&member| triple(member).map(Arg::Node))),
            ..Rule::default()
        };
        let clash = match form {
            ListForm::Union => {
                return compiled.push((facts(&|class| [class, SUB_CLASS_OF, subject]), origin));
            }
            ListForm::OneOf => {
                return compiled.push((facts(&|thing| [thing, TYPE, subject]), origin));
            }
            ListForm::Intersection => {
                let parts = Origin { reason: Reason::Pattern("scm-int".into()), ..origin.clone() };
                compiled.push((facts(&|class| [subject, SUB_CLASS_OF, class]), parts));
                let stages = members
                    .chunks(CLASSES_PER_STAGE)
                    .map(|classes| classes.iter().map(|&class| typing(x, class)).collect());
                return self.in_stages(
                    stages.collect(),
                    [[x; 2]; 2],
                    typing(x, subject),
                    origin,
                    compiled,
                );
            }
            // Each step forgets the middle of the path, or paths could be exponentially many.
            ListForm::Chain => {
                let z = Arg::Var(2);
                let step = |from, property: &Node, to| [from, Arg::Node(*property), to];
                let mut stages = vec![match &members[..] {
                    [first, second, ..] => vec![step(x, first, y), step(y, second, z)],
                    _ => vec![step(x, &members[0], z)],
                }];
                stages.extend(members.iter().skip(2).map(|property| vec![step(y, property, z)]));
                return self.in_stages(
                    stages,
                    [[x, z], [x, y]],
                    step(x, &subject, z),
                    origin,
                    compiled,
                );
            }
            ListForm::Key => {
                let side = |thing| {
                    let values = members
                        .iter()
                        .zip(2..)
                        .map(move |(&property, var)| [thing, Arg::Node(property), Arg::Var(var)]);
                    [typing(thing, subject)].into_iter().chain(values)
                };
                let rule = Rule {
                    body: pattern(side(x).chain(side(y))),
                    equalities: vec![[x, y]],
                    ..Rule::default()
                };
                return compiled.push((rule, origin));
            }
            ListForm::AllDifferent => ClashKind::AllDifferent,
            ListForm::AllDisjointClasses => ClashKind::AllDisjointClasses,
            ListForm::AllDisjointProperties => ClashKind::AllDisjointProperties,
        };
        Arc::make_mut(&mut self.groups).push(Group {
            form,
            members,
            origin: Origin { clash, ..origin },
        });
    }

    /// One long rule as several. Each stage `gives` two terms, which the next `takes`.
    fn in_stages(
        &mut self,
        stages: Vec<Vec<[Arg; 3]>>,
        [gives, takes]: [[Arg; 2]; 2],
        head: [Arg; 3],
        origin: Origin,
        compiled: &mut Compiled,
    ) {
        let last = stages.len() - 1;
        for (number, triples) in stages.into_iter().enumerate() {
            let mut rule = Rule::default();
            if number > 0 {
                rule.body.push(STAGES, [Arg::Node(self.stages), takes[0], takes[1]]);
            }
            for triple in triples {
                rule.body.push(TRIPLES, triple);
            }
            if number < last {
                self.stages += 1;
                rule.head.push(STAGES, [Arg::Node(self.stages), gives[0], gives[1]]);
                compiled.push((rule, named("")));
            } else {
                rule.head.push(TRIPLES, head);
                compiled.push((rule, origin.clone()));
            }
        }
    }
}

fn named(name: &str) -> Origin {
    Reason::Pattern(name.into()).into()
}

fn pattern(triples: impl IntoIterator<Item = [Arg; 3]>) -> Pattern {
    let mut pattern = Pattern::new();
    for triple in triples {
        pattern.push(TRIPLES, triple);
    }
    pattern
}

fn parse<'a>(
    &(name, premises, consequence): &(&'a str, &'a str, Consequence),
    mut scope: Scope<'a>,
    terms: &mut Dictionary,
) -> (Rule, Origin) {
    let mut rule = Rule::default();
    let mut origin = named(name);
    let restrictions = ["someValuesFrom", "allValuesFrom", "hasValue"]
        .map(|word| Arg::Node(terms.intern_iri(&owl::iri(word))));
    for args in scope.atoms(premises, terms) {
        match (&args[..], restrictions.iter().position(|&kind| kind == args[0])) {
            (&[_, restriction, filler, property], Some(form)) => {
                rule.body.push(
                    AXIOMS,
                    [Arg::Node(form as Node), restriction, filler, property, restriction],
                );
            }
            _ => rule.body.push(TRIPLES, args),
        }
    }
    match consequence {
        Consequence::Triples(text) => {
            for args in scope.atoms(text, terms) {
                rule.head.push(TRIPLES, args);
            }
        }
        Consequence::Equality(text) => {
            rule.equalities.extend(scope.atoms(text, terms).iter().map(|pair| [pair[0], pair[1]]))
        }
        Consequence::Clash(clash) => origin.clash = clash_kind(clash),
    }
    (rule, origin)
}

/// The rule with its first variables replaced by `images`.
fn instantiate(rule: &Rule, images: &[Node]) -> Rule {
    let bind = |arg: Arg| match arg {
        Arg::Var(var) if (var as usize) < images.len() => Arg::Node(images[var as usize]),
        Arg::Var(var) => Arg::Var(var - images.len() as Var),
        node => node,
    };
    let bound = |atoms: &Pattern| {
        pattern(atoms.atoms().map(|atom| [0, 1, 2].map(|at| bind(atom.args[at]))))
    };
    Rule {
        name: String::new(),
        body: bound(&rule.body),
        head: bound(&rule.head),
        equalities: rule.equalities.iter().map(|pair| pair.map(bind)).collect(),
    }
}

fn clash_kind(clash: owl::Clash) -> ClashKind {
    match clash {
        owl::Clash::DifferentFrom => ClashKind::DifferentFrom,
        owl::Clash::Irreflexive => ClashKind::IrreflexiveProperty,
        owl::Clash::Asymmetric => ClashKind::AsymmetricProperty,
        owl::Clash::DisjointProperties => ClashKind::DisjointProperties,
        owl::Clash::NegativeAssertion => ClashKind::NegativeAssertion,
        owl::Clash::Nothing => ClashKind::MemberOfNothing,
        owl::Clash::Complement => ClashKind::Complement,
        owl::Clash::MaxCardinality => ClashKind::MaxCardinality,
        owl::Clash::MaxQualifiedCardinality => ClashKind::MaxQualifiedCardinality,
        owl::Clash::DisjointClasses => ClashKind::DisjointClasses,
    }
}
