//! The rules and negative constraints of an N3 file.

use std::io::{self, Write};

use rdfhom_engine::rules::Rule;
use rdfhom_engine::{Arg, Atom, Node};

use crate::Prefixes;
use crate::rules::{Rules, SAME};

/// The terms that the rules name.
pub(super) fn constants(rules: &Rules) -> impl Iterator<Item = Node> {
    rules.rules.iter().chain(&rules.negative_constraints).flat_map(|rule| {
        let atoms = rule.body.atoms().chain(rule.head.atoms());
        let args = atoms.flat_map(|atom| atom.args).chain(rule.equalities.as_flattened());
        args.filter_map(|arg| arg.node())
    })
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
    Ok(())
}
