//! oxiri keeps the segments `.` and `..` of a base, and of a reference that begins with a host,
//! against RFC 3986. So a base is given to it without them, and the results are put right.

use std::borrow::Cow;

use oxrdf::{NamedNode, Term};
use rdfhom_input::without_dot_segments;

/// Ends the path of a base that was changed. It survives only in a reference with no path, which
/// must keep the path of the base as it was written.
const MARK: &str = ";rdfhom-base";

/// For each base that was changed, its start as the parser gets it and as it was written.
pub(super) struct Bases(Vec<(String, String)>);

impl Bases {
    /// The text for the parser.
    pub(super) fn normalize(text: &str) -> (Self, Cow<'_, str>) {
        let mut bases = Vec::new();
        let mut normal = Cow::Borrowed(text);
        for (at, key) in text.rmatch_indices("\"@base\"") {
            let after = text[at + key.len()..].trim_start().strip_prefix(':').map(str::trim_start);
            let Some(value) = after.and_then(|after| after.strip_prefix('"')) else { continue };
            let written = value.split(['"', '?', '#']).next().unwrap_or_default();
            let (folder, file) = written.split_at(written.rfind('/').map_or(0, |slash| slash + 1));
            if let Cow::Owned(folder) = without_dot_segments(folder) {
                let path = folder + file;
                let start = text.len() - value.len();
                normal
                    .to_mut()
                    .replace_range(start..start + written.len(), &[&path, MARK].concat());
                bases.push((path + MARK, written.into()));
            }
        }
        (Self(bases), normal)
    }

    /// Puts right a term that the parser made of `text`.
    pub(super) fn mend(&self, term: &mut Term, text: &str) {
        let Term::NamedNode(node) = term else { return };
        let iri = node.as_str();
        let restore = |(marked, written): &(String, String)| {
            Some([written, iri.strip_prefix(marked)?].concat())
        };
        if let Some(restored) = self.0.iter().find_map(restore) {
            *node = NamedNode::new_unchecked(restored);
        } else if iri.contains("/.")
            && let Cow::Owned(normal) = without_dot_segments(iri)
            && iri.split_once(':').is_some_and(|(_, rest)| text.contains(&format!("\"{rest}\"")))
        {
            *node = NamedNode::new_unchecked(normal);
        }
    }
}
