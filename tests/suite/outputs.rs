//! Where output goes, and how a run ends, as a shell sees it.

use std::process::Command;

use crate::support::{Sandbox, repository};

const TRIPLE: &str = "<x:a> <x:p> <x:b> .\n";

/// What a script prints. In it, `rdfhom` is the command under test.
fn shell(sandbox: &Sandbox, script: &str) -> String {
    let folder = std::path::Path::new(env!("CARGO_BIN_EXE_rdfhom")).parent().unwrap();
    let path = format!("{}:{}", folder.display(), std::env::var("PATH").unwrap());
    let mut command = Command::new("bash");
    command.args(["-c", script]).current_dir(sandbox.path("")).env("PATH", path);
    let output = command.env("GIT_CONFIG_GLOBAL", "/dev/null").output().unwrap();
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn output_goes_where_the_shell_would_put_it() {
    let sandbox = Sandbox::new().file("a.nt", TRIPLE);
    for (script, expected) in [
        (
            "echo kept > log; rdfhom convert a.nt -o /dev/fd/1 >> log; cat log",
            format!("kept\n{TRIPLE}"),
        ),
        (
            "{ echo kept; rdfhom convert a.nt -o /dev/stdout; echo end; } > log; cat log",
            format!("kept\n{TRIPLE}end\n"),
        ),
        (
            "echo kept > log; rdfhom convert a.nt -o /dev/fd/3 3>> log; cat log",
            format!("kept\n{TRIPLE}"),
        ),
        ("ln -s new link; rdfhom convert a.nt -o link; test -L link && cat new", TRIPLE.into()),
        ("touch one; ln one two; rdfhom convert a.nt -o one; cat two", TRIPLE.into()),
        ("ln -s plain b.nt.gz; rdfhom convert a.nt -o b.nt.gz; gzip -dc < plain", TRIPLE.into()),
        ("mkfifo c.nt.gz; rdfhom convert a.nt -o c.nt.gz & gzip -dc < c.nt.gz", TRIPLE.into()),
    ] {
        assert_eq!(shell(&sandbox, script), expected, "{script}");
    }
}

#[test]
fn a_closed_pipe_changes_no_verdict() {
    let sandbox = Sandbox::new().copy("examples", &repository().join("examples"));
    for arguments in [
        "query examples/museum.ttl -e 'SELECT * { ?s ?p ?o . ?a ?b ?c }' -e 'ASK { :a :b :c }'",
        "query examples/museum.ttl -e 'ASK { :a :b :c }'",
        "admit examples/museum.ttl examples/contribution.ttl --bound RDFS --on-violation drop-triples",
        "diff examples/shelf.ttl examples/shelf-revised.ttl",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        assert_eq!(
            sandbox.command(arguments).stdout(writer).output().unwrap().status.code(),
            Some(1),
            "{arguments}"
        );
    }
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let sandbox = Sandbox::new().file("a.nt", TRIPLE);
    // Opening the pipe for writing returns once the command has opened it, which is after it has set up.
    let script = "mkfifo in.nt; (trap '' HUP; exec rdfhom convert in.nt) & exec 3> in.nt; kill -HUP $!; sleep 0.2; cat a.nt >&3; exec 3>&-; wait";
    assert_eq!(shell(&sandbox, script), TRIPLE);
}

#[test]
fn a_difference_is_complete_and_made_for_review() {
    let many = String::from_iter((0..100).map(|number| format!(":s{number} :p 1 .")));
    let sandbox = Sandbox::new()
        .turtle(
            "a.ttl",
            ":X1 rdfs:label \"cat\" ; :legs 4 ; :eats [ a :X2 ] . :X2 rdfs:label \"mouse\" .",
        )
        .turtle(
            "b.ttl",
            &format!(":X1 rdfs:label \"cat\" ; :legs 3 . :X2 rdfs:label \"mouse\" . {many}"),
        );
    let run = sandbox.run("diff a.ttl b.ttl").expect(
        1,
        &["  :X1  # cat\n-     :eats [ a :X2 ]  # mouse\n-     :legs 4\n+     :legs 3\n"],
    );
    assert_eq!(run.stdout.matches(":p 1").count(), 100);
}

#[test]
fn the_set_up_for_git_in_the_manual_works() {
    let page = std::fs::read_to_string(repository().join("docs/comparing.md")).unwrap();
    let set_up = page.split("```sh\n").nth(1).unwrap().split("```").next().unwrap();
    let sandbox = Sandbox::new()
        .turtle("a.ttl", "<rel> :p [ :q 1 ] , _:x . _:x :q 2 . :b :p 1 .")
        .turtle("same", ":b :p 1 . <rel> :p [ :q 2 ] , [ :q 1 ] .")
        .turtle("other", ":b :p 2 . <rel> :p [ :q 2 ] , [ :q 1 ] .");
    shell(&sandbox, &format!("git init -q; {set_up} git add a.ttl"));
    assert!(!shell(&sandbox, "cp same a.ttl; git diff").contains("@@"));
    assert!(shell(&sandbox, "cp other a.ttl; git diff").contains("\n-:b :p 1 .\n+:b :p 2 .\n"));
    assert!(
        shell(&sandbox, "git difftool --no-prompt --tool rdfhom")
            .ends_with("\n\n  :b\n-     :p 1\n+     :p 2\n")
    );
}
