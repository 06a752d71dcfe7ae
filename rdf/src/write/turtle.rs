//! Turtle, which also serves as TriG and N3: one paragraph for each subject.

use std::io::{self, Write};

use rdfhom_engine::Node;

use super::{TRIPLES_PER_CHUNK, write_chunks};
use crate::{Graph, Prefixes, vocab};

pub(super) fn write(graph: &Graph, with_rules: bool, output: &mut impl Write) -> io::Result<()> {
    let prefixes = useful_prefixes(graph);
    let header: String =
        prefixes.iter().map(|(name, iri)| format!("@prefix {name}: <{iri}> .\n")).collect();
    output.write_all(header.as_bytes())?;

    let (rows, terms) = (graph.rows(), graph.terms());
    let chunks: Vec<usize> = (0..rows.len()).step_by(TRIPLES_PER_CHUNK).collect();
    write_chunks(&chunks, output, |&start, text| {
        let mut put = |part: &str| text.extend_from_slice(part.as_bytes());
        let name = |node: Node| prefixes.shorten(terms.text(node));
        for at in start..rows.len().min(start + TRIPLES_PER_CHUNK) {
            let [subject, predicate, object] = rows[at];
            let shared = |other: Option<&[Node; 3]>| {
                other.map_or(0, |other| {
                    rows[at].iter().zip(other).take_while(|(a, b)| a == b).count()
                })
            };
            let with_previous = shared(at.checked_sub(1).map(|previous| &rows[previous]));
            if with_previous == 0 {
                ["\n", &name(subject), " "].into_iter().for_each(&mut put);
            }
            if with_previous <= 1 {
                put(&if predicate == vocab::TYPE { "a".into() } else { name(predicate) });
                put(" ");
            }
            put(&name(object));
            put([" .\n", " ;\n    ", " ,\n        "][shared(rows.get(at + 1))]);
        }
    })?;
    graph
        .rules()
        .filter(|_| with_rules)
        .map_or(Ok(()), |rules| super::n3::write_rules(rules, &prefixes, output))
}

/// The prefixes of the inputs, and those standard ones that some term would use.
fn useful_prefixes(graph: &Graph) -> Prefixes {
    let (mut prefixes, used) = (graph.prefixes().clone(), graph.used_terms());
    let texts = || used.iter_ones().skip_while(|&node| node as Node == vocab::TYPE);
    let texts = || texts().map(|node| graph.terms().text(node as Node));
    for (name, namespace) in Prefixes::default().with_standard().iter() {
        if texts().any(|text| text.contains(namespace)) {
            prefixes.insert(name, namespace);
        }
    }
    prefixes
}
