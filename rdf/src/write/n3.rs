//! The rules and negative constraints of an N3 file.

use std::io::{self, Write};

use rdfhom_engine::rules::Rule;
use rdfhom_engine::{Arg, Atom};

use crate::Prefixes;
use crate::rules::{Rules, SAME};

/// Shows `visit` the terms that the rules name, in N-Triples.
pub(super) fn for_each_constant(rules: &Rules, mut visit: impl FnMut(&str)) {
    for rule in rules.rules.iter().chain(&rules.negative_constraints) {
        let atoms = rule.body.atoms().chain(rule.head.atoms());
        let args = atoms.flat_map(|atom| atom.args).chain(rule.equalities.as_flattened());
        args.filter_map(|arg| arg.node()).for_each(|node| visit(rules.terms.text(node)));
    }
    let visit = std::cell::RefCell::new(visit);
    for rule in &rules.conditional {
        rule.to_n3(&|term| {
            visit.borrow_mut()(term);
            String::new()
        });
    }
}

pub(super) fn write_rules(
    rules: &Rules,
    prefixes: &Prefixes,
    output: &mut impl Write,
) -> io::Result<()> {
    let constraints = rules.negative_constraints.iter().map(|rule| (rule, true));
    for (rule, is_constraint) in rules.rules.iter().map(|rule| (rule, false)).chain(constraints) {
        let Rule { name, body, head, equalities } = rule;
        let term = |&arg: &Arg| match arg {
            Arg::Node(node) => prefixes.shorten(rules.terms.text(node)).into_owned(),
            Arg::Var(var) if rule.existentials().contains(&var) => format!("_:new{var}"),
            Arg::Var(var) => format!("?x{var}"),
        };
        let triple = |atom: Atom| {
            let gap = if atom.relation == SAME {
                " <http://www.w3.org/2000/10/swap/log#equalTo> "
            } else {
                " "
            };
            atom.args.iter().map(term).collect::<Vec<_>>().join(gap) + " . "
        };
        // That an invented node is itself goes without saying.
        let atoms = head
            .atoms()
            .filter(|atom| atom.relation != SAME)
            .chain(equalities.iter().map(|args| Atom { relation: SAME, args }));
        let head = if is_constraint {
            "false".into()
        } else {
            format!("{{ {}}}", atoms.map(triple).collect::<String>())
        };
        writeln!(
            output,
            "\n# {}\n{{ {}}} => {head} .",
            name.escape_debug(),
            body.atoms().map(triple).collect::<String>()
        )?;
    }
    for rule in &rules.conditional {
        if let Some(text) = rule.to_n3(&|term| prefixes.shorten(term).into_owned()) {
            writeln!(output, "\n# {}\n{text}", rule.name.escape_debug())?;
        }
    }
    Ok(())
}
