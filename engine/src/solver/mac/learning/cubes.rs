//! A small table, described by what it forbids.

use smallvec::SmallVec;

use crate::Table;

/// A table over more tuples than this is not looked through.
const MOST_TUPLES: usize = 1 << 12;

/// All tuples that have these values in these columns.
pub(super) type Cube = SmallVec<[(u8, u32); 4]>;

/// Cubes that cover exactly the tuples that `rows` lacks, unless that would take more literals than
/// a selector for each row. Column `c` has the values below `sizes[c]`.
pub(super) fn forbidden(sizes: &[u32], rows: &Table) -> Option<Vec<Cube>> {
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
