use std::fmt;

use rdfhom_rdf::{GeneralizedTriple, Regime};

/// Something that a user should hear about, though the work was done.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Remark {
    /// This many triples did not fit the natural translation, and are kept in the remainder.
    Remainder(usize),
    /// This many triples did not fit the natural translation, and were left out on request.
    RemainderLeftOut(usize),
    /// The conclusion has no facts, and this part of its vocabulary or rules does not follow.
    Unentailed(String),
    /// The target format cannot hold the thing described, so it was left out.
    LeftOut(String),
    /// The thing described was written in another form or under another name.
    Changed(String),
    /// The conclusion also has orders, signatures or rules, and these were not compared.
    FactsAlone,
    /// The rules invent nodes, and are sure to stop, for they are weakly acyclic.
    Terminates,
    /// The rule of this name invents nodes that may make it fire again, so it runs under a limit.
    MayNotTerminate(String),
    /// The answers are complete though the rules are not weakly acyclic, for the reason given.
    Complete(String),
    /// A `SELECT` was rewritten, and so has no repeats and no invented nodes.
    CertainAnswers,
    /// Rewriting proved the conclusion, and a short chase did not reach the nodes that it needs.
    NoWitness,
    /// Rewriting was asked for and cannot be used, for the reason given, so the rules were chased.
    NotRewritten(String),
    /// A query names a type or predicate that the data never mentions. The nearest that it does follows.
    UnknownName(String, Option<String>),
    /// The query of this name has `GRAPH`, though the data has no named graph.
    NoNamedGraphs(String),
    /// The file of queries of this name also has facts or rules, and these play no part.
    QueriesAlone(String),
    /// A query gives this relation this many arguments, and the data never does.
    UnknownArity(String, usize),
    /// Projection gave the verdict, and RDF, in which proofs are made, cannot follow it all.
    NoProof,
    /// Rules and constraints were applied, but are not themselves compared.
    RulesNotCompared,
    /// This many OWL axioms mean nothing under this regime.
    OwlIgnored(usize, Regime),
    /// These constructs lie outside OWL 2 RL, so answers may be missing. Each has its kind and the
    /// triple that makes it one, and they are sorted by kind.
    OutsideProfile(Vec<(String, GeneralizedTriple)>),
    /// The list of the axiom with this triple has this fault.
    BrokenList(String, String),
    /// The query of this name asks for this graph, which was not loaded, and the clause is ignored.
    IgnoredGraph(String, String),
    /// The same after `GRAPH`, or where graphs are kept apart, so that the graph is empty.
    EmptyGraph(String, String),
    /// The target format has no named graphs, so this many were merged.
    GraphsMerged(usize),
    /// A filter was a type error on every row, as described.
    FailingFilter(String),
    /// A query uses this prefix, which the data binds to all these namespaces. The first is in use.
    AmbiguousPrefix(String, Vec<String>),
}

impl Remark {
    /// Whether something was lost or may mislead.
    pub fn is_warning(&self) -> bool {
        matches!(
            self,
            Self::LeftOut(_)
                | Self::RemainderLeftOut(_)
                | Self::Changed(_)
                | Self::NotRewritten(_)
                | Self::FactsAlone
                | Self::NoNamedGraphs(_)
                | Self::QueriesAlone(_)
                | Self::IgnoredGraph(..)
                | Self::GraphsMerged(_)
                | Self::AmbiguousPrefix(..)
                | Self::NoProof
                | Self::BrokenList(..)
                | Self::RulesNotCompared
        )
    }
}

impl fmt::Display for Remark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Remainder(1) => f.write_str("1 triple is kept in the remainder"),
            Self::Remainder(count) => write!(f, "{count} triples are kept in the remainder"),
            Self::RemainderLeftOut(1) => f.write_str("left out the remainder, which has 1 triple"),
            Self::RemainderLeftOut(count) => write!(f, "left out the remainder, which has {count} triples"),
            Self::Unentailed(what) => write!(f, "the conclusion's {what} does not follow"),
            Self::LeftOut(what) => write!(f, "left out, as the format cannot hold it: {what}"),
            Self::Changed(what) => f.write_str(what),
            Self::FactsAlone => f.write_str("compared the facts alone, not the conclusion's orders, signatures, marker types, rules and queries"),
            Self::UnknownName(name, None) => write!(f, "the data never mentions <{name}>"),
            Self::UnknownName(name, Some(nearest)) => write!(f, "the data never mentions <{name}>; the nearest name is <{nearest}>"),
            Self::NoNamedGraphs(query) => write!(f, "{query}: the data has no named graph, so GRAPH matches nothing"),
            Self::IgnoredGraph(query, graph) => write!(f, "{query}: no graph <{graph}> was loaded, so its FROM is ignored"),
            Self::EmptyGraph(query, graph) => write!(f, "{query}: no graph <{graph}> was loaded, so it is empty"),
            Self::GraphsMerged(count) => {
                let graphs = if *count == 1 { "graph" } else { "graphs" };
                write!(f, "merged {count} named {graphs}, as the format has no graph names; N-Quads, TriG and JSON-LD keep them")
            }
            Self::AmbiguousPrefix(name, namespaces) => {
                let all = namespaces.join("> and to <");
                let used = namespaces.first().map_or("", String::as_str);
                write!(f, "the data binds the prefix {name}: to <{all}>; the query uses <{used}> unless it declares another")
            }
            Self::FailingFilter(description) => f.write_str(description),
            Self::QueriesAlone(file) => write!(f, "{file}: its facts and rules play no part in its queries; give it as data too, or with --rules"),
            Self::UnknownArity(name, arity) => write!(f, "the data never has <{name}> with {arity} arguments"),
            Self::NoProof => f.write_str("a proof is missing, for RDF cannot say all that projection used"),
            Self::RulesNotCompared => f.write_str("compared facts and vocabularies, but not the rules, constraints and queries"),
            Self::OwlIgnored(count, regime) => {
                let (axioms, them) = if *count == 1 { ("axiom", "it") } else { ("axioms", "them") };
                write!(f, "the regime {regime} ignores {count} OWL {axioms}; --regime owl-rl uses {them}")
            }
            Self::OutsideProfile(constructs) => {
                let kinds = constructs.chunk_by(|a, b| a.0 == b.0);
                let counts: Vec<_> = kinds.map(|same| format!("{} {}", same.len(), same[0].0)).collect();
                write!(f, "some axioms lie outside OWL 2 RL, so answers may be missing: {}", counts.join(", "))
            }
            Self::BrokenList(triple, fault) => {
                write!(f, "the list in {triple} has {fault}, so the axiom counts only as far as a path leads to rdf:nil")
            }
            Self::NoWitness => f.write_str("rewriting gave the verdict, so no mapping and no proof are shown"),
            Self::Complete(reason) => write!(f, "the answer is complete: {reason}"),
            Self::NotRewritten(reason) => write!(f, "the question cannot be rewritten, so the rules are chased: {reason}"),
            Self::CertainAnswers => f.write_str("each answer comes once, and none has a node that a rule invents"),
            Self::Terminates => f.write_str("the rules are weakly acyclic, so termination is guaranteed"),
            Self::MayNotTerminate(rule) => {
                write!(f, "the rule {rule} is not weakly acyclic, so termination is not guaranteed; it runs under a limit")
            }
        }
    }
}
