//! The options that several commands share.

use std::path::PathBuf;

use crate::{Allowance, Datatypes, Format, Reasoner, Regime, Strategy};
use clap::{Args, ValueEnum};

use crate::cli::session::Session;

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Reasoning")]
pub(crate) struct ReasoningOptions {
    /// The entailment regime: simple, rdf, rhodf (subclasses, subproperties, domains and ranges), rdfs or owl-rl
    #[arg(long)]
    pub regime: Option<Regime>,
    /// The datatypes to recognize: all, none, or a list such as xsd:integer,xsd:date
    /// [default: all under rdf, rdfs and owl-rl, else none]
    #[arg(long, value_name = "LIST")]
    pub datatypes: Option<Datatypes>,
    /// Answer from the closure even if the input is inconsistent
    #[arg(long)]
    pub ignore_inconsistency: bool,
    /// Also apply the rules of FILE, in SPARQL (CONSTRUCT), N3, DLGP or CoGXML; may be repeated
    #[arg(long, value_name = "FILE")]
    pub rules: Vec<PathBuf>,
    /// How to answer under rules that invent nodes [default: auto]
    #[arg(long)]
    strategy: Option<StrategyName>,
    /// Stop rules that may never end after each has had N turns [default: 1000]
    #[arg(long, value_name = "N")]
    pub max_depth: Option<u64>,
    /// Stop rules that may never end after they have added N facts [default: 10000000]
    #[arg(long, value_name = "N")]
    pub max_facts: Option<u64>,
    /// Read owl:sameAs as equality
    #[arg(long)]
    pub same_as: bool,
    /// Under owl-rl, also show triples that say nothing, such as x owl:sameAs x and x a owl:Thing
    #[arg(long)]
    pub trivial: bool,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum StrategyName {
    /// Take what is sure to end, and else whichever does
    Auto,
    /// Apply the rules to the facts
    Chase,
    /// Apply the rules backwards, to the question
    Rewrite,
}

impl ReasoningOptions {
    pub(crate) fn reasoner(&self, session: &Session, default: Regime) -> Reasoner {
        let mut allowance = Allowance::default();
        allowance.depth = self.max_depth.unwrap_or(allowance.depth);
        allowance.rows = self.max_facts.unwrap_or(allowance.rows);
        let reasoner = Reasoner::new(self.regime.unwrap_or(default))
            .with_allowance(allowance)
            .with_budget(session.budget)
            .with_inconsistency_ignored(self.ignore_inconsistency || session.options.lenient)
            .with_strategy(match self.strategy {
                None | Some(StrategyName::Auto) => Strategy::Auto,
                Some(StrategyName::Chase) => Strategy::Chase,
                Some(StrategyName::Rewrite) => Strategy::Rewrite,
            })
            .with_same_as(self.same_as)
            .with_trivial(self.trivial);
        self.datatypes.into_iter().fold(reasoner, Reasoner::with_datatypes)
    }
}

#[derive(Args, Clone, Debug)]
pub(crate) struct TargetFormat {
    /// Write in this format [default: by the extension of --output, else nt]
    #[arg(long, value_name = "FORMAT")]
    to: Option<Format>,
    /// Sort the RDF and relabel its blank nodes, so that isomorphic graphs give the same text
    #[arg(long)]
    pub sort: bool,
    /// Write the vocabulary of CoGXML to a file of its own
    #[arg(long, value_name = "FILE")]
    pub vocabulary_file: Option<PathBuf>,
}

impl TargetFormat {
    pub(crate) fn note_unknown_extension(&self, session: &Session) {
        if let (None, Some(extension)) = (self.to, session.output_extension())
            && extension.parse::<Format>().is_err()
        {
            session.console.note(format_args!(
                ".{extension} names no format, so the output is N-Triples; --to picks another"
            ));
        }
    }

    pub(crate) fn is_given(&self) -> bool {
        self.to.is_some()
    }

    /// Takes `format`, unless `--to` or the extension of the output names one.
    pub(crate) fn default_to(&mut self, format: Format, session: &Session) {
        self.to =
            self.to.or(session.output_extension().and_then(|it| it.parse().ok())).or(Some(format));
    }

    pub(crate) fn resolve(&self, session: &Session) -> Format {
        let by_extension = || session.output_extension()?.parse().ok();
        self.to.or_else(by_extension).unwrap_or(Format::Rdf(crate::Syntax::NTriples))
    }
}
