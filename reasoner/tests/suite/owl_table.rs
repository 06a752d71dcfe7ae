//! The rules of OWL 2 RL written out, with a naive fixpoint and a proof checker. It shares no code
//! with the reasoner. Literals are the integers `0`, `1` and `01`.

use std::collections::{BTreeMap, BTreeSet};

use rdfhom_rdf::GeneralizedTriple;
use rdfhom_reasoner::{Proof, Reason};

/// Local names, with `_` for a blank node and `"` for a literal in front.
pub(crate) type Words = [String; 3];

/// A word that starts with `?` is a variable.
const TABLE: &str = "
eq-ref: ?s ?p ?o => ?s sameAs ?s, ?p sameAs ?p, ?o sameAs ?o
eq-sym: ?x sameAs ?y => ?y sameAs ?x
eq-trans: ?x sameAs ?y, ?y sameAs ?z => ?x sameAs ?z
eq-rep-s: ?s sameAs ?t, ?s ?p ?o => ?t ?p ?o
eq-rep-p: ?p sameAs ?q, ?s ?p ?o => ?s ?q ?o
eq-rep-o: ?o sameAs ?t, ?s ?p ?o => ?s ?p ?t
eq-diff1: ?x sameAs ?y, ?x differentFrom ?y => false
prp-ap: => label type AnnotationProperty, comment type AnnotationProperty, seeAlso type AnnotationProperty
prp-ap: => isDefinedBy type AnnotationProperty, deprecated type AnnotationProperty, versionInfo type AnnotationProperty
prp-ap: => priorVersion type AnnotationProperty, backwardCompatibleWith type AnnotationProperty, incompatibleWith type AnnotationProperty
prp-dom: ?p domain ?c, ?x ?p ?y => ?x type ?c
prp-rng: ?p range ?c, ?x ?p ?y => ?y type ?c
prp-fp: ?p type FunctionalProperty, ?x ?p ?y, ?x ?p ?z => ?y sameAs ?z
prp-ifp: ?p type InverseFunctionalProperty, ?x ?p ?z, ?y ?p ?z => ?x sameAs ?y
prp-irp: ?p type IrreflexiveProperty, ?x ?p ?x => false
prp-symp: ?p type SymmetricProperty, ?x ?p ?y => ?y ?p ?x
prp-asyp: ?p type AsymmetricProperty, ?x ?p ?y, ?y ?p ?x => false
prp-trp: ?p type TransitiveProperty, ?x ?p ?y, ?y ?p ?z => ?x ?p ?z
prp-spo1: ?p subPropertyOf ?q, ?x ?p ?y => ?x ?q ?y
prp-eqp1: ?p equivalentProperty ?q, ?x ?p ?y => ?x ?q ?y
prp-eqp2: ?p equivalentProperty ?q, ?x ?q ?y => ?x ?p ?y
prp-pdw: ?p propertyDisjointWith ?q, ?x ?p ?y, ?x ?q ?y => false
prp-inv1: ?p inverseOf ?q, ?x ?p ?y => ?y ?q ?x
prp-inv2: ?p inverseOf ?q, ?x ?q ?y => ?y ?p ?x
prp-npa1: ?n sourceIndividual ?x, ?n assertionProperty ?p, ?n targetIndividual ?y, ?x ?p ?y => false
prp-npa2: ?n sourceIndividual ?x, ?n assertionProperty ?p, ?n targetValue ?y, ?x ?p ?y => false
cls-thing: => Thing type Class
cls-nothing1: => Nothing type Class
cls-nothing2: ?x type Nothing => false
cls-com: ?c complementOf ?d, ?x type ?c, ?x type ?d => false
cls-svf1: ?r someValuesFrom ?c, ?r onProperty ?p, ?x ?p ?y, ?y type ?c => ?x type ?r
cls-svf2: ?r someValuesFrom Thing, ?r onProperty ?p, ?x ?p ?y => ?x type ?r
cls-avf: ?r allValuesFrom ?c, ?r onProperty ?p, ?x type ?r, ?x ?p ?y => ?y type ?c
cls-hv1: ?r hasValue ?y, ?r onProperty ?p, ?x type ?r => ?x ?p ?y
cls-hv2: ?r hasValue ?y, ?r onProperty ?p, ?x ?p ?y => ?x type ?r
cls-maxc1: ?r maxCardinality \"0, ?r onProperty ?p, ?x type ?r, ?x ?p ?y => false
cls-maxc2: ?r maxCardinality \"1, ?r onProperty ?p, ?x type ?r, ?x ?p ?y, ?x ?p ?z => ?y sameAs ?z
cls-maxqc1: ?r maxQualifiedCardinality \"0, ?r onProperty ?p, ?r onClass ?c, ?x type ?r, ?x ?p ?y, ?y type ?c => false
cls-maxqc2: ?r maxQualifiedCardinality \"0, ?r onProperty ?p, ?r onClass Thing, ?x type ?r, ?x ?p ?y => false
cls-maxqc3: ?r maxQualifiedCardinality \"1, ?r onProperty ?p, ?r onClass ?c, ?x type ?r, ?x ?p ?y, ?y type ?c, ?x ?p ?z, ?z type ?c => ?y sameAs ?z
cls-maxqc4: ?r maxQualifiedCardinality \"1, ?r onProperty ?p, ?r onClass Thing, ?x type ?r, ?x ?p ?y, ?x ?p ?z => ?y sameAs ?z
cax-sco: ?c subClassOf ?d, ?x type ?c => ?x type ?d
cax-eqc1: ?c equivalentClass ?d, ?x type ?c => ?x type ?d
cax-eqc2: ?c equivalentClass ?d, ?x type ?d => ?x type ?c
cax-dw: ?c disjointWith ?d, ?x type ?c, ?x type ?d => false
scm-cls: ?c type Class => ?c subClassOf ?c, ?c equivalentClass ?c, ?c subClassOf Thing, Nothing subClassOf ?c
scm-sco: ?c subClassOf ?d, ?d subClassOf ?e => ?c subClassOf ?e
scm-eqc1: ?c equivalentClass ?d => ?c subClassOf ?d, ?d subClassOf ?c
scm-eqc2: ?c subClassOf ?d, ?d subClassOf ?c => ?c equivalentClass ?d
scm-op: ?p type ObjectProperty => ?p subPropertyOf ?p, ?p equivalentProperty ?p
scm-dp: ?p type DatatypeProperty => ?p subPropertyOf ?p, ?p equivalentProperty ?p
scm-spo: ?p subPropertyOf ?q, ?q subPropertyOf ?r => ?p subPropertyOf ?r
scm-eqp1: ?p equivalentProperty ?q => ?p subPropertyOf ?q, ?q subPropertyOf ?p
scm-eqp2: ?p subPropertyOf ?q, ?q subPropertyOf ?p => ?p equivalentProperty ?q
scm-dom1: ?p domain ?c, ?c subClassOf ?d => ?p domain ?d
scm-dom2: ?q domain ?c, ?p subPropertyOf ?q => ?p domain ?c
scm-rng1: ?p range ?c, ?c subClassOf ?d => ?p range ?d
scm-rng2: ?q range ?c, ?p subPropertyOf ?q => ?p range ?c
scm-hv: ?r hasValue ?v, ?r onProperty ?p, ?s hasValue ?v, ?s onProperty ?q, ?p subPropertyOf ?q => ?r subClassOf ?s
scm-svf1: ?r someValuesFrom ?c, ?r onProperty ?p, ?s someValuesFrom ?d, ?s onProperty ?p, ?c subClassOf ?d => ?r subClassOf ?s
scm-svf2: ?r someValuesFrom ?c, ?r onProperty ?p, ?s someValuesFrom ?c, ?s onProperty ?q, ?p subPropertyOf ?q => ?r subClassOf ?s
scm-avf1: ?r allValuesFrom ?c, ?r onProperty ?p, ?s allValuesFrom ?d, ?s onProperty ?p, ?c subClassOf ?d => ?r subClassOf ?s
scm-avf2: ?r allValuesFrom ?c, ?r onProperty ?p, ?s allValuesFrom ?c, ?s onProperty ?q, ?p subPropertyOf ?q => ?s subClassOf ?r
dt-eq: ?a ?p \"1, ?b ?q \"01 => \"1 sameAs \"01
dt-diff: \"0 sameAs \"1 => false
dt-diff: \"0 sameAs \"01 => false
dt-diff: ?x sameAs \"0, ?y sameAs \"1 => ?x differentFrom ?y, ?y differentFrom ?x
dt-diff: ?x sameAs \"0, ?y sameAs \"01 => ?x differentFrom ?y, ?y differentFrom ?x
text:6: ?x p0 ?y, ?y type c0 => ?y p1 ?x
";

