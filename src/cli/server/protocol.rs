//! The query operation of the SPARQL 1.1 Protocol.

use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::{HeaderMap, Method, StatusCode, header};
use axum::response::Response;
use oxrdf::NamedNode;

use super::formats::{self, Output};
use super::job::Job;
use super::refusal::Refusal;
use super::state::Server;
use crate::{ConvertError, ResultsFormat};

const FORM: &str = "application/x-www-form-urlencoded";
const DIRECT: &str = "application/sparql-query";
/// A response tells of no more remarks than this.
const MOST_WARNINGS: usize = 8;

#[derive(Default)]
struct Operation {
    queries: Vec<String>,
    default_graphs: Vec<NamedNode>,
    named_graphs: Vec<NamedNode>,
    formats: Vec<String>,
}

fn read_only() -> Refusal {
    Refusal::new(
        StatusCode::FORBIDDEN,
        "updates are refused: this endpoint is read-only, so change its files",
    )
}

fn not_utf8() -> Refusal {
    Refusal::bad_request("the request is not in UTF-8")
}

impl Operation {
    fn add_parameters(&mut self, encoded: &[u8]) -> Result<(), Refusal> {
        if percent_encoding::percent_decode(encoded).decode_utf8().is_err() {
            return Err(not_utf8());
        }
        for (name, value) in form_urlencoded::parse(encoded) {
            let iri = || {
                let fault = |error| Refusal::bad_request(format_args!("{name} is no IRI: {error}"));
                NamedNode::new(&*value).map_err(fault)
            };
            match &*name {
                "query" => self.queries.push(value.into()),
                "update" => return Err(read_only()),
                // A form sends a field that was left empty.
                _ if value.is_empty() => {}
                "default-graph-uri" => self.default_graphs.push(iri()?),
                "named-graph-uri" => self.named_graphs.push(iri()?),
                "format" | "output" | "results" => self.formats.push(value.replace(' ', "+")),
                _ => {}
            }
        }
        Ok(())
    }

    fn add_body(&mut self, headers: &HeaderMap, body: &[u8]) -> Result<(), Refusal> {
        let content_type = headers.get(header::CONTENT_TYPE).and_then(|value| value.to_str().ok());
        let content_type = content_type.unwrap_or_default().to_ascii_lowercase();
        let mut parts = content_type.split(';').map(str::trim);
        let media_type = parts.next().unwrap_or_default();
        let charset = parts.find_map(|part| part.strip_prefix("charset="));
        let unsupported =
            |cause: String| Err(Refusal::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, cause));
        match (media_type, charset.map(|name| name.trim_matches('"'))) {
            ("application/sparql-update", _) => Err(read_only()),
            (_, Some(name)) if !["utf-8", "utf8", "us-ascii"].contains(&name) => {
                unsupported(format!("a query is sent in UTF-8, not in {name}"))
            }
            (FORM, _) => self.add_parameters(body),
            (DIRECT, _) => {
                self.queries.push(String::from_utf8(body.into()).map_err(|_| not_utf8())?);
                Ok(())
            }
            _ => unsupported(format!("the Content-Type of a query is {FORM} or {DIRECT}")),
        }
    }
}

pub(super) async fn query(
    State(server): State<Arc<Server>>,
    request: Request,
) -> Result<Response, Refusal> {
    let method = request.method().clone();
    if ![Method::GET, Method::HEAD, Method::POST].contains(&method) {
        return Err(Refusal::new(StatusCode::METHOD_NOT_ALLOWED, "a query is sent by GET or POST"));
    }
    let mut operation = Operation::default();
    operation.add_parameters(request.uri().query().unwrap_or_default().as_bytes())?;
    let headers = request.headers().clone();
    let guards_csv = server.settings.guards_csv;
    let (job, body) = Job::receive(server, request).await?;
    if method == Method::POST {
        operation.add_body(&headers, &body)?;
    }
    let Operation { queries, default_graphs, named_graphs, formats } = operation;
    let [text] = <[String; 1]>::try_from(queries).map_err(|queries| {
        Refusal::bad_request(format_args!(
            "a request has one query, and this one has {}",
            queries.len()
        ))
    })?;
    let accept = headers.get_all(header::ACCEPT).iter().filter_map(|value| value.to_str().ok());
    let accept = Vec::from_iter(accept).join(",");

    job.run(move |state, limits, reply| {
        let prepared = state.snapshot.query_graphs(&text, &default_graphs, &named_graphs, limits);
        let query =
            prepared.map_err(|error| if is_update(&text) { read_only() } else { error.into() })?;
        let (output, media_type) = formats::choose(query.form(), &formats, &accept)?;
        reply.set_type(media_type);
        if !state.clashes.is_empty() {
            reply.add_header("rdfhom-warning", "the data is inconsistent");
        }
        for remark in query.remarks().iter().take(MOST_WARNINGS) {
            reply.add_header("rdfhom-warning", &remark.to_string());
        }
        match output {
            Output::Table(ResultsFormat::Csv) if !guards_csv => {
                _ = ResultsFormat::RawCsv.write_prepared(&query, reply)?
            }
            Output::Table(format) => _ = format.write_prepared(&query, reply)?,
            Output::Graph(syntax) => {
                query.graph()?.write(syntax, reply).map_err(ConvertError::from)?
            }
        }
        Ok(())
    })
    .await
}

/// Whether a text that is no query looks like an update.
fn is_update(text: &str) -> bool {
    const UPDATES: [&str; 10] =
        ["insert", "delete", "load", "clear", "drop", "create", "add", "move", "copy", "with"];
    const QUERIES: [&str; 4] = ["select", "ask", "construct", "describe"];
    let text = text.to_ascii_lowercase();
    let mut words = text.split(|c: char| c.is_whitespace() || c == '{');
    let first = words.find(|word| UPDATES.contains(word) || QUERIES.contains(word));
    first.is_some_and(|word| UPDATES.contains(&word))
}
