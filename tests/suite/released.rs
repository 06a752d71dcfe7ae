//! What the first release promised. This compiles and passes on f3b91e2 as it stands, so a change
//! that needs it edited breaks someone's program. That release wrote or read `tests/released/v1`.

use std::ops::ControlFlow;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::PathBuf;
use std::time::Duration;

use rdfhom::admit::{Exception, Guard, Reservation, Verdict};
use rdfhom::map::{MapOptions, Mapper};
use rdfhom::{
    Allowance, Answer, Answers, Budget, Clash, ClashKind, Consistency, ConvertError, Datatypes,
    Difference, Document, DrawError, DrawOptions, Encoding, Entailment, Form, Format,
    GeneralizedTriple, Graph, Input, InputError, Knowledge, Match, Mismatch, Obstacle, Picture,
    PictureFormat, Position, Prefixes, Proof, Query, QueryError, ReadOptions, ReadReport, Reader,
    Reason, Reasoner, ReasoningError, Regime, Remark, ResultsError, ResultsFormat, Row,
    SaturateOptions, Signatures, Step, Stream, StreamError, Syntax, TranslateError,
    TranslateOptions, Translation, Unknown, UnknownDatatype, UnknownFormat, UnknownRegime,
    WriteError, read_graph, read_knowledge, read_queries,
};

use crate::support::{Sandbox, repository};

fn file(name: &str) -> PathBuf {
    repository().join("tests/released/v1").join(name)
}

fn orchard(triples: &str) -> Graph {
    let text = format!("@prefix : <http://example.org/orchard/> . {triples}");
    Graph::parse(&text, Syntax::Turtle).unwrap()
}

const _: () = {
    const fn copy<T: Copy + Send + Sync + UnwindSafe + RefUnwindSafe + std::fmt::Debug>() {}
    const fn value<T: Clone + Send + Sync + UnwindSafe + RefUnwindSafe + std::fmt::Debug>() {}
    const fn shared<T: Send + Sync>() {}
    copy::<(Allowance, Budget, ClashKind, Datatypes, Form, Format, Regime, Syntax, Position)>();
    copy::<(Answer, PictureFormat, ResultsFormat, Signatures, Translation)>();
    value::<(Clash, Consistency, Difference, Entailment, GeneralizedTriple, Graph, Knowledge)>();
    value::<(Match, Mismatch, Obstacle, Prefixes, Proof, Query, Reason, Reasoner, Remark, Step)>();
    value::<(DrawOptions, Picture, ReadOptions, SaturateOptions, TranslateOptions)>();
    value::<(QueryError, ReasoningError, Unknown, UnknownDatatype, UnknownFormat, UnknownRegime)>();
    shared::<(Answers, Document, Encoding, ReadReport, Reader, Row, Stream)>();
    shared::<(
        ConvertError,
        DrawError,
        InputError,
        ResultsError,
        StreamError,
        TranslateError,
        WriteError,
    )>();
};

#[test]
fn a_program_that_reasons_still_works() {
    let source = read_graph([file("source.ttl")]).unwrap();
    let reasoner = Reasoner::new(Regime::Rdfs)
        .with_budget(Budget::with_timeout(Duration::from_secs(600)))
        .with_allowance(Allowance::default())
        .with_datatypes(Datatypes::ALL)
        .with_same_as(false)
        .with_inconsistency_ignored(false)
        .with_explanations(true);
    // These matches have no wildcard, so the two enums can gain no variant.
    match reasoner.entails(&source, orchard("_:tree a :Tree ; :near :northField .")) {
        Entailment::Entailed(Match { mapping, proof, .. }) => {
            assert_eq!(mapping[0].1.to_string(), "<http://example.org/orchard/elder>");
            assert!(
                proof
                    .unwrap()
                    .steps
                    .iter()
                    .any(|step| step.reason == Reason::Pattern("rdfs7".into()))
            );
        }
        Entailment::NotEntailed(_) | Entailment::Inconsistent(_) | Entailment::Unknown(_) => {
            panic!()
        }
    }
    let mut ruled = Reader::default();
    for name in ["source.ttl", "rules.n3"] {
        ruled.read(Input::open(file(name)).unwrap(), None).unwrap();
    }
    ruled
        .read(
            Input::from_text(
                "more.ttl",
                "<http://example.org/orchard/northField> a <http://example.org/orchard/Tree> .",
            ),
            None,
        )
        .unwrap();
    match ruled.finish().unwrap().check(&reasoner, &mut Vec::new()) {
        Consistency::Inconsistent(clashes) => {
            assert_eq!(clashes[0].kind.code(), "violated-constraint")
        }
        Consistency::Consistent | Consistency::Unknown(_) => panic!(),
    }

    let rho = Reasoner::new(Regime::RhoDf);
    let mut options = SaturateOptions::default();
    options.inferred_only = true;
    assert_eq!(rho.saturate_with(&source, &options).unwrap().len(), 4);
    let closure = rho.saturate(&source.to_oxrdf()).unwrap();
    assert!(rho.diff(&source, &closure).unwrap().is_empty());
    assert_eq!(rho.core(closure).unwrap().len(), source.len());

    let mut streamed = Vec::new();
    Stream::new(&rho, source.clone(), false).unwrap().write_schema(&mut streamed).unwrap();
    assert_eq!(streamed.iter().filter(|&&byte| byte == b'\n').count(), source.len() + 4);
}

