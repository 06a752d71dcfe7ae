//! Writes a knowledge base as DLGP. Orders, signatures and the types of markers become rules and facts.

use std::io::{self, Write};

use rdfhom_engine::bg::{self, Graph, KnowledgeBase, Numbering, Type};
use rdfhom_engine::{Arg, Atom, Pattern, Var};

/// How the names of a vocabulary are written.
pub struct Spelling<'a> {
    /// The base, if the reader would not assume it.
    pub base: Option<&'a str>,
    /// The prefixes to declare, with their namespaces.
    pub prefixes: Vec<(&'a str, &'a str)>,
    /// Gives the DLGP term for a name.
    pub term: &'a dyn Fn(&str) -> String,
}

/// Writes all of `knowledge` but its positive constraints and its notes, which DLGP cannot hold.
pub fn write(knowledge: &KnowledgeBase, spelling: &Spelling, output: impl Write) -> io::Result<()> {
    let mut terms = Vec::new();
    let numbering = Numbering::new(&knowledge.vocabulary, |name| {
        terms.push((spelling.term)(name));
        terms.len() as u32 - 1
    });
    let mut writer =
        Writer { output: io::BufWriter::with_capacity(1 << 16, output), terms, numbering };
    spelling.base.iter().try_for_each(|base| writeln!(writer.output, "@base <{base}>"))?;
    spelling.prefixes.iter().try_for_each(|(prefix, namespace)| {
        writeln!(writer.output, "@prefix {prefix}: <{namespace}>")
    })?;
    if let Some(&top) = knowledge.vocabulary.universal.first() {
        writeln!(writer.output, "@top {}", writer.terms[top as usize])?;
    }
    if knowledge.unique_names {
        writeln!(writer.output, "@una")?;
    }
    writer.facts(knowledge)?;
    writer.vocabulary()?;
    writer.rules(knowledge)?;
    knowledge.queries.iter().try_for_each(|query| writer.query(query))?;
    writer.output.flush()
}

struct Writer<'a, W> {
    output: W,
    /// The concept types come first, so the position of one is also its node.
    terms: Vec<String>,
    numbering: Numbering<'a>,
}

fn variable(var: Var) -> String {
    let mut name = String::new();
    push_variable(var, &mut name);
    name
}

fn push_variable(var: Var, text: &mut String) {
    match ["X", "Y", "Z"].get(var as usize) {
        Some(name) => text.push_str(name),
        None => text.extend(["X", itoa::Buffer::new().format(var)]),
    }
}

/// A label holds name characters and spaces only.
fn label(name: &str) -> String {
    let words: Vec<&str> = name
        .split(|c| c == '.' || !rdfhom_input::xml::is_name_char(c))
        .filter(|word| !word.is_empty())
        .collect();
    // A statement with no label is named after its file and line, which would be false here.
    let is_place = name.rsplit_once(':').is_some_and(|(_, line)| line.parse::<u64>().is_ok());
    if words.is_empty() || is_place { String::new() } else { format!("[{}] ", words.join(" ")) }
}

