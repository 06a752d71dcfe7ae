//! The options that every command takes.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use crate::{Encoding, Format, Graphs};
use clap::Args;

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Common options")]
pub(crate) struct GlobalOptions {
    /// Write to FILE, which appears whole or not at all
    #[arg(short, long, global = true, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Print one JSON object with a "verdict"
    #[arg(long, global = true)]
    pub json: bool,
    /// Read every input in this format [default: by extension and content]
    #[arg(long, global = true, value_name = "FORMAT")]
    pub from: Option<Format>,
    /// Resolve relative IRIs against this [default: each file's own URL]
    #[arg(long, global = true, value_name = "IRI", value_parser = iri)]
    pub base: Option<String>,
    /// Read only this named graph, as if it were the unnamed one
    #[arg(long, global = true, value_name = "IRI", value_parser = iri)]
    pub graph: Option<String>,
    /// The default graph, on which reasoning runs: merged (the union of all graphs) or apart (the
    /// unnamed graph alone) [default: merged]
    #[arg(long, global = true, value_name = "MODE", conflicts_with = "graph")]
    pub graphs: Option<Graphs>,
    /// The encoding of inputs that have no byte-order mark, such as windows-1252
    #[arg(long, global = true, value_name = "LABEL")]
    pub encoding: Option<Encoding>,
    /// Skip bad triples and broken statements, and count them
    #[arg(long, global = true)]
    pub skip_invalid: bool,
    /// Keep bad triples: percent-encode bad IRIs, keep odd language tags, and answer even if the
    /// input is inconsistent
    #[arg(long, global = true)]
    pub lenient: bool,
    /// Follow owl:imports to local files, through the nearest catalog-v001.xml
    #[arg(long, global = true)]
    pub imports: bool,
    /// Follow owl:imports through this XML catalog; may be repeated
    #[arg(long, global = true, value_name = "FILE")]
    pub catalog: Vec<PathBuf>,
    /// Read the JSON-LD context of URL from FILE, or those below a URL that ends in / from a folder;
    /// may be repeated
    #[arg(long, global = true, value_name = "URL=FILE", value_parser = context)]
    pub context: Vec<(String, PathBuf)>,
    /// Give up after this long, with exit status 3
    #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Give up rather than use more memory than this, such as 4G, with exit status 3
    #[arg(long, global = true, value_name = "SIZE", value_parser = size)]
    pub max_memory: Option<usize>,
    /// Use this many threads [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = threads)]
    pub threads: Option<NonZeroUsize>,
    /// Print the time of each phase on standard error, as lines of JSON
    #[arg(long, global = true)]
    pub stats: bool,
    /// Print no notes and no progress
    #[arg(long, global = true)]
    pub quiet: bool,
}

pub(crate) fn iri(text: &str) -> Result<String, crate::oxrdf::IriParseError> {
    let bare = text.strip_prefix('<').and_then(|rest| rest.strip_suffix('>'));
    crate::oxrdf::NamedNode::new(bare.unwrap_or(text)).map(|iri| iri.into_string())
}

fn context(text: &str) -> Result<(String, PathBuf), String> {
    // Either part may hold the sign, so the first split that gives a file counts.
    let mut splits =
        text.match_indices('=').map(|(at, _)| (&text[..at], PathBuf::from(&text[at + 1..])));
    match (splits.clone().find(|(_, path)| path.exists()), splits.next_back()) {
        (Some((url, path)), _) if path.is_dir() && !url.ends_with('/') => {
            Err("only a URL that ends in / can stand for a folder".into())
        }
        (Some((url, path)), _) => Ok((url.into(), path)),
        (None, Some((_, path))) => Err(format!("there is no file {}", path.display())),
        (None, None) => Err("expected URL=FILE".into()),
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.ok_or("expected a number of seconds, such as 2.5")
}

/// Bytes, or with `K`, `M`, `G` or `T` that many powers of 1,024.
pub(crate) fn size(text: &str) -> Result<usize, &'static str> {
    let text = text.to_ascii_uppercase();
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let is_spelled = |prefix: &&str| matches!(unit.strip_prefix(prefix), Some("" | "B" | "IB"));
    let power = ["", "K", "M", "G", "T"].iter().position(is_spelled);
    match (number.trim().parse::<f64>(), power) {
        (Ok(number), Some(power)) if number > 0.0 => {
            Ok((number * 1024f64.powi(power as i32)) as usize)
        }
        _ => Err("expected a size, such as 500M or 4G"),
    }
}

fn threads(text: &str) -> Result<NonZeroUsize, &'static str> {
    text.parse().map_err(|_| "expected a whole number, from 1")
}
