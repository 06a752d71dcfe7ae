mod review;

use std::path::PathBuf;

use crate::{Difference, Graph, Graphs, Regime};
use anyhow::{Result, bail};
use clap::Args;
use serde_json::{Value, json};

use self::review::Review;
use crate::cli::json::triples_json;
use crate::cli::load::Loaded;
use crate::cli::options::ReasoningOptions;
use crate::cli::report::Report;
use crate::cli::session::{Session, as_verdict};
use crate::cli::status::Status;

/// Show what each of two files says that the other does not entail (default regime: simple)
#[derive(Args)]
#[command(after_help = "Example:\n  rdfhom diff examples/shelf.ttl examples/shelf-revised.ttl")]
pub(crate) struct Diff {
    /// The first file
    a: PathBuf,
    /// The second file
    b: PathBuf,
    /// Demand the same graph, but for the labels of blank nodes
    #[arg(long)]
    isomorphic: bool,
    #[command(flatten)]
    reasoning: ReasoningOptions,
}

impl Diff {
    pub(super) fn run(self, session: &Session) -> Result<Status> {
        let reasoner = self.reasoning.reasoner(session, Regime::Simple);
        if self.isomorphic
            && (reasoner.regime() != Regime::Simple
                || !self.reasoning.rules.is_empty()
                || self.reasoning.datatypes.is_some())
        {
            bail!(
                "--isomorphic compares the graphs as they stand; to compare closures, saturate first"
            );
        }
        let load = |path: &PathBuf| {
            session.load_dataset(std::slice::from_ref(path), &self.reasoning.rules)
        };
        let (mut a, mut b) = (load(&self.a)?, load(&self.b)?);
        let is_dataset = |side: &Loaded| side.knowledge.rdf().is_some_and(Graph::has_named_graphs);
        let by_graph = match session.options.graphs {
            Some(graphs) => graphs == Graphs::Apart,
            None => is_dataset(&a) && is_dataset(&b),
        };
        if !by_graph {
            (a, b) = (session.default_graph(a), session.default_graph(b));
        }
        session.compare_bases(&a, &b);
        let (prefixes, json) =
            (a.knowledge.prefixes().merged(&b.knowledge.prefixes()), session.options.json);
        let review = (!json).then(|| Review::new([&a.knowledge, &b.knowledge], &prefixes));
        let compared = session.remarking("reason", |remarks| match self.isomorphic {
            true => Ok(a.knowledge.diff_up_to_isomorphism(b.knowledge, &reasoner, remarks)?),
            false => a.knowledge.diff(b.knowledge, &reasoner, remarks),
        });
        let difference = match compared {
            Ok(difference) => difference,
            Err(error) => {
                return session.answer(Report::failure(json, &as_verdict(error)?, &prefixes));
            }
        };
        let (verdict, status) = if difference.is_empty() {
            ("equivalent", Status::Yes)
        } else {
            ("different", Status::No)
        };
        let mut report = Report::new(json, verdict, status).with_prefixes(&prefixes);
        for (key, components) in
            [("only_in_a", &difference.only_in_a), ("only_in_b", &difference.only_in_b)]
        {
            report.field(key, || triples_json(components.iter().flatten()));
            report.field(&format!("components_{key}"), || {
                components.iter().map(triples_json).collect()
            });
        }
        if let Some(graphs) = &difference.by_graph {
            report.field("graphs", || graphs.iter().map(graph_json).collect());
        }
        if let Some(review) = review.filter(|_| !difference.is_empty()) {
            review.show(&difference, [&self.a, &self.b], &mut report);
        }
        session.answer(report)
    }
}

fn graph_json((name, difference): &(Option<crate::oxrdf::Term>, Difference)) -> (String, Value) {
    let [a, b] = [&difference.only_in_a, &difference.only_in_b]
        .map(|side| triples_json(side.iter().flatten()));
    (
        name.as_ref().map_or("default".into(), ToString::to_string),
        json!({"only_in_a": a, "only_in_b": b}),
    )
}
