//! The page, and the JSON that its script asks for. That JSON is no promise to other programs.

use std::collections::HashMap;
use std::sync::Arc;

use axum::extract::{self, Request};
use axum::http::{StatusCode, header};
use axum::response::{Html, IntoResponse, Response};
use oxrdf::Term;
use serde_json::{Value, json};

use super::job::{Job, Reply};
use super::refusal::Refusal;
use super::state::{Server, State};
use crate::{
    DrawOptions, Form, GeneralizedTriple, Graph, Limits, Picture, PictureFormat, Prefixes, Proof,
    Reason, Snapshot,
};

const MOST_ROWS: usize = 500;
const MOST_CLASHES: usize = 100;
const MOST_PROOF_LINES: usize = 2000;

type Shared = extract::State<Arc<Server>>;

pub(super) async fn html() -> Html<&'static str> {
    Html(include_str!("page.html"))
}

pub(super) async fn script() -> impl IntoResponse {
    ([(header::CONTENT_TYPE, "text/javascript; charset=utf-8")], include_str!("page.js"))
}

/// Answers a request whose body is JSON, if it has one, with JSON.
async fn exchange(
    server: Arc<Server>,
    request: Request,
    work: fn(&State, &Limits, &Value) -> Result<Value, Refusal>,
) -> Result<Response, Refusal> {
    let (job, body) = Job::receive(server, request).await?;
    let asked = match body.is_empty() {
        true => Value::Null,
        false => serde_json::from_slice(&body).map_err(Refusal::bad_request)?,
    };
    job.run(move |state, limits, reply: &mut Reply| {
        let answer = work(state, limits, &asked)?;
        reply.set_type("application/json");
        Ok(serde_json::to_writer(reply, &answer).map_err(std::io::Error::from)?)
    })
    .await
}

/// Terms as the page shows them.
struct Names {
    prefixes: Prefixes,
    labelled: Graph,
    labels: HashMap<String, String>,
}

impl Names {
    fn new<'a>(
        snapshot: &Snapshot,
        terms: impl Iterator<Item = &'a Term>,
        language: Option<&str>,
    ) -> Self {
        let labelled = snapshot.labels(terms);
        let labels = labelled.labels(language).into_iter();
        let labels =
            labels.map(|(node, label)| (labelled.terms().text(node).into(), label)).collect();
        Self { prefixes: snapshot.prefixes().with_standard(), labelled, labels }
    }

    fn term(&self, term: &Term) -> Value {
        let text = term.to_string();
        let short = self.prefixes.shorten(&text);
        let Term::Literal(literal) = term else {
            return json!({"term": text, "name": short, "label": self.labels.get(&text)});
        };
        let kind = short.rsplit('"').next().unwrap_or_default().trim_start_matches("^^");
        json!({"term": text, "value": literal.value(), "kind": kind})
    }

    fn triple(&self, triple: &GeneralizedTriple) -> Value {
        triple.iter().map(|term| self.term(term)).collect()
    }
}

pub(super) async fn state(
    extract::State(server): Shared,
    request: Request,
) -> Result<Response, Refusal> {
    exchange(server, request, |state, _, _| {
        let clashes = &state.clashes[..state.clashes.len().min(MOST_CLASHES)];
        let terms = clashes.iter().flat_map(|clash| clash.triples.as_flattened());
        let names = Names::new(&state.snapshot, terms, None);
        let clashes = clashes.iter().map(|clash| {
            let triples: Value = clash.triples.iter().map(|triple| names.triple(triple)).collect();
            json!({"message": clash.kind.to_string(), "subject": clash.subject, "triples": triples})
        });
        Ok(json!({
            "name": state.name,
            "regime": state.regime.to_string(),
            "stated": state.snapshot.len(),
            "prefixes": Vec::from_iter(state.snapshot.prefixes().iter()),
            "clash_count": state.clashes.len(),
            "clashes": clashes.collect::<Value>(),
            "fault": state.fault,
        }))
    })
    .await
}

fn query_of(asked: &Value) -> Result<&str, Refusal> {
    asked["query"].as_str().ok_or_else(|| Refusal::bad_request("the request has no query"))
}

