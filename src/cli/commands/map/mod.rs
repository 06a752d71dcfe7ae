mod print;

use std::io::Write;
use std::path::PathBuf;

use crate::map::{Bound, ChainMap, ChainMapper, LONGEST_CHAIN, MapOptions, Vertices};
use crate::oxrdf::{NamedNode, Term};
use crate::{Graph, Prefixes};
use anyhow::{Context, Result, anyhow, bail};
use clap::{ArgGroup, Args, ValueEnum};

use self::print::Printer;
use crate::cli::closure::ClosureOptions;
use crate::cli::options::TargetFormat;
use crate::cli::report::Report;
use crate::cli::session::Session;
use crate::cli::status::Status;

/// Find how one graph sits in another that has other names for things (default regime: simple)
#[derive(Args)]
#[command(
    after_help = "Example:\n  rdfhom map examples/staff.ttl examples/directory.ttl --bound p3"
)]
#[command(group(ArgGroup::new("use").args(["apply", "construct", "rewrite"]).conflicts_with_all(["all", "limit", "count", "equivalent"])))]
pub(crate) struct Map {
    /// The graph to map
    source: PathBuf,
    /// The graph to map it into
    target: PathBuf,
    /// Whether IRIs and literals stay as vertices [default: fixed]
    #[arg(long)]
    vertices: Option<Moving>,
    /// What else the target may say with a mapped predicate: from p (anything) to p1 (nothing),
    /// or p2 or p3; with + every predicate of the target must be reached
    #[arg(long, default_value = "p")]
    bound: Bound,
    /// A bound of its own for one predicate, as in foaf:name=p2; may be repeated
    #[arg(long, value_name = "PREDICATE=BOUND")]
    bound_for: Vec<String>,
    /// Let a predicate go to a chain of up to N predicates, such as address / street
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=LONGEST_CHAIN as i64))]
    chains: Option<u8>,
    /// The image of one term, or with --chains "PREDICATE=STEP / STEP"; may be repeated
    #[arg(long, value_name = "TERM=TERM")]
    pin: Vec<String>,
    /// List all maps
    #[arg(long)]
    all: bool,
    /// List at most N maps
    #[arg(long, value_name = "N")]
    limit: Option<std::num::NonZeroUsize>,
    /// Print only the number of maps
    #[arg(long, conflicts_with = "limit")]
    count: bool,
    /// If there is no map, find the least weakening of the bounds that admits one
    #[arg(long)]
    suggest: bool,
    /// Check the map in FILE instead of searching, and name its strongest bound; several are composed
    #[arg(long, value_name = "FILE", conflicts_with_all = ["all", "limit", "count", "suggest", "equivalent", "pin"])]
    verify: Vec<PathBuf>,
    /// Ask for maps both ways
    #[arg(long, conflicts_with_all = ["all", "limit", "count"])]
    equivalent: bool,
    /// Write the source, rewritten by the map and merged with the target
    #[arg(long)]
    apply: bool,
    /// Write the map as a SPARQL CONSTRUCT query
    #[arg(long)]
    construct: bool,
    /// Turn the SPARQL query in FILE, which is over the source, into one over the target
    #[arg(long, value_name = "FILE")]
    rewrite: Option<PathBuf>,
    #[command(flatten)]
    format: TargetFormat,
    #[command(flatten)]
    closure: ClosureOptions,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Moving {
    Fixed,
    Free,
}

/// A predicate, and the steps that it must go to.
type PinnedChain = (Term, Vec<NamedNode>);

/// Splits at the `=` that leaves something sensible on both sides, for terms may hold one too.
fn split<A, B>(
    text: &str,
    left: impl Fn(&str) -> Option<A>,
    right: impl Fn(&str) -> Option<B>,
) -> Option<(A, B)> {
    text.match_indices('=').find_map(|(at, _)| left(&text[..at]).zip(right(&text[at + 1..])))
}

impl Map {
    pub(super) fn run(self, session: &Session) -> Result<Status> {
        if !self.apply && self.format.is_given() {
            bail!("--to goes with --apply; a map is written as text, or with --json");
        }
        let (source, target) = (
            session.load(std::slice::from_ref(&self.source))?,
            session.load(std::slice::from_ref(&self.target))?,
        );
        session.compare_bases(&source, &target);
        let source = self.closure.graph(session, source, self.closure.saturates_sources())?;
        let target = self.closure.graph(session, target, true)?;
        let prefixes = [[&source, &target], [&target, &source]]
            .map(|[own, other]| own.prefixes().merged(other.prefixes()).with_standard());
        let (options, pinned_chains) = self.options(session, &prefixes)?;
        let printer = Printer {
            session,
            prefixes: &prefixes[0],
            lists_sharing: self.chains.is_some(),
            aside: self.apply || self.construct || self.rewrite.is_some(),
        };

        if !self.verify.is_empty() {
            return self.verify(&printer, [&source, &target], &options);
        }
        let longest = self.chains.map_or(1, usize::from);
        let mut mapper = session
            .console
            .phase("prepare", || ChainMapper::new(&source, &target, &options, longest))?;
        for (predicate, steps) in &pinned_chains {
            mapper = mapper.with_pin(predicate, steps)?;
        }
        if self.count {
            return printer.count(mapper.count()?);
        }
        if self.all || self.limit.is_some() {
            return printer
                .all(&mapper, self.limit.map_or(usize::MAX, usize::from))?
                .map_or_else(|| printer.none(&mapper, self.suggest, None), Ok);
        }
        let Some(map) = session.console.phase("search", || mapper.find())? else {
            return printer.none(
                &mapper,
                self.suggest,
                self.equivalent.then_some("from the source to the target"),
            );
        };
        if self.equivalent {
            let backwards =
                ChainMapper::new(&target, &source, &options.reversed(&target), longest)?;
            return match backwards.find()? {
                Some(back) => printer.both_ways(&map, &back),
                None => {
                    printer.none(&backwards, self.suggest, Some("from the target to the source"))
                }
            };
        }
        if printer.aside {
            self.put_to_use(session, &map, [&source, &target], &prefixes[0])
        } else {
            printer.one(&map, None)
        }
    }