/// The rules that have a list of `n` members `?m0`, `?m1` and so on.
fn list_rules(n: usize) -> Vec<String> {
    let each = |atom: &dyn Fn(usize) -> String| (0..n).map(atom).collect::<Vec<_>>().join(", ");
    let next = |at: usize| if at + 1 == n { "nil".into() } else { format!("?l{}", at + 1) };
    let list = each(&|at| format!("?l{at} first ?m{at}, ?l{at} rest {}", next(at)));
    let typings = each(&|at| format!("?x type ?m{at}"));
    let values = |thing: &str| each(&|at| format!("{thing} ?m{at} ?v{at}"));
    let mut rules = vec![
        format!("cls-int1: ?c intersectionOf ?l0, {list}, {typings} => ?x type ?c"),
        format!("cls-int2: ?c intersectionOf ?l0, {list}, ?x type ?c => {typings}"),
        format!(
            "scm-int: ?c intersectionOf ?l0, {list} => {}",
            each(&|at| format!("?c subClassOf ?m{at}"))
        ),
        format!(
            "scm-uni: ?c unionOf ?l0, {list} => {}",
            each(&|at| format!("?m{at} subClassOf ?c"))
        ),
        format!("cls-oo: ?c oneOf ?l0, {list} => {}", each(&|at| format!("?m{at} type ?c"))),
        format!(
            "prp-spo2: ?p propertyChainAxiom ?l0, {list}, {} => ?u0 ?p ?u{n}",
            each(&|at| format!("?u{at} ?m{at} ?u{}", at + 1))
        ),
        format!(
            "prp-key: ?c hasKey ?l0, {list}, ?x type ?c, {}, ?y type ?c, {} => ?x sameAs ?y",
            values("?x"),
            values("?y")
        ),
    ];
    for j in 0..n {
        rules.push(format!("cls-uni: ?c unionOf ?l0, {list}, ?x type ?m{j} => ?x type ?c"));
        for i in 0..j {
            rules.extend([
                format!("eq-diff2: ?n type AllDifferent, ?n members ?l0, {list}, ?m{i} sameAs ?m{j} => false"),
                format!("eq-diff3: ?n type AllDifferent, ?n distinctMembers ?l0, {list}, ?m{i} sameAs ?m{j} => false"),
                format!("cax-adc: ?n type AllDisjointClasses, ?n members ?l0, {list}, ?x type ?m{i}, ?x type ?m{j} => false"),
                format!("prp-adp: ?n type AllDisjointProperties, ?n members ?l0, {list}, ?x ?m{i} ?y, ?x ?m{j} ?y => false"),
            ]);
        }
    }
    rules
}

