//! The verdicts of `admit`.

use crate::admit::{Admission, Exception, Reservation, Verdict, Violation};
use serde_json::{Value, json};

use crate::cli::json::triple_json;
use crate::cli::report::{Report, count};
use crate::cli::status::Status;

pub(super) fn verdict_of(verdict: Verdict) -> (&'static str, Status) {
    match verdict {
        Verdict::Admitted => ("admitted", Status::Yes),
        Verdict::Partial => ("partial", Status::No),
        Verdict::Rejected => ("rejected", Status::No),
    }
}

fn name_of(exception: Exception) -> &'static str {
    match exception {
        Exception::DropTriples => "drop-triples",
        Exception::DropSource => "drop-source",
        _ => "abort",
    }
}

pub(super) fn violation_json(
    violation: &Violation,
    admission: &Admission,
    reservations: &[Reservation],
) -> Value {
    let reservation = &reservations[violation.reservation];
    json!({
        "triple": triple_json(&violation.triple),
        "bound": reservation.formula.to_string(),
        "source": admission.sources[violation.source],
        "known": violation.known_terms().map(ToString::to_string).collect::<Value>(),
        "exception": name_of(reservation.exception),
        "origin": reservation.origin,
    })
}

pub(super) fn describe(report: &mut Report, admission: &Admission, reservations: &[Reservation]) {
    let dropped = || admission.dropped_sources.iter().map(|&source| &*admission.sources[source]);
    report.field("count", || admission.admitted.into());
    report.field("dropped_sources", || dropped().collect());
    report.field("violations", || {
        admission
            .violations
            .iter()
            .map(|violation| violation_json(violation, admission, reservations))
            .collect()
    });
    report.line(
        1,
        format_args!(
            "{} admitted, {}",
            count(admission.admitted, "new triple"),
            count(admission.violations.len(), "violation")
        ),
    );
    dropped().for_each(|source| report.line(1, format_args!("all of {source} is left out")));
    report.list(1, &admission.violations, |report, violation| {
        let reservation = &reservations[violation.reservation];
        let origin = reservation
            .origin
            .as_ref()
            .map(|origin| format!(" of {}", report.term(origin)))
            .unwrap_or_default();
        let known: Vec<String> = violation.known_terms().map(|term| report.term(term)).collect();
        let known =
            if known.is_empty() { String::new() } else { format!("; known: {}", known.join(", ")) };
        report.line(
            1,
            format_args!(
                "{}: {}",
                admission.sources[violation.source],
                report.triple(&violation.triple)
            ),
        );
        report.line(
            2,
            format_args!(
                "breaks {}{origin} ({}){known}",
                reservation.formula,
                name_of(reservation.exception)
            ),
        );
    });
}