    fn options(
        &self,
        session: &Session,
        [ours, theirs]: &[Prefixes; 2],
    ) -> Result<(MapOptions, Vec<PinnedChain>)> {
        let mut options = MapOptions::default();
        (options.bound, options.budget) = (self.bound, session.budget);
        options.vertices =
            if self.vertices == Some(Moving::Free) { Vertices::Free } else { Vertices::Fixed };
        for text in &self.bound_for {
            let (predicate, bound): (Term, Bound) =
                split(text, |term| ours.expand(term), |name| name.parse().ok()).ok_or_else(
                    || anyhow!("--bound-for takes a predicate, = and p, p1, p2 or p3, not {text}"),
                )?;
            if bound.onto {
                bail!(
                    "+ is a bound on the whole map, so it goes in --bound, not in --bound-for {text}"
                );
            }
            options.bounds_for.push((predicate, bound.extras));
        }
        let mut chains = Vec::new();
        for text in &self.pin {
            let pin = split(text, |term| ours.expand(term), |it| ChainMap::parse_image(it, theirs));
            let Some((term, image)) = pin else {
                bail!(
                    "--pin takes two terms as in Turtle with = between them, and only the files' prefixes, not {text}"
                );
            };
            if let [image] = &image[..] {
                options.pins.push((term, image.clone()));
            } else if image.len() > self.chains.map_or(1, usize::from) {
                bail!("--pin {text} needs --chains {}", image.len());
            } else {
                let steps: Result<_, _> = image.into_iter().map(NamedNode::try_from).collect();
                chains.push((term, steps.ok().context("the steps of a chain are IRIs")?));
            }
        }
        Ok((options, chains))
    }

    fn verify(
        &self,
        printer: &Printer,
        [source, target]: [&Graph; 2],
        options: &MapOptions,
    ) -> Result<Status> {
        let session = printer.session;
        let read = |path: &PathBuf| {
            Ok::<_, anyhow::Error>(ChainMap::read(session.open(path)?, printer.prefixes)?)
        };
        let map = self
            .verify
            .iter()
            .try_fold(ChainMap::default(), |map, path| read(path).map(|next| map.then(&next)))?;
        let moves = |map: &ChainMap| map.terms().texts().any(|[term, image]| term != image);
        let is_used = |term: &Term| source.terms().get(&term.to_string()).is_some();
        if !moves(&map.on(source))
            && !map.chains().iter().any(|chain| is_used(&chain.predicate))
            && (moves(&map) || !map.chains().is_empty())
        {
            session.console.warn("the map moves no term of the source");
        }
        let longest = self.chains.map_or(usize::MAX, usize::from);
        if let Some(chain) = map.chains().iter().find(|chain| chain.steps.len() > longest) {
            let reason = format!("the chain of {} is longer than {longest}", chain.predicate);
            return printer.refuse(&reason, None);
        }
        let map = if self.apply && map.verify(source, target).is_err() {
            map.without_blank_nodes()
        } else {
            map
        };
        // A map that is to be applied is held against what comes of that.
        let merged = self.apply.then(|| map.apply(source, target));
        let (result, placed) = merged.as_ref().map_or((target, &map), |(graph, map)| (graph, map));
        if let Some(triple) = merged.iter().flat_map(|(graph, _)| graph.illegal_triples()).next() {
            bail!(
                "the map would make {} {} {}, which is not legal RDF",
                triple[0],
                triple[1],
                triple[2]
            );
        }
        let verification = match placed.verify(source, result) {
            Ok(verification) => verification,
            Err(fault) => return printer.refuse(&fault, None),
        };
        if !verification.meets(options)? {
            return printer
                .refuse(&"it is a p-map, but not within the bounds", Some(&verification));
        }
        if self.vertices == Some(Moving::Fixed) && !verification.is_restricted {
            return printer.refuse(&"it is a p-map, but moves vertices", Some(&verification));
        }
        if printer.aside {
            self.put_to_use(session, &map, [source, target], printer.prefixes)
        } else {
            printer.one(&map.on(source), Some(&verification))
        }
    }

    fn put_to_use(
        &self,
        session: &Session,
        map: &ChainMap,
        [source, target]: [&Graph; 2],
        prefixes: &Prefixes,
    ) -> Result<Status> {
        let query = match &self.rewrite {
            _ if self.apply => {
                return session.deliver_under(
                    Report::new(true, "found", Status::Yes),
                    map.apply(source, target).0.into(),
                    &self.format,
                    &Default::default(),
                    false,
                );
            }
            Some(path) => map.rewrite(session.open(path)?, prefixes)? + "\n",
            None if !map.chains().is_empty() => {
                bail!("a map with chains has no CONSTRUCT query; move data with --apply")
            }
            None => map.terms().to_construct().context("the map has no CONSTRUCT query")?,
        };
        if session.options.json {
            let mut report = Report::new(true, "found", Status::Yes);
            report.field("maps", || vec![print::map_json(&map.on(source))].into());
            if !map.chains().is_empty() {
                report.field("sharing", || vec![print::sharing_json(map)].into());
            }
            report.field("query", || query.into());
            return session.answer(report);
        }
        session.write(|output| Ok(output.write_all(query.as_bytes())?)).map(|()| Status::Yes)
    }
}
