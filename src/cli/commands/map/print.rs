//! The verdicts of `map`. As text, a map is printed so that `--verify` can read it back.

use std::fmt::Display;
use std::io::{self, Write};
use std::ops::ControlFlow;

use crate::Prefixes;
use crate::map::{ChainMap, ChainMapper, Extras, Verification};
use crate::oxrdf::Term;
use anyhow::Result;
use serde_json::{Value, json};

use crate::cli::console::printable;
use crate::cli::report::Report;
use crate::cli::session::Session;
use crate::cli::status::Status;

pub(super) struct Printer<'a> {
    pub session: &'a Session,
    pub prefixes: &'a Prefixes,
    /// Whether the output is data, and so must not hold a verdict.
    pub aside: bool,
    /// Whether JSON says what chains share even if a map has none.
    pub lists_sharing: bool,
}

fn terms_json(terms: &[Term]) -> Value {
    terms.iter().map(Term::to_string).collect()
}

pub(super) fn map_json(map: &ChainMap) -> Value {
    let terms = map.terms().texts().map(|[term, image]| (term.to_owned(), Value::from(image)));
    let chains = map.chains().iter().map(|it| (it.predicate.to_string(), terms_json(&it.steps)));
    terms.chain(chains).collect()
}

pub(super) fn sharing_json(map: &ChainMap) -> Value {
    let shared = map.sharing().into_iter();
    shared
        .map(|it| json!({"steps": terms_json(&it.steps), "predicates": terms_json(&it.predicates)}))
        .collect()
}

fn bounds_json(bounds: &[(Term, Extras)]) -> Value {
    bounds.iter().map(|(term, extras)| (term.to_string(), extras.to_string())).collect()
}

