//! A homomorphism problem as a constraint network over densely renumbered target nodes.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::bits::{self, BitRows};
use super::twins::Twins;
use crate::budget::Meter;
use crate::solver::{Problem, SideConstraint};
use crate::{Arg, Atom, Groups, Node, Spent, Table, Var};

/// A target node, by its position in [`Network::nodes`].
pub(super) type Value = u32;

/// Past these sizes the target is not small, and a join is the better search.
const MOST_ROWS: usize = 1 << 21;
const MOST_DOMAIN_BITS: usize = 1 << 29;
const MOST_MATRIX_BITS: usize = 1 << 30;
const MOST_MATRIX_VALUES: usize = 1 << 12;

/// The rows that fit an atom, with a column for each of its variables.
#[derive(Debug)]
pub(super) struct Shape {
    pub rows: Table,
    /// For each column, the rows that hold each value there.
    pub by_value: Vec<Groups<u32>>,
}

/// A constraint that is revised by scanning rows.
#[derive(Debug)]
pub(super) struct Scan {
    pub shape: u32,
    pub scope: SmallVec<[Var; 4]>,
}

/// All binary atoms from one variable to another, as an adjacency matrix.
#[derive(Debug)]
pub(super) struct Matrix {
    pub supports: BitRows,
    /// A domain larger than this all but surely supports every value, so it is not revised.
    pub largest_useful_domain: u32,
}

#[derive(Debug)]
pub(in crate::solver) struct Network<'a> {
    pub(super) side: Option<&'a dyn SideConstraint>,
    pub(super) nodes: Vec<Node>,
    /// The images before search. Variables that stand in no atom keep theirs.
    pub(super) images: Vec<Node>,
    /// The variables that stand in atoms.
    pub(super) vars: Vec<Var>,
    pub(super) domains: BitRows,
    pub(super) ground_atoms_hold: bool,
    pub(super) shapes: Vec<Shape>,
    pub(super) matrices: Vec<Matrix>,
    /// For each variable, pairs of a matrix and the neighbour that it constrains, by matrix.
    pub(super) arcs: Groups<(u32, Var)>,
    pub(super) scans: Vec<Scan>,
    pub(super) scans_of: Groups<u32>,
    pub(super) injective: Vec<Var>,
    pub(super) is_injective: Vec<bool>,
    pub(super) twin_vars: Twins,
    pub(super) twin_values: Twins,
}

impl<'a> Network<'a> {
    /// Builds the network, or returns `None` if it would be too large.
    pub(in crate::solver) fn new(
        problem: &Problem<'a>,
        meter: &mut Meter,
    ) -> Result<Option<Self>, Spent> {
        let variables = problem.pattern.variables();
        let Some((tables, atoms)) = project_atoms(problem, meter)? else { return Ok(None) };
        let mut nodes: Vec<Node> =
            tables.iter().flat_map(|t| t.rows().flatten().copied()).collect();
        nodes.sort_unstable();
        nodes.dedup();
        if variables * nodes.len() > MOST_DOMAIN_BITS || tables.len() * nodes.len() > MOST_ROWS * 8
        {
            return Ok(None);
        }
        let shapes: Vec<Shape> = tables.iter().map(|table| Shape::new(table, &nodes)).collect();
        let domains = initial_domains(problem, &nodes, &shapes, &atoms);
        let vars = Table::from_cells(1, atoms.iter().flat_map(|atom| atom.scope.clone()).collect());
        let is_injective: Vec<_> = (0..variables as Var).map(|v| problem.is_injective(v)).collect();
        let injective: Vec<Var> =
            (0..variables as Var).filter(|&v| problem.is_injective(v)).collect();
        let (twin_vars, twin_values) =
            find_twins(problem, &nodes, &shapes, &atoms, &injective, &domains);
        let (matrices, arcs, scans) = split_constraints(variables, nodes.len(), &shapes, atoms);
        let scopes =
            scans.iter().zip(0..).flat_map(|(scan, i)| scan.scope.iter().map(move |&v| (v, i)));
        let mut ground = problem.pattern.atoms().filter(|atom| atom.vars().next().is_none());
        Ok(Some(Self {
            side: problem.side,
            images: problem.initial_images(),
            vars: vars.into_cells(),
            ground_atoms_hold: ground.all(|a| problem.target.contains(a.relation, &a.image(&[]))),
            scans_of: Groups::new(variables, scopes),
            nodes,
            domains,
            shapes,
            matrices,
            arcs,
            scans,
            injective,
            is_injective,
            twin_vars,
            twin_values,
        }))
    }
}

