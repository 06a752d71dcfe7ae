use std::path::PathBuf;

use crate::{Datatypes, Format, Regime, Signatures, TranslateOptions, Translation};
use anyhow::{Result, bail};
use clap::{Args, ValueEnum};

use crate::cli::options::TargetFormat;
use crate::cli::session::Session;
use crate::cli::status::Status;

/// Convert between any two formats
#[derive(Args)]
#[command(after_help = "Example:\n  rdfhom convert examples/museum.ttl -o museum.cogxml")]
pub(crate) struct Convert {
    /// The files, which are merged
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    format: TargetFormat,
    #[command(flatten)]
    translation: TranslationOptions,
}

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "From RDF to conceptual graphs")]
struct TranslationOptions {
    /// The translation [default: nat]
    #[arg(long)]
    via: Option<Via>,
    /// For nat: what becomes of domains and ranges [default: vocabulary]
    #[arg(long)]
    signatures: Option<SignatureMode>,
    /// For nat: refuse input that it cannot carry as plain conceptual graphs, and list the triples
    #[arg(long)]
    strict: bool,
    /// For nat: leave out the triples that do not fit, which otherwise stay as a graph of their own
    #[arg(long, conflicts_with = "strict")]
    no_remainder: bool,
    /// For nat: turn simple OWL axioms into rules. To RDF: turn rules into OWL axioms
    #[arg(long)]
    owl: bool,
    /// For nat: owl-rl turns all its axioms into rules. For t3: carry this regime's axioms and rules
    #[arg(long)]
    regime: Option<Regime>,
    /// As --regime owl-rl, and someValuesFrom as a superclass becomes a rule that invents a node
    #[arg(long)]
    existentials: bool,
    /// For t3: the datatypes to recognize
    #[arg(long, value_name = "LIST")]
    datatypes: Option<Datatypes>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Via {
    /// Classes become concept types, and properties relation types
    Nat,
    /// Each triple becomes a ternary relation
    T3,
    /// Each triple becomes a binary relation
    Basic,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum SignatureMode {
    Vocabulary,
    Rules,
}

impl Convert {
    pub(super) fn run(self, session: &Session) -> Result<Status> {
        let given = &self.translation;
        let mut options = TranslateOptions::default();
        options.via = match given.via {
            None | Some(Via::Nat) => Translation::Natural,
            Some(Via::T3) => Translation::T3,
            Some(Via::Basic) => Translation::Basic,
        };
        if given.signatures == Some(SignatureMode::Rules) {
            options.signatures = Signatures::Rules;
        }
        options.strict = given.strict;
        options.no_remainder = given.no_remainder;
        options.owl = given.owl;
        options.existentials = given.existentials;
        options.regime = given.regime.or(given.existentials.then_some(Regime::OwlRl));
        options.datatypes = given.datatypes;
        if given.existentials && options.regime != Some(Regime::OwlRl) {
            bail!("--existentials belongs to --regime owl-rl");
        }

        let is_to_rdf = matches!(self.format.resolve(session), Format::Rdf(_));
        let is_for_nat = given.strict || given.owl || given.no_remainder || given.existentials;
        let is_rdf_regime =
            given.regime.is_some_and(|regime| ![Regime::Simple, Regime::OwlRl].contains(&regime));
        if !is_to_rdf && options.via != Translation::Natural && is_for_nat {
            bail!("--strict, --owl, --existentials and --no-remainder belong to --via nat");
        }
        let knowledge = session.load_dataset(&self.files, &[])?.knowledge;
        let finds_axioms = options.wants_owl() && knowledge.bases().next().is_some();
        if is_to_rdf && !finds_axioms && *given != TranslationOptions::default() {
            session.console.warn("the output is RDF, so the options of a translation to conceptual graphs play no part");
        } else if options.via != Translation::T3 && is_rdf_regime {
            session.console.warn("only --via t3 carries a regime, so --regime plays no part");
        } else if options.via == Translation::Basic && options.wants_owl() {
            session.console.warn("only --via nat carries owl-rl, so --regime plays no part");
        }
        if knowledge.is_conceptual() && given.via.is_some() {
            session.console.warn("no input is RDF, so --via plays no part");
        }
        if knowledge.is_conceptual() && given.no_remainder {
            session.console.warn("no input is RDF, so --no-remainder plays no part");
        }
        session.deliver_with(knowledge, &self.format, &options, false)
    }
}
