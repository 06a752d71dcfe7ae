//! What the commands do, for one question each.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use rdfhom::admit::{Exception, Guard, Reservation, Verdict};
use rdfhom::exchange::{CsvOptions, Database, MappingOptions, Outcome, Setting};
use rdfhom::map::{ChainMapper, MapOptions, Vertices};
use rdfhom::{Knowledge, Reasoner, Regime, SaturateOptions, Syntax};

use crate::call::Call;
use crate::error::Error;
use crate::graph::{Graph, Map, Picture, term};
use crate::options::{Drawing, Options, chosen, parsed};
use crate::sources::{Document, Sources};
use crate::verdicts::{self, RawEntailment, Triple};

/// Runs `work` with the reasoner that `options` describe.
fn reasoning<T: Send + 'static>(
    py: Python,
    options: Options,
    work: impl FnOnce(&Reasoner, &Options, &mut Call) -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    Call::new(options.timeout)?
        .run(py, move |call| work(&options.reasoner()?.with_budget(call.budget()), &options, call))
}

/// The legal triples of the default graph, or of its closure.
fn triples_of(
    knowledge: Knowledge,
    reasoner: Option<&Reasoner>,
    call: &mut Call,
) -> Result<rdfhom::Graph, Error> {
    let mut knowledge = knowledge.without_named_graphs();
    if let Some(reasoner) = reasoner.filter(|reasoner| reasoner.regime() != Regime::Simple) {
        knowledge = knowledge.saturate(reasoner, &Default::default(), &mut call.remarks)?;
    }
    Ok(knowledge.into_graph_for(Syntax::NTriples, false, &mut call.remarks))
}

#[pyfunction]
pub(crate) fn read(py: Python, sources: Sources, options: Options) -> PyResult<Graph> {
    reasoning(py, options, |_, options, call| Ok(sources.read(options, call)?.into()))
}

#[pyfunction]
pub(crate) fn entails(
    py: Python,
    premise: Sources,
    conclusion: Sources,
    options: Options,
) -> PyResult<RawEntailment> {
    reasoning(py, options, |reasoner, options, call| {
        let premise = premise.read(options, call)?.without_named_graphs();
        let conclusion = conclusion.read_question(&premise, options, call)?;
        verdicts::entailment(premise.entails(conclusion, reasoner, &mut call.remarks))
    })
}

#[pyfunction]
pub(crate) fn saturate(
    py: Python,
    sources: Sources,
    inferred_only: bool,
    anonymous_types: bool,
    options: Options,
) -> PyResult<Graph> {
    reasoning(py, options, move |reasoner, options, call| {
        let mut wanted = SaturateOptions::default();
        wanted.inferred_only = inferred_only;
        wanted.no_anonymous_types = !anonymous_types;
        Ok(sources.read(options, call)?.saturate(reasoner, &wanted, &mut call.remarks)?.into())
    })
}

#[pyfunction]
pub(crate) fn diff(
    py: Python,
    a: Sources,
    b: Sources,
    isomorphic: bool,
    options: Options,
) -> PyResult<(Vec<Triple>, Vec<Triple>)> {
    reasoning(py, options, move |reasoner, options, call| {
        let mut sides = [a.read(options, call)?, b.read(options, call)?];
        let is_dataset = |side: &Knowledge| side.rdf().is_some_and(rdfhom::Graph::has_named_graphs);
        if !sides.iter().all(is_dataset) && options.reading()?.graphs == rdfhom::Graphs::Merged {
            sides = sides.map(Knowledge::without_named_graphs);
        }
        let [a, b] = sides;
        let difference = match isomorphic {
            true if reasoner.regime() != Regime::Simple => {
                return Err(Error::invalid(
                    "isomorphic compares the graphs as they stand, under no regime",
                ));
            }
            true => a.diff_up_to_isomorphism(b, reasoner, &mut call.remarks)?,
            false => a.diff(b, reasoner, &mut call.remarks)?,
        };
        Ok((verdicts::triples(&difference.only_in_a), verdicts::triples(&difference.only_in_b)))
    })
}

