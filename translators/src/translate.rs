//! From RDF to conceptual graphs.

use rdfhom_engine::bg::KnowledgeBase;
use rdfhom_rdf::{Graph, Kind};

use crate::conventions::mark_version;
use crate::error::spell;
use crate::{
    Names, Remark, TranslateError, TranslateOptions, Translation, basic, nat, rules, set_prefixes,
    t3,
};

/// The graph and its rules as a knowledge base.
pub fn translate(
    mut graph: Graph,
    options: &TranslateOptions,
    names: &Names,
    remarks: &mut Vec<Remark>,
) -> Result<KnowledgeBase, TranslateError> {
    if let Some(&triple) =
        graph.rows().iter().find(|triple| graph.terms().kind(triple[2]) == Kind::Triple)
    {
        return Err(TranslateError::TripleTerm(spell(&graph, triple)));
    }
    let (user_rules, prefixes) = (graph.take_rules(), graph.prefixes().clone());
    let mut knowledge = match options.via {
        Translation::Basic => basic::translate(&graph, names)?,
        Translation::T3 if options.is_owl_rl() => {
            return Err(TranslateError::UnsupportedRegime);
        }
        Translation::T3 => t3::translate(graph, options, names),
        Translation::Natural => nat::translate(graph, options, names, remarks)?,
    };
    if let Some(user_rules) = user_rules {
        let conditional = user_rules.conditional.iter();
        remarks.extend(conditional.map(|rule| Remark::LeftOut(format!("the rule {}", rule.name))));
        knowledge.absorb(rules::from_rdf(&user_rules, options.via, names), str::to_owned);
    }
    set_prefixes(&mut knowledge, &prefixes);
    mark_version(&mut knowledge);
    Ok(knowledge)
}
