//! Structured problems, each as a formula for a SAT solver and as a simple entailment.

use std::collections::BTreeSet;
use std::fmt::Write;

use fastrand::Rng;

/// One problem in both forms.
pub(crate) struct Instance {
    pub dimacs: String,
    pub premise: String,
    pub conclusion: String,
}

/// Clauses over the variables from one on. A negative number is a negated variable.
#[derive(Default)]
struct Formula {
    variables: i32,
    clauses: Vec<Vec<i32>>,
}

impl Formula {
    fn fresh(&mut self) -> i32 {
        self.variables += 1;
        self.variables
    }

    fn inputs(&mut self, count: usize) -> Vec<i32> {
        (0..count).map(|_| self.fresh()).collect()
    }

    fn and(&mut self, a: i32, b: i32) -> i32 {
        let out = self.fresh();
        self.clauses.extend([vec![-out, a], vec![-out, b], vec![out, -a, -b]]);
        out
    }

    fn or(&mut self, a: i32, b: i32) -> i32 {
        -self.and(-a, -b)
    }

    fn xor(&mut self, a: i32, b: i32) -> i32 {
        let out = self.fresh();
        self.clauses
            .extend([[-out, a, b], [-out, -a, -b], [out, -a, b], [out, a, -b]].map(Vec::from));
        out
    }

    /// A ripple-carry sum, which has one bit more than the longer operand.
    fn add(&mut self, a: &[i32], b: &[i32]) -> Vec<i32> {
        let mut sum = Vec::new();
        let mut carry = None;
        for at in 0..a.len().max(b.len()) {
            let mut bits = a.get(at).into_iter().chain(b.get(at)).copied().chain(carry.take());
            let Some(mut total) = bits.next() else { break };
            for bit in bits {
                let both = self.and(total, bit);
                carry = Some(carry.map_or(both, |earlier| self.or(earlier, both)));
                total = self.xor(total, bit);
            }
            sum.push(total);
        }
        sum.extend(carry);
        sum
    }

    /// The same sum by parallel prefixes (Kogge and Stone), for operands of one length.
    fn add_by_prefixes(&mut self, a: &[i32], b: &[i32]) -> Vec<i32> {
        let halves = Vec::from_iter(a.iter().zip(b).map(|(&a, &b)| self.xor(a, b)));
        let mut generates = Vec::from_iter(a.iter().zip(b).map(|(&a, &b)| self.and(a, b)));
        let mut propagates = halves.clone();
        let mut distance = 1;
        while distance < a.len() {
            for at in (distance..a.len()).rev() {
                let carried = self.and(propagates[at], generates[at - distance]);
                generates[at] = self.or(generates[at], carried);
                propagates[at] = self.and(propagates[at], propagates[at - distance]);
            }
            distance *= 2;
        }
        let mut sum = vec![halves[0]];
        sum.extend((1..a.len()).map(|at| self.xor(halves[at], generates[at - 1])));
        sum.extend(generates.last());
        sum
    }

    fn multiply(&mut self, a: &[i32], b: &[i32]) -> Vec<i32> {
        let mut product: Vec<i32> = Vec::new();
        for (shift, &factor) in b.iter().enumerate() {
            let row = Vec::from_iter(a.iter().map(|&bit| self.and(bit, factor)));
            let high = product.split_off(shift);
            product.extend(self.add(&high, &row));
        }
        product
    }

    /// Says that two numbers differ in some bit.
    fn differ(&mut self, a: &[i32], b: &[i32]) {
        let differences = Vec::from_iter(a.iter().zip(b).map(|(&a, &b)| self.xor(a, b)));
        let any = differences.into_iter().reduce(|a, b| self.or(a, b));
        self.clauses.push(Vec::from_iter(any));
    }

    fn dimacs(&self) -> String {
        let mut text = format!("p cnf {} {}\n", self.variables, self.clauses.len());
        for clause in &self.clauses {
            for literal in clause {
                _ = write!(text, "{literal} ");
            }
            text.push_str("0\n");
        }
        text
    }