impl Shape {
    fn new(table: &Table, nodes: &[Node]) -> Self {
        let value = |&node: &Node| nodes.partition_point(|&other| other < node) as Value;
        let rows = Table::from_cells(table.arity(), table.rows().flatten().map(value).collect());
        let column =
            |c| Groups::new(nodes.len(), rows.rows().map(move |row: &[Value]| row[c]).zip(0..));
        Self { by_value: (0..rows.arity()).map(column).collect(), rows }
    }
}

/// The rows of each distinct form of atom, and each atom as a scan of those.
type Projected = (Vec<Table>, Vec<Scan>);

/// Projects the atoms, unless their rows are too many.
fn project_atoms(problem: &Problem, meter: &mut Meter) -> Result<Option<Projected>, Spent> {
    let (mut tables, mut atoms, mut rows) = (Vec::new(), Vec::new(), 0);
    let mut forms = HashMap::new();
    for atom in problem.pattern.atoms() {
        let scope = atom.scope();
        if scope.is_empty() {
            continue;
        }
        let column = |var| Arg::Var(scope.iter().take_while(|&&other| other != var).count() as Var);
        let args: Vec<Arg> = atom.args.iter().map(|&arg| arg.var().map_or(arg, column)).collect();
        let next = tables.len() as u32;
        let shape = *forms.entry((atom.relation, args.clone())).or_insert(next);
        if shape == next {
            let size = problem.target.cardinality(atom);
            rows += size;
            if rows > MOST_ROWS {
                return Ok(None);
            }
            meter.tick(size)?;
            tables.push(project(problem, Atom { args: &args, ..atom }, scope.len()));
        }
        atoms.push(Scan { shape, scope });
    }
    Ok(Some((tables, atoms)))
}

/// The solutions of one atom whose variables are numbered from zero.
fn project(problem: &Problem, atom: Atom, variables: usize) -> Table {
    let (mut cells, mut images) = (Vec::new(), vec![0; variables]);
    for row in problem.target.candidates(atom) {
        for (arg, &node) in atom.args.iter().zip(&row) {
            arg.var().into_iter().for_each(|var| images[var as usize] = node);
        }
        let is_excluded =
            |&node: &Node| problem.excluded.get(node as usize).is_some_and(|bit| *bit);
        if atom.image(&images) == row && !images.iter().any(is_excluded) {
            cells.extend_from_slice(&images);
        }
    }
    Table::from_cells(variables, cells)
}

/// Each variable's values: those that every column in which it stands can give it.
fn initial_domains(problem: &Problem, nodes: &[Node], shapes: &[Shape], atoms: &[Scan]) -> BitRows {
    let columns = |shape: &Shape| {
        let mut columns = BitRows::new(shape.rows.arity(), nodes.len());
        shape
            .rows
            .rows()
            .flat_map(|row| row.iter().zip(0..))
            .for_each(|(&v, c)| columns.insert(c, v));
        columns
    };
    let columns: Vec<BitRows> = shapes.iter().map(columns).collect();
    let mut domains = BitRows::new(problem.pattern.variables(), nodes.len());
    for var in 0..problem.pattern.variables() as Var {
        match problem.pin(var).map(|node| nodes.binary_search(&node)) {
            None => domains.row_mut(var).fill(!0),
            Some(Ok(value)) => domains.insert(var, value as Value),
            Some(Err(_)) => {}
        }
    }
    for atom in atoms {
        for (&var, column) in atom.scope.iter().zip(0..) {
            let allowed = columns[atom.shape as usize].row(column);
            domains.row_mut(var).iter_mut().zip(allowed).for_each(|(word, mask)| *word &= mask);
        }
    }
    if let Some(side) = problem.side {
        for var in 0..problem.pattern.variables() as Var {
            let values: Vec<Value> = bits::members(domains.row(var))
                .filter(|&value| side.allows(var, nodes[value as usize]))
                .collect();
            domains.row_mut(var).fill(0);
            values.into_iter().for_each(|value| domains.insert(var, value));
        }
    }
    domains
}

