//! Every proof is replayed by a checker that shares no code with the reasoner, and does no search.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use rdfhom_rdf::{GeneralizedTriple, Graph, Prefixes, Regime, Syntax};
use rdfhom_reasoner::{Consistency, Entailment, Proof, Reason, Reasoner, SaturateOptions};

use crate::closure::random_text;
use crate::parse;

type Words = [String; 3];

/// Premises and conclusion. A word of one letter is a variable.
const RULES: &[(&str, &str)] = &[
    ("rdfD2", "s p o => p rdf:type rdf:Property"),
    ("rdfs2", "s p o , p rdfs:domain c => s rdf:type c"),
    ("rdfs3", "s p o , p rdfs:range c => o rdf:type c"),
    ("rdfs4", "=> s rdf:type rdfs:Resource"),
    ("rdfs4a", "s p o => s rdf:type rdfs:Resource"),
    ("rdfs4b", "s p o => o rdf:type rdfs:Resource"),
    ("rdfs5", "p rdfs:subPropertyOf q , q rdfs:subPropertyOf r => p rdfs:subPropertyOf r"),
    ("rdfs6", "p rdf:type rdf:Property => p rdfs:subPropertyOf p"),
    ("rdfs7", "s p o , p rdfs:subPropertyOf q => s q o"),
    ("rdfs8", "c rdf:type rdfs:Class => c rdfs:subClassOf rdfs:Resource"),
    ("rdfs9", "s rdf:type c , c rdfs:subClassOf d => s rdf:type d"),
    ("rdfs10", "c rdf:type rdfs:Class => c rdfs:subClassOf c"),
    ("rdfs11", "c rdfs:subClassOf d , d rdfs:subClassOf e => c rdfs:subClassOf e"),
    ("rdfs12", "p rdf:type rdfs:ContainerMembershipProperty => p rdfs:subPropertyOf rdfs:member"),
    ("rdfs13", "d rdf:type rdfs:Datatype => d rdfs:subClassOf rdfs:Literal"),
    ("same-as", "a owl:sameAs b => a owl:sameAs b"),
    ("text:6", "a :t0 b => b :t1 a"),
    ("text:7", "a :t1 b , b :t1 c => a :t1 c"),
    ("text:8", "a rdf:type :t2 => a :made n"),
    ("text:9", "a :t3 b , a :t3 c => b owl:sameAs c"),
];
pub(crate) const USER_RULES: &str = "{ ?a :t0 ?b } => { ?b :t1 ?a } .\n{ ?a :t1 ?b . ?b :t1 ?c } => { ?a :t1 ?c } .\n{ ?a a :t2 } => { ?a :made [] } .\n\
    { ?a :t3 ?b . ?a :t3 ?c } => { ?b <http://www.w3.org/2000/10/swap/log#equalTo> ?c } .\n";

pub(crate) fn words(triple: &GeneralizedTriple) -> Words {
    let mut prefixes = Prefixes::default().with_standard();
    prefixes.insert("", "http://e/");
    triple.each_ref().map(|term| prefixes.shorten(&term.to_string()).into_owned())
}

/// The integers that a datatype of the tests holds, or that a literal is.
fn integers(word: &str) -> Option<(i128, i128)> {
    if let Some((lexical, _)) = word.strip_prefix('"').and_then(|rest| rest.split_once("\"^^xsd:"))
    {
        return lexical.parse().ok().map(|value| (value, value));
    }
    Some(match word.strip_prefix("xsd:")? {
        "integer" | "decimal" => (i128::MIN, i128::MAX),
        "nonNegativeInteger" => (0, i128::MAX),
        "nonPositiveInteger" => (i128::MIN, 0),
        _ => return None,
    })
}

