//! The triples that the way back does not give.

use hashbrown::{HashMap, HashSet};
use rdfhom_engine::Node;
use rdfhom_rdf::{Dictionary, Graph, Kind};

type Triple = [Node; 3];

/// Those of `triples` that are not in `given`.
///
/// The way back makes new blank nodes, so a tree of them counts as given if one of the same form is.
/// A tree that reaches into the `facts` never does.
pub(super) fn missing(
    terms: &Dictionary,
    triples: &[Triple],
    facts: &[Triple],
    given: &Graph,
) -> Vec<Triple> {
    let theirs = given.terms();
    let ours = Vec::from_iter(theirs.nodes().map(|node| terms.get(theirs.text(node))));
    let mut forms = Forms { first: terms.len() as Node, numbers: HashMap::new() };
    let given = Forest::new(theirs, given.rows(), |_| true, |node| ours[node as usize], &mut forms);
    let said: HashSet<Statement> = given.roots().filter_map(|(statement, _)| statement).collect();

    let mut is_in_facts = Vec::new();
    if !forms.numbers.is_empty() {
        is_in_facts.resize(terms.len(), false);
        facts.as_flattened().iter().for_each(|&node| is_in_facts[node as usize] = true);
    }
    let is_private = |node: Node| is_in_facts.get(node as usize) == Some(&false);
    let stated = Forest::new(terms, triples, is_private, Some, &mut forms);
    let mut is_given = vec![false; triples.len()];
    for (statement, rows) in stated.roots() {
        let mut pending =
            if statement.is_some_and(|it| said.contains(&it)) { rows } else { Vec::new() };
        while let Some(row) = pending.pop() {
            is_given[row] = true;
            pending.extend(
                stated.blanks.get(&triples[row][2]).into_iter().flat_map(|blank| &blank.rows),
            );
        }
    }
    triples
        .iter()
        .zip(is_given)
        .filter(|(_, is_given)| !is_given)
        .map(|(&triple, _)| triple)
        .collect()
}

/// Numbers for the forms of trees, which follow those of the terms.
struct Forms {
    first: Node,
    numbers: HashMap<Vec<[Node; 2]>, Node>,
}

/// A triple whose object may be a tree, or a tree that hangs from nothing.
#[derive(PartialEq, Eq, Hash)]
enum Statement {
    Triple(Triple),
    Tree(Node),
}

#[derive(Default)]
struct Blank {
    /// The triples about it, by position.
    rows: Vec<usize>,
    /// The subjects of which it is an object.
    parents: Vec<Node>,
    /// How many of its objects are blank and have no form yet.
    waiting: usize,
    form: Option<Node>,
}

struct Forest<'a, N> {
    terms: &'a Dictionary,
    triples: &'a [Triple],
    number: N,
    blanks: HashMap<Node, Blank>,
}

impl<'a, N: Fn(Node) -> Option<Node>> Forest<'a, N> {
    /// Finds the form of each private blank node below which there is a tree, from the leaves up.
    fn new(
        terms: &'a Dictionary,
        triples: &'a [Triple],
        is_private: impl Fn(Node) -> bool,
        number: N,
        forms: &mut Forms,
    ) -> Self {
        let is_blank = |node| terms.kind(node) == Kind::Blank;
        let mut blanks: HashMap<Node, Blank> = HashMap::new();
        for (row, &[subject, _, object]) in triples.iter().enumerate() {
            if is_blank(subject) {
                let blank = blanks.entry(subject).or_default();
                blank.rows.push(row);
                blank.waiting += usize::from(is_blank(object));
            }
            if is_blank(object) {
                blanks.entry(object).or_default().parents.push(subject);
            }
        }
        let mut ready = Vec::from_iter(
            blanks.iter().filter(|(_, blank)| blank.waiting == 0).map(|(&node, _)| node),
        );
        let mut forest = Self { terms, triples, number, blanks };
        while let Some(node) = ready.pop() {
            let blank = &forest.blanks[&node];
            let branch =
                |&row: &usize| Some([forest.key(triples[row][1])?, forest.key(triples[row][2])?]);
            let branches: Option<Vec<_>> = blank.rows.iter().map(branch).collect();
            let Some(mut branches) =
                branches.filter(|_| blank.parents.len() <= 1 && is_private(node))
            else {
                continue;
            };
            let parent = blank.parents.first().copied();
            branches.sort_unstable();
            let next = forms.first + forms.numbers.len() as Node;
            let form = *forms.numbers.entry(branches).or_insert(next);
            forest.blanks.entry(node).or_default().form = Some(form);
            if let Some(blank) = parent.and_then(|parent| forest.blanks.get_mut(&parent)) {
                blank.waiting -= 1;
                ready.extend(parent.filter(|_| blank.waiting == 0));
            }
        }
        forest
    }

    fn key(&self, node: Node) -> Option<Node> {
        match self.terms.kind(node) {
            Kind::Blank => self.blanks.get(&node)?.form,
            _ => (self.number)(node),
        }
    }

    /// What hangs from no blank node, with the triples at its top.
    fn roots(&self) -> impl Iterator<Item = (Option<Statement>, Vec<usize>)> {
        let named = self
            .triples
            .iter()
            .enumerate()
            .filter(|(_, row)| self.terms.kind(row[0]) != Kind::Blank);
        let triples = named.map(|(row, triple)| match triple.map(|node| self.key(node)) {
            [Some(s), Some(p), Some(o)] if self.terms.kind(triple[1]) != Kind::Blank => {
                (Some(Statement::Triple([s, p, o])), vec![row])
            }
            _ => (None, Vec::new()),
        });
        let trees = self.blanks.values().filter(|blank| blank.parents.is_empty());
        triples.chain(trees.map(|blank| (blank.form.map(Statement::Tree), blank.rows.clone())))
    }
}
