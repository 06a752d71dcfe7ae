//! What is written reads back as the same graph.

use rdfhom_rdf::{Graph, Regime, Syntax, WriteError};
use rdfhom_reasoner::Reasoner;

use crate::parse;

const SYNTAXES: [Syntax; 7] = [
    Syntax::NTriples,
    Syntax::NQuads,
    Syntax::Turtle,
    Syntax::TriG,
    Syntax::N3,
    Syntax::RdfXml,
    Syntax::JsonLd,
];

fn round_trip(graph: &Graph, syntax: Syntax) -> Result<(), WriteError> {
    let mut bytes = Vec::new();
    let written = graph.write(syntax, &mut bytes);
    assert!(written.is_ok() || bytes.is_empty());
    written?;
    let text = String::from_utf8(bytes).unwrap();
    let back = Graph::parse(&text, syntax).expect(&text);
    let simple = Reasoner::new(Regime::Simple);
    assert_eq!(back.len(), graph.len(), "{text}");
    assert!(
        simple.entails(graph, &back).is_entailed() && simple.entails(&back, graph).is_entailed(),
        "{text}"
    );
    Ok(())
}

#[test]
fn awkward_terms_survive_every_syntax() {
    let graph = parse(
        r#":s a :C , <http://e/1> ; :p "<b>&amp;\"'\\ ]]>" , " a\r\n\tb " , "" , " " , "é"@fr-CA , 01 , ""^^:t .
           <http://e/a.> <http://e/x?y=1&z> _:1 , _:_1 , <http://e/> , <http://e/a/b> , <http://e/-x> .
           _:1 :p [ :q _:_1 ] ."#,
        Syntax::Turtle,
    );
    for syntax in SYNTAXES {
        round_trip(&graph, syntax).unwrap();
        round_trip(&Graph::default(), syntax).unwrap();
    }
}

#[test]
fn a_syntax_refuses_exactly_what_it_cannot_hold() {
    let all_but_n3 = SYNTAXES.into_iter().filter(|&syntax| syntax != Syntax::N3).collect();
    let cases: [(&str, Syntax, Vec<Syntax>); 6] = [
        (":s _:p :o .", Syntax::N3, all_but_n3),
        (":s <http://e/1> :o .", Syntax::Turtle, vec![Syntax::RdfXml]),
        (":s rdf:li :o .", Syntax::Turtle, vec![Syntax::RdfXml]),
        (r#":s :p "\u0001" ."#, Syntax::Turtle, vec![Syntax::RdfXml]),
        (r#":s :p "a"@ar--rtl ."#, Syntax::Turtle, vec![Syntax::N3]),
        (
            r#":s :p <<( _:a :q <<( :b :r "c d" )>> )>> ."#,
            Syntax::Turtle,
            vec![Syntax::N3, Syntax::JsonLd],
        ),
    ];
    for (text, syntax, refusing) in cases {
        let graph = parse(text, syntax);
        let refused: Vec<_> =
            SYNTAXES.into_iter().filter(|&syntax| round_trip(&graph, syntax).is_err()).collect();
        assert_eq!(refused, refusing, "{text}");
    }
}