impl Printer<'_> {
    fn start(&self, found: bool) -> Report {
        let (verdict, status) = if found { ("found", Status::Yes) } else { ("none", Status::No) };
        Report::new(self.session.options.json, verdict, status).with_prefixes(self.prefixes)
    }

    fn finish(&self, report: Report) -> Result<Status> {
        if self.aside { self.session.answer_aside(report) } else { self.session.answer(report) }
    }

    fn show(&self, report: &mut Report, key: &str, map: &ChainMap) {
        report.field(key, || vec![map_json(map)].into());
        if self.lists_sharing || !map.chains().is_empty() {
            report.field(&key.replace("maps", "sharing"), || vec![sharing_json(map)].into());
        }
        if !self.session.options.json {
            let text = map.to_text(self.prefixes);
            text.lines()
                .chain(text.is_empty().then_some("# every term stays"))
                .for_each(|line| report.line(0, line));
        }
    }

    fn describe(report: &mut Report, verification: &Verification) {
        report.field("bound", || verification.bound.to_string().into());
        report.field("bounds_for", || bounds_json(&verification.bounds_for));
        report.field("restricted", || verification.is_restricted.into());
        report.line(0, format_args!("# strongest bound: {}", verification.bound));
        for (term, extras) in
            verification.bounds_for.iter().filter(|own| own.1 != verification.bound.extras)
        {
            report.line(0, format_args!("#   {extras} for {}", report.term(term)));
        }
    }

    pub(super) fn one(
        &self,
        map: &ChainMap,
        verification: Option<&Verification>,
    ) -> Result<Status> {
        let mut report = self.start(true);
        verification.inspect(|verification| Self::describe(&mut report, verification));
        self.show(&mut report, "maps", map);
        self.finish(report)
    }

    pub(super) fn both_ways(&self, there: &ChainMap, back: &ChainMap) -> Result<Status> {
        let mut report = self.start(true);
        for (key, heading, map) in [("maps", "# map 1", there), ("maps_back", "# map 2", back)] {
            report.line(0, heading);
            self.show(&mut report, key, map);
        }
        self.finish(report)
    }

    pub(super) fn count(&self, count: u128) -> Result<Status> {
        let mut report = self.start(count > 0);
        if count == u128::MAX {
            self.session.console.warn("there are at least this many maps; counting stops here");
        }
        if self.session.options.json {
            report.field("count", || {
                u64::try_from(count).map_or_else(|_| count.to_string().into(), Value::from)
            });
            return self.finish(report);
        }
        crate::cli::output::unless_closed(
            self.session.write(|output| Ok(writeln!(output, "{count}")?)),
        )
        .map(|()| report.status)
    }

    /// Streams the maps. If there are none, it prints nothing and gives no status.
    pub(super) fn all(&self, mapper: &ChainMapper, limit: usize) -> Result<Option<Status>> {
        // A search for one is far quicker to fail than an enumeration.
        if mapper.find()?.is_none() {
            return Ok(None);
        }
        let json = self.session.options.json;
        let searched = self.session.write(|output| {
            let (mut count, mut written) =
                (0, output.write_all(if json { b"{\"maps\":[" } else { b"found\n" }));
            let mut sharing = Vec::new();
            let mut print = |map: &ChainMap, number: usize| -> io::Result<()> {
                if json {
                    sharing.extend(self.lists_sharing.then(|| sharing_json(map)));
                    return write!(
                        output,
                        "{}{}",
                        if number > 1 { "," } else { "" },
                        map_json(map)
                    );
                }
                writeln!(output, "# map {number}")?;
                map.to_text(self.prefixes)
                    .lines()
                    .try_for_each(|line| writeln!(output, "{}", printable(line)))
            };
            let searched = mapper.for_each(|map| {
                count += 1;
                written = std::mem::replace(&mut written, Ok(())).and_then(|()| print(&map, count));
                if count < limit && written.is_ok() {
                    ControlFlow::Continue(())
                } else {
                    ControlFlow::Break(())
                }
            });
            written?;
            if json {
                output.write_all(b"]")?;
                if self.lists_sharing {
                    write!(output, ",\"sharing\":{}", Value::from(sharing))?;
                }
            }
            // The verdict comes last, for the time may run out on the way.
            match &searched {
                Ok(()) if json => writeln!(output, ",\"verdict\":\"found\"}}")?,
                Err(reason) if json => writeln!(
                    output,
                    ",\"verdict\":\"unknown\",\"reason\":{}}}",
                    Value::from(reason.to_string())
                )?,
                Ok(()) => {}
                Err(_) => output.discard(),
            }
            Ok(searched)
        })?;
        match searched {
            Ok(()) => Ok(Some(Status::Yes)),
            Err(_) if json => Ok(Some(Status::Unknown)),
            Err(reason) => Err(reason.into()),
        }
    }

    pub(super) fn refuse(
        &self,
        reason: &dyn Display,
        verification: Option<&Verification>,
    ) -> Result<Status> {
        let mut report = self.refusal(Some(reason));
        verification.inspect(|verification| Self::describe(&mut report, verification));
        self.finish(report)
    }

    fn refusal(&self, reason: Option<&dyn Display>) -> Report {
        let mut report = self.start(false);
        report.field("maps", || Value::Array(Vec::new()));
        if let Some(reason) = reason {
            report.field("reason", || reason.to_string().into());
            report.line(1, reason);
        }
        report
    }

    pub(super) fn none(
        &self,
        mapper: &ChainMapper,
        suggest: bool,
        direction: Option<&str>,
    ) -> Result<Status> {
        let suggestion = suggest.then(|| mapper.suggest()).transpose()?;
        let obstruction = match &suggestion {
            Some(suggestion) => suggestion.as_ref().err().cloned(),
            None => mapper.obstruction()?,
        };
        let obstruction = obstruction.as_ref();
        let mut report = self.refusal(obstruction.map(|obstruction| obstruction as &dyn Display));
        obstruction
            .and_then(|obstruction| obstruction.term())
            .inspect(|term| report.field("term", || term.to_string().into()));
        if let Some(direction) = direction {
            report.field("direction", || direction.into());
            report.line(1, format_args!("there is no map {direction}"));
        }
        if let Some(Ok((weakening, map))) = &suggestion {
            report.field("suggestion", || json!({"bounds_for": bounds_json(&weakening.bounds_for), "drop_plus": weakening.drops_onto, "map": map_json(map)}));
            report.line(1, "there is one with:");
            weakening.drops_onto.then(|| report.line(2, "no + in --bound"));
            weakening.bounds_for.iter().for_each(|(term, extras)| {
                report.line(2, format_args!("--bound-for {}={extras}", report.term(term)))
            });
        }
        self.finish(report)
    }
}
