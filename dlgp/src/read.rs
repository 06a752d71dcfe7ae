//! From statements to a knowledge base.

use hashbrown::HashMap;
use rdfhom_engine::bg::{Conjunction, Graph, Individual, KnowledgeBase, Notes, Query, Rule, Type};
use rdfhom_input::{Input, InputError};

use crate::{Atom, Dialect, Item, Parser, Statement, StatementKind, Term};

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
    let text = input.into_text()?.replace("\r\n", "\n");
    let mut parser = Parser::new(&name, &text, base, Dialect::Standard)?;
    prefixes.iter().for_each(|(prefix, namespace)| parser.declare(prefix, namespace));
    let mut builder = Builder::default();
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
    individuals: HashMap<String, u32>,
    /// The facts that have no label and no variable, which share one graph.
    ground: Scope,
}

/// A graph in which each term has one concept node.
#[derive(Default)]
struct Scope {
    graph: Graph,
    nodes: HashMap<Term, u32>,
    /// What ends the id of each node, to keep those of a conclusion apart from its hypothesis'.
    suffix: &'static str,
}

impl Builder {
    fn statement(
        &mut self,
        input: &str,
        Statement { label, kind, body, line }: Statement,
    ) -> Result<(), (usize, String)> {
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
        match kind {
            StatementKind::Fact => self.knowledge.facts.push(scope.graph),
            StatementKind::Constraint => self.knowledge.negative_constraints.push(scope.graph),
            StatementKind::Rule(head) => {
                let mut conclusion = Scope { suffix: "'", ..Scope::default() };
                self.add(&mut conclusion, &head);
                let variables =
                    conclusion.nodes.iter().filter(|(term, _)| matches!(term, Term::Variable(_)));
                let mut couples: Vec<_> = variables
                    .filter_map(|(term, &to)| Some([*scope.nodes.get(term)?, to]))
                    .collect();
                couples.sort_unstable();
                self.knowledge.rules.push(Rule {
                    hypothesis: scope.graph,
                    conclusion: conclusion.graph,
                    couples,
                    ..Rule::default()
                });
            }
            StatementKind::Query(terms) => {
                let node = |argument: &crate::Argument| match &argument.term {
                    Term::Variable(name) if !scope.nodes.contains_key(&argument.term) => Err((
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

    fn add(&mut self, scope: &mut Scope, atoms: &[Atom]) {
        for atom in atoms {
            let nodes: Vec<u32> =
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
        if let Some(&node) = scope.nodes.get(term) {
            return node;
        }
        let (id, marker) = match term {
            Term::Variable(name) | Term::Call(name, _) => (name.clone(), None),
            Term::Name(name) => {
                (format!("c{}", scope.nodes.len() + 1), Some(self.individual(name.as_str())))
            }
            Term::Literal(literal) => {
                (format!("c{}", scope.nodes.len() + 1), Some(self.individual(&literal.to_string())))
            }
        };
        let node = scope.graph.add_concept(id + scope.suffix, &[], marker);
        scope.nodes.insert(term.clone(), node);
        node
    }

    fn individual(&mut self, name: &str) -> u32 {
        let individuals = &mut self.knowledge.vocabulary.individuals;
        *self.individuals.entry_ref(name).or_insert_with(|| {
            individuals.push(Individual {
                name: name.into(),
                types: Conjunction::new(),
                notes: Notes::default(),
            });
            individuals.len() as u32 - 1
        })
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