fn follows(rule: &str, premises: &[&Words], conclusion: &Words) -> bool {
    let form =
        RULES.iter().find(|(name, _)| *name == rule).map_or("s p o => s p o", |(_, form)| form);
    let form: Vec<&str> = form.split(' ').filter(|word| ![",", "=>"].contains(word)).collect();
    let Some((premises, equalities)) = premises.split_at_checked(form.len() / 3 - 1) else {
        return false;
    };
    // What stands after a rule's own premises says that terms are equal.
    let mut classes: Vec<BTreeSet<&str>> = Vec::new();
    for [a, _, b] in equalities {
        let touched = classes.extract_if(.., |class| class.contains(&**a) || class.contains(&**b));
        let class = touched.flatten().chain([&**a, b]).collect();
        classes.push(class);
    }
    let same = |a: &str, b: &str| {
        a == b || classes.iter().any(|class| class.contains(a) && class.contains(b))
    };
    let mut images = BTreeMap::new();
    let actual = premises.iter().copied().chain([conclusion]).flatten();
    equalities.iter().all(|triple| triple[1] == "owl:sameAs")
        && form.into_iter().zip(actual).all(|(word, term)| {
            same(if word.len() == 1 { images.entry(word).or_insert(&**term) } else { word }, term)
        })
}

/// The axiomatic triples of RDF 1.1 Semantics, sections 8.1 and 9.1.
fn is_axiom([subject, predicate, object]: &Words) -> bool {
    let signature = match &**subject {
        "rdf:type" => ["rdfs:Resource", "rdfs:Class"],
        "rdfs:domain" | "rdfs:range" => ["rdf:Property", "rdfs:Class"],
        "rdfs:subPropertyOf" => ["rdf:Property"; 2],
        "rdfs:subClassOf" => ["rdfs:Class"; 2],
        "rdf:subject" | "rdf:predicate" | "rdf:object" => ["rdf:Statement", "rdfs:Resource"],
        "rdf:first" => ["rdf:List", "rdfs:Resource"],
        "rdf:rest" => ["rdf:List"; 2],
        "rdfs:comment" | "rdfs:label" => ["rdfs:Resource", "rdfs:Literal"],
        "rdfs:member" | "rdfs:seeAlso" | "rdfs:isDefinedBy" | "rdf:value" => ["rdfs:Resource"; 2],
        _ if subject.starts_with("rdf:_") => ["rdfs:Resource"; 2],
        _ => [""; 2],
    };
    match [&**subject, predicate, object] {
        [_, "rdfs:domain", class] => class == signature[0],
        [_, "rdfs:range", class] => class == signature[1],
        [_, "rdf:type", "rdf:Property"] => subject.starts_with("rdf:") && !signature[0].is_empty(),
        [_, "rdf:type", "rdfs:ContainerMembershipProperty"] => subject.starts_with("rdf:_"),
        ["rdf:nil", "rdf:type", "rdf:List"]
        | ["rdf:Alt" | "rdf:Bag" | "rdf:Seq", "rdfs:subClassOf", "rdfs:Container"]
        | ["rdfs:ContainerMembershipProperty", "rdfs:subClassOf", "rdf:Property"]
        | ["rdfs:Datatype", "rdfs:subClassOf", "rdfs:Class"]
        | ["rdfs:isDefinedBy", "rdfs:subPropertyOf", "rdfs:seeAlso"] => true,
        _ => false,
    }
}

/// Checks each step, and returns the goals.
pub(crate) fn replay(proof: &Proof, stated: &Graph, used: &mut BTreeSet<String>) -> Vec<Words> {
    let stated: BTreeSet<Words> = stated.iter().map(|triple| words(&triple)).collect();
    let steps: Vec<Words> = proof.steps.iter().map(|step| words(&step.triple)).collect();
    for (at, step) in proof.steps.iter().enumerate() {
        let premises: Vec<&Words> =
            step.premises.iter().map(|&premise| &steps[..at][premise]).collect();
        let triple @ [subject, _, object] = &steps[at];
        let values = |term: &str| {
            premises
                .iter()
                .filter(|typing| typing[0] == term)
                .filter_map(|typing| integers(&typing[2]))
                .chain(integers(term))
                .reduce(|a, b| (a.0.max(b.0), a.1.min(b.1)))
        };
        let holds = match &step.reason {
            Reason::Stated(_) => stated.contains(triple),
            Reason::Axiom => is_axiom(triple),
            Reason::Pattern(name) | Reason::Rule(name) => {
                used.insert(name.clone());
                match &**name {
                    "rdfs1" => {
                        let is_datatype = subject.starts_with("xsd:")
                            || ["rdf:langString", "rdf:XMLLiteral", "rdf:HTML", "rdf:JSON"]
                                .contains(&&**subject);
                        is_datatype && triple[1..] == ["rdf:type", "rdfs:Datatype"]
                    }
                    "same-value" | "only-value" => {
                        values(subject).is_some_and(|(low, high)| low == high)
                            && values(subject) == values(object)
                    }
                    "rdfD1" | "value-space" => match values(subject).zip(integers(object)) {
                        Some((own, class)) => class.0 <= own.0 && own.1 <= class.1,
                        None => {
                            name == "rdfD1" && subject.starts_with('"')
                                || object.starts_with("xsd:") && values(subject).is_some()
                        }
                    },
                    _ => follows(name, &premises, triple),
                }
            }
            _ => false,
        };
        assert!(holds, "{triple:?} does not follow from {premises:?} by {:?}", step.reason);
    }
    proof.goals.iter().map(|&goal| steps[goal].clone()).collect()
}