impl<W: Write> Writer<'_, W> {
    fn term(&self, arg: Arg, variable: &dyn Fn(Var) -> String) -> String {
        arg.var().map_or_else(|| self.terms[arg.image(&[]) as usize].clone(), variable)
    }

    fn atoms<'p>(
        &self,
        atoms: impl Iterator<Item = Atom<'p>>,
        variable: &dyn Fn(Var) -> String,
    ) -> String {
        let mut text = String::new();
        self.push_atoms(atoms, &mut |var, text| text.push_str(&variable(var)), &mut text);
        text
    }

    fn push_atoms<'p>(
        &self,
        atoms: impl Iterator<Item = Atom<'p>>,
        variable: &mut impl FnMut(Var, &mut String),
        text: &mut String,
    ) {
        for (number, atom) in atoms.enumerate() {
            let is_equality = atom.relation == bg::SAME;
            for (place, &arg) in atom.args.iter().enumerate() {
                text.push_str(match place {
                    0 if number == 0 => "",
                    1 if is_equality => " = ",
                    1 => "(",
                    _ => ", ",
                });
                match arg {
                    Arg::Var(var) => variable(var, text),
                    Arg::Node(node) => text.push_str(&self.terms[node as usize]),
                }
            }
            if !is_equality {
                text.push(')');
            }
        }
    }

    fn facts(&mut self, knowledge: &KnowledgeBase) -> io::Result<()> {
        let mut declared = Graph::default();
        for (individual, marker) in knowledge.vocabulary.individuals.iter().zip(0..) {
            if !individual.types.is_empty() {
                declared.add_concept("", &individual.types, Some(marker));
            }
        }
        let mut line = String::new();
        for graph in [&declared].into_iter().chain(&knowledge.facts) {
            let (pattern, _) = self.numbering.pattern(graph);
            let label = if graph.name == "facts" { String::new() } else { label(&graph.name) };
            // A variable's scope is one statement, so each component is one, and counts from zero.
            let mut numbers = vec![None; pattern.variables()];
            for atoms in pattern.components().iter() {
                let mut next = 0..;
                let mut variable = |var: Var, text: &mut String| {
                    push_variable(
                        *numbers[var as usize].get_or_insert_with(|| next.next().unwrap_or(0)),
                        text,
                    );
                };
                line.clone_from(&label);
                self.push_atoms(
                    atoms.iter().map(|&atom| pattern.atom(atom)),
                    &mut variable,
                    &mut line,
                );
                line.push_str(".\n");
                self.output.write_all(line.as_bytes())?;
            }
        }
        Ok(())
    }

    fn vocabulary(&mut self) -> io::Result<()> {
        let Numbering { vocabulary, concept_types, relation_types, .. } = &self.numbering;
        let informative = |kind: &&u32| !vocabulary.universal.contains(kind);
        for &other in vocabulary.universal.iter().skip(1) {
            writeln!(self.output, "{}(X) :- X = X.", self.terms[other as usize])?;
        }
        for (types, nodes) in [
            (&vocabulary.concept_types, concept_types),
            (&vocabulary.relation_types, relation_types),
        ] {
            for (Type { parents, signature, .. }, &node) in types.iter().zip(nodes) {
                let variables =
                    (0..signature.len().max(1) as Var).map(variable).collect::<Vec<_>>().join(", ");
                let own = &self.terms[node as usize];
                for &parent in
                    parents.iter().filter(|parent| !signature.is_empty() || informative(parent))
                {
                    writeln!(
                        self.output,
                        "{}({variables}) :- {own}({variables}).",
                        self.terms[nodes[parent as usize] as usize]
                    )?;
                }
                for (&demanded, place) in signature.iter().zip(0..).flat_map(|(types, place)| {
                    types.iter().filter(informative).map(move |kind| (kind, place))
                }) {
                    writeln!(
                        self.output,
                        "{}({}) :- {own}({variables}).",
                        self.terms[demanded as usize],
                        variable(place)
                    )?;
                }
            }
        }
        for types in &vocabulary.forbidden {
            let atoms: Vec<String> =
                types.iter().map(|&kind| format!("{}(X)", self.terms[kind as usize])).collect();
            writeln!(self.output, "! :- {}.", atoms.join(", "))?;
        }
        Ok(())
    }

    fn rules(&mut self, knowledge: &KnowledgeBase) -> io::Result<()> {
        for rule in &knowledge.rules {
            let mut rule = self.numbering.rule(rule);
            rule.equalities.iter().for_each(|&pair| rule.head.push(bg::SAME, pair));
            let (head, body) =
                (self.conjunction(&rule.head), self.atoms(rule.body.atoms(), &variable));
            writeln!(self.output, "{}{head} :- {body}.", label(&rule.name))?;
        }
        for conditional in &knowledge.conditional_rules {
            let (mut rule, different, absent) = self.numbering.conditional_rule(conditional);
            rule.equalities.iter().for_each(|&pair| rule.head.push(bg::SAME, pair));
            let head = if rule.head.is_empty() { "!".into() } else { self.conjunction(&rule.head) };
            let mut body = Vec::from_iter(
                rule.body.atoms().map(|atom| self.atoms([atom].into_iter(), &variable)),
            );
            body.extend(
                different.iter().map(|pair| pair.map(|arg| self.term(arg, &variable)).join(" != ")),
            );
            body.extend(absent.iter().map(|pattern| format!("not {}", self.conjunction(pattern))));
            writeln!(self.output, "{}{head} :- {}.", label(&rule.name), body.join(", "))?;
        }
        for graph in &knowledge.negative_constraints {
            writeln!(
                self.output,
                "{}! :- {}.",
                label(&graph.name),
                self.conjunction(&self.numbering.pattern(graph).0)
            )?;
        }
        Ok(())
    }

    /// The atoms, where DLGP wants at least one.
    fn conjunction(&self, pattern: &Pattern) -> String {
        if pattern.is_empty() {
            "true = true".into()
        } else {
            self.atoms(pattern.atoms(), &variable)
        }
    }

    fn query(&mut self, query: &bg::Query) -> io::Result<()> {
        let (pattern, args) = self.numbering.pattern(&query.graph);
        // The answer's columns keep their names, where those are variables of DLGP.
        let is_variable = |id: &&str| {
            id.starts_with(|c: char| c.is_ascii_uppercase())
                && id.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'_')
        };
        let own = |var| {
            args.iter()
                .position(|&arg| arg == Arg::Var(var))
                .map(|node| &*query.graph.concepts[node].id)
                .filter(is_variable)
        };
        let names: Option<Vec<&str>> = (0..pattern.variables() as Var).map(own).collect();
        let name = |var: Var| {
            names.as_ref().map_or_else(|| variable(var), |names| names[var as usize].into())
        };
        let answer: Vec<String> =
            query.answer.iter().map(|&node| self.term(args[node as usize], &name)).collect();
        writeln!(
            self.output,
            "{}?({}) :- {}.",
            label(&query.graph.name),
            answer.join(", "),
            self.atoms(pattern.atoms(), &name)
        )
    }
}
