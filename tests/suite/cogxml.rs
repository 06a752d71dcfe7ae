//! CoGXML files that did not come from RDF.

use std::collections::BTreeSet;

use rdfhom::TranslateOptions;

use crate::support::{Sandbox, data, parse, repository, through, written};

fn garden() -> String {
    std::fs::read_to_string(repository().join("examples/garden.cogxml")).unwrap()
}

fn sandbox(content: &str) -> Sandbox {
    Sandbox::new()
        .file("a.cogxml", content)
        .copy("q.cogxml", &repository().join("examples/garden-query.cogxml"))
}

/// Each start tag, with its attributes in order of name.
fn tags(text: &str) -> BTreeSet<Vec<String>> {
    let tag = |tag: &str| {
        let (name, attributes) = tag.split_once(char::is_whitespace)?;
        let mut parts: Vec<String> = attributes
            .split('"')
            .collect::<Vec<_>>()
            .chunks_exact(2)
            .map(|pair| pair[0].trim().to_owned() + pair[1])
            .collect();
        parts
            .iter_mut()
            .for_each(|part| *part = part.replace("&#xa;", "&#10;").replace("&apos;", "'"));
        parts.sort();
        (!parts.is_empty()).then(|| [vec![name.to_owned()], parts].concat())
    };
    text.split('<').filter(|tag| tag.starts_with(char::is_alphabetic)).filter_map(tag).collect()
}

