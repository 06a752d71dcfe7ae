//! Which format an answer goes out in.

use axum::http::StatusCode;

use super::refusal::Refusal;
use crate::{Form, ResultsFormat, Syntax};

#[derive(Clone, Copy)]
pub(super) enum Output {
    Table(ResultsFormat),
    Graph(Syntax),
}

/// A format, its media type, and the names that a `format` parameter may give it.
type Offer = (Output, &'static str, &'static [&'static str]);

/// The first is the default, and wins a tie.
const TABLES: &[Offer] = &[
    (Output::Table(ResultsFormat::Json), "application/sparql-results+json", &["json", "srj"]),
    (Output::Table(ResultsFormat::Xml), "application/sparql-results+xml", &["xml", "srx"]),
    (Output::Table(ResultsFormat::Csv), "text/csv", &["csv"]),
    (Output::Table(ResultsFormat::Tsv), "text/tab-separated-values", &["tsv"]),
    (Output::Table(ResultsFormat::Json), "application/json", &[]),
    (Output::Table(ResultsFormat::Xml), "application/xml", &[]),
    (Output::Table(ResultsFormat::Xml), "text/xml", &[]),
];

const GRAPHS: &[Offer] = &[
    (Output::Graph(Syntax::Turtle), "text/turtle", &["turtle", "ttl"]),
    (Output::Graph(Syntax::NTriples), "application/n-triples", &["nt", "ntriples", "n-triples"]),
    (Output::Graph(Syntax::RdfXml), "application/rdf+xml", &["xml", "rdf", "rdfxml", "rdf+xml"]),
    (Output::Graph(Syntax::JsonLd), "application/ld+json", &["json", "jsonld", "json-ld"]),
    (Output::Graph(Syntax::NQuads), "application/n-quads", &["nq", "nquads"]),
    (Output::Graph(Syntax::TriG), "application/trig", &["trig"]),
    (Output::Graph(Syntax::Turtle), "text/n3", &["n3"]),
    (Output::Graph(Syntax::JsonLd), "application/json", &[]),
    (Output::Graph(Syntax::RdfXml), "application/xml", &[]),
    (Output::Graph(Syntax::NTriples), "text/plain", &[]),
];

/// The format for an answer of this `form`, and its media type. Clients send several `names` at once,
/// so one that does not fit is passed over.
pub(super) fn choose(
    form: Form,
    names: &[String],
    accept: &str,
) -> Result<(Output, &'static str), Refusal> {
    let offers = if form == Form::Graph { GRAPHS } else { TABLES };
    let is_named = |offer: &&Offer| {
        names.iter().any(|name| offer.1 == name || offer.2.contains(&&*name.to_ascii_lowercase()))
    };
    let accept = if accept.trim().is_empty() { "*/*" } else { accept };
    let rated = offers.iter().rev().filter_map(|offer| Some((offer, rating(accept, offer.1)?)));
    let best = rated.max_by_key(|&(_, rating)| rating).map(|(offer, _)| offer);
    let offer = offers.iter().find(is_named).or(best).ok_or_else(|| {
        let types = Vec::from_iter(offers.iter().map(|offer| offer.1)).join(", ");
        Refusal::new(StatusCode::NOT_ACCEPTABLE, format_args!("this answer can be had as {types}"))
    })?;
    Ok((offer.0, offer.1))
}

/// The quality in thousandths that the most specific range gives `media_type`, and how specific that is.
fn rating(accept: &str, media_type: &str) -> Option<(u32, u8)> {
    let rate = |range: &str| {
        let mut parts = range.split(';').map(str::trim);
        let name = parts.next()?.to_ascii_lowercase();
        let specificity = match name.strip_suffix('*') {
            Some("*/" | "") => 0,
            Some(start) if media_type.starts_with(start) => 1,
            None if name == media_type => 2,
            _ => return None,
        };
        let quality = parts.find_map(|part| part.strip_prefix("q=")?.parse::<f32>().ok());
        Some(((quality.unwrap_or(1.0) * 1000.0) as u32, specificity))
    };
    let best = accept.split(',').filter_map(rate).max_by_key(|&(_, specificity)| specificity);
    best.filter(|&(quality, _)| quality > 0)
}
