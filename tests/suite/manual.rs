//! Runs each `console` block of the README and the manual, and compares what it prints.
//!
//! With `RDFHOM_BLESS=1` it rewrites the pages instead.

use std::fs;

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
