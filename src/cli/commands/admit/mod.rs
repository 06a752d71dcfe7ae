mod print;

use std::path::{Path, PathBuf};

use crate::admit::{self, Admission, Exception, ExchangeReport, Guard, Reservation, Verdict};
use crate::{Format, Graph, InputError, Prefixes, Regime, Syntax};
use anyhow::{Result, anyhow, bail};
use clap::{ArgGroup, Args, ValueEnum};

use self::print::{describe, verdict_of, violation_json};
use crate::cli::closure::{ClosureOptions, Which};
use crate::cli::options::TargetFormat;
use crate::cli::output::unless_closed;
use crate::cli::report::Report;
use crate::cli::session::Session;
use crate::cli::status::Status;

/// Admit incoming data to a graph, as far as its bounds allow (default regime: simple)
#[derive(Args)]
#[command(
    after_help = "Example:\n  rdfhom admit examples/museum.ttl examples/contribution.ttl --bound RDFS"
)]
#[command(group(ArgGroup::new("policy").args(["bound", "bounds", "schema"]).required(true).multiple(true)))]
pub(crate) struct Admit {
    /// The graph to be guarded
    #[arg(required_unless_present = "schema")]
    target: Option<PathBuf>,
    /// The sources, each of which is judged apart
    #[arg(required_unless_present = "schema")]
    incoming: Vec<PathBuf>,
    /// A bound such as Aso or KKspo, or the set RDFS or OWLLD; may be repeated
    #[arg(long, value_name = "NAME")]
    bound: Vec<String>,
    /// A file of bounds in the Boundz vocabulary; may be repeated
    #[arg(long, value_name = "FILE")]
    bounds: Vec<PathBuf>,
    /// Which bounded graph of those files the target is, if they have several
    #[arg(long = "for", value_name = "IRI", requires = "bounds")]
    graph_iri: Option<String>,
    /// What happens when a bound is broken that names no exception of its own
    #[arg(long, value_name = "ACTION", default_value = "abort")]
    on_violation: Action,
    /// Run the exchange schemas in FILE, and write their results as RDF
    #[arg(long, value_name = "FILE", conflicts_with_all = ["target", "bound", "bounds"])]
    schema: Option<PathBuf>,
    #[command(flatten)]
    format: TargetFormat,
    #[command(flatten)]
    closure: ClosureOptions,
}

#[derive(Clone, Copy, ValueEnum)]
enum Action {
    Abort,
    DropSource,
    DropTriples,
}

impl Admit {
    pub(super) fn run(self, session: &Session) -> Result<Status> {
        let exception = match self.on_violation {
            Action::Abort => Exception::Abort,
            Action::DropSource => Exception::DropSource,
            Action::DropTriples => Exception::DropTriples,
        };
        let Some(target) = &self.target else { return self.run_schemas(session, exception) };
        let (reservations, mut prefixes) = self.reservations(session, exception)?;
        let target = self.closure.load(session, target, true)?;
        prefixes = target.prefixes().merged(&prefixes);
        let mut admission = exchange(
            session,
            &self.closure,
            (&target, &reservations),
            &self.incoming,
            &mut prefixes,
        )?;

        let (verdict, status) = verdict_of(admission.verdict);
        let mut report =
            Report::new(session.options.json, verdict, status).with_prefixes(&prefixes);
        describe(&mut report, &admission, &reservations);
        let is_streamed =
            matches!(self.format.resolve(session), Format::Rdf(Syntax::NTriples | Syntax::NQuads))
                && !self.format.sort
                && !(session.options.json && session.options.output.is_none());
        if admission.verdict != Verdict::Rejected && is_streamed {
            unless_closed(session.write(|output| Ok(admission.write_payload(output)?)))?;
        } else if admission.verdict != Verdict::Rejected {
            let payload = admission.payload()?.with_prefixes(prefixes).into();
            if session.options.json {
                return session.deliver_under(
                    report,
                    payload,
                    &self.format,
                    &Default::default(),
                    false,
                );
            }
            session.deliver_with(payload, &self.format, &Default::default(), false)?;
        }
        if session.options.quiet && status == Status::Yes && !session.options.json {
            Ok(status)
        } else {
            session.answer_aside(report)
        }
    }

