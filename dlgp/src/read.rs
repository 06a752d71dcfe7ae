//! From statements to a knowledge base.

use std::fmt::Write;
use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashMap, HashTable};
use rdfhom_engine::NodeMap;
use rdfhom_engine::bg::{
    ConditionalRule, Conjunction, Graph, Individual, KnowledgeBase, Query, Rule, Type,
};
use rdfhom_input::{Input, InputError};
use smallvec::SmallVec;

use crate::{Argument, Atom, Dialect, Item, Parser, Statement, StatementKind, Term};

/// What a DLGP file says.
#[derive(Debug)]
pub struct Document {
    /// The knowledge. A name is plain, an IRI, or a literal in N-Triples.
    pub knowledge: KnowledgeBase,
    /// The prefixes and their namespaces.
    pub prefixes: Vec<(String, String)>,
}

/// Reads a file. Until an `@base`, relative IRIs use `base`. It may use `prefixes` undeclared.
pub fn read(input: Input, base: &str, prefixes: &[(&str, &str)]) -> Result<Document, InputError> {
    let name = input.name().to_owned();
    let mut text = input.into_text()?;
    if text.contains('\r') {
        text = text.replace("\r\n", "\n");
    }
    let mut parser = Parser::new(&name, &text, base, Dialect::Standard)?;
    prefixes.iter().for_each(|(prefix, namespace)| parser.declare(prefix, namespace));
    let mut builder = Builder::default();
    builder.ground.dense_markers = Some(NodeMap::default());
    while let Some(item) = parser.next_item()? {
        match item {
            Item::Statement(statement) => builder
                .statement(&name, statement)
                .map_err(|(at, message)| parser.error(at, message))?,
            Item::Top(name) => {
                let top = builder.kind(name.as_str(), 1);
                builder.knowledge.vocabulary.universal.push(top);
            }
            Item::UniqueNames => builder.knowledge.unique_names = true,
            Item::Constructor(..) | Item::Key(_) => {}
        }
    }
    builder
        .knowledge
        .facts
        .extend((!builder.ground.graph.concepts.is_empty()).then_some(builder.ground.graph));
    let prefixes =
        parser.prefixes().map(|(prefix, namespace)| (prefix.into(), namespace.into())).collect();
    Ok(Document { knowledge: builder.knowledge, prefixes })
}

#[derive(Default)]
struct Builder {
    knowledge: KnowledgeBase,
    /// For each arity, the position of each predicate among the concept types or the relation types.
    kinds: HashMap<usize, HashMap<String, u32>>,
    /// The hash of each name, and its position in the vocabulary.
    individuals: HashTable<(u32, u32)>,
    hasher: DefaultHashBuilder,
    /// Room for spelling a literal.
    spelling: String,
    /// The facts that have no label and no variable, which share one graph.
    ground: Scope,
}

/// A graph in which each term has one concept node.
#[derive(Default)]
struct Scope {
    graph: Graph,
    variables: HashMap<String, u32>,
    /// The node of each individual. That of the one large graph is in a table, and others are hashed.
    markers: HashMap<u32, u32>,
    dense_markers: Option<NodeMap<Option<u32>>>,
    /// What ends the id of each node, to keep those of a conclusion apart from its hypothesis'.
    suffix: &'static str,
}

impl Builder {
    fn statement(
        &mut self,
        input: &str,
        Statement { label, kind, body, line }: Statement,
    ) -> Result<(), (usize, String)> {
        let head = if let StatementKind::Rule(head) = &kind { &head[..] } else { &[] };
        let may_negate = matches!(kind, StatementKind::Rule(_) | StatementKind::Constraint);
        if let Some(atom) =
            head.iter().chain(body.iter().filter(|_| !may_negate)).find(|atom| atom.is_negated)
        {
            return Err((
                atom.at,
                "\"not\" and \"!=\" can stand only in the body of a rule or a constraint".into(),
            ));
        }
        let is_ground = || {
            body.iter()
                .flat_map(|atom| &atom.arguments)
                .all(|argument| !matches!(argument.term, Term::Variable(_)))
        };
        if label.is_none() && kind == StatementKind::Fact && is_ground() {
            let mut ground = std::mem::take(&mut self.ground);
            "facts".clone_into(&mut ground.graph.name);
            self.add(&mut ground, &body);
            self.ground = ground;
            return Ok(());
        }
        let mut scope = Scope::default();
        scope.graph.name =
            label.filter(|label| !label.is_empty()).unwrap_or_else(|| format!("{input}:{line}"));
        self.add(&mut scope, &body);
        if body.iter().any(|atom| atom.is_negated) {
            return self.conditional_rule(scope, &body, head);
        }
        match kind {
            StatementKind::Fact => self.knowledge.facts.push(scope.graph),
            StatementKind::Constraint => self.knowledge.negative_constraints.push(scope.graph),
            StatementKind::Rule(head) => {
                let (conclusion, couples) = self.coupled(&scope, &head);
                self.knowledge.rules.push(Rule {
                    hypothesis: scope.graph,
                    conclusion,
                    couples,
                    ..Rule::default()
                });
            }
            StatementKind::Query(terms) => {
                let node = |argument: &Argument| match &argument.term {
                    Term::Variable(name) if !scope.variables.contains_key(name) => Err((
                        argument.at,
                        format!("the answer variable {name} is not in the query's body"),
                    )),
                    term => Ok(self.node(&mut scope, term)),
                };
                let answer = terms.iter().map(node).collect::<Result<_, _>>()?;
                self.knowledge.queries.push(Query { graph: scope.graph, answer });
            }
        }
        Ok(())
    }

