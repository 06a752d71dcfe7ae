//! A small table, described by what it forbids.

use smallvec::SmallVec;

use crate::Table;

/// A table over more tuples than this is not looked through.
const MOST_TUPLES: usize = 1 << 12;

/// All tuples that have these values in these columns.
pub(super) type Cube = SmallVec<[(u8, u32); 4]>;

/// A table in the form that takes the fewest literals.
pub(super) enum Relation {
    Forbids(Vec<Cube>),
    Allows(Table),
}

/// The rows of a table. A cell is a position among the values of its column's variable.
#[derive(Default)]
pub(super) struct Rows {
    pub cells: Vec<u32>,
    count: usize,
}

impl Rows {
    /// Adds a row, unless it lacks a cell.
    pub(super) fn push(&mut self, row: impl Iterator<Item = Option<u32>>) {
        let start = self.cells.len();
        for cell in row {
            match cell {
                Some(cell) => self.cells.push(cell),
                None => return self.cells.truncate(start),
            }
        }
        self.count += 1;
    }

    pub(super) fn into_relation(self, sizes: &[u32]) -> Relation {
        if self.count == 0 {
            return Relation::Forbids(vec![Cube::new()]);
        }
        if sizes.is_empty() {
            return Relation::Forbids(Vec::new());
        }
        let rows = Table::from_cells(sizes.len(), self.cells);
        forbidden(sizes, &rows).map_or(Relation::Allows(rows), Relation::Forbids)
    }
}

/// Cubes that cover exactly the tuples that `rows` lacks, unless that would take more literals than
/// a selector for each row. Column `c` has the values below `sizes[c]`.
fn forbidden(sizes: &[u32], rows: &Table) -> Option<Vec<Cube>> {
    let tuples = sizes.iter().try_fold(1usize, |product, &size| {
        product.checked_mul(size as usize).filter(|&product| product <= MOST_TUPLES)
    })?;
    let mut literals_left = 3 * (rows.len() + 1) * sizes.len();
    let mut cubes: Vec<Cube> = Vec::new();
    let mut tuple = vec![0; sizes.len()];
    for _ in 0..tuples {
        if !rows.contains(&tuple) && !cubes.iter().any(|cube| covers(cube, &tuple)) {
            let cube = widen(&tuple, rows);
            literals_left = literals_left.checked_sub(cube.len())?;
            cubes.push(cube);
        }
        advance(&mut tuple, sizes);
    }
    Some(cubes)
}

fn covers(cube: &Cube, tuple: &[u32]) -> bool {
    cube.iter().all(|&(column, value)| tuple[column as usize] == value)
}

/// A cube around a forbidden tuple that holds no row, and would with any column less.
fn widen(tuple: &[u32], rows: &Table) -> Cube {
    let mut cube: Cube = (0..).zip(tuple.iter().copied()).collect();
    for at in (0..tuple.len()).rev() {
        let condition = cube.remove(at);
        if rows.rows().any(|row| covers(&cube, row)) {
            cube.insert(at, condition);
        }
    }
    cube
}

fn advance(tuple: &mut [u32], sizes: &[u32]) {
    for (value, &size) in tuple.iter_mut().zip(sizes) {
        *value = (*value + 1) % size;
        if *value != 0 {
            return;
        }
    }
}