/// The twins among the variables, and those among the values.
fn find_twins(
    problem: &Problem,
    nodes: &[Node],
    shapes: &[Shape],
    atoms: &[Scan],
    injective: &[Var],
    domains: &BitRows,
) -> (Twins, Twins) {
    let variables = problem.pattern.variables();
    if problem.side.is_some_and(|side| side.propagates()) {
        return (Twins::none(variables), Twins::none(nodes.len()));
    }
    let mut scopes = vec![Vec::new(); shapes.len()];
    atoms.iter().for_each(|atom| scopes[atom.shape as usize].extend_from_slice(&atom.scope));
    let table = |(cells, shape): (_, &Shape)| Table::from_cells(shape.rows.arity(), cells);
    let mut pattern: Vec<Table> = scopes.into_iter().zip(shapes).map(table).collect();
    pattern.push(Table::from_cells(1, injective.to_vec()));

    // A pinned variable and its image each get a relation of their own, which no swap preserves.
    let mut pinned_values = Vec::new();
    for var in 0..problem.pattern.variables() as Var {
        let Some(node) = problem.pin(var) else { continue };
        pattern.push(Table::from_rows(vec![[var]]));
        pinned_values
            .extend(nodes.binary_search(&node).map(|v| Table::from_rows(vec![[v as Value]])));
    }
    let target: Vec<&Table> =
        shapes.iter().map(|shape| &shape.rows).chain(&pinned_values).collect();
    let pattern: Vec<&Table> = pattern.iter().collect();
    // A side constraint may allow one of two twins what it denies the other.
    let same_values = |a: Var, b: Var| problem.side.is_none() || domains.row(a) == domains.row(b);
    let same_vars = |a: Value, b: Value| {
        problem.side.is_none()
            || (0..variables as Var)
                .map(|var| domains.row(var))
                .all(|row| bits::contains(row, a) == bits::contains(row, b))
    };
    (Twins::new(variables, &pattern, same_values), Twins::new(nodes.len(), &target, same_vars))
}

/// Turns binary atoms into matrices while memory allows, and leaves the rest to be scanned.
fn split_constraints(
    variables: usize,
    values: usize,
    shapes: &[Shape],
    atoms: Vec<Scan>,
) -> (Vec<Matrix>, Groups<(u32, Var)>, Vec<Scan>) {
    // For each ordered pair of variables, the shapes that join them and whether each is reversed.
    let mut pairs: BTreeMap<(Var, Var), Vec<(u32, bool)>> = BTreeMap::new();
    for atom in &atoms {
        if let [x, y] = *atom.scope {
            pairs.entry((x, y)).or_default().push((atom.shape, false));
            pairs.entry((y, x)).or_default().push((atom.shape, true));
        }
    }
    let mut kinds: Vec<Vec<(u32, bool)>> = Vec::new();
    let mut numbers = HashMap::new();
    let mut arcs = Vec::new();
    for ((x, y), mut kind) in pairs {
        kind.sort_unstable();
        kind.dedup();
        let number = *numbers.entry(kind).or_insert_with_key(|kind| {
            kinds.push(kind.clone());
            kinds.len() as u32 - 1
        });
        arcs.push((x, (number, y)));
    }
    let fits = values <= MOST_MATRIX_VALUES && kinds.len() * values * values <= MOST_MATRIX_BITS;
    if !fits {
        (kinds, arcs) = Default::default();
    }
    arcs.sort_unstable();
    let largest_unscanned = if fits { 2 } else { 1 };
    (
        kinds.iter().map(|kind| Matrix::new(values, shapes, kind)).collect(),
        Groups::new(variables, arcs.iter().copied()),
        atoms.into_iter().filter(|atom| atom.scope.len() > largest_unscanned).collect(),
    )
}

impl Matrix {
    fn new(values: usize, shapes: &[Shape], kind: &[(u32, bool)]) -> Self {
        let matrix_of = |(shape, is_reversed): (u32, bool)| {
            let mut matrix = BitRows::new(values, values);
            for &[from, to] in shapes[shape as usize].rows.as_rows() {
                if is_reversed { matrix.insert(to, from) } else { matrix.insert(from, to) }
            }
            matrix
        };
        let mut supports = matrix_of(kind[0]);
        for &other in &kind[1..] {
            supports.intersect(&matrix_of(other));
        }
        // A domain of k values leaves a given value unsupported with probability (1 - density)^k.
        let pairs: u32 = (0..values as Value).map(|value| bits::count(supports.row(value))).sum();
        let density = f64::from(pairs) / (values * values.saturating_sub(1)).max(1) as f64;
        let useful = if density < 1.0 { 0.05f64.ln() / (-density).ln_1p() } else { 1.0 };
        Self { supports, largest_useful_domain: (useful as u32).max(1) }
    }
}