    /// Shuffles the variables and the clauses. Each becomes a blank node, and the premise lists the
    /// rows that satisfy each kind of clause.
    fn shuffled(mut self, rng: &mut Rng) -> Instance {
        let mut names = Vec::from_iter(1..=self.variables);
        rng.shuffle(&mut names);
        rng.shuffle(&mut self.clauses);
        for literal in self.clauses.iter_mut().flatten() {
            *literal = literal.signum() * names[literal.unsigned_abs() as usize - 1];
        }
        let mut kinds = BTreeSet::new();
        let mut conclusion = String::new();
        for (number, clause) in self.clauses.iter().enumerate() {
            let kind: String = clause.iter().map(|&it| if it > 0 { 'p' } else { 'n' }).collect();
            _ = writeln!(conclusion, "_:c{number} <urn:kind> <urn:{kind}> .");
            for (place, literal) in clause.iter().enumerate() {
                _ = writeln!(conclusion, "_:c{number} <urn:place{place}> _:v{} .", literal.abs());
            }
            kinds.insert(kind);
        }
        let mut premise = String::new();
        for kind in kinds {
            for row in 0..1 << kind.len() {
                let value = |place: usize| row >> place & 1 == 1;
                if kind.char_indices().any(|(place, sign)| value(place) == (sign == 'p')) {
                    _ = writeln!(premise, "<urn:{kind}{row}> <urn:kind> <urn:{kind}> .");
                    for place in 0..kind.len() {
                        let value = value(place);
                        _ = writeln!(
                            premise,
                            "<urn:{kind}{row}> <urn:place{place}> <urn:{value}> ."
                        );
                    }
                }
            }
        }
        Instance { dimacs: self.dimacs(), premise, conclusion }
    }
}

/// Two circuits for one function.
#[derive(Clone, Copy)]
pub(crate) enum Miter {
    /// a + b and b + a.
    CommutedSum,
    /// (a + b) + c and a + (b + c).
    AssociatedSum,
    /// A ripple-carry adder and a parallel-prefix one.
    PrefixSum,
    /// a × b and b × a.
    CommutedProduct,
}

/// Whether two circuits ever differ on operands of `bits`.
pub(crate) fn equivalence(rng: &mut Rng, miter: Miter, bits: usize) -> Instance {
    let mut formula = Formula::default();
    let a = formula.inputs(bits);
    let b = formula.inputs(bits);
    let [left, right] = match miter {
        Miter::CommutedSum => [formula.add(&a, &b), formula.add(&b, &a)],
        Miter::AssociatedSum => {
            let c = formula.inputs(bits);
            let [ab, bc] = [formula.add(&a, &b), formula.add(&b, &c)];
            [formula.add(&ab, &c), formula.add(&a, &bc)]
        }
        Miter::PrefixSum => [formula.add(&a, &b), formula.add_by_prefixes(&a, &b)],
        Miter::CommutedProduct => [formula.multiply(&a, &b), formula.multiply(&b, &a)],
    };
    formula.differ(&left, &right);
    formula.shuffled(rng)
}

/// The sources of a pyramid have pebbles, a node has one if both below it do, and the top has none.
/// Each node is doubled: it is the disjunction of two variables, or their exclusive one.
pub(crate) fn pebbling(rng: &mut Rng, height: usize, is_exclusive: bool) -> Instance {
    let mut formula = Formula::default();
    let has = |[a, b]: [i32; 2]| match is_exclusive {
        true => vec![vec![a, b], vec![-a, -b]],
        false => vec![vec![a, b]],
    };
    let lacks = |[a, b]: [i32; 2]| match is_exclusive {
        true => vec![vec![a, -b], vec![-a, b]],
        false => vec![vec![-a], vec![-b]],
    };
    let mut layer = Vec::from_iter((0..height).map(|_| [formula.fresh(), formula.fresh()]));
    formula.clauses.extend(layer.iter().flat_map(|&source| has(source)));
    while layer.len() > 1 {
        let above = Vec::from_iter(layer[1..].iter().map(|_| [formula.fresh(), formula.fresh()]));
        for (below, &node) in layer.windows(2).zip(&above) {
            for left in lacks(below[0]) {
                for right in lacks(below[1]) {
                    let clauses = has(node).into_iter().map(|own| [&*left, &right, &own].concat());
                    formula.clauses.extend(clauses);
                }
            }
        }
        layer = above;
    }
    formula.clauses.extend(lacks(layer[0]));
    formula.shuffled(rng)
}

