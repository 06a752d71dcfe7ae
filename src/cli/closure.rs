//! Loading a graph for `map` and `admit`, which may work on closures instead.

use std::path::Path;

use crate::{Datatypes, Graph, Reasoner, ReasoningError, Regime};
use anyhow::Result;
use clap::{Args, ValueEnum};

use crate::cli::load::Loaded;
use crate::cli::session::Session;

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Reasoning")]
pub(crate) struct ClosureOptions {
    /// Replace the target by its closure under simple, rdf, rhodf, rdfs or owl-rl
    #[arg(long)]
    pub regime: Option<Regime>,
    /// Which graphs to replace by their closures [default: target]
    #[arg(long, value_name = "WHICH", requires = "regime")]
    pub saturate: Option<Which>,
    /// The datatypes to recognize, as for saturate
    #[arg(long, value_name = "LIST", requires = "regime")]
    datatypes: Option<Datatypes>,
    /// Use a closure even if its graph is inconsistent
    #[arg(long)]
    ignore_inconsistency: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub(crate) enum Which {
    Target,
    Both,
}

impl ClosureOptions {
    pub(crate) fn saturates_sources(&self) -> bool {
        self.saturate == Some(Which::Both)
    }

    /// The graph of `loaded`, or its closure if it is `wanted` and there is a regime.
    pub(crate) fn graph(
        &self,
        session: &Session,
        loaded: Loaded,
        wanted: bool,
    ) -> Result<Graph, ReasoningError> {
        let mut knowledge = loaded.knowledge;
        if let Some(regime) = self.regime.filter(|_| wanted) {
            let reasoner = Reasoner::new(regime)
                .with_budget(session.budget)
                .with_inconsistency_ignored(self.ignore_inconsistency || session.options.lenient);
            let reasoner = self.datatypes.into_iter().fold(reasoner, Reasoner::with_datatypes);
            knowledge = session
                .remarking("reason", |remarks| {
                    knowledge.saturate(&reasoner, &Default::default(), remarks)
                })
                .inspect_err(|_| {
                    session
                        .console
                        .warn(format_args!("{} has no closure to work with", loaded.name))
                })?;
        }
        let mut remarks = Vec::new();
        let graph = knowledge.into_graph_for(crate::Syntax::NTriples, false, &mut remarks);
        if !remarks.is_empty() {
            session.console.warn(format_args!(
                "{}: only its legal triples count here, not its rules, constraints and queries",
                loaded.name
            ));
        }
        Ok(graph)
    }

    pub(crate) fn load(&self, session: &Session, path: &Path, wanted: bool) -> Result<Graph> {
        Ok(self.graph(session, session.load(&[path.to_owned()])?, wanted)?)
    }
}
