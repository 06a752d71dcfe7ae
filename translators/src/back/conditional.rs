//! The rules of DLGP that have negation or inequality.

use rdfhom_engine::bg::{self, Numbering};
use rdfhom_engine::{Arg, Pattern};
use rdfhom_rdf::Dictionary;
use rdfhom_rdf::functions::built_in::BUILT_INS;
use rdfhom_rdf::rules::{ConditionalRule, Formula, RuleSource, Subject, TRIPLES, TextTriple};

use crate::rules::pattern_to_rdf;

pub(super) fn to_rdf(
    rule: &bg::ConditionalRule,
    numbering: &Numbering,
    terms: &Dictionary,
) -> ConditionalRule {
    let (rule, different, absent) = numbering.conditional_rule(rule);
    let known = rule.body.variables() as u32;
    // A variable that the body lacks is `own` and its number.
    let text = |arg: Arg, own: &str| match arg {
        Arg::Node(node) => terms.text(node).to_owned(),
        Arg::Var(var) if var < known => format!("?x{var}"),
        Arg::Var(var) => format!("{own}{var}"),
    };
    let triples = |pattern: &Pattern, own: &str| -> Vec<TextTriple> {
        let pattern = pattern_to_rdf(terms, pattern, pattern.variables());
        let atoms = pattern.atoms().filter(|atom| atom.relation == TRIPLES);
        atoms.map(|atom| [0, 1, 2].map(|column| text(atom.args[column], own))).collect()
    };
    let test =
        |name: &str, [a, b]: [Arg; 2]| (Subject::Term(text(a, "")), name.to_owned(), text(b, ""));
    let same =
        rule.body.atoms().filter(|atom| atom.relation == bg::SAME && atom.args[0] != atom.args[1]);
    let mut body = Formula {
        triples: triples(&rule.body, ""),
        built_ins: same.map(|atom| test("log#equalTo", [atom.args[0], atom.args[1]])).collect(),
        absent: absent
            .iter()
            .map(|pattern| Formula { triples: triples(pattern, "?y"), ..Formula::default() })
            .collect(),
    };
    body.built_ins.extend(different.into_iter().map(|pair| test("log#notEqualTo", pair)));
    let mut head = triples(&rule.head, "_:new");
    let equality =
        |&[a, b]: &[Arg; 2]| [text(a, ""), format!("<{BUILT_INS}log#equalTo>"), text(b, "")];
    head.extend(rule.equalities.iter().map(equality));
    let head = (!rule.is_constraint()).then_some(head);
    ConditionalRule { name: rule.name, source: RuleSource::Formulas(body, head) }
}
