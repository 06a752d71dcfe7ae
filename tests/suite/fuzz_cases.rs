//! Replays the inputs on which a parser once failed or was slow, through the fuzz targets.

#[path = "../../fuzz/targets.rs"]
mod targets;

use std::fs;

use crate::support::{files_in, repository};

#[test]
fn no_kept_case_fails_again() {
    for folder in files_in(&repository().join("fuzz/cases")) {
        let target = folder.file_name().unwrap().to_str().unwrap();
        for case in files_in(&folder) {
            let bytes = fs::read(&case).unwrap();
            let outcome = std::panic::catch_unwind(|| targets::run(target, &bytes));
            assert!(outcome.is_ok(), "{}", case.display());
        }
    }
}

/// A target that refused everything would find nothing.
#[test]
fn each_target_accepts_a_sound_input() {
    let example = |name| fs::read(repository().join("examples").join(name)).unwrap();
    let inputs = [
        ("bounds", example("museum-bounds.ttl")),
        ("cogxml", example("garden.cogxml")),
        ("csv", "id,title,year,author\n1,Tides,1999,1\n".into()),
        ("datatypes", "2001-02-03".into()),
        ("detect", example("cat.ttl")),
        ("dlgp", example("family.dlgp")),
        ("lines", "<x:s> <x:p> _:o .\n".into()),
        ("map_file", "_:a -> rdf:nil\n".into()),
        ("mapping", example("library.dlgp")),
        ("mapping", example("library-r2rml.ttl")),
        ("n3", example("museum-rules.n3")),
        ("shex", example("library.shex")),
        ("sparql", example("mentors.rq")),
        ("turtle", example("museum.ttl")),
        ("xml", "<a xmlns='x:'><p>1</p></a>".into()),
    ];
    for (target, bytes) in inputs {
        assert!(targets::run(target, &bytes), "{target}");
    }
}