/// Random 3-SAT at the threshold.
pub(crate) fn three_sat(rng: &mut Rng, variables: usize) -> Instance {
    let mut formula = Formula::default();
    let all = formula.inputs(variables);
    for _ in 0..variables * 426 / 100 {
        let vars = rng.choose_multiple(&all, 3);
        formula
            .clauses
            .push(vars.iter().map(|&&var| if rng.bool() { var } else { -var }).collect());
    }
    formula.shuffled(rng)
}

/// A random Latin square, by the walk of Jacobson and Matthews (1996) on its incidence cube.
fn latin_square(rng: &mut Rng, order: usize) -> Vec<usize> {
    let index = |[row, column, value]: [usize; 3]| (row * order + column) * order + value;
    let mut cube = vec![0i8; order.pow(3)];
    for cell in 0..order * order {
        cube[cell * order + (cell / order + cell % order) % order] = 1;
    }
    let mut improper = None;
    let mut steps = 0;
    while steps < 4 * order.pow(3) || improper.is_some() {
        steps += 1;
        let from = improper.take().unwrap_or_else(|| [(); 3].map(|()| rng.usize(..order)));
        if cube[index(from)] == 1 {
            continue;
        }
        let to = [0, 1, 2].map(|axis| {
            let is_set = |&at: &usize| {
                let mut point = from;
                point[axis] = at;
                cube[index(point)] == 1
            };
            let ones = Vec::from_iter((0..order).filter(is_set));
            ones[rng.usize(..ones.len())]
        });
        for corner in 0..8u32 {
            let point =
                [0, 1, 2].map(|axis| if corner >> axis & 1 == 1 { to[axis] } else { from[axis] });
            cube[index(point)] += if corner.count_ones() % 2 == 0 { 1 } else { -1 };
        }
        improper = Some(to).filter(|&to| cube[index(to)] < 0);
    }
    cube.chunks(order).filter_map(|values| values.iter().position(|&it| it == 1)).collect()
}

/// Filling the holes of a Latin square. The entailment is a colouring. The formula also says that each
/// value comes in each row and column, which makes it far easier.
pub(crate) fn latin_holes(rng: &mut Rng, order: usize, holes: usize) -> Instance {
    let square = latin_square(rng, order);
    let holes = BTreeSet::from_iter(rng.choose_multiple(0..order * order, holes));
    let rows = (0..order).map(|row| Vec::from_iter((0..order).map(|at| row * order + at)));
    let columns = (0..order).map(|column| Vec::from_iter((0..order).map(|at| at * order + column)));
    let lines = Vec::from_iter(rows.chain(columns));

    let mut premise = String::new();
    for (a, b) in (0..order).flat_map(|a| (0..order).map(move |b| (a, b))).filter(|(a, b)| a != b) {
        _ = writeln!(premise, "<urn:v{a}> <urn:differs> <urn:v{b}> .");
    }
    let mut conclusion = String::new();
    let mut excluded = BTreeSet::new();
    for line in &lines {
        for &hole in line.iter().filter(|cell| holes.contains(cell)) {
            for &other in line {
                if !holes.contains(&other) {
                    _ = writeln!(conclusion, "_:h{hole} <urn:differs> <urn:v{}> .", square[other]);
                    excluded.insert((hole, square[other]));
                } else if other < hole {
                    _ = writeln!(conclusion, "_:h{hole} <urn:differs> _:h{other} .");
                }
            }
        }
    }

    let mut formula = Formula::default();
    let mut literals = vec![vec![None; order]; order * order];
    for &hole in &holes {
        for value in (0..order).filter(|&value| !excluded.contains(&(hole, value))) {
            literals[hole][value] = Some(formula.fresh());
        }
    }
    let of_cells = literals.iter().map(|values| Vec::from_iter(values.iter().flatten().copied()));
    let of_lines = lines.iter().flat_map(|line| {
        (0..order)
            .map(|value| Vec::from_iter(line.iter().filter_map(|&cell| literals[cell][value])))
    });
    for choices in of_cells.chain(of_lines).filter(|choices| !choices.is_empty()) {
        for (at, &first) in choices.iter().enumerate() {
            formula.clauses.extend(choices[..at].iter().map(|&second| vec![-first, -second]));
        }
        formula.clauses.push(choices);
    }
    Instance { dimacs: formula.dimacs(), premise, conclusion }
}
