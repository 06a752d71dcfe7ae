//! A verdict, for people or as JSON.

use std::fmt::{Display, Write as _};
use std::io::{self, Write};

use crate::{Clash, ClashKind, GeneralizedTriple, Prefixes, Proof, ReasoningError};
use serde_json::{Map, Value, json};

use crate::cli::console::{outside_profile, printable, warnings};
use crate::cli::json::{proof_json, triples_json};
use crate::cli::locate::places;
use crate::cli::status::Status;

/// A terminal is shown this many items of a list.
const SHOWN: usize = 40;
/// The lines of this many clashes are looked up, each by a pass over its file.
const LOCATED: usize = 5;

pub(crate) struct Report {
    pub status: Status,
    /// The object, if JSON was asked for.
    json: Option<Map<String, Value>>,
    text: String,
    /// The parts of the text that a terminal is spared, each with the line that stands for it.
    surplus: Vec<(std::ops::Range<usize>, String)>,
    prefixes: Prefixes,
}

/// "1 triple" or "2 triples".
pub(crate) fn count(number: impl Display, noun: &str) -> String {
    let number = number.to_string();
    format!("{number} {noun}{}", if number == "1" { "" } else { "s" })
}

impl Report {
    pub(crate) fn new(json: bool, verdict: &str, status: Status) -> Self {
        Self {
            status,
            json: json.then(|| Map::from_iter([("verdict".into(), verdict.into())])),
            text: format!("{}\n", verdict.replace('-', " ")),
            surplus: Vec::new(),
            prefixes: Prefixes::default().with_standard(),
        }
    }

    pub(crate) fn unknown(json: bool, reason: &impl Display) -> Self {
        let mut report = Self::new(json, "unknown", Status::Unknown);
        report.field("reason", || reason.to_string().into());
        report.line(1, reason);
        report
    }

    pub(crate) fn inconsistent(
        json: bool,
        status: Status,
        clashes: &[Clash],
        prefixes: &Prefixes,
    ) -> Self {
        let mut report = Self::new(json, "inconsistent", status).with_prefixes(prefixes);
        let as_json = |clash: &Clash| {
            let mut object = json!({
                "kind": clash.kind.code(),
                "message": clash.kind.to_string(),
                "subject": clash.subject,
                "triples": triples_json(&clash.triples),
                "context": triples_json(&clash.context),
                "sources": clash.sources,
            });
            if let Some(proof) = &clash.proof {
                object["proof"] = proof_json(proof);
            }
            object
        };
        report.field("clashes", || clashes.iter().map(as_json).collect());
        let mut number = 0;
        report.list(1, clashes, |report, clash| {
            number += 1;
            let subject = clash.subject.as_ref().map(|subject| format!(" {subject}"));
            report.line(1, format_args!("{}:{}", clash.kind, subject.unwrap_or_default()));
            if let Some(proof) = &clash.proof {
                return report.proof(2, proof);
            }
            report.triples(2, &clash.triples);
            if !clash.context.is_empty() {
                report.line(1, "which comes from:");
                report.triples(2, &clash.context);
            }
            if !clash.sources.is_empty() {
                report.line(
                    1,
                    format_args!("in {}", places(clash, number <= LOCATED && !json).join(", ")),
                );
            }
        });
        let is_unexplained =
            |clash: &Clash| clash.kind == ClashKind::DistinctButEqual && clash.proof.is_none();
        if clashes.iter().any(is_unexplained) {
            report.line(0, "check --explain shows the axioms and the facts that make them equal.");
        }
        report
    }

    /// Why a command that needs a closure could not have one.
    pub(crate) fn failure(json: bool, error: &ReasoningError, prefixes: &Prefixes) -> Self {
        let remedy = "Everything follows from it; --ignore-inconsistency answers from its closure.";
        Self::failure_with(json, error, prefixes, remedy)
    }

    /// The same, with what to do about an inconsistency.
    pub(crate) fn failure_with(
        json: bool,
        error: &ReasoningError,
        prefixes: &Prefixes,
        remedy: &str,
    ) -> Self {
        match error {
            ReasoningError::Inconsistent(clashes) => {
                let mut report = Self::inconsistent(json, Status::Inconsistent, clashes, prefixes);
                report.line(0, remedy);
                report
            }
            other => Self::unknown(json, other),
        }
    }

    pub(crate) fn with_prefixes(self, prefixes: &Prefixes) -> Self {
        Self { prefixes: prefixes.with_standard(), ..self }
    }

    /// Adds a member to the JSON object. Its value is built only if JSON was asked for.
    pub(crate) fn field(&mut self, key: &str, value: impl FnOnce() -> Value) {
        if let Some(object) = &mut self.json {
            object.insert(key.into(), value());
        }
    }

    pub(crate) fn line(&mut self, depth: usize, line: impl Display) {
        _ = writeln!(
            self.text,
            "{:indent$}{}",
            "",
            printable(&line.to_string()),
            indent = depth * 2
        );
    }

    /// Shows `items`, of which a terminal gets only the first few.
    pub(crate) fn list<T>(
        &mut self,
        depth: usize,
        items: &[T],
        mut show: impl FnMut(&mut Self, &T),
    ) {
        if self.json.is_some() {
            return;
        }
        let (first, rest) = items.split_at(items.len().min(SHOWN));
        for item in first {
            show(self, item);
        }
        let (start, inner) = (self.text.len(), self.surplus.len());
        for item in rest {
            show(self, item);
        }
        if !rest.is_empty() {
            let line = format!(
                "{}... and {} more; a file, a pipe or --json gets all
",
                "  ".repeat(depth),
                rest.len()
            );
            self.surplus.truncate(inner);
            self.surplus.push((start..self.text.len(), line));
        }
    }

    /// The report with its long lists cut, for a terminal.
    pub(crate) fn shortened(mut self) -> Self {
        while let Some((range, line)) = self.surplus.pop() {
            self.text.replace_range(range, &line);
        }
        self
    }

    pub(crate) fn triples(&mut self, depth: usize, triples: &[GeneralizedTriple]) {
        self.list(depth, triples, |report, triple| report.line(depth, report.triple(triple)));
    }

    /// Shows each goal with its premises below it.
    pub(crate) fn proof(&mut self, depth: usize, proof: &Proof) {
        self.list(depth, &proof.outline(), |report, lines| {
            for line in lines {
                report.line(depth, line.to_text(&report.prefixes));
            }
        });
    }

    pub(crate) fn term(&self, term: &impl Display) -> String {
        self.prefixes.shorten(&term.to_string()).into_owned()
    }

    pub(crate) fn triple(&self, triple: &GeneralizedTriple) -> String {
        format!("{} .", triple.each_ref().map(|term| self.term(term)).join(" "))
    }

    pub(crate) fn print(self, output: &mut impl Write) -> io::Result<()> {
        match self.json {
            Some(mut object) => {
                let outside = outside_profile().clone();
                object.extend(
                    (!outside.is_empty()).then(|| ("outside_profile".into(), outside.into())),
                );
                let warnings = warnings().clone();
                object.extend((!warnings.is_empty()).then(|| ("warnings".into(), warnings.into())));
                serde_json::to_writer(&mut *output, &object)?;
                writeln!(output)
            }
            None => output.write_all(self.text.as_bytes()),
        }
    }
}