#[test]
fn a_program_that_queries_draws_maps_and_guards_still_works() {
    let knowledge = read_knowledge([file("source.ttl")]).unwrap();
    assert!(Picture::of(&knowledge, &DrawOptions::default()).unwrap().node_count() > 0);
    let text = Input::from_text("query", "SELECT ?x { ?x a :Field }");
    let queries = read_queries(text, &knowledge, &ReadOptions::default(), &mut Vec::new()).unwrap();
    match queries[0].form() {
        Form::Rows => {}
        Form::Boolean | Form::Graph => panic!(),
    }
    let answers = knowledge.answer(queries, &Reasoner::new(Regime::Rdfs), &mut Vec::new()).unwrap();
    let mut rows = Vec::new();
    let visit = |row: Row| {
        rows.push(row[0].unwrap().to_owned());
        ControlFlow::Continue(())
    };
    answers.iter().next().unwrap().for_each_row(visit).unwrap();
    assert_eq!(rows, ["<http://example.org/orchard/northField>"]);

    let (source, target) = (orchard(":a :p :b ."), orchard(":a :q :b ."));
    assert_eq!(Mapper::new(&source, &target, &MapOptions::default()).unwrap().count().unwrap(), 1);
    let bounds = Reservation::named("Aso", Exception::DropTriples).unwrap();
    let mut guard = Guard::new(&target, &bounds);
    guard.offer("incoming", &orchard(":c :q :b, :d .")).unwrap();
    assert_eq!(guard.finish().unwrap().verdict, Verdict::Partial);
}

#[test]
fn its_files_still_open_whole() {
    let sandbox =
        Sandbox::new().copy(".", &file("")).copy("examples", &repository().join("examples"));
    for name in ["nat.cogxml", "t3.cogxml", "basic.cogxml"] {
        sandbox.run(&format!("convert {name} -o back.nt")).expect(0, &[]);
        sandbox.run("diff --regime rhodf source.ttl back.nt").expect(0, &["equivalent"]);
    }
    for name in ["rules.dlgp", "rules.cogxml"] {
        let query = "ASK { ?field a :Field ; :holds :elder ; :ownedBy [] . :elder :planted 1987 }";
        sandbox.run(&format!("query {name} -e '{query}'")).expect(0, &["true"]);
    }
    sandbox.run("map staff.ttl directory.ttl --verify staff.map").expect(0, &[]);
    let admitted = sandbox.run(
        "admit examples/museum.ttl examples/contribution.ttl --bounds museum-bounds.ttl --json",
    );
    assert_eq!(admitted.expect(1, &[]).json()["verdict"], "partial");
    if cfg!(feature = "sqlite") {
        let setting =
            "--source examples/library.sqlite --mapping library.dlgp --shapes library.shex";
        sandbox.run(&format!("exchange {setting} -o now.nt")).expect(0, &[]);
        sandbox.run("diff --isomorphic library.nt now.nt").expect(0, &["equivalent"]);
    }
}
