//! Text from CSV takes the datatype that a shape names.

use rdfhom_engine::Node;
use rdfhom_rdf::Dictionary;

use super::values::intern;
use crate::reading::{Reading, Readings, Unreadable};

pub(super) struct Caster<'a> {
    readings: &'a Readings,
    /// Triples, each with the reading of the column from which its object comes. They are sorted.
    origins: Vec<([Node; 3], u32)>,
    text: String,
}

impl<'a> Caster<'a> {
    pub(super) fn new(readings: &'a Readings, mut origins: Vec<([Node; 3], u32)>) -> Self {
        origins.sort_unstable();
        origins.dedup();
        Self { readings, origins, text: String::new() }
    }

    /// The object of `triple` as a value of `datatype`, or else any advice. Only a string is cast.
    pub(super) fn cast(
        &mut self,
        terms: &mut Dictionary,
        triple: [Node; 3],
        datatype: &str,
    ) -> Result<Node, Option<&'static str>> {
        let literal =
            terms.literal(triple[2]).filter(|it| it.written_datatype().or(it.language()).is_none());
        let Some(text) = literal.map(|literal| literal.lexical()) else { return Ok(triple[2]) };
        let own = self.origins[self.origins.partition_point(|it| it.0 < triple)..].iter();
        let own = own.take_while(|it| it.0 == triple);
        let mut results = own.map(|it| self.readings.get(it.1 as usize).lexical(&text, datatype));
        let first = results.next().unwrap_or_else(|| Reading::default().lexical(&text, datatype));
        // Two columns may give one text, and mean two things by it.
        let lexical =
            if results.all(|other| other == first) { first } else { Err(Unreadable::DayOrMonth) };
        let lexical = lexical.map_err(|why| why.advice(&text))?.into_owned();
        Ok(intern(terms, &mut self.text, &lexical, Some(datatype)))
    }
}
