//! A closure that is ready for queries.

use std::ops::ControlFlow;
use std::sync::OnceLock;

use hashbrown::HashMap;
use rdfhom_engine::{Arg, Budget, Node, Pattern, Problem, Spent, Table, Target, UNBOUND, Var};

use crate::rules::{SAME, TRIPLE_TERMS};
use crate::{Datatypes, Dictionary, Graph, LiteralText, Reasoner, ReasoningError, Unknown};

/// Stands for a term that the store lacks.
const ABSENT: Node = UNBOUND - 1;

/// The legal triples of a closure. Recognized literals match by value, and keep their spelling.
#[derive(Debug)]
pub struct Store {
    pub(crate) graph: Graph,
    quoted: Table,
    recognized: Datatypes,
    /// The terms that rules or the regime have made equal, each of which has all the triples.
    classes: Vec<Vec<Node>>,
    /// The literals that have each value of a literal with a written datatype.
    spellings: OnceLock<HashMap<String, Vec<Node>>>,
    same: OnceLock<Table>,
    first_invented: Node,
    finished: Result<(), Unknown>,
    pub(crate) budget: Budget,
}

impl Store {
    /// Closes `graph`. If its rules had to be stopped, the store holds what was derived by then.
    pub fn new(reasoner: &Reasoner, graph: Graph) -> Result<Self, ReasoningError> {
        let model = reasoner.model(graph)?;
        let (first_invented, finished, classes) =
            (model.first_invented, model.finished(), model.classes());
        let mut graph = model.into_graph();
        graph.retain_legal();
        let quoted = Table::from_rows(
            graph.terms.triple_terms().map(|(node, [s, p, o])| [node, s, p, o]).collect(),
        );
        let recognized = if reasoner.regime.has_rdf_axioms() {
            reasoner.datatypes.with_strings(true)
        } else {
            reasoner.datatypes
        };
        let (spellings, same) = Default::default();
        Ok(Self {
            graph,
            quoted,
            recognized,
            classes,
            spellings,
            same,
            first_invented,
            finished,
            budget: reasoner.budget,
        })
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

    fn spellings(&self) -> &HashMap<String, Vec<Node>> {
        self.spellings.get_or_init(|| {
            let (terms, mut spellings) = (&self.graph.terms, HashMap::<_, Vec<Node>>::new());
            let typed =
                terms.nodes().filter(|_| self.recognized != Datatypes::NONE).filter(|&node| {
                    terms.kind(node) == crate::Kind::Literal && terms.bytes(node).ends_with(b">")
                });
            for (node, literal) in typed.filter_map(|node| Some((node, terms.literal(node)?))) {
                let Some(value) = self.recognized.value_key(literal) else { continue };
                let plain = terms.get(&format!("\"{}\"", literal.escaped()));
                let plain = plain.filter(|&plain| {
                    terms.literal(plain).and_then(|l| self.recognized.value_key(l)).as_ref()
                        == Some(&value)
                });
                spellings.entry(value).or_insert_with(|| plain.into_iter().collect()).push(node);
            }
            spellings
        })
    }

    /// The terms that a constant of a query matches.
    pub(crate) fn matching(&self, text: &str) -> Vec<Node> {
        let value = LiteralText::parse(text).and_then(|literal| self.recognized.value_key(literal));
        let spelled = value.and_then(|value| self.spellings().get(&value)).cloned();
        spelled.unwrap_or_else(|| self.graph.terms.get(text).into_iter().collect())
    }

    fn same(&self) -> &Table {
        self.same.get_or_init(|| {
            let mut pairs: Vec<[Node; 2]> =
                self.graph.used_terms().iter_ones().map(|node| [node as Node; 2]).collect();
            for class in self.spellings().values().chain(&self.classes) {
                pairs.extend(class.iter().flat_map(|&a| class.iter().map(move |&b| [a, b])));
            }
            Table::from_rows(pairs)
        })
    }

    /// Shows `visit` one match for each distinct image of `answer`. The pattern is over `terms`.
    pub fn for_each_match(
        &self,
        terms: &Dictionary,
        pattern: &Pattern,
        answer: &[Var],
        visit: impl FnMut(&[Node]) -> ControlFlow<()>,
    ) -> Result<(), Spent> {
        let ByValue { pattern, choices, .. } = self.by_value(terms, pattern);
        let mut target = Target::new([&self.graph.triples, &self.quoted]);
        target.push(pattern.atoms().any(|atom| atom.relation == SAME).then(|| self.same()));
        choices.iter().for_each(|table| _ = target.push([table]));
        Problem::new(&pattern, &target).with_budget(self.budget).for_each_distinct(answer, visit)
    }

    /// The pattern over this store's terms, in which a literal matches each spelling of its value.
    pub(super) fn by_value(&self, terms: &Dictionary, pattern: &Pattern) -> ByValue {
        let mut result =
            ByValue { pattern: Pattern::new(), choices: Vec::new(), needs_values: false };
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
                    if !joins_values || self.spellings().values().all(|class| class.len() == 1) {
                        return arg;
                    }
                    let other = Arg::Var(result.pattern.add_variable());
                    result.pattern.push(SAME, [arg, other]);
                    result.needs_values = true;
                    other
                }
                Arg::Node(node) => result.constant(
                    self.matching(terms.text(node)),
                    self.graph.terms.get(terms.text(node)),
                ),
            };
            let args: Vec<Arg> = atom.args.iter().map(&mut translate).collect();
            result.pattern.push(atom.relation, args);
        }
        result
    }
}

pub(super) struct ByValue {
    pattern: Pattern,
    /// The spellings of the constants that have several, as the relations after [`SAME`].
    choices: Vec<Table>,
    /// Whether matching by spelling alone would give other answers.
    pub needs_values: bool,
}

impl ByValue {
    fn constant(&mut self, matching: Vec<Node>, itself: Option<Node>) -> Arg {
        self.needs_values |= matching != itself.as_slice();
        if matching.len() < 2 {
            return Arg::Node(matching.first().copied().unwrap_or(ABSENT));
        }
        let choice = Arg::Var(self.pattern.add_variable());
        self.choices.push(Table::from_cells(1, matching));
        self.pattern.push(SAME + self.choices.len() as u32, [choice]);
        choice
    }
}
