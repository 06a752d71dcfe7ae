//! A query as it was written.

use oxrdf::NamedNode;
use rdfhom_engine::bg::{self, KnowledgeBase};
use rdfhom_query::{Form, Sparql};

/// A query in SPARQL, or a conceptual graph with its answer nodes.
#[derive(Clone, Debug)]
pub struct Query {
    pub(super) name: String,
    pub(super) body: Body,
}

#[derive(Clone, Debug)]
pub(super) enum Body {
    Sparql(Box<Sparql>),
    /// A knowledge base with one query and nothing else.
    Graph(Box<KnowledgeBase>),
}

impl Query {
    #[doc(hidden)]
    pub fn from_sparql(name: &str, sparql: Sparql) -> Self {
        Self { name: name.into(), body: Body::Sparql(Box::new(sparql)) }
    }

    /// The queries of a knowledge base.
    #[doc(hidden)]
    pub fn all_of(base: &KnowledgeBase) -> Vec<Self> {
        let query = |query: &bg::Query| {
            let (vocabulary, notes) = (base.vocabulary.clone(), base.notes.clone());
            let alone = KnowledgeBase {
                vocabulary,
                queries: vec![query.clone()],
                notes,
                ..KnowledgeBase::default()
            };
            Self { name: query.graph.name.clone(), body: Body::Graph(Box::new(alone)) }
        };
        base.queries.iter().map(query).collect()
    }

    /// A SPARQL query on these graphs, whatever its `FROM` and `FROM NAMED` say.
    pub(crate) fn with_dataset(mut self, default: Vec<NamedNode>, named: Vec<NamedNode>) -> Self {
        if let Body::Sparql(sparql) = &mut self.body {
            **sparql = sparql.with_dataset(default, named);
        }
        self
    }

    /// Its label, or else its file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What kind of answer it has.
    pub fn form(&self) -> Form {
        match &self.body {
            Body::Sparql(sparql) => sparql.form(),
            Body::Graph(base) if base.queries[0].answer.is_empty() => Form::Boolean,
            Body::Graph(_) => Form::Rows,
        }
    }

    /// Whether its answers can include what a regime says of the vocabulary of RDF and RDFS, or of
    /// every term. That is so of a pattern such as `?s ?p ?o`.
    pub fn can_match_axioms(&self) -> bool {
        matches!(&self.body, Body::Sparql(sparql) if sparql.matches_anything)
    }

    /// The names of the columns, which differ and are legal in SPARQL.
    pub fn variables(&self) -> Vec<String> {
        let bg::Query { graph, answer } = match &self.body {
            Body::Sparql(sparql) => return sparql.variables(),
            Body::Graph(base) => &base.queries[0],
        };
        let mut names: Vec<String> = Vec::new();
        for id in
            answer.iter().map(|&node| graph.concepts[node as usize].id.trim_start_matches("_:"))
        {
            let mut name = id.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
            while name.is_empty() || names.contains(&name) {
                name.push('_');
            }
            names.push(name);
        }
        names
    }
}
