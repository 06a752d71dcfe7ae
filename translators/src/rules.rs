//! Rules over triples as BG rules, and back.

use hashbrown::HashMap;
use rdfhom_engine::bg::{self, KnowledgeBase};
use rdfhom_engine::rules::Rule;
use rdfhom_engine::{Arg, Node, Pattern};
use rdfhom_rdf::rules::{Rules, SAME, TRIPLES};
use rdfhom_rdf::vocab::TYPE;
use rdfhom_rdf::{Dictionary, Kind};

use crate::builder::Builder;
use crate::conventions::{OWN, TRIPLE, graph_in};
use crate::{Names, Translation};

/// The rules and constraints as a knowledge base that fits the facts of `via`.
pub(crate) fn from_rdf(rules: &Rules, via: Translation, names: &Names) -> KnowledgeBase {
    let mut builder = Builder::new(&rules.terms, names);
    let mut convert = |rules: &[Rule]| {
        rules.iter().map(|rule| builder.rule(rule, via, "default_set")).collect::<Vec<_>>()
    };
    let (plain, negative, positive) = (
        convert(&rules.rules),
        convert(&rules.negative_constraints),
        convert(&rules.positive_constraints),
    );
    let knowledge = &mut builder.knowledge;
    (knowledge.rules, knowledge.positive_constraints, knowledge.unique_names) =
        (plain, positive, rules.unique_names);
    knowledge.negative_constraints = negative.into_iter().map(|rule| rule.hypothesis).collect();
    builder.finish()
}

impl Builder<'_> {
    /// A rule over triples as a BG rule. An atom that `via` has no other form for takes that of T_3.
    pub(crate) fn rule(&mut self, rule: &Rule, via: Translation, set: &str) -> bg::Rule {
        let (hypothesis, premises) =
            self.pattern(graph_in(set, &rule.name), 'h', &rule.body, &[], via);
        let (conclusion, conclusions) =
            self.pattern(bg::Graph::default(), 'n', &rule.head, &rule.equalities, via);
        let couple =
            |var| Some([*premises.get(&Arg::Var(var))?, *conclusions.get(&Arg::Var(var))?]);
        bg::Rule {
            hypothesis,
            conclusion,
            couples: rule.frontier().into_iter().filter_map(couple).collect(),
            ..bg::Rule::default()
        }
    }

    fn pattern(
        &mut self,
        mut graph: bg::Graph,
        letter: char,
        pattern: &Pattern,
        equalities: &[[Arg; 2]],
        via: Translation,
    ) -> (bg::Graph, HashMap<Arg, u32>) {
        let mut nodes = HashMap::new();
        let mut node = |builder: &mut Self, graph: &mut bg::Graph, arg: Arg| {
            *nodes.entry(arg).or_insert_with(|| {
                graph.add_concept(
                    format!("{letter}{}", graph.concepts.len() + 1),
                    &[],
                    arg.node().map(|term| builder.individual(term)),
                )
            })
        };
        let is_iri = |builder: &Self, term| builder.terms.kind(term) == Kind::Iri;
        let same = pattern
            .atoms()
            .filter(|atom| atom.relation == SAME)
            .map(|atom| [atom.args[0], atom.args[1]]);
        for pair in same.chain(equalities.iter().copied()) {
            let [a, b] = pair.map(|arg| node(self, &mut graph, arg));
            graph.coreferences.extend((a != b).then_some([a, b]));
        }
        for atom in pattern.atoms().filter(|atom| atom.relation == TRIPLES) {
            match (via, atom.args) {
                (Translation::Natural, &[subject, Arg::Node(TYPE), Arg::Node(class)])
                    if is_iri(self, class) =>
                {
                    let subject = node(self, &mut graph, subject);
                    graph.concepts[subject as usize].types.push(self.concept_type(class));
                }
                (
                    Translation::Natural | Translation::Basic,
                    &[subject, Arg::Node(property), object],
                ) if is_iri(self, property) && (via == Translation::Basic || property != TYPE) => {
                    let args = [subject, object].map(|arg| node(self, &mut graph, arg));
                    graph.add_relation(self.relation_type(property, 2), &args);
                }
                (_, args) => {
                    let args: Vec<u32> =
                        args.iter().map(|&arg| node(self, &mut graph, arg)).collect();
                    graph.add_relation(self.triple_type(), &args);
                }
            }
        }
        (graph, nodes)
    }
}

/// The triple that a unary or binary atom says, or one of T_3. A syntactic kind says none.
pub fn triple<T: Copy>(
    terms: &Dictionary,
    kind: Node,
    args: &[T],
    constant: impl Fn(Node) -> T,
) -> Option<[T; 3]> {
    let iri = terms.iri(kind).unwrap_or_default();
    match *args {
        [s, p, o] if iri == TRIPLE => Some([s, p, o]),
        _ if iri.starts_with(OWN) => None,
        [subject] => Some([subject, constant(TYPE), constant(kind)]),
        [subject, object] => Some([subject, constant(kind), object]),
        _ => None,
    }
}

/// A pattern of a binarized knowledge base as one over triples. Its variables from `first` on that
/// would stand in no atom are said to exist.
pub fn pattern_to_rdf(terms: &Dictionary, pattern: &Pattern, first: usize) -> Pattern {
    let mut triples = Pattern::new();
    (0..pattern.variables()).for_each(|_| _ = triples.add_variable());
    for atom in pattern.atoms() {
        match (atom.relation, atom.args) {
            (bg::SAME, args) => triples.push(SAME, args.iter().copied()),
            (_, [Arg::Node(kind), args @ ..]) => triple(terms, *kind, args, Arg::Node)
                .into_iter()
                .for_each(|t| triples.push(TRIPLES, t)),
            _ => {}
        }
    }
    let mut isolated = vec![true; pattern.variables()];
    triples.atoms().flat_map(|atom| atom.vars()).for_each(|var| isolated[var as usize] = false);
    (first..isolated.len())
        .filter(|&var| isolated[var])
        .for_each(|var| triples.push(SAME, [Arg::Var(var as u32); 2]));
    triples
}

pub(crate) fn rule_to_rdf(terms: &Dictionary, rule: Rule) -> Rule {
    Rule {
        body: pattern_to_rdf(terms, &rule.body, 0),
        head: pattern_to_rdf(terms, &rule.head, rule.body.variables()),
        ..rule
    }
}
