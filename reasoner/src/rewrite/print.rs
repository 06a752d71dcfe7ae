//! Rewritings as DLGP.

use std::fmt::Write;

use rdfhom_engine::rewriting::{Rewriting, Strategy, Theory};
use rdfhom_engine::{Arg, Atom, Budget, Pattern, Unknown, Var, bg};
use rdfhom_rdf::vocab::TYPE;
use rdfhom_rdf::{Dictionary, Prefixes};
use rdfhom_translators::Names;

pub(crate) struct Printer<'a> {
    pub terms: &'a Dictionary,
    pub names: &'a Names,
    pub prefixes: &'a Prefixes,
    /// Whether the atoms are triples, and not those of conceptual graphs.
    pub has_triples: bool,
}

impl Printer<'_> {
    /// The rewriting of each question, under its label.
    ///
    /// A hierarchy multiplies the queries. Where they would be very many, the rules of the hierarchy
    /// are printed instead.
    pub(crate) fn print(
        &self,
        theory: Theory,
        labels: &[&str],
        budget: Budget,
    ) -> Result<String, Unknown> {
        let mut text = String::new();
        if let Some(base) = self.names.own_base() {
            _ = writeln!(text, "@base <{base}>");
        }
        for (name, namespace) in self.prefixes.iter() {
            _ = writeln!(text, "@prefix {name}: <{namespace}>");
        }
        let theory = Theory { constraints: &[], ..theory };
        let mut is_printed = vec![false; theory.rules.len()];
        for (number, unfolded) in theory.unfold(budget)?.into_iter().enumerate() {
            let rewriting = match unfolded {
                Some(rewriting) => rewriting,
                None => {
                    let alone = Theory { questions: &theory.questions[number..=number], ..theory };
                    let plan = alone
                        .plan(Strategy::Rewrite, budget)?
                        .filter(|plan| plan.questions[0].is_complete);
                    let mut plan = plan.ok_or(Unknown::EndlessRewriting)?;
                    text += "% The next queries hold on facts that are closed under the rules of this file.\n";
                    for (at, rule) in theory.rules.iter().enumerate() {
                        if plan.is_chased[at] && !std::mem::replace(&mut is_printed[at], true) {
                            _ = writeln!(
                                text,
                                "{} :- {}.",
                                self.atoms(&rule.head),
                                self.atoms(&rule.body)
                            );
                        }
                    }
                    plan.questions.remove(0)
                }
            };
            self.queries(labels[number], &rewriting, &mut text);
        }
        Ok(text)
    }

    fn queries(&self, name: &str, rewriting: &Rewriting, text: &mut String) {
        let words =
            name.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty());
        let label = Vec::from_iter(words).join(" ");
        for query in &rewriting.queries {
            let answer = Vec::from_iter(query.answer.iter().map(|&arg| self.term(arg)));
            _ = writeln!(
                text,
                "[{label}] ?({}) :- {}.",
                answer.join(", "),
                self.atoms(&query.pattern)
            );
        }
    }

    fn atoms(&self, pattern: &Pattern) -> String {
        Vec::from_iter(pattern.atoms().map(|atom| self.atom(atom))).join(", ")
    }

    fn atom(&self, atom: Atom) -> String {
        let args = match *atom.args {
            [subject, Arg::Node(TYPE), class] if self.has_triples => vec![class, subject],
            [subject, predicate, object] if self.has_triples => vec![predicate, subject, object],
            _ => atom.args.to_vec(),
        };
        let terms = Vec::from_iter(args.into_iter().map(|arg| self.term(arg)));
        if atom.relation == bg::SAME && !self.has_triples {
            terms.join(" = ")
        } else {
            format!("{}({})", terms[0], terms[1..].join(", "))
        }
    }

    fn term(&self, arg: Arg) -> String {
        match arg {
            Arg::Var(var) => variable(var),
            Arg::Node(node) => {
                self.names.dlgp_term(&self.names.name(self.terms.text(node)), self.prefixes)
            }
        }
    }
}

fn variable(var: Var) -> String {
    ["X", "Y", "Z"].get(var as usize).map_or_else(|| format!("X{var}"), |name| (*name).into())
}
