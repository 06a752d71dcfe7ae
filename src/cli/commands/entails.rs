use std::path::PathBuf;

use crate::{Entailment, Match, Mismatch, Obstacle, ReasoningError, Regime};
use anyhow::{Result, bail};
use clap::Args;
use serde_json::json;

use crate::cli::json::{proof_json, triples_json};
use crate::cli::options::ReasoningOptions;
use crate::cli::report::Report;
use crate::cli::session::Session;
use crate::cli::status::Status;

/// Decide whether the premises entail the last file (default regime: rdfs)
#[derive(Args)]
#[command(override_usage = "rdfhom entails [OPTIONS] <PREMISE>... <CONCLUSION>")]
#[command(after_help = "Example:\n  rdfhom entails examples/museum.ttl examples/claim.ttl")]
pub(crate) struct Entails {
    /// The premises, which are merged, and then the conclusion
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Prove a yes, and narrow a no to the fewest triples that cannot match together
    #[arg(long)]
    explain: bool,
    #[command(flatten)]
    reasoning: ReasoningOptions,
    #[command(flatten)]
    picture: super::draw::DrawMatch,
}

impl Entails {
    pub(super) fn run(self, session: &Session) -> Result<Status> {
        // As two arguments of clap's, these could have no option between them.
        let Some((conclusion, premises @ [_, ..])) = self.files.split_last() else {
            bail!("entails needs at least one premise and a conclusion");
        };
        let premise = session.load_premise(premises, &self.reasoning.rules)?;
        let conclusion = session.load_question(conclusion, &premise)?;
        session.compare_bases(&premise, &conclusion);
        if conclusion.knowledge.rdf().is_some_and(|graph| graph.is_empty()) {
            session.console.warn("the conclusion states no facts, so anything entails it");
        }
        let prefixes = conclusion.knowledge.prefixes().merged(&premise.knowledge.prefixes());
        let reasoner =
            self.reasoning.reasoner(session, Regime::Rdfs).with_explanations(self.explain);
        let json = session.options.json;
        let start = |verdict, status| Report::new(json, verdict, status).with_prefixes(&prefixes);
        let kept =
            self.picture.keep(&premise.knowledge).zip(self.picture.keep(&conclusion.knowledge));
        let verdict = session.remarking("reason", |remarks| {
            premise.knowledge.entails(conclusion.knowledge, &reasoner, remarks)
        });
        self.picture.entailment(session, kept, &verdict)?;
        session.answer(match verdict {
            Entailment::Entailed(found) => show_match(start("entailed", Status::Yes), &found),
            Entailment::NotEntailed(missing) => {
                show_mismatch(start("not-entailed", Status::No), &missing)
            }
            Entailment::Inconsistent(clashes) => {
                Report::failure(json, &ReasoningError::Inconsistent(clashes), &prefixes)
            }
            Entailment::Unknown(reason) => return Err(reason.into()),
        })
    }
}

fn show_match(mut report: Report, found: &Match) -> Report {
    let pairs = found.mapping.iter();
    report.field("mapping", || {
        pairs.map(|(blank, image)| (blank.to_string(), image.to_string())).collect()
    });
    if found.by_cases {
        report.field("by_cases", || true.into());
        report.line(1, "by cases on the value of a term; in one of them:");
    }
    report.list(1, &found.mapping, |report, (blank, image)| {
        report.line(1, format_args!("{blank} -> {}", report.term(image)));
    });
    if let Some(proof) = &found.proof {
        report.field("proof", || proof_json(proof));
        report.line(0, "because");
        report.proof(1, proof);
    }
    report
}

fn show_mismatch(mut report: Report, missing: &Mismatch) -> Report {
    report.field("unmatched", || triples_json(missing.components.iter().flatten()));
    report.field("components", || missing.components.iter().map(triples_json).collect());
    let mut shown: Vec<_> = missing.components.iter().collect();
    if !missing.obstacles.is_empty() {
        let as_json = |obstacle: &Obstacle| json!({"triples": triples_json(&obstacle.triples), "minimal": obstacle.is_minimal});
        report.field("obstacles", || missing.obstacles.iter().map(as_json).collect());
        shown = missing.obstacles.iter().map(|obstacle| &obstacle.triples).collect();
    }
    let (single, joint): (Vec<_>, Vec<_>) =
        shown.into_iter().partition(|triples| triples.len() == 1);
    if !single.is_empty() {
        report.line(1, "no match for:");
        report.list(2, &single, |report, triples| report.triples(2, triples));
    }
    report.list(1, &joint, |report, triples| {
        report.line(1, "no match for these together:");
        report.triples(2, triples);
    });
    if missing.obstacles.iter().any(|obstacle| !obstacle.is_minimal) {
        report.line(1, "narrowing took too long, so fewer of these may fail already");
    }
    report
}