#[test]
fn a_broken_file_is_refused_with_the_element_and_its_line() {
    let cases = [
        (
            r#"id="c2" idType="Rose""#,
            r#"id="c2" idType="Tulip""#,
            r#"a.cogxml:26:1: undeclared: concept type "Tulip" (<concept>"#,
        ),
        (
            r#"<edge cid="c3" label="3" rid="r1"/>"#,
            "",
            r#"a.cogxml:28:1: <relation> "r1" has no edge 3"#,
        ),
        (
            r#"<edge cid="c2" label="2" rid="r1"/>"#,
            "",
            r#"a.cogxml:28:1: <relation> "r1" has no edge 2"#,
        ),
        (r#"cid="c2" label="2""#, r#"cid="c9" label="2""#, r#"a.cogxml:30:1: <edge> names "c9""#),
        (
            r#"id1="Plant" id2="Top""#,
            r#"id1="Plant" id2="Rose""#,
            "a.cogxml:13:1: <order> closes a cycle",
        ),
        (
            r#"idType="Rose"/>"#,
            r#"idType="Rose"><nesting/></concept>"#,
            "a.cogxml:26:32: <nesting> in <concept>: nested graphs",
        ),
        (
            r#"nature="fact""#,
            r#"nature="prototype""#,
            r#"a.cogxml:24:1: <graph> has the nature "prototype""#,
        ),
        (
            r#"<ctype id="Gift""#,
            r#"<ctype id="Rose""#,
            r#"a.cogxml:9:1: the concept type "Rose" is declared twice"#,
        ),
        ("</cogxml>", "", "cut off"),
    ];
    for (good, bad, message) in cases {
        sandbox(&garden().replacen(good, bad, 1)).run("check a.cogxml").expect(2, &[message]);
    }
    sandbox("").run("check q.cogxml").expect(2, &["the file that holds the vocabulary"]);
}

#[test]
fn a_broken_signature_loads_and_check_reports_it() {
    let sandbox = sandbox(&garden().replace(r#"cid="c3" label="3""#, r#"cid="c2" label="3""#));
    sandbox.run("convert a.cogxml --to cogxml").expect(0, &[]);
    sandbox
        .run("check a.cogxml")
        .expect(1, &["argument 3 of gives must be Person, but c2 is Rose"]);
}

#[test]
fn rules_specialize_types_and_the_conclusion_contributes_names_only() {
    let sandbox = sandbox(&garden())
        .file("b.cogxml", garden().replace(r#"id1="Rose" id2="Plant""#, r#"id1="Rose" id2="Top""#));
    sandbox
        .run("entails a.cogxml q.cogxml")
        .expect(0, &["_:who -> <http://rdfhom.invalid/neighbour>", "_:what -> _:c2"]);
    sandbox.run("entails b.cogxml q.cogxml").expect(1, &["Plant"]);
    sandbox.run("entails b.cogxml a.cogxml").expect(0, &["compared the facts alone"]);
    sandbox.run("saturate a.cogxml -o closed.cogxml").expect(0, &[]);
    assert!(!sandbox.read("closed.cogxml").contains("<rule"));
    sandbox.run("entails closed.cogxml q.cogxml").expect(0, &[]);
}

#[test]
fn the_less_known_spellings_are_read_and_kept() {
    let text = garden()
        .replace("</conformity>", r#"</conformity><bannedTypes><bannedType><type id="Plant"/><type id="Person"/></bannedType></bannedTypes>"#)
        .replace(r#"<concept id="c2" idType="Rose"/>"#, r#"<concept colour="red" coreferenceTo="c1" id="c2" idType="Rose" x="3"/>"#)
        .replace(r#"<edge cid="c1""#, r#"<edge bend="2" cid="c1""#);
    assert_eq!(
        tags(&text)
            .difference(&tags(&written(&parse("a.cogxml", &text), "cogxml", &Default::default())))
            .count(),
        0
    );
    sandbox(&text.replace("idType=", "labelType="))
        .run("check a.cogxml")
        .expect(1, &["forbidden combination of types: Plant and Person"]);

    let constraint = garden().replace(r#"nature="rule""#, r#"nature="pconstraint""#);
    sandbox(&constraint)
        .run("check a.cogxml")
        .expect(1, &["positive constraint is not met: receiving"]);
}

#[test]
fn a_vocabulary_can_have_a_file_of_its_own() {
    let sandbox = sandbox(&garden());
    sandbox.run("convert a.cogxml -o graphs.cogxml --vocabulary-file support.xml").expect(0, &[]);
    assert!(
        !sandbox.read("graphs.cogxml").contains("<ctype")
            && !sandbox.read("support.xml").contains("<graph")
    );
    sandbox.run("entails graphs.cogxml support.xml q.cogxml").expect(0, &[]);
}

#[test]
fn unary_and_ternary_relations_come_back_as_they_were() {
    let more = r#"<rtype id="lends" idSignature="Person Plant Person"/><order id1="lends" id2="gives"/>
        <rtype id="blooms" idSignature="Plant"/><rtype id="lives" idSignature="Top"/><order id1="blooms" id2="lives"/></relationTypes>"#;
    let text = garden().replace("</relationTypes>", more).replacen(
        "</graph>",
        r#"<relation id="r9" idType="blooms"/><edge cid="c2" label="1" rid="r9"/></graph>"#,
        1,
    );
    let sandbox = sandbox(&text);
    sandbox.run("convert a.cogxml -o a.ttl").expect(0, &["left out", "the rule receiving"]);
    for mode in ["vocabulary", "rules"] {
        let back =
            sandbox.run(&format!("convert a.ttl --to cogxml --signatures {mode} -o back.cogxml"));
        assert_eq!(back.stderr, "");
        let kept = [
            r#"id="lends" idSignature="Person Plant Person""#,
            r#"id="blooms" idSignature="Plant""#,
            r#"id1="lends" id2="gives""#,
            r#"id1="blooms" id2="lives""#,
        ];
        sandbox.run("convert back.cogxml --to cogxml").expect(0, &kept);
        sandbox.run("entails back.cogxml a.cogxml").expect(0, &[]);
        sandbox.run("entails a.cogxml back.cogxml").expect(0, &[]);
    }
}

#[test]
#[cfg_attr(not(outside_data), ignore = "needs RDFHOM_DATA")]
fn files_made_with_cogui_are_read_rewritten_and_converted() {
    let cases = [
        ("bedtime", [267, 84, 109, 43, 2]),
        ("bedtime-ternary", [174, 63, 17, 6, 0]),
        ("basic_projection", [162, 60, 5, 2, 0]),
        ("path-1", [10, 4, 5, 1, 0]),
        ("defaultparsekb-48-rules", [264, 84, 11, 0, 48]),
        ("defaultparsekb-signature-violation", [173, 84, 11, 0, 15]),
    ];
    let options = TranslateOptions::default();
    for (name, counts) in cases {
        let text = std::fs::read_to_string(data(&format!("cogxml/{name}.cogxml"))).unwrap();
        let knowledge = parse("a.cogxml", &text);
        let base = knowledge.bases().next().unwrap();
        let vocabulary = &base.vocabulary;
        assert_eq!(
            [
                vocabulary.concept_types.len(),
                vocabulary.relation_types.len(),
                vocabulary.individuals.len(),
                base.facts.len(),
                base.rules.len()
            ],
            counts
        );
        assert_eq!(base.misfits().len(), usize::from(name.ends_with("violation")), "{name}");
        let (before, after) = (tags(&text), tags(&written(&knowledge, "cogxml", &options)));
        assert_eq!(
            before.symmetric_difference(&after).collect::<Vec<_>>(),
            Vec::<&Vec<String>>::new(),
            "{name}"
        );

        let back = through(&through(&knowledge, "nt", &options), "cogxml", &options);
        let arities = |knowledge: &rdfhom::Knowledge| {
            let types = &knowledge.bases().next().unwrap().vocabulary.relation_types;
            types
                .iter()
                .map(|kind| (kind.name.clone(), kind.signature.len()))
                .collect::<BTreeSet<_>>()
        };
        assert!(arities(&back).is_superset(&arities(&knowledge)), "{name}");
    }
    let broken =
        Sandbox::new().copy("a.cogxml", &data("cogxml/defaultparsekb-undeclared-types.cogxml"));
    broken
        .run("check a.cogxml")
        .expect(2, &["\"ct_Pp\"", "\"ct_PpTo\"", "\"ct_def\"", "\"ct_idf\""]);
}
