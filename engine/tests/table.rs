//! Tables against plain ordered sets.

use std::collections::BTreeSet;

use fastrand::Rng;
use rdfhom_engine::{Node, Table};

fn rows(table: &Table) -> Vec<Vec<Node>> {
    table.rows().map(<[Node]>::to_vec).collect()
}

#[test]
fn sorting_merging_and_selecting_equal_set_operations() {
    for seed in 0..1000 {
        let mut rng = Rng::with_seed(seed);
        // A large spread makes the nodes too sparse for a counting sort.
        let (arity, spread) = (rng.usize(1..=5), [1, 100_000][rng.usize(..2)]);
        let [(mut a, set_a), (b, set_b)] = [(); 2].map(|()| {
            let cells: Vec<Node> =
                (0..rng.usize(..60) * arity).map(|_| rng.u32(..4) * spread).collect();
            let set: BTreeSet<Vec<Node>> = cells.chunks(arity).map(<[Node]>::to_vec).collect();
            (Table::from_cells(arity, cells), set)
        });
        assert_eq!(rows(&a), Vec::from_iter(set_a.clone()));

        let filter: Vec<_> =
            (0..arity).map(|_| rng.bool().then(|| rng.u32(..4) * spread)).collect();
        let fits =
            |row: &Vec<Node>| row.iter().zip(&filter).all(|(&n, f)| f.is_none_or(|f| f == n));
        let selected =
            |table: &Table| table.select(&filter).map(|row| row.to_vec()).collect::<Vec<_>>();
        assert_eq!(selected(&a), Vec::from_iter(rows(&a).into_iter().filter(fits)));

        a.merge(&b);
        assert_eq!(rows(&a), Vec::from_iter(&set_a | &set_b));
        assert_eq!(selected(&a), Vec::from_iter(rows(&a).into_iter().filter(fits)));
        a.subtract(&b);
        assert_eq!(rows(&a), Vec::from_iter(&set_a - &set_b));
    }
}