    /// The graph of `atoms`, and the couples of the variables that it shares with `scope`.
    fn coupled(&mut self, scope: &Scope, atoms: &[Atom]) -> (Graph, Vec<[u32; 2]>) {
        let mut other = Scope { suffix: "'", ..Scope::default() };
        self.add(&mut other, atoms);
        let variables = other.variables.iter();
        let mut couples: Vec<_> =
            variables.filter_map(|(name, &to)| Some([*scope.variables.get(name)?, to])).collect();
        couples.sort_unstable();
        (other.graph, couples)
    }

    /// `scope` has the atoms of `body` that are not negated.
    fn conditional_rule(
        &mut self,
        mut scope: Scope,
        body: &[Atom],
        head: &[Atom],
    ) -> Result<(), (usize, String)> {
        let mut conditional = ConditionalRule::default();
        for atom in body.iter().filter(|atom| atom.is_negated) {
            for Argument { term, at, .. } in &atom.arguments {
                if let Term::Variable(name) = term
                    && !scope.variables.contains_key(name)
                {
                    let rule = &scope.graph.name;
                    return Err((
                        *at,
                        format!(
                            "in the rule {rule}, the variable {name} is unsafe: no positive atom of the body has it"
                        ),
                    ));
                }
            }
            if atom.predicate.is_some() {
                conditional
                    .absent
                    .push(self.coupled(&scope, &[Atom { is_negated: false, ..atom.clone() }]));
            } else {
                conditional
                    .different
                    .push([0, 1].map(|side| self.node(&mut scope, &atom.arguments[side].term)));
            }
        }
        let (conclusion, couples) = self.coupled(&scope, head);
        conditional.rule = Rule { hypothesis: scope.graph, conclusion, couples, ..Rule::default() };
        self.knowledge.conditional_rules.push(conditional);
        Ok(())
    }

    /// Adds the atoms that are not negated.
    fn add(&mut self, scope: &mut Scope, atoms: &[Atom]) {
        for atom in atoms.iter().filter(|atom| !atom.is_negated) {
            let nodes: SmallVec<[u32; 8]> =
                atom.arguments.iter().map(|argument| self.node(scope, &argument.term)).collect();
            match (
                atom.predicate.as_ref().map(|name| self.kind(name.as_str(), nodes.len())),
                &*nodes,
            ) {
                (Some(kind), &[only]) => scope.graph.concepts[only as usize].types.push(kind),
                (Some(kind), _) => scope.graph.add_relation(kind, &nodes),
                (None, _) => scope
                    .graph
                    .coreferences
                    .extend((nodes[0] != nodes[1]).then_some([nodes[0], nodes[1]])),
            }
        }
    }

    fn node(&mut self, scope: &mut Scope, term: &Term) -> u32 {
        let Scope { graph, variables, markers, dense_markers, suffix } = scope;
        let marker = match term {
            Term::Variable(name) | Term::Call(name, _) => {
                let add = || graph.add_concept([name, *suffix].concat(), &[], None);
                return *variables.entry_ref(name).or_insert_with(add);
            }
            Term::Name(name) => self.individual(name.as_str()),
            Term::Literal(literal) => {
                let mut spelling = std::mem::take(&mut self.spelling);
                spell(literal, &mut spelling);
                let marker = self.individual(&spelling);
                self.spelling = spelling;
                marker
            }
        };
        let mut add = || {
            let id = ["c", itoa::Buffer::new().format(graph.concepts.len() + 1), suffix].concat();
            graph.add_concept(id, &[], Some(marker))
        };
        let Some(markers) = dense_markers else {
            return *markers.entry(marker).or_insert_with(add);
        };
        let node = markers.get(marker).unwrap_or_else(&mut add);
        markers.set(marker, Some(node));
        node
    }

    fn individual(&mut self, name: &str) -> u32 {
        let individuals = &mut self.knowledge.vocabulary.individuals;
        let hash = self.hasher.hash_one(name) as u32;
        let widen = |hash: u32| u64::from(hash).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let is_named =
            |&(other, at): &(u32, u32)| other == hash && individuals[at as usize].name == name;
        let entry = self
            .individuals
            .entry(widen(hash), is_named, |&(hash, _)| widen(hash))
            .or_insert_with(|| {
                individuals.push(Individual { name: name.into(), ..Individual::default() });
                (hash, individuals.len() as u32 - 1)
            });
        entry.get().1
    }

    fn kind(&mut self, name: &str, arity: usize) -> u32 {
        let vocabulary = &mut self.knowledge.vocabulary;
        let (types, places) = if arity == 1 {
            (&mut vocabulary.concept_types, 0)
        } else {
            (&mut vocabulary.relation_types, arity)
        };
        *self.kinds.entry(arity).or_default().entry_ref(name).or_insert_with(|| {
            types.push(Type { signature: vec![Conjunction::new(); places], ..Type::new(name) });
            types.len() as u32 - 1
        })
    }
}

/// Makes `text` the literal in N-Triples. Most literals need no escape, and so no formatter.
fn spell(literal: &oxrdf::Literal, text: &mut String) {
    text.clear();
    let is_plain = |byte: u8| matches!(byte, b' '..=b'~') && !matches!(byte, b'"' | b'\\');
    // With no early exit, the loop takes many bytes at a time.
    if literal.language().is_some()
        || !literal.value().bytes().fold(true, |all, byte| all & is_plain(byte))
    {
        _ = write!(text, "{literal}");
        return;
    }
    text.extend(["\"", literal.value(), "\""]);
    if literal.datatype() != oxrdf::vocab::xsd::STRING {
        text.extend(["^^<", literal.datatype().as_str(), ">"]);
    }
}
