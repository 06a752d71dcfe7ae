//! One state of a store. A change gives another, so one that fails or is interrupted leaves no trace.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use rdfhom::oxrdf::Term;
use rdfhom::{Budget, CancellationToken, Consistency, Form, PreparedQuery, Rows, Snapshot};

use crate::call::Call;
use crate::error::Error;
use crate::graph::{Graph, pairs_of, term};
use crate::options::Options;
use crate::sources::Sources;
use crate::verdicts::{self, Proof, RawClash, RawEntailment};

/// The rows that have come in this time are handed over, however few they are.
const BATCH_TIME: Duration = Duration::from_millis(50);

#[pyclass(frozen, module = "rdfhom._native")]
pub(crate) struct Store(rdfhom::Store);

impl Store {
    fn changed(
        &self,
        py: Python,
        timeout: Option<f64>,
        change: impl FnOnce(&mut rdfhom::Store, &mut Call) -> Result<usize, Error> + Send + 'static,
    ) -> PyResult<(Self, usize)> {
        let mut store = self.0.clone();
        Call::new(timeout)?
            .run(py, move |call| change(&mut store, call).map(|count| (Self(store), count)))
    }

    fn ask<T: Send + 'static>(
        &self,
        py: Python,
        timeout: Option<f64>,
        ask: impl FnOnce(Snapshot, &mut Call) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        let snapshot = self.0.snapshot();
        Call::new(timeout)?.run(py, |call| ask(snapshot, call))
    }
}

#[pymethods]
impl Store {
    #[new]
    fn new(py: Python, options: Options) -> PyResult<Self> {
        Call::new(None)?.run(py, move |_| {
            let reasoner = options.reasoner()?.with_inconsistency_ignored(true);
            Ok(Self(rdfhom::Store::with_graphs(reasoner, options.reading()?.graphs)))
        })
    }

    /// Adds documents, whose blank nodes are new, or else graphs, whose blank nodes go by their labels.
    fn add(
        &self,
        py: Python,
        sources: Sources,
        are_documents: bool,
        options: Options,
    ) -> PyResult<(Self, usize)> {
        self.changed(py, options.timeout, move |store, call| {
            let knowledge = sources.read(&options, call)?;
            Ok(if are_documents || knowledge.is_conceptual() {
                call.remarks.extend(knowledge.owl_remarks(&options.reasoner()?));
                store.load_knowledge(knowledge, &call.limits())?
            } else {
                store.add_within(knowledge.into_graph(&mut call.remarks), &call.limits())?
            })
        })
    }

    fn remove(
        &self,
        py: Python,
        sources: Sources,
        are_documents: bool,
        options: Options,
    ) -> PyResult<(Self, usize)> {
        self.changed(py, options.timeout, move |store, call| {
            let graph = sources.read(&options, call)?.into_graph(&mut call.remarks);
            Ok(match are_documents {
                true => store.unload(graph, &call.limits())?,
                false => store.remove_within(graph, &call.limits())?,
            })
        })
    }

    fn prefixes(&self) -> Vec<(String, String)> {
        pairs_of(self.0.prefixes())
    }

    fn stated(&self, py: Python) -> PyResult<Graph> {
        self.ask(py, None, |snapshot, _| Ok(snapshot.stated().into()))
    }

    fn closure(&self, py: Python) -> PyResult<Graph> {
        self.ask(py, None, |snapshot, _| Ok(snapshot.closure()?.into()))
    }

    fn inferred(&self, py: Python) -> PyResult<Graph> {
        self.ask(py, None, |snapshot, _| Ok(snapshot.inferred()?.into()))
    }

    fn matching(&self, py: Python, pattern: [Option<String>; 3]) -> PyResult<Graph> {
        self.ask(py, None, move |snapshot, _| {
            let terms = cells(&pattern, &snapshot)?;
            Ok(snapshot.matching([0, 1, 2].map(|at| terms[at].as_ref()))?.into())
        })
    }

