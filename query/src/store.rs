//! A closure that is ready for queries.

use std::ops::ControlFlow;
use std::sync::OnceLock;

use hashbrown::HashSet;
use rdfhom_engine::{
    Arg, Budget, Node, Pattern, Problem, Spent, Table, Target, UNBOUND, Unknown, Var,
};
use rdfhom_rdf::rules::{SAME, TRIPLE_TERMS};
use rdfhom_rdf::{Datatypes, Dictionary, Graph};

use crate::spellings::Spellings;

/// Stands for a term that the store lacks.
const ABSENT: Node = UNBOUND - 1;

/// The legal triples of a closure. Recognized literals match by value, and keep their spelling.
#[derive(Debug)]
pub struct Store {
    pub(crate) graph: Graph,
    quoted: Table,
    /// The triples that are not legal RDF, which SPARQL must not see.
    illegal: Table,
    /// The terms that rules or the regime have made equal, each of which has all the triples.
    classes: Vec<Vec<Node>>,
    pub(crate) spellings: Spellings,
    same: OnceLock<Table>,
    first_invented: Node,
    finished: Result<(), Unknown>,
    pub(crate) budget: Budget,
}

impl Store {
    /// A store of the closure `graph`, in which the terms of each of `classes` are equal.
    pub fn new(
        mut graph: Graph,
        classes: Vec<Vec<Node>>,
        recognized: Datatypes,
        first_invented: Node,
        finished: Result<(), Unknown>,
        budget: Budget,
    ) -> Self {
        let illegal = graph.rows().iter().filter(|&&triple| !graph.terms.is_legal(triple));
        let illegal = Table::from_rows(illegal.copied().collect());
        graph.retain_legal();
        let quoted = Table::from_rows(
            graph.terms.triple_terms().map(|(node, [s, p, o])| [node, s, p, o]).collect(),
        );
        let spellings = Spellings::new(&graph.terms, recognized);
        spellings.drop_repeats(&mut graph.triples);
        Self {
            graph,
            quoted,
            illegal,
            classes,
            spellings,
            same: OnceLock::new(),
            first_invented,
            finished,
            budget,
        }
    }

    /// The triples.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The nodes from this one on were invented by rules.
    pub fn first_invented(&self) -> Node {
        self.first_invented
    }

    /// Fails if the rules were stopped before their fixpoint, so that answers may be missing.
    pub fn finished(&self) -> Result<(), Unknown> {
        self.finished.clone()
    }

    /// Whether the term, in N-Triples, is the subject or the object of a triple.
    pub(crate) fn has_vertex(&self, text: &str) -> bool {
        let filters = |node| [[Some(node), None, None], [None, None, Some(node)]];
        self.spellings
            .matching(&self.graph.terms, text)
            .into_iter()
            .flat_map(filters)
            .any(|filter| self.graph.triples.select(&filter).len() > 0)
    }

    fn same(&self) -> &Table {
        self.same.get_or_init(|| {
            let mut pairs: Vec<[Node; 2]> =
                self.graph.used_terms().iter_ones().map(|node| [node as Node; 2]).collect();
            for class in self.spellings.classes().iter().chain(&self.classes) {
                pairs.extend(class.iter().flat_map(|&a| class.iter().map(move |&b| [a, b])));
            }
            Table::from_rows(pairs)
        })
    }

    /// Shows `visit` one match for each distinct value of `answer`. The pattern is over `terms`.
    pub fn for_each_match(
        &self,
        terms: &Dictionary,
        pattern: &Pattern,
        answer: &[Var],
        visit: impl FnMut(&[Node]) -> ControlFlow<()>,
    ) -> Result<(), Spent> {
        self.search(None, terms, pattern, answer, visit)
    }

    /// As [`Store::for_each_match`], also among the triples that are not legal RDF.
    pub fn for_each_generalized_match(
        &self,
        terms: &Dictionary,
        pattern: &Pattern,
        answer: &[Var],
        visit: impl FnMut(&[Node]) -> ControlFlow<()>,
    ) -> Result<(), Spent> {
        self.search(Some(&self.illegal), terms, pattern, answer, visit)
    }

    fn search(
        &self,
        more: Option<&Table>,
        terms: &Dictionary,
        pattern: &Pattern,
        answer: &[Var],
        mut visit: impl FnMut(&[Node]) -> ControlFlow<()>,
    ) -> Result<(), Spent> {
        let may_repeat = !self.spellings.are_unique() && answer.len() < pattern.variables();
        let mut seen: HashSet<Vec<Node>> = HashSet::new();
        let visit = |images: &[Node]| {
            let values = answer.iter().map(|&var| self.spellings.first(images[var as usize]));
            if may_repeat && !seen.insert(values.collect()) {
                ControlFlow::Continue(())
            } else {
                visit(images)
            }
        };
        let ByValue { pattern, choices } = self.by_value(terms, pattern);
        let mut target = Target::default();
        target.push([&self.graph.triples].into_iter().chain(more));
        target.push([&self.quoted]);
        target.push(pattern.atoms().any(|atom| atom.relation == SAME).then(|| self.same()));
        choices.iter().for_each(|table| _ = target.push([table]));
        Problem::new(&pattern, &target).with_budget(self.budget).for_each_distinct(answer, visit)
    }

    /// The pattern over this store's terms, in which a literal matches each spelling of its value.
    fn by_value(&self, terms: &Dictionary, pattern: &Pattern) -> ByValue {
        let mut result = ByValue { pattern: Pattern::new(), choices: Vec::new() };
        (0..pattern.variables()).for_each(|_| _ = result.pattern.add_variable());
        // Only an object can be a literal. A variable that is only ever that keeps its first spelling.
        let mut is_resource = vec![false; pattern.variables()];
        let others = pattern
            .atoms()
            .filter(|atom| atom.relation <= TRIPLE_TERMS)
            .flat_map(|atom| &atom.args[..atom.args.len() - 1]);
        others.filter_map(|arg| arg.var()).for_each(|var| is_resource[var as usize] = true);
        let mut seen = vec![false; pattern.variables()];
        for atom in pattern.atoms() {
            let mut translate = |&arg: &Arg| match arg {
                Arg::Var(var) => {
                    let joins_values = !is_resource[var as usize]
                        && std::mem::replace(&mut seen[var as usize], true);
                    if !joins_values || self.spellings.are_unique() {
                        return arg;
                    }
                    let other = Arg::Var(result.pattern.add_variable());
                    result.pattern.push(SAME, [arg, other]);

                    other
                }
                Arg::Node(node) => {
                    result.constant(self.spellings.matching(&self.graph.terms, terms.text(node)))
                }
            };
            let args: Vec<Arg> = atom.args.iter().map(&mut translate).collect();
            result.pattern.push(atom.relation, args);
        }
        result
    }
}

struct ByValue {
    pattern: Pattern,
    /// The spellings of the constants that have several, as the relations after [`SAME`].
    choices: Vec<Table>,
}

impl ByValue {
    fn constant(&mut self, matching: Vec<Node>) -> Arg {
        if matching.len() < 2 {
            return Arg::Node(matching.first().copied().unwrap_or(ABSENT));
        }
        let choice = Arg::Var(self.pattern.add_variable());
        self.choices.push(Table::from_cells(1, matching));
        self.pattern.push(SAME + self.choices.len() as u32, [choice]);
        choice
    }
}
