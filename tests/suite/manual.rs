//! Runs each `console` block of the README and the manual, and compares what it prints.
//!
//! With `RDFHOM_BLESS=1` it rewrites the pages instead.

use std::fs;
use std::io::{BufRead, BufReader};

use crate::support::{Sandbox, files_in, repository};

/// The page, with what its commands print now. The commands of a page share one folder.
fn replayed(page: &str) -> String {
    let sandbox = Sandbox::new().copy("examples", &repository().join("examples"));
    let (mut result, mut in_block) = (String::new(), false);
    for line in page.split_inclusive('\n') {
        if line.starts_with("```") {
            in_block = line.trim() == "```console";
        } else if in_block {
            let Some(command) = line.strip_prefix("$ ") else { continue };
            result += line;
            result += &match command.trim().split_once(' ') {
                Some(("cat", file)) => sandbox.read(file),
                Some(("rdfhom", arguments)) => {
                    let run = sandbox.run(arguments);
                    run.stderr + &run.stdout.replace("\r\n", "\n")
                }
                _ => panic!("cannot run {command}"),
            };
            continue;
        }
        result += line;
    }
    result
}

#[test]
fn every_command_in_the_manual_prints_what_is_shown() {
    let pages =
        files_in(&repository().join("docs")).into_iter().chain([repository().join("README.md")]);
    for path in pages.filter(|path| path.extension().is_some_and(|extension| extension == "md")) {
        let page = fs::read_to_string(&path).unwrap();
        let now = replayed(&page);
        if std::env::var_os("RDFHOM_BLESS").is_some() {
            fs::write(&path, now).unwrap();
        } else {
            assert!(page == now, "{} should read:\n{now}", path.display());
        }
    }
}

#[test]
fn each_command_has_an_example_that_runs_a_place_in_the_man_page_and_completions() {
    let sandbox = Sandbox::new().copy("examples", &repository().join("examples"));
    sandbox.run("--version").expect(0, &[env!("CARGO_PKG_VERSION")]);
    let [help, man, completions] = ["--help", "man", "completions fish"]
        .map(|arguments| sandbox.run(arguments).expect(0, &[]).stdout);
    let listed = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let commands: Vec<&str> = listed
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|name| !["", "help"].contains(name))
        .collect();
    assert_eq!(commands.len(), 14);
    for command in commands {
        let help = sandbox.run(&format!("{command} --help")).stdout;
        let example = help
            .rsplit_once("Example")
            .and_then(|(_, rest)| rest.split("rdfhom ").nth(1))
            .expect(command);
        assert!(example.starts_with(command), "{example}");
        if command == "serve" {
            let mut server = sandbox.command(example).spawn().unwrap();
            let first = BufReader::new(server.stderr.take().unwrap()).lines().next();
            server.kill().unwrap();
            server.wait().unwrap();
            assert!(first.unwrap().unwrap().starts_with("listening at http://127.0.0.1:"));
        } else {
            let run = sandbox.run(&example.replace('\n', " "));
            assert!(run.code < 2, "{example}: {run:?}");
        }
        assert!(
            man.contains(&format!("RDFHOM {}", command.to_uppercase()))
                && completions.contains(command),
            "{command}"
        );
    }
}
