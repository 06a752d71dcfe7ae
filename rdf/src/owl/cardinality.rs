use rdfhom_engine::Node;

use crate::{Datatypes, Dictionary, LiteralText};

/// The number that a literal spells, if that is 0 or 1.
pub fn cardinality(terms: &Dictionary, node: Node) -> Option<usize> {
    let value = Datatypes::ALL.value_key(terms.literal(node)?)?;
    let spells = |number: &usize| {
        let text = format!("\"{number}\"^^<{}integer>", crate::vocab::XSD);
        LiteralText::parse(&text).and_then(|literal| Datatypes::ALL.value_key(literal)).as_ref()
            == Some(&value)
    };
    (0..2).find(spells)
}
