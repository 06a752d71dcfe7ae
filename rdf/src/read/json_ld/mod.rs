//! JSON-LD. A context may stand after the keys that it defines, so a document is held whole.

mod bases;

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, PoisonError};

use hashbrown::HashSet;
use oxjsonld::{JsonLdParser, JsonLdRemoteDocument, JsonLdSyntaxError};
use oxrdf::Term;
use rdfhom_input::{Input, InputError, Position};

use self::bases::Bases;
use super::blanks::{looks_random, random_looking};
use super::block::{Statement, statement};
use super::dirt::{self, Flaw};
use super::sink::Sink;
use super::{ReadOptions, limits};

/// A document may name contexts this often, for each is parsed anew and they may name each other.
const MOST_CONTEXT_LOADS: usize = 100_000;

pub(super) fn parse(input: Input, sink: &mut Sink) -> Result<(), InputError> {
    let is_plain_json = input.extension().as_deref() == Some("json");
    let (name, text) = (sink.name.clone(), input.into_text()?);
    sink.tally.report.has_scoped_index_maps = limits::check_json(&name, text.as_bytes())?;
    sink.see(text.as_bytes());
    let written: HashSet<&str> = random_looking(&text).collect();
    let is_written = |label: &str| written.contains(label);

    // A strict parser drops bad terms and undefined keys without a word. A lenient one shows them.
    let mut statements = expand(&text, true, sink)?;
    let mut ignored = BTreeSet::new();
    let mut has_leaked = false;
    statements.retain(|([_, predicate, object], _)| match predicate {
        Term::NamedNode(key) if !key.as_str().contains(':') => {
            ignored.insert(key.as_str().to_owned());
            has_leaked |= !object.is_literal();
            false
        }
        _ => true,
    });
    // It also takes what stands under an undefined key for data, so then the strict one must decide.
    if has_leaked {
        statements.retain(is_dropped_if_strict);
        let is_anonymous = |term: &Term| matches!(term, Term::BlankNode(it) if looks_random(it.as_str()) && !is_written(it.as_str()));
        for (triple, _) in statements.extract_if(.., |(triple, _)| triple.iter().any(is_anonymous))
        {
            let message = triple
                .iter()
                .find_map(flaw)
                .map_or("a blank node has a bad label".into(), |flaw| flaw.message);
            sink.block.reject_triple(sink.options, || InputError::at(&name, &text, 0, message));
        }
        statements.splice(..0, expand(&text, false, sink)?);
    }
    if statements.is_empty()
        && is_plain_json
        && !text.contains("\"@context\"")
        && text.contains(char::is_alphanumeric)
    {
        let error =
            InputError::new(&name, None, "it is JSON with no @context, and states no triple");
        return Err(error.with_remedy("JSON-LD needs a @context that maps its keys to IRIs"));
    }
    for statement in &statements {
        let place = |flaw: &Flaw| {
            InputError::at(&name, &text, flaw.offset_in(&text).unwrap_or(0), &flaw.message)
        };
        sink.push(statement, &is_written, place)?;
    }
    sink.tally.report.ignored_keys = ignored.into_iter().collect();
    Ok(())
}

fn flaw(term: &Term) -> Option<Flaw> {
    dirt::clean(term, false, &|_| true, &mut dirt::Counts::default()).err()
}

fn is_dropped_if_strict((triple, graph): &Statement) -> bool {
    triple.iter().chain(graph).any(|term| match term {
        Term::BlankNode(blank) => oxrdf::BlankNode::new(blank.as_str()).is_err(),
        _ => flaw(term).is_some(),
    })
}

fn expand(text: &str, is_lenient: bool, sink: &mut Sink) -> Result<Vec<Statement>, InputError> {
    let parser = if is_lenient { JsonLdParser::new().lenient() } else { JsonLdParser::new() };
    let parser = parser.with_base_iri(&sink.base).map_err(|error| sink.bad_base(error))?;
    let contexts = Arc::new(Mutex::new(Contexts {
        options: sink.options.clone(),
        loads: 0,
        has_scoped_index_maps: false,
        fault: None,
    }));
    let shared = contexts.clone();
    let (bases, normal) = Bases::normalize(text);
    let mut parser = parser.for_slice(&*normal).with_load_document_callback(move |url, _| {
        let document = shared.lock().unwrap_or_else(PoisonError::into_inner).load(url);
        Ok(JsonLdRemoteDocument {
            document: document.ok_or("no context")?.into(),
            document_url: url.into(),
        })
    });
    let mut statements = Vec::new();
    while let Some(next) = parser.next() {
        let explain = |error| match contexts
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .fault
            .take()
        {
            Some(Fault::File(error)) => error,
            Some(Fault::Missing(url)) if url.starts_with("file:") => {
                let message =
                    format!("it names the JSON-LD context {url}, and no file is opened unasked");
                InputError::new(&sink.name, None, message)
                    .with_remedy("give it with --context URL=FILE, where URL is just that one")
            }
            Some(Fault::Missing(url)) => {
                let message = format!(
                    "it names the remote JSON-LD context {url}, and rdfhom never uses the network"
                );
                let position = text.find(&url).map(|at| Position::at(text, at));
                InputError::new(&sink.name, position, message)
                    .with_remedy("download it, and give it with --context URL=FILE")
            }
            None => json_error(&sink.name, &error),
        };
        let (mut triple, mut graph) = statement(next.map_err(explain)?);
        for term in triple.iter_mut().chain(&mut graph) {
            bases.mend(term, text);
        }
        statements.push((triple, graph));
        if statements.len() == 1 {
            sink.declare(parser.prefixes());
        }
    }
    sink.tally.report.has_scoped_index_maps |=
        contexts.lock().is_ok_and(|it| it.has_scoped_index_maps);
    Ok(statements)
}

/// The local files of remote contexts.
struct Contexts {
    options: ReadOptions,
    loads: usize,
    has_scoped_index_maps: bool,
    fault: Option<Fault>,
}

enum Fault {
    Missing(String),
    File(InputError),
}

impl Contexts {
    fn load(&mut self, url: &str) -> Option<String> {
        self.read(url).map_err(|fault| self.fault.get_or_insert(fault)).ok()
    }

    fn read(&mut self, url: &str) -> Result<String, Fault> {
        let file = self.options.context_file(url).ok_or_else(|| Fault::Missing(url.into()))?;
        let name = file.display().to_string();
        self.loads += 1;
        if self.loads > MOST_CONTEXT_LOADS {
            let message = format!("contexts are loaded more than {MOST_CONTEXT_LOADS} times");
            return Err(Fault::File(InputError::new(&name, None, message)));
        }
        let text = Input::open(&file).and_then(Input::into_text).map_err(Fault::File)?;
        self.has_scoped_index_maps |=
            limits::check_json(&name, text.as_bytes()).map_err(Fault::File)?;
        Ok(text)
    }
}

fn json_error(name: &str, error: &JsonLdSyntaxError) -> InputError {
    let position = error
        .location()
        .map(|at| Position { line: at.start.line + 1, column: at.start.column + 1 });
    let message = error.to_string();
    let cause = message.strip_prefix("Parser error ").and_then(|rest| rest.split_once(": "));
    if message.contains("remote context, threshold exceeded") {
        return InputError::new(
            name,
            position,
            "its contexts include each other in a circle, or more than 8 deep",
        );
    }
    let fault = InputError::new(name, position, cause.map_or(&*message, |(_, cause)| cause));
    if message.contains("end of file") { fault.cut_off() } else { fault }
}