    fn reservations(
        &self,
        session: &Session,
        exception: Exception,
    ) -> Result<(Vec<Reservation>, Prefixes)> {
        let (mut reservations, mut prefixes) = (Vec::new(), Prefixes::default());
        for name in &self.bound {
            let local = name.trim_start_matches("bzs:").trim_start_matches("bz:");
            reservations.extend(Reservation::named(local, exception).map_err(|error| {
                anyhow!("--bound {name}: {error}; the sets are RDFS and OWLLD")
            })?);
        }
        for path in &self.bounds {
            let (policy, own) = admit::read_policy(session.open(path)?, exception)?;
            let wanted = self
                .graph_iri
                .as_ref()
                .map(|iri| own.expand(iri).ok_or_else(|| anyhow!("--for takes an IRI, not {iri}")))
                .transpose()?;
            reservations.extend_from_slice(
                policy
                    .reservations(wanted.as_ref())
                    .map_err(|error| InputError::new(&path.display().to_string(), None, error))?,
            );
            prefixes = prefixes.merged(&own);
        }
        Ok((reservations, prefixes))
    }

    fn run_schemas(&self, session: &Session, exception: Exception) -> Result<Status> {
        let path = self.schema.as_deref().unwrap_or(Path::new("-"));
        let (policy, mut prefixes) = admit::read_policy(session.open(path)?, exception)?;
        if policy.schemas.is_empty() {
            bail!(
                "{}: there is no bz:ExchangeSchema in it; --bounds takes a bz:BoundedGraph",
                path.display()
            );
        }
        let (mut results, mut verdicts, mut violations) =
            (ExchangeReport::default(), Vec::new(), Vec::new());
        for schema in &policy.schemas {
            let mut closure = self.closure.clone();
            if schema.saturate {
                (closure.regime, closure.saturate) =
                    (closure.regime.or(Some(Regime::RhoDf)), Some(Which::Both));
            }
            let target = closure.load(session, &admit::file_of(&schema.target)?, true)?;
            let sources: Vec<PathBuf> =
                schema.sources.iter().map(|iri| admit::file_of(iri)).collect::<Result<_, _>>()?;
            let mut admission = exchange(
                session,
                &closure,
                (&target, &schema.reservations),
                &sources,
                &mut prefixes,
            )?;
            results.add(schema, &mut admission)?;
            verdicts.push(admission.verdict);
            violations.extend(
                admission
                    .violations
                    .iter()
                    .filter(|_| session.options.json)
                    .map(|violation| violation_json(violation, &admission, &schema.reservations)),
            );
        }
        let (verdict, status) =
            verdict_of(if verdicts.iter().all(|&verdict| verdict == verdicts[0]) {
                verdicts[0]
            } else {
                Verdict::Partial
            });
        let mut report = Report::new(true, verdict, status);
        report.field("violations", || violations.into());
        session.deliver_under(
            report,
            results.finish(&prefixes).into(),
            &self.format,
            &Default::default(),
            false,
        )
    }
}

fn exchange(
    session: &Session,
    closure: &ClosureOptions,
    (target, reservations): (&Graph, &[Reservation]),
    sources: &[PathBuf],
    prefixes: &mut Prefixes,
) -> Result<Admission> {
    for class in
        reservations.iter().flat_map(|reservation| reservation.classes_without_members(target))
    {
        session.console.warn(format_args!(
            "nothing in the target is a {class}, so a bound on that class protects nothing"
        ));
    }
    let (mut guard, options) =
        (Guard::new(target, reservations).with_budget(session.budget), session.read_options());
    for path in &session.files_of(sources)? {
        let input = session.open(path)?;
        let name = input.name().to_owned();
        match session.options.from.map_or_else(|| Format::detect(&input), Ok)? {
            Format::Rdf(syntax) if syntax.is_line_based() && !closure.saturates_sources() => {
                let report =
                    session.console.phase("judge", || guard.read(input, syntax, &options))?;
                session.tell_of(&name, &report, &options);
                session.tell_of_graphs(&name, report.named_graphs, options.graphs);
            }
            _ => {
                let source = closure.graph(
                    session,
                    session.load_input(input)?,
                    closure.saturates_sources(),
                )?;
                *prefixes = prefixes.merged(source.prefixes());
                session.console.phase("judge", || guard.offer(&name, &source))?;
            }
        }
    }
    Ok(session.console.phase("finish", || guard.finish())?)
}