pub(crate) fn random_values(rng: &mut Rng) -> String {
    let statement = |_| match (rng.u8(..7), rng.u8(..5), rng.u8(..5)) {
        (0, a, b) => format!(":t{a} owl:sameAs :t{b} .\n"),
        (1, a, _) => format!(":t{a} a xsd:nonNegativeInteger, xsd:nonPositiveInteger .\n"),
        (2, a, _) => format!(":t{a} rdfs:range xsd:nonPositiveInteger .\n"),
        (3, a, b) => format!(":t{a} :t{b} 0, 00, 1 .\n"),
        (_, a, b) => format!(":t{a} :t{} :t{b} .\n", rng.u8(..4)),
    };
    (0..4).map(statement).collect()
}

#[test]
fn every_proof_replays() {
    let mut used = BTreeSet::new();
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let regime = [Regime::Simple, Regime::RhoDf, Regime::Rdfs, Regime::Rdfs][rng.usize(..4)];
        let text = [
            (rng.bool(), USER_RULES.into()),
            (true, random_text(rng)),
            (rng.bool(), random_values(rng)),
        ];
        let text: String = text.into_iter().filter(|part| part.0).map(|part| part.1).collect();
        let premise = parse(&text, Syntax::N3);
        let reasoner = Reasoner::new(regime).with_same_as(true).with_explanations(true);
        let reasoner = if regime == Regime::Rdfs {
            reasoner.with_datatypes(
                "xsd:integer,xsd:nonNegativeInteger,xsd:nonPositiveInteger".parse().unwrap(),
            )
        } else {
            reasoner
        };
        let mut options = SaturateOptions::default();
        options.generalized = true;
        match (reasoner.check(&premise), reasoner.saturate_with(&premise, &options)) {
            (Consistency::Inconsistent(clashes), _) => {
                for clash in clashes {
                    assert_eq!(
                        replay(clash.proof.as_ref().unwrap(), &premise, &mut used),
                        Vec::from_iter(clash.triples.iter().map(words)),
                        "{text}"
                    );
                }
            }
            (Consistency::Consistent, Ok(closure)) => {
                let Entailment::Entailed(found) = reasoner.entails(&premise, &closure) else {
                    unreachable!("{text}")
                };
                let image = |term: oxrdf::Term| {
                    found
                        .mapping
                        .iter()
                        .find(|(blank, _)| term == blank.clone().into())
                        .map_or(term, |pair| pair.1.clone())
                };
                let goals: BTreeSet<Words> =
                    replay(found.proof.as_ref().unwrap(), &premise, &mut used)
                        .into_iter()
                        .collect();
                assert_eq!(
                    goals,
                    closure.iter().map(|triple| words(&triple.map(image))).collect(),
                    "{text}"
                );
            }
            // The rule that invents nodes may feed itself.
            (verdict, _) => assert!(matches!(verdict, Consistency::Unknown(_)), "{text}"),
        }
    }
    let names = RULES.iter().map(|rule| rule.0).filter(|name| !["rdfs4a", "rdfs4b"].contains(name));
    for name in names.chain(["rdfs1", "equality", "same-value", "only-value", "value-space"]) {
        assert!(used.contains(name), "no proof used {name}");
    }
}
