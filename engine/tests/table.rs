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

/// The first nodes asked for are found by sketches and scans, and later ones by sorting.
#[test]
fn a_large_table_selects_alike_before_and_after_it_is_sorted() {
    let rng = &mut fastrand::Rng::with_seed(1);
    // Nodes that share their low byte look alike in a sketch.
    let mut node = |count: u32| rng.u32(..count) * 128;
    let cells = (0..150_000).flat_map(|_| [node(5000), node(3), node(60)]).collect();
    let table = Table::from_cells(3, cells);
    for _ in 0..200 {
        let filter = [node(5000), node(4), node(60)].map(Some);
        let filter =
            [filter[0].filter(|_| node(8) == 0), filter[1], filter[2].filter(|_| node(4) > 0)];
        let filter = if node(4) == 0 { [filter[0], None, filter[2].or(Some(0))] } else { filter };
        let fits = |row: &&[u32]| {
            filter.iter().zip(*row).all(|(it, node)| it.is_none_or(|it| it == *node))
        };
        let mut found = Vec::from_iter(table.select(&filter).map(|row| row.to_vec()));
        found.sort_unstable();
        assert_eq!(found, Vec::from_iter(table.rows().filter(fits)), "{filter:?}");
    }
}
