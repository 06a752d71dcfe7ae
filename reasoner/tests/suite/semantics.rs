//! Entailment and consistency, by example.

use rdfhom_rdf::{Datatypes, Graph, Regime, Syntax, vocab};
use rdfhom_reasoner::{Consistency, Entailment, Reasoner};

use crate::{parse, triples};

fn verdict(regime: Regime, premise: &str, conclusion: &str) -> &'static str {
    match Reasoner::new(regime).entails(parse(premise, Syntax::N3), parse(conclusion, Syntax::N3)) {
        Entailment::Entailed(found) if found.by_cases => "by cases",
        Entailment::Entailed(_) => "yes",
        Entailment::NotEntailed(_) => "no",
        Entailment::Inconsistent(clashes) => clashes[0].kind.code(),
        Entailment::Unknown(_) => "unknown",
    }
}

#[test]
fn entailments() {
    let cases = [
        (":p rdfs:domain :C . :C rdfs:subClassOf :D .", ":p rdfs:domain :D .", "no"),
        (
            ":p rdfs:subPropertyOf _:q . _:q rdfs:range :C . :a :p 1 .",
            ":a _:r [ a :C ] . _:r rdfs:range :C .",
            "yes",
        ),
        ("", "rdf:_999999999 rdfs:subPropertyOf rdfs:member .", "yes"),
        ("", "rdf:_01 a rdf:Property .", "no"),
        ("", ":new a rdfs:Resource . 5 a xsd:byte .", "yes"),
        ("", "\"x\"^^xsd:int a rdfs:Resource .", "no"),
        ("", "[] a xsd:byte , xsd:positiveInteger .", "yes"),
        ("", "[] a xsd:negativeInteger , xsd:unsignedInt .", "no"),
        ("", "xsd:int rdfs:subClassOf xsd:integer .", "no"),
        ("", "rdf:reifies a rdf:Property .", "yes"),
        (":x a xsd:int .", ":x a xsd:decimal .", "yes"),
        (":x a xsd:int .", ":x a xsd:short .", "no"),
        (":x a xsd:unsignedByte , xsd:nonPositiveInteger . :a :p :x .", ":a :p 0.0 .", "yes"),
        (":x a xsd:boolean . :a :p true , false .", ":a :p :x .", "by cases"),
        (":x a xsd:boolean . :y a xsd:string . :a :p true .", ":a :p :x .", "no"),
        (
            ":x a xsd:boolean ; :p 1 . :y a xsd:boolean ; :p 1 . :z a xsd:boolean .",
            ":z :p 1 .",
            "no",
        ),
        (
            ":y a xsd:string . :x a xsd:int . xsd:negativeInteger rdfs:subClassOf :C . xsd:unsignedInt rdfs:subClassOf :C .",
            ":x a :C .",
            "by cases",
        ),
        (":a :p \" 3 \"^^xsd:int .", "", "ill-typed-literal"),
        (":a :p \" 3 \"^^:int .", "", "yes"),
        (":p rdfs:range xsd:float . :a :p 1.5 .", "", "outside-value-space"),
        (":x a xsd:date , xsd:time .", "", "disjoint-datatypes"),
        ("xsd:integer rdfs:subClassOf xsd:long .", "", "datatype-subclass"),
        ("xsd:long rdfs:subClassOf xsd:integer .", "", "yes"),
        ("xsd:date a xsd:string .", "", "datatype-as-value"),
        (
            ":x a xsd:boolean . true rdfs:subClassOf xsd:date . false rdfs:subClassOf xsd:date . 1 a :x .",
            "",
            "every-case",
        ),
    ];
    for (premise, conclusion, expected) in cases {
        assert_eq!(
            verdict(Regime::Rdfs, premise, conclusion),
            expected,
            "{premise} => {conclusion}"
        );
    }
}

#[test]
fn literals_match_by_value() {
    let huge = format!("1{}", "0".repeat(60));
    let cases = [
        ("010", "integer", "10.0", "decimal", true),
        ("+10", "byte", "10.", "decimal", true),
        ("-0", "integer", ".0", "decimal", true),
        (&huge, "integer", &format!("{huge}.00"), "decimal", true),
        (&huge, "integer", &format!("{huge}.{}1", "0".repeat(40)), "decimal", false),
        ("1", "float", "1", "double", false),
        ("0", "float", "-0", "float", false),
        ("1e40", "float", "INF", "float", true),
        ("16777217", "float", "16777216", "float", true),
        ("1", "boolean", "true", "boolean", true),
        ("a", "token", "a", "string", true),
        ("a", "anyURI", "a", "string", false),
        ("0a", "hexBinary", "0A", "hexBinary", true),
        ("1999-12-31T24:00:00Z", "dateTime", "2000-01-01T00:00:00.0+00:00", "dateTimeStamp", true),
        ("2000-01-01T12:00:00+01:00", "dateTime", "2000-01-01T11:00:00Z", "dateTime", false),
        ("P1Y", "duration", "P12M", "yearMonthDuration", true),
        ("P1D", "duration", "PT1439M60S", "dayTimeDuration", true),
        ("P1M", "duration", "P30D", "duration", false),
    ];
    for (a, a_type, b, b_type, same) in cases {
        let [a, b] = [(a, a_type), (b, b_type)]
            .map(|(form, name)| format!(":s :p \"{form}\"^^xsd:{name} ."));
        for (premise, conclusion) in [(&a, &b), (&b, &a)] {
            assert_eq!(
                verdict(Regime::Rdf, premise, conclusion),
                if same { "yes" } else { "no" },
                "{a} {b}"
            );
        }
    }
    let xml = |text| format!(":s :p \"{text}\"^^rdf:XMLLiteral .");
    assert_eq!(
        verdict(Regime::Rdf, &xml("<a y='2' x='1'/>&#65;"), &xml("<a x='1' y='2'></a>A")),
        "yes"
    );
}