pub(super) async fn answers(
    extract::State(server): Shared,
    request: Request,
) -> Result<Response, Refusal> {
    exchange(server, request, |state, limits, asked| {
        let query = state.snapshot.query_within(query_of(asked)?, limits)?;
        let mut pulled = query.rows();
        let mut rows = pulled.by_ref().take(MOST_ROWS + 1).collect::<Result<Vec<_>, _>>()?;
        let has_more = rows.len() > MOST_ROWS;
        rows.truncate(MOST_ROWS);
        let terms = rows.iter().flat_map(|row| row.values()).flatten();
        let names = Names::new(&state.snapshot, terms, asked["language"].as_str());
        let cell = |cell: &Option<Term>| cell.as_ref().map(|term| names.term(term));
        let remarks = query.remarks().iter().cloned().chain(pulled.remarks());
        Ok(json!({
            "is_boolean": query.form() == Form::Boolean,
            "columns": rows.first().map_or(query.variables(), |row| row.variables()),
            "rows": rows.iter().map(|row| row.values().iter().map(cell).collect::<Value>()).collect::<Value>(),
            "has_more": has_more,
            "remarks": Vec::from_iter(remarks.map(|remark| remark.to_string())),
        }))
    })
    .await
}

/// Proves the `row` of a `query` or, if there is no query, some `triples`.
pub(super) async fn why(
    extract::State(server): Shared,
    request: Request,
) -> Result<Response, Refusal> {
    exchange(server, request, |state, limits, asked| {
        let (triples, is_partial) = grounds(&state.snapshot, limits, asked)?;
        let Some(proof) = state.snapshot.explain_within(Graph::from_iter(triples), limits)? else {
            let cause =
                "this does not follow from the default graph as it is now, so it has no proof";
            return Err(Refusal::new(StatusCode::CONFLICT, cause));
        };
        let mut shown = describe(&state.snapshot, &proof, asked["language"].as_str());
        shown["is_partial"] = is_partial.into();
        Ok(shown)
    })
    .await
}

/// The triples to prove, and whether the answer rests on more than those.
fn grounds(
    snapshot: &Snapshot,
    limits: &Limits,
    asked: &Value,
) -> Result<(Vec<GeneralizedTriple>, bool), Refusal> {
    let row = |cells: &Value| -> Result<Vec<Option<Term>>, Refusal> {
        let term = |text| {
            Prefixes::default()
                .expand(text)
                .ok_or_else(|| Refusal::bad_request("a cell is no term"))
        };
        cells
            .as_array()
            .into_iter()
            .flatten()
            .map(|cell| cell.as_str().map(term).transpose())
            .collect()
    };
    let triple = |row: Vec<Option<Term>>| {
        GeneralizedTriple::try_from(Vec::from_iter(row.into_iter().flatten()))
            .map_err(|_| Refusal::bad_request("a triple has three terms"))
    };
    if let Some(triples) = asked["triples"].as_array() {
        return Ok((triples.iter().map(|it| triple(row(it)?)).collect::<Result<_, _>>()?, false));
    }
    let query = snapshot.query_within(query_of(asked)?, limits)?;
    let row = row(&asked["row"])?;
    match query.grounds(&row)? {
        Some(grounds) => Ok((grounds.triples, grounds.is_partial)),
        // What `DESCRIBE` gives is in the data.
        None if query.form() == Form::Graph => Ok((vec![triple(row)?], false)),
        None => Err(Refusal::new(
            StatusCode::CONFLICT,
            "no match gives this row: the data has changed, or the row is computed afresh each time",
        )),
    }
}

fn describe(snapshot: &Snapshot, proof: &Proof, language: Option<&str>) -> Value {
    let names = Names::new(snapshot, proof.steps.iter().flat_map(|step| &step.triple), language);
    let outline = proof.outline().concat();
    let lines = outline.iter().take(MOST_PROOF_LINES).map(|line| {
        let text = match &line.step.reason {
            Reason::Test(text) | Reason::Absence(text) => Some(text),
            _ => None,
        };
        json!({
            "depth": line.depth,
            "triple": names.triple(&line.step.triple),
            "text": text,
            "why": line.why(),
            "is_derived": !line.step.premises.is_empty(),
        })
    });
    let lines: Value = lines.collect();
    let mut options = DrawOptions::default();
    options.language = language.map(String::from);
    let mut svg = Vec::new();
    let drawn = Picture::of_proof(&names.labelled.into(), proof, &options)
        .write(PictureFormat::Svg, &mut svg);
    json!({
        "lines": lines,
        "left_out": outline.len().saturating_sub(MOST_PROOF_LINES),
        "picture": drawn.ok().map(|()| String::from_utf8_lossy(&svg)),
    })
}
