//! Whether the graphs of a knowledge base respect the signatures, as they are written.

use hashbrown::HashMap;

use super::{Conjunction, Graph, KnowledgeBase, Relation, Rule, Vocabulary};

/// An argument whose type is not within its relation's signature.
#[derive(Clone, Debug)]
pub struct Misfit<'a> {
    /// The name of the graph or rule.
    pub owner: &'a str,
    /// The graph.
    pub graph: &'a Graph,
    /// The relation node.
    pub relation: &'a Relation,
    /// Which argument, from zero.
    pub place: usize,
}

impl KnowledgeBase {
    /// Every argument that breaks a signature. A node has the types of all that stand for the same
    /// thing in its graph or rule, and those that its marker is declared with.
    pub fn misfits(&self) -> Vec<Misfit<'_>> {
        let mut checker =
            Checker { vocabulary: &self.vocabulary, known: HashMap::new(), misfits: Vec::new() };
        let queries = self.queries.iter().map(|query| &query.graph);
        for graph in self.facts.iter().chain(&self.negative_constraints).chain(queries) {
            checker.check(&graph.name, graph, &[]);
        }
        for Rule { hypothesis, conclusion, couples, .. } in
            self.rules.iter().chain(&self.positive_constraints)
        {
            checker.check(&hypothesis.name, hypothesis, &[]);
            let inherited: Vec<_> = couples
                .iter()
                .map(|&[from, to]| (to, &*hypothesis.concepts[from as usize].types))
                .collect();
            checker.check(&hypothesis.name, conclusion, &inherited);
        }
        checker.misfits
    }
}

struct Checker<'a> {
    vocabulary: &'a Vocabulary,
    known: HashMap<(Conjunction, &'a [u32]), bool>,
    misfits: Vec<Misfit<'a>>,
}

impl<'a> Checker<'a> {
    fn check(&mut self, owner: &'a str, graph: &'a Graph, inherited: &[(u32, &[u32])]) {
        let (vocabulary, entities) = (self.vocabulary, graph.entities());
        let mut types = vec![Conjunction::new(); entities.len()];
        for (concept, &entity) in graph.concepts.iter().zip(&entities) {
            let declared = concept
                .marker
                .iter()
                .flat_map(|&marker| &vocabulary.individuals[marker as usize].types);
            types[entity as usize].extend(concept.types.iter().chain(declared).copied());
        }
        inherited.iter().for_each(|&(node, more)| {
            types[entities[node as usize] as usize].extend_from_slice(more)
        });
        for relation in &graph.relations {
            let signature = &vocabulary.relation_types[relation.kind as usize].signature;
            for (place, (&node, demanded)) in relation.args.iter().zip(signature).enumerate() {
                let own = &types[entities[node as usize] as usize];
                if !*self
                    .known
                    .entry((own.clone(), demanded))
                    .or_insert_with(|| vocabulary.specializes(own, demanded))
                {
                    self.misfits.push(Misfit { owner, graph, relation, place });
                }
            }
        }
    }
}
