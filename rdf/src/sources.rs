use std::sync::Arc;

use rdfhom_engine::{Node, Table};

/// Which input states which triple, for proofs.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    listed: Vec<(String, Arc<Table>)>,
    /// The input of all other triples. A large one is spared a copy in this way.
    rest: Option<String>,
}

impl Sources {
    /// Says that each triple which is not listed comes from the input called `name`.
    pub fn set_rest(&mut self, name: &str) {
        self.rest = Some(name.into());
    }

    /// Says that `triples` come from the input called `name`.
    pub fn push(&mut self, name: &str, triples: Table) {
        self.listed.push((name.into(), Arc::new(triples)));
    }

    /// Adds the sources of a graph that has `triples`. Those that `renumber` refuses are left out.
    pub fn import(
        &mut self,
        other: &Self,
        triples: &Table,
        renumber: impl Fn([Node; 3]) -> Option<[Node; 3]>,
    ) {
        let listed = other.listed.iter().map(|(name, triples)| (name, &**triples));
        for (name, triples) in listed.chain(other.rest.iter().map(|name| (name, triples))) {
            let rows: Vec<_> = triples.as_rows().iter().copied().filter_map(&renumber).collect();
            if !rows.is_empty() {
                self.push(name, Table::from_rows(rows));
            }
        }
    }

    /// The same sources for triples whose terms have other numbers.
    #[must_use]
    pub fn renumbered(&self, number: impl Fn(Node) -> Node) -> Self {
        let renumber = |(name, triples): &(String, Arc<Table>)| {
            let rows = triples.as_rows::<3>().iter().map(|triple| triple.map(&number));
            (name.clone(), Arc::new(Table::from_rows(rows.collect())))
        };
        Self { listed: self.listed.iter().map(renumber).collect(), rest: self.rest.clone() }
    }

    /// The name of an input that states `triple`, which is stated.
    pub fn of(&self, triple: [Node; 3]) -> Option<&str> {
        let listed = self.listed.iter().find(|(_, triples)| triples.contains(&triple));
        listed.map(|(name, _)| name).or(self.rest.as_ref()).map(String::as_str)
    }
}
