//! Holding incoming triples against the bounds of a target, as they stream by.

use std::io::{self, Write};

use hashbrown::HashSet;
use rdfhom_engine::{Budget, Unknown};
use rdfhom_input::{Input, InputError};
use rdfhom_rdf::{Batch, Graph, Kind, Loader, ReadOptions, ReadReport, Syntax, for_each_batch};

use super::judge::Judge;
use super::spool::{Packed, Spool};
use super::{Exception, Reservation, Violation};

/// Why an exchange could not be decided.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum AdmitError {
    /// A source is faulty.
    #[error(transparent)]
    Input(#[from] InputError),
    /// The temporary file for the payload failed.
    #[error("cannot keep the payload in a temporary file (TMPDIR says where): {0}")]
    Spool(#[from] io::Error),
    /// The time ran out.
    #[error(transparent)]
    Unknown(#[from] Unknown),
}

/// How an exchange ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// No bound was broken.
    Admitted,
    /// Some triples or sources were left out.
    Partial,
    /// The exchange was aborted, and has no payload.
    Rejected,
}

/// One exchange: sources are offered to a target that has bounds.
///
/// ```
/// use rdfhom_bounds::admit::{Exception, Guard, Reservation, Verdict};
/// use rdfhom_rdf::{Graph, Syntax};
///
/// let target = Graph::parse("<ann> <wrote> <emma> .", Syntax::Turtle)?;
/// let incoming = Graph::parse("<bob> <wrote> <emma>, <ulysses> .", Syntax::Turtle)?;
/// let bounds = Reservation::named("Aso", Exception::DropTriples)?;
/// let mut guard = Guard::new(&target, &bounds);
/// guard.offer("incoming", &incoming)?;
/// let admission = guard.finish()?;
/// assert_eq!((admission.verdict, admission.admitted, admission.violations.len()), (Verdict::Partial, 1, 1));
/// # Ok::<_, Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Guard<'a> {
    judge: Judge<'a>,
    admission: Admission,
    budget: Budget,
    stem: String,
}

/// The result of an exchange.
#[derive(Debug)]
#[non_exhaustive]
pub struct Admission {
    /// How it ended.
    pub verdict: Verdict,
    /// The names of the sources.
    pub sources: Vec<String>,
    /// The positions of the sources that were left out whole.
    pub dropped_sources: Vec<usize>,
    /// Every violation, whatever its exception, in the order of the sources.
    pub violations: Vec<Violation>,
    /// How many triples the payload has.
    pub admitted: usize,
    spool: Spool,
}

impl<'a> Guard<'a> {
    /// A guard for `target`.
    pub fn new(target: &'a Graph, reservations: &'a [Reservation]) -> Self {
        // The payload can then be appended to the target's file, and no blank node is captured.
        let terms = target.terms();
        let labels = terms
            .nodes()
            .filter(|&node| terms.kind(node) == Kind::Blank)
            .filter_map(|node| terms.text(node).strip_prefix("_:in"));
        let stem = format!(
            "in{}",
            "_".repeat(
                labels
                    .map(|rest| rest.bytes().take_while(|&byte| byte == b'_').count() + 1)
                    .max()
                    .unwrap_or(0)
            )
        );
        let (sources, dropped_sources, violations) = Default::default();
        Self {
            judge: Judge::new(target, reservations),
            admission: Admission {
                verdict: Verdict::Admitted,
                sources,
                dropped_sources,
                violations,
                admitted: 0,
                spool: Spool::new(),
            },
            budget: Budget::UNLIMITED,
            stem,
        }
    }

    /// Gives up once `budget` is spent.
    #[must_use]
    pub fn with_budget(self, budget: Budget) -> Self {
        Self { budget, ..self }
    }

    /// Offers a source that is in memory.
    pub fn offer(&mut self, name: &str, source: &Graph) -> Result<(), AdmitError> {
        if let Some(&triple) =
            source.rows().iter().find(|&&triple| !source.terms().is_legal(triple))
        {
            let triple = triple.map(|node| source.terms().text(node)).join(" ");
            return Err(InputError::new(name, None, format!("{triple} is not legal RDF")).into());
        }
        self.source(name, |judge, take| take(judge(&Batch::of(source))))
    }

    /// Offers a source in an RDF syntax. N-Triples and N-Quads are never held in memory.
    pub fn read(
        &mut self,
        input: Input,
        syntax: Syntax,
        options: &ReadOptions,
    ) -> Result<ReadReport, AdmitError> {
        let name = input.name().to_owned();
        if syntax.is_line_based() {
            return self
                .source(&name, |judge, take| for_each_batch(input, syntax, options, judge, take));
        }
        let mut loader = Loader::default();
        let report = loader.read(input, syntax, options)?;
        self.offer(&name, &loader.finish()).map(|()| report)
    }

    fn source<T>(
        &mut self,
        name: &str,
        run: impl FnOnce(
            &(dyn Fn(&Batch) -> Judged + Sync),
            &mut (dyn FnMut(Judged) -> Result<(), AdmitError> + Send),
        ) -> Result<T, AdmitError>,
    ) -> Result<T, AdmitError> {
        let (Self { judge, admission, budget, stem }, mut seen) = (self, HashSet::new());
        let (source, first_line, mut sternest) =
            (admission.sources.len(), admission.spool.lines(), None);
        let prefix = format!("{stem}{}_", source + 1);
        admission.sources.push(name.into());
        let judged = |batch: &Batch| {
            let (lines, violations) = judge.judge(batch, source, &prefix);
            (lines.pack(), violations)
        };
        let result = run(&judged, &mut |(lines, violations)| {
            budget.check().map_err(Unknown::from)?;
            for violation in
                violations.into_iter().filter(|violation| seen.insert(judge.hasher.of(violation)))
            {
                sternest = sternest.max(Some(judge.reservations[violation.reservation].exception));
                admission.violations.push(violation);
            }
            let is_wanted =
                admission.verdict != Verdict::Rejected && sternest <= Some(Exception::DropTriples);
            Ok(if is_wanted { admission.spool.push(&lines?) } else { Ok(()) }?)
        });
        if sternest > Some(Exception::DropTriples) || result.is_err() {
            admission.spool.skip(first_line..admission.spool.lines());
        }
        admission
            .dropped_sources
            .extend((sternest == Some(Exception::DropSource)).then_some(source));
        admission.verdict = match (admission.verdict, sternest) {
            (Verdict::Rejected, _) | (_, Some(Exception::Abort)) => Verdict::Rejected,
            (verdict, None) => verdict,
            _ => Verdict::Partial,
        };
        result
    }

    /// Ends the exchange.
    pub fn finish(self) -> Result<Admission, AdmitError> {
        let mut admission = self.admission;
        if admission.verdict == Verdict::Rejected {
            admission.spool = Spool::new();
        }
        admission.admitted = admission.spool.finish()?;
        Ok(admission)
    }
}

type Judged = (io::Result<Packed>, Vec<Violation>);

impl Admission {
    /// Writes the admitted new triples as N-Triples, each once, in the order in which they came.
    pub fn write_payload(&mut self, mut output: impl Write) -> io::Result<()> {
        self.spool.copy_to(&mut output)
    }

    /// The admitted new triples, in memory.
    pub fn payload(&mut self) -> Result<Graph, AdmitError> {
        let mut text = Vec::new();
        self.write_payload(&mut text)?;
        let mut loader = Loader::default();
        loader.read(
            Input::from_reader("the payload", io::Cursor::new(text))?,
            Syntax::NTriples,
            &ReadOptions::default(),
        )?;
        Ok(loader.finish())
    }
}