#[test]
fn lexical_spaces() {
    let cases: [(&str, &[&str], &[&str]); 12] = [
        ("byte", &["-128", "+127"], &["128", "1.0", "", "+"]),
        ("unsignedLong", &["18446744073709551615", "-0"], &["18446744073709551616", "-1"]),
        (
            "double",
            &["1e3", ".5", "5.", "+INF", "NaN"],
            &["infinity", "inf", "-NaN", "1e", ".", "1_0"],
        ),
        (
            "date",
            &["2000-02-29", "-0001-01-01Z", "12000-01-01-14:00"],
            &["1900-02-29", "2000-1-1", "02000-01-01", "2000-01-01+14:01"],
        ),
        ("time", &["24:00:00", "23:59:59.5"], &["24:00:01", "12:00", "12:00:60", "12:00:00."]),
        (
            "dateTimeStamp",
            &["2000-01-01T00:00:00Z"],
            &["2000-01-01T00:00:00", "2000-01-01 00:00:00Z"],
        ),
        ("gMonthDay", &["--02-29"], &["--02-30"]),
        (
            "duration",
            &["-P1Y2M3DT4H5M6.7S", "PT0S"],
            &["P", "PT", "P1DT", "P1S", "P1M1Y", "P1.5D", "P-1D"],
        ),
        ("yearMonthDuration", &["P0Y"], &["P0D"]),
        ("base64Binary", &["", "QQ==", "Q Q = ="], &["QR==", "QQ", " QQ=="]),
        ("language", &["en-GB"], &["", "en_GB", "ninechars"]),
        ("token", &["a b", ""], &["a  b", " a"]),
    ];
    for (name, valid, invalid) in cases {
        let accepts =
            |form| Datatypes::ALL.accepts(&format!("{}{name}", vocab::XSD), form).unwrap();
        valid.iter().for_each(|form| assert!(accepts(form), "{form} is a {name}"));
        invalid.iter().for_each(|form| assert!(!accepts(form), "{form} is no {name}"));
    }
}

#[test]
fn a_closure_keeps_each_spelling_and_has_no_witness() {
    let graph = parse(":a :p 010 . :b :p 10.0 .", Syntax::Turtle);
    let closure = triples(&Reasoner::new(Regime::Rdfs).saturate(&graph).unwrap());
    let with_literal =
        closure.into_iter().filter(|triple| triple.iter().any(|term| term.starts_with(['"', '_'])));
    assert_eq!(with_literal.collect::<crate::Triples>(), triples(&graph));
}

#[test]
fn same_as_merges_terms_only_when_asked() {
    let premise = parse(
        ":isa owl:sameAs rdf:type . :a owl:sameAs :b . :a :isa :C . :C rdfs:subClassOf :D .",
        Syntax::Turtle,
    );
    let conclusion = parse(":b :isa :D ; a :D .", Syntax::Turtle);
    let reasoner = Reasoner::new(Regime::Rdfs);
    assert!(!reasoner.entails(&premise, &conclusion).is_entailed());
    let reasoner = reasoner.with_same_as(true);
    assert!(reasoner.entails(&premise, &conclusion).is_entailed());
    assert!(triples(&reasoner.saturate(&premise).unwrap()).is_superset(&triples(&conclusion)));
    let clash = reasoner.check(parse(":x owl:sameAs 1 , 2 .", Syntax::Turtle));
    assert!(matches!(clash, Consistency::Inconsistent(_)));
}

/// With a search that is quadratic or recursive, these would never finish.
#[test]
fn long_lists_and_many_components_are_ordinary() {
    let (size, rdf) = (300_000, vocab::RDF);
    let cell = |i: u32| {
        let rest = if i + 1 < size { format!("_:c{}", i + 1) } else { format!("<{rdf}nil>") };
        [format!("_:c{i} <{rdf}first> <x:a> .\n"), format!("_:c{i} <{rdf}rest> {rest} .\n")]
    };
    let component =
        |i: u32| [format!("_:a{i} <x:p> _:b{i} .\n"), format!("_:b{i} <x:q> \"{i}\" .\n")];
    let families: [Vec<String>; 2] =
        [(0..size).flat_map(cell).collect(), (0..size).flat_map(component).collect()];
    let reasoner = Reasoner::new(Regime::Simple);
    for mut lines in families {
        fastrand::Rng::with_seed(3).shuffle(&mut lines);
        let [whole, less_one] =
            [0, 1].map(|skip| Graph::parse(&lines[skip..].concat(), Syntax::NTriples).unwrap());
        assert!(reasoner.entails(&whole, &whole).is_entailed());
        assert!(matches!(reasoner.entails(less_one, whole), Entailment::NotEntailed(_)));
    }
}