    fn clashes(&self, py: Python, timeout: Option<f64>) -> PyResult<Vec<RawClash>> {
        self.ask(py, timeout, |snapshot, call| match snapshot.check_within(&call.limits()) {
            Consistency::Consistent => Ok(Vec::new()),
            Consistency::Inconsistent(clashes) => Ok(verdicts::clashes(&clashes)),
            Consistency::Unknown(reason) => Err(reason.into()),
        })
    }

    fn entails(&self, py: Python, claim: Sources, options: Options) -> PyResult<RawEntailment> {
        self.ask(py, options.timeout, move |snapshot, call| {
            let claim = claim
                .read_question(&Default::default(), &options, call)?
                .into_graph(&mut call.remarks);
            if claim.rules().is_some() {
                return Err(Error::invalid("a claim to a store has triples, and no rules"));
            }
            verdicts::entailment(snapshot.entails_within(claim, &call.limits()))
        })
    }

    fn explain(
        &self,
        py: Python,
        triples: Vec<[String; 3]>,
        timeout: Option<f64>,
    ) -> PyResult<Option<Proof>> {
        self.ask(py, timeout, move |snapshot, call| {
            let prefixes = snapshot.prefixes().with_standard();
            let mut goals = Vec::new();
            for [subject, predicate, object] in &triples {
                goals.push([
                    term(subject, &prefixes)?,
                    term(predicate, &prefixes)?,
                    term(object, &prefixes)?,
                ]);
            }
            let proof = snapshot.explain_within(rdfhom::Graph::from_iter(goals), &call.limits())?;
            Ok(proof.map(|proof| Proof::new(proof, &snapshot)))
        })
    }

    fn query(&self, py: Python, text: String, timeout: Option<f64>) -> PyResult<Query> {
        self.ask(py, timeout, move |snapshot, call| {
            let prepared = snapshot.query_within(&text, &call.limits())?;
            call.remarks.extend_from_slice(prepared.remarks());
            let rows = Arc::new(Mutex::new(prepared.rows()));
            Ok(Query { prepared, rows, token: call.token() })
        })
    }
}

fn cells(texts: &[Option<String>], snapshot: &Snapshot) -> Result<Vec<Option<Term>>, Error> {
    let prefixes = snapshot.prefixes().with_standard();
    texts.iter().map(|text| text.as_ref().map(|text| term(text, &prefixes)).transpose()).collect()
}

#[pyclass(frozen, module = "rdfhom._native")]
pub(crate) struct Query {
    prepared: PreparedQuery,
    rows: Arc<Mutex<Rows>>,
    /// The token that its evaluation watches.
    token: CancellationToken,
}

impl Query {
    fn call(&self) -> Call {
        Call::resumed(Budget::UNLIMITED, self.token.clone())
    }
}

#[pymethods]
impl Query {
    fn form(&self) -> &'static str {
        match self.prepared.form() {
            Form::Boolean => "boolean",
            Form::Rows => "rows",
            Form::Graph => "graph",
        }
    }

    fn variables(&self) -> Vec<String> {
        self.prepared.variables().to_vec()
    }

    fn graph(&self, py: Python) -> PyResult<Graph> {
        let prepared = self.prepared.clone();
        self.call().run(py, move |_| Ok(prepared.graph()?.into()))
    }

    /// The cells of up to `most` more rows, how many rows they are, and whether there are no more.
    fn pull(&self, py: Python, most: usize) -> PyResult<(Vec<Option<String>>, usize, bool)> {
        let rows = self.rows.clone();
        self.call().run(py, move |call| {
            let mut rows = rows.lock().unwrap_or_else(PoisonError::into_inner);
            let start = Instant::now();
            let mut cells = Vec::new();
            let mut count = 0;
            while count < most && (count == 0 || start.elapsed() < BATCH_TIME) {
                match rows
                    .next_with(|row| cells.extend(row.iter().map(|cell| cell.map(String::from))))
                {
                    Some(pulled) => pulled?,
                    None => {
                        call.remarks.extend(rows.remarks());
                        return Ok((cells, count, true));
                    }
                }
                count += 1;
            }
            Ok((cells, count, false))
        })
    }
}
