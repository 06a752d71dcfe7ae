//! What was noticed in a file.

use hashbrown::HashSet;
use rdfhom_input::InputError;

use super::ReadOptions;
use super::block::{Block, ERRORS_KEPT};

/// What a user may want to know about a file that was read.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct ReadReport {
    /// Whether the text is nothing but white space.
    pub is_empty: bool,
    /// How many statements were taken, repeats included.
    pub statements: u64,
    /// How many bad triples and broken statements were skipped.
    pub skipped: u64,
    /// How many of those are statements that break the grammar. Each may have held several triples.
    pub broken: u64,
    /// The faults of the first few of those.
    pub first_skipped: Vec<InputError>,
    /// How often a bad IRI was percent-encoded.
    pub encoded_iris: u64,
    /// How often a bad language tag was kept.
    pub kept_language_tags: u64,
    /// How many named graphs the file has.
    pub named_graphs: usize,
    /// Whether a relative IRI was resolved against the file's own URL, for want of another base.
    pub used_own_url: bool,
    /// The keys of JSON-LD that no context defines. What stands under them is no data.
    pub ignored_keys: Vec<String>,
    /// Whether JSON-LD has both scoped contexts and index maps. The context of a type does not reach
    /// into such a map here, though it should.
    #[doc(hidden)]
    pub has_scoped_index_maps: bool,
    /// The objects of `owl:imports`, if imports are followed.
    #[doc(hidden)]
    pub imports: Vec<String>,
    /// The IRIs and version IRIs of the ontologies that the file declares, likewise.
    #[doc(hidden)]
    pub ontologies: Vec<String>,
    /// The labels of the first blank nodes, if the file was streamed.
    #[doc(hidden)]
    pub blank_labels: Vec<String>,
}

impl ReadReport {
    #[doc(hidden)]
    pub const LABELS_KEPT: usize = 10_000;
}

/// What is known of a file, from the blocks so far.
#[derive(Debug, Default)]
pub(super) struct Tally {
    pub report: ReadReport,
    graphs: HashSet<Box<str>>,
}

impl Tally {
    /// Takes note of the next block, or fails with its first fault.
    pub(super) fn add(
        &mut self,
        block: &mut Block,
        options: &ReadOptions,
    ) -> Result<(), InputError> {
        if let Some(error) = block.fatal.take() {
            // A fault with no place, or with a remedy of its own, is not one statement's.
            let is_skippable =
                error.position.is_some() && error.remedy.is_none() && !options.skip_invalid;
            let remedy = if block.has_bad_term {
                "--skip-invalid skips bad triples, and --lenient keeps them"
            } else {
                "--skip-invalid skips bad statements"
            };
            return Err(if is_skippable { error.with_remedy(remedy) } else { error });
        }
        let report = &mut self.report;
        report.first_skipped.append(&mut block.errors);
        report.first_skipped.truncate(ERRORS_KEPT);
        report.skipped += block.counts.bad_triples + block.counts.broken;
        report.broken += block.counts.broken;
        report.encoded_iris += block.counts.encoded_iris;
        report.kept_language_tags += block.counts.kept_tags;
        report.statements += (block.triples.len() + block.quads.len()) as u64;
        for &name in &block.graphs {
            self.graphs.get_or_insert_with(block.terms.text(name), |name| name.into());
        }
        report.named_graphs = self.graphs.len();
        if options.imports || !options.catalogs.is_empty() {
            note_ontologies(block, report);
        }
        Ok(())
    }
}

fn note_ontologies(block: &Block, report: &mut ReadReport) {
    let iri =
        |term: u32| Some(block.terms.text(term).strip_prefix('<')?.strip_suffix('>')?.to_owned());
    let [imports, version, ontology] = ["imports", "versionIRI", "Ontology"]
        .map(|name| block.find(format!("<{}{name}>", crate::vocab::OWL).as_bytes()));
    let named = block.quads.iter().map(|&[s, p, o, _]| [s, p, o]);
    for [subject, predicate, object] in block.triples.iter().copied().chain(named) {
        if Some(predicate) == imports {
            report.imports.extend(iri(object));
        } else if Some(predicate) == version {
            report.ontologies.extend(iri(object));
        } else if Some(object) == ontology {
            report.ontologies.extend(iri(subject));
        }
    }
}