#[pyfunction]
pub(crate) fn core(py: Python, sources: Sources, options: Options) -> PyResult<Graph> {
    reasoning(py, options, |reasoner, options, call| {
        Ok(sources.read(options, call)?.without_named_graphs().core(reasoner)?.into())
    })
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Mapping {
    vertices: String,
    bound: String,
    bounds_for: Vec<(String, String)>,
    pins: Vec<(String, String)>,
    chains: usize,
}

#[pyfunction]
pub(crate) fn find_map(
    py: Python,
    source: Sources,
    target: Sources,
    wanted: Mapping,
    options: Options,
) -> PyResult<Option<Map>> {
    reasoning(py, options, move |reasoner, options, call| {
        let source = triples_of(source.read(options, call)?, None, call)?;
        let target = triples_of(target.read(options, call)?, Some(reasoner), call)?;
        let ours = source.prefixes().merged(target.prefixes());
        let theirs = target.prefixes().merged(source.prefixes()).with_standard();
        let mut search = MapOptions::default();
        search.budget = call.budget();
        search.vertices = chosen(
            "vertices",
            &wanted.vertices,
            &[("fixed", Vertices::Fixed), ("free", Vertices::Free)],
        )?;
        search.bound = parsed("bound", &wanted.bound)?;
        for (predicate, name) in &wanted.bounds_for {
            let bound: rdfhom::map::Bound = parsed("bounds_for", name)?;
            if bound.onto {
                return Err(Error::invalid("+ is a bound on the whole map, not on one predicate"));
            }
            search.bounds_for.push((term(predicate, &ours.with_standard())?, bound.extras));
        }
        for (pinned, image) in &wanted.pins {
            search.pins.push((term(pinned, &ours.with_standard())?, term(image, &theirs)?));
        }
        let found = ChainMapper::new(&source, &target, &search, wanted.chains)?.find()?;
        Ok(found.map(|map| Map { map: Arc::new(map), prefixes: ours }))
    })
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Policy {
    names: Vec<String>,
    documents: Vec<Document>,
    on_violation: String,
}

/// The verdict, the payload, and each violation's triple, bound and source.
type RawAdmission = (&'static str, Graph, Vec<(Triple, String, String)>);

#[pyfunction]
pub(crate) fn admit(
    py: Python,
    target: Sources,
    incoming: Vec<(String, Sources)>,
    policy: Policy,
    options: Options,
) -> PyResult<RawAdmission> {
    reasoning(py, options, move |reasoner, options, call| {
        let exceptions = [
            ("abort", Exception::Abort),
            ("drop-source", Exception::DropSource),
            ("drop-triples", Exception::DropTriples),
        ];
        let exception = chosen("on_violation", &policy.on_violation, &exceptions)?;
        let mut reservations = Vec::new();
        for name in &policy.names {
            let fault = |error| {
                Error::invalid(format_args!("bound={name:?}: {error}; the sets are RDFS and OWLLD"))
            };
            reservations.extend(Reservation::named(name, exception).map_err(fault)?);
        }
        for document in policy.documents {
            let (policy, _) = rdfhom::admit::read_policy(document.open()?, exception)?;
            reservations.extend_from_slice(policy.reservations(None).map_err(Error::invalid)?);
        }
        let target = triples_of(target.read(options, call)?, Some(reasoner), call)?;
        for class in reservations.iter().flat_map(|it| it.classes_without_members(&target)) {
            call.warnings.push(format!(
                "nothing in the target is a {class}, so a bound on that class protects nothing"
            ));
        }
        let mut guard = Guard::new(&target, &reservations).with_budget(call.budget());
        let mut prefixes = target.prefixes().clone();
        for (name, source) in incoming {
            let source = triples_of(source.read(options, call)?, None, call)?;
            prefixes = prefixes.merged(source.prefixes());
            guard.offer(&name, &source)?;
        }
        let mut admission = guard.finish()?;
        let violations = Vec::from_iter(admission.violations.iter().map(|violation| {
            let bound = reservations[violation.reservation].formula.to_string();
            (
                verdicts::triple(&violation.triple),
                bound,
                admission.sources[violation.source].clone(),
            )
        }));
        let (verdict, payload) = match admission.verdict {
            Verdict::Admitted => ("admitted", admission.payload()?),
            Verdict::Partial => ("partial", admission.payload()?),
            Verdict::Rejected => ("rejected", rdfhom::Graph::default()),
        };
        Ok((verdict, payload.with_prefixes(prefixes).into(), violations))
    })
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Exchanging {
    source: PathBuf,
    mapping: Document,
    shapes: Option<Document>,
    nulls: Vec<String>,
    date_format: Option<String>,
}

/// The solution, or else the causes of there being none and how many there are.
type RawExchange = (Option<Graph>, Vec<String>, usize);

#[pyfunction]
pub(crate) fn exchange(py: Python, given: Exchanging, options: Options) -> PyResult<RawExchange> {
    reasoning(py, options, |_, options, call| {
        let mut csv = CsvOptions::default();
        csv.encoding = options.encoding()?;
        csv.nulls = given.nulls;
        csv.date_format = given.date_format.map(|text| parsed("date_format", &text)).transpose()?;
        let (reading, mut applying) = (options.reading()?, MappingOptions::default());
        applying.base = reading.base;
        applying.skip_invalid = reading.skip_invalid;
        let mut database = Database::open_with(given.source, &csv)?;
        let shapes = given.shapes.map(|shapes| shapes.open()).transpose()?;
        let setting = Setting::read(&mut database, given.mapping.open()?, shapes, &applying)?;
        let setting = setting.with_budget(call.budget());
        call.warnings.extend_from_slice(setting.warnings());
        Ok(match setting.solve(&mut database, &mut call.warnings)? {
            Outcome::Solved(solution) => {
                call.notes.extend(solution.notes);
                (Some(solution.graph.into()), Vec::new(), 0)
            }
            Outcome::NoSolution(failure) => (
                None,
                failure.causes.into_iter().map(|cause| cause.message).collect(),
                failure.count,
            ),
        })
    })
}

#[pyfunction]
pub(crate) fn draw(
    py: Python,
    sources: Sources,
    drawing: Drawing,
    options: Options,
) -> PyResult<Picture> {
    reasoning(py, options, |_, options, call| {
        let knowledge = sources.read(options, call)?.without_named_graphs();
        Ok(Picture(Arc::new(rdfhom::Picture::of(&knowledge, &drawing.options())?)))
    })
}
