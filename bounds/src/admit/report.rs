//! The results of exchange schemas, as RDF.

use oxrdf::{Literal, Term};
use rdfhom_engine::{Node, Table};
use rdfhom_rdf::vocab::{OBJECT, PREDICATE, STATEMENT, SUBJECT, TYPE};
use rdfhom_rdf::{Dictionary, GeneralizedTriple, Graph, Prefixes, with_blank_prefix};

use super::vocabulary::{BZ, EXCEPTIONS};
use super::{Admission, AdmitError, ExchangeSchema, Verdict};

/// A graph with one `bz:Exchange` for each schema that was run.
#[derive(Debug, Default)]
pub struct ExchangeReport {
    terms: Dictionary,
    triples: Vec<[Node; 3]>,
    exchanges: usize,
}

impl ExchangeReport {
    /// Adds the result of `schema`, whose sources were offered in order.
    pub fn add(
        &mut self,
        schema: &ExchangeSchema,
        admission: &mut Admission,
    ) -> Result<(), AdmitError> {
        self.exchanges += 1;
        let (exchange, own) = (self.terms.mint_blank("exchange"), format!("e{}_", self.exchanges));
        let outcome = match admission.verdict {
            Verdict::Admitted => "admitted",
            Verdict::Partial => "partial",
            Verdict::Rejected => "rejected",
        };
        let typing = [exchange, TYPE, self.name("Exchange")];
        self.triples.push(typing);
        self.say(exchange, "hasSchema", |report| report.term(&schema.node, "schema_"));
        self.say(exchange, "hasTarget", |report| report.terms.intern_iri(&schema.target));
        self.say(exchange, "hasOutcome", |report| report.name(outcome));
        for (property, count) in
            [("payloadSize", admission.admitted), ("violationCount", admission.violations.len())]
        {
            self.say(exchange, property, |report| {
                report.term(&Literal::from(count as u64).into(), "")
            });
        }
        if schema.list_payload {
            for triple in admission.payload()?.iter() {
                self.say(exchange, "hasPayload", |report| {
                    report.statement(&triple, STATEMENT, &own)
                });
            }
        }
        for violation in admission.violations.iter().filter(|_| schema.list_violations) {
            let (reservation, class) =
                (&schema.reservations[violation.reservation], self.name("Violation"));
            let node = self.statement(
                &violation.triple,
                class,
                &format!("{own}in{}_", violation.source + 1),
            );
            self.say(exchange, "hasViolation", |_| node);
            self.say(node, "hasSource", |report| {
                report.terms.intern_iri(&schema.sources[violation.source])
            });
            self.say(node, "brokenBound", |report| report.name(&reservation.formula.to_string()));
            EXCEPTIONS
                .iter()
                .filter(|pair| pair.1 == reservation.exception)
                .for_each(|pair| self.say(node, "hasException", |report| report.name(pair.0)));
            violation
                .known_terms()
                .for_each(|term| self.say(node, "knownTerm", |report| report.term(term, "")));
        }
        Ok(())
    }

    /// The graph, which also declares `prefixes`.
    pub fn finish(self, prefixes: &Prefixes) -> Graph {
        let mut own = Prefixes::default();
        own.insert("bz", BZ);
        Graph::from_parts(
            self.terms,
            Table::from_rows(self.triples),
            own.merged(prefixes).with_standard(),
        )
    }

    fn name(&mut self, local: &str) -> Node {
        self.terms.intern_iri(&[BZ, local].concat())
    }

    fn term(&mut self, term: &Term, blank_prefix: &str) -> Node {
        self.terms.intern_text(&with_blank_prefix(&term.to_string(), blank_prefix))
    }

    fn say(&mut self, subject: Node, property: &str, object: impl FnOnce(&mut Self) -> Node) {
        let triple = [subject, self.name(property), object(self)];
        self.triples.push(triple);
    }

    fn statement(&mut self, triple: &GeneralizedTriple, class: Node, blank_prefix: &str) -> Node {
        let (node, [subject, predicate, object]) = (
            self.terms.mint_blank("triple"),
            triple.each_ref().map(|term| self.term(term, blank_prefix)),
        );
        self.triples.extend([
            [node, TYPE, class],
            [node, SUBJECT, subject],
            [node, PREDICATE, predicate],
            [node, OBJECT, object],
        ]);
        node
    }
}
