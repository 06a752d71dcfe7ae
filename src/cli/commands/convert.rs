use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::{Args, ValueEnum};
use rdfhom::{Datatypes, Format, Regime, Signatures, TranslateOptions, Translation};

use crate::options::TargetFormat;
use crate::session::Session;
use crate::status::Status;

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
    /// For nat: refuse input outside RDFS-, and list the triples
    #[arg(long)]
    strict: bool,
    /// For nat: turn simple OWL axioms into rules and forbidden types
    #[arg(long)]
    owl: bool,
    /// For t3: carry this regime's axioms and entailment patterns
    #[arg(long)]
    regime: Option<Regime>,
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
        (options.strict, options.owl, options.regime, options.datatypes) =
            (given.strict, given.owl, given.regime, given.datatypes);

        let has_regime = given.regime.is_some_and(|regime| regime != Regime::Simple);
        if matches!(self.format.resolve(session), Format::Rdf(_))
            && *given != TranslationOptions::default()
        {
            session.console.warn("the output is RDF, so the options of a translation to conceptual graphs play no part");
        } else if options.via != Translation::Natural && (given.strict || given.owl) {
            bail!("--strict and --owl belong to --via nat");
        } else if options.via != Translation::T3 && has_regime {
            session.console.warn("only --via t3 carries a regime, so --regime plays no part");
        }
        let knowledge = session.load_dataset(&self.files, &[])?.knowledge;
        if knowledge.is_conceptual() && given.via.is_some() {
            session.console.warn("no input is RDF, so --via plays no part");
        }
        session.deliver_with(knowledge, &self.format, &options, false)
    }
}