pub(crate) struct Rule {
    pub name: String,
    body: Vec<Words>,
    /// Empty for `false`.
    head: Vec<Words>,
}

/// The rules, for lists of up to `longest` members.
pub(crate) fn rules(longest: usize) -> Vec<Rule> {
    let atoms = |text: &str| -> Vec<Words> {
        let words =
            |atom: &str| Vec::from_iter(atom.split_whitespace().map(String::from)).try_into().ok();
        text.split(',').filter_map(words).collect()
    };
    let rule = |line: String| {
        let (name, rest) = line.split_once(": ")?;
        let (body, head) = rest.split_once("=>")?;
        Some(Rule { name: name.into(), body: atoms(body), head: atoms(head) })
    };
    TABLE
        .lines()
        .map(String::from)
        .chain((1..=longest).flat_map(list_rules))
        .filter_map(rule)
        .collect()
}

pub(crate) fn words(triple: &GeneralizedTriple) -> Words {
    triple.each_ref().map(|term| match term {
        oxrdf::Term::NamedNode(iri) if iri.as_str().contains("XMLSchema") => {
            format!("xsd:{}", iri.as_str().rsplit('#').next().unwrap())
        }
        oxrdf::Term::NamedNode(iri) => iri.as_str().rsplit(['#', '/']).next().unwrap().into(),
        oxrdf::Term::Literal(literal) => format!("\"{}", literal.value()),
        other => other.to_string(),
    })
}

type Images<'a> = Vec<(&'a str, &'a str)>;
type ByPredicate<'a> = BTreeMap<&'a str, Vec<&'a Words>>;

fn image<'a>(word: &'a str, images: &Images<'a>) -> &'a str {
    images.iter().find(|(variable, _)| *variable == word).map_or(word, |pair| pair.1)
}

fn search<'a>(
    body: &'a [Words],
    facts: &ByPredicate<'a>,
    images: &mut Images<'a>,
    visit: &mut dyn FnMut(&Images<'a>),
) {
    let Some((atom, rest)) = body.split_first() else { return visit(images) };
    let predicate = image(&atom[1], images);
    let groups = facts.iter().filter(|(own, _)| predicate.starts_with('?') || **own == predicate);
    for fact in groups.flat_map(|(_, facts)| facts) {
        let bound = images.len();
        let fits = atom.iter().zip(*fact).all(|(word, term)| match image(word, images) {
            variable if variable.starts_with('?') => {
                images.push((variable, term));
                true
            }
            // A cardinality counts by value.
            "\"1" if atom[1].starts_with("max") => term == "\"1" || term == "\"01",
            known => known == term,
        });
        if fits {
            search(rest, facts, images, visit);
        }
        images.truncate(bound);
    }
}

/// What `rule` gives from `facts` in one step, and whether it matches at all.
fn apply<'a>(
    rule: &'a Rule,
    facts: impl IntoIterator<Item = &'a Words>,
) -> (BTreeSet<[&'a str; 3]>, bool) {
    let mut by_predicate = ByPredicate::new();
    for fact in facts {
        by_predicate.entry(&fact[1]).or_default().push(fact);
    }
    let mut conclusions = BTreeSet::new();
    let mut matches = false;
    search(&rule.body, &by_predicate, &mut Vec::new(), &mut |images| {
        matches = true;
        conclusions
            .extend(rule.head.iter().map(|atom| atom.each_ref().map(|word| image(word, images))));
    });
    (conclusions, matches)
}

/// The closure, or `None` if it has a clash.
pub(crate) fn closure(rules: &[&Rule], mut facts: BTreeSet<Words>) -> Option<BTreeSet<Words>> {
    loop {
        let size = facts.len();
        for rule in rules {
            let (conclusions, matches) = apply(rule, &facts);
            if matches && rule.head.is_empty() {
                return None;
            }
            let new = conclusions.into_iter().map(|triple| triple.map(String::from));
            facts.extend(Vec::from_iter(new));
        }
        if facts.len() == size {
            return Some(facts);
        }
    }
}

/// Whether the rule of this name concludes `false` from `triples`.
pub(crate) fn clashes(rules: &[Rule], name: &str, triples: &[Words]) -> bool {
    rules.iter().any(|rule| rule.name == name && rule.head.is_empty() && apply(rule, triples).1)
}

/// Checks each step, notes the rules that were `used`, and returns the goals.
pub(crate) fn replay(
    rules: &[Rule],
    proof: &Proof,
    stated: &BTreeSet<Words>,
    used: &mut BTreeSet<String>,
) -> Vec<Words> {
    let steps: Vec<Words> = proof.steps.iter().map(|step| words(&step.triple)).collect();
    let value = |word: &str| word.strip_prefix('"').and_then(|digits| digits.parse::<u8>().ok());
    for (at, step) in proof.steps.iter().enumerate() {
        let premises: Vec<&Words> =
            step.premises.iter().map(|&premise| &steps[..at][premise]).collect();
        let triple @ [subject, predicate, object] = steps[at].each_ref().map(String::as_str);
        let values = value(subject).zip(value(object));
        let holds = match &step.reason {
            Reason::Stated(_) => stated.contains(&steps[at]),
            Reason::Pattern(name) | Reason::Rule(name) => {
                used.insert(name.clone());
                match (&**name, predicate) {
                    ("eq-ref", "sameAs") => subject == object,
                    ("dt-eq", "sameAs") => values.is_some_and(|(a, b)| a == b),
                    ("dt-diff", "differentFrom") => values.is_some_and(|(a, b)| a != b),
                    ("dt-type1", "type") => {
                        object == "Datatype" && !subject.starts_with(['c', 'p', 'i', '_'])
                    }
                    ("dt-type2", "type") => {
                        value(subject).is_some()
                            && (object == "Literal" || object.starts_with("xsd:"))
                    }
                    _ => rules.iter().any(|rule| {
                        rule.name == *name && apply(rule, premises.clone()).0.contains(&triple)
                    }),
                }
            }
            _ => false,
        };
        assert!(holds, "{triple:?} does not follow from {premises:?} by {:?}", step.reason);
    }
    proof.goals.iter().map(|&goal| steps[goal].clone()).collect()
}
