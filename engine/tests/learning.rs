//! The search that learns, and the one for cliques, against the plain ones.

use std::collections::BTreeSet;

use fastrand::Rng;
use rdfhom_engine::{
    Arg, Assignment, Node, Outcome, Pattern, Problem, SideConstraint, Strategy, Table, Target, Var,
};

fn densely(pattern: &Pattern) -> Pattern {
    pattern.part(&Vec::from_iter(0..pattern.len() as u32)).0
}

/// Whether there is a solution, which all `strategies` must agree on.
fn agreed(problem: &Problem, strategies: &[Strategy], seed: u64) -> bool {
    let verdicts = BTreeSet::from_iter(strategies.iter().map(|&strategy| {
        problem.clone().with_strategy(strategy).find().decided().expect("no budget").is_some()
    }));
    assert_eq!(verdicts.len(), 1, "{seed}");
    verdicts.contains(&true)
}

/// A formula in which a variable names a row for each clause. With `padding` the target has too
/// many nodes for matrices.
fn formula(clauses: &[Vec<(Var, bool)>], variables: Var, padding: u32) -> (Pattern, Table) {
    const KIND: Node = 100_000;
    let mut pattern = Pattern::new();
    let mut rows = Vec::new();
    for (clause, name) in clauses.iter().zip(variables..) {
        let signs = clause.iter().fold(1, |code, &(_, sign)| 2 * code + u32::from(sign));
        pattern.push(0, [Arg::Var(name), Arg::Node(KIND), Arg::Node(signs)]);
        for (&(var, _), place) in clause.iter().zip(1..) {
            pattern.push(0, [Arg::Var(name), Arg::Node(KIND + place), Arg::Var(var)]);
        }
        for values in 0..1 << clause.len() {
            if clause.iter().zip(0..).any(|(&(_, sign), at)| sign == (values >> at & 1 == 1)) {
                let row = 64 * signs + values;
                rows.push([row, KIND, signs]);
                rows.extend(
                    (0..clause.len() as u32).map(|at| [row, KIND + 1 + at, values >> at & 1]),
                );
            }
        }
    }
    rows.extend((0..padding).map(|node| [10_000 + node, KIND + 1, 0]));
    (densely(&pattern), Table::from_rows(rows))
}

#[test]
fn formulas_equal_their_truth_tables() {
    let mut verdicts = BTreeSet::new();
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let clauses =
            Vec::from_iter((0..rng.usize(20..60)).map(|_| {
                Vec::from_iter((0..rng.usize(2..=4)).map(|_| (rng.u32(..10), rng.bool())))
            }));
        let expected = (0..1 << 10).any(|model| {
            clauses.iter().all(|it| it.iter().any(|&(var, sign)| sign == (model >> var & 1 == 1)))
        });
        let (pattern, table) = formula(&clauses, 10, if seed % 8 == 0 { 5000 } else { 0 });
        let target = Target::new([&table]);
        let strategies = [Strategy::Learn, Strategy::Adaptive];
        assert_eq!(agreed(&Problem::new(&pattern, &target), &strategies, seed), expected, "{seed}");
        verdicts.insert(expected);
    }
    assert_eq!(verdicts.len(), 2);
}

#[test]
fn a_pebbling_formula_is_refuted_when_asked_in_any_way() {
    let node = |layer: u32, at: u32| 2 * (layer * 20 + at);
    let mut clauses =
        Vec::from_iter((0..20).map(|at| vec![(node(0, at), true), (node(0, at) + 1, true)]));
    for (layer, at) in (1..20).flat_map(|layer| (0..20 - layer).map(move |at| (layer, at))) {
        for halves in 0..4 {
            let below = [node(layer - 1, at) + halves % 2, node(layer - 1, at + 1) + halves / 2];
            let own = node(layer, at);
            clauses.push(vec![(below[0], false), (below[1], false), (own, true), (own + 1, true)]);
        }
    }
    clauses.extend([0, 1].map(|half| vec![(node(19, 0) + half, false)]));
    let (pattern, table) = formula(&clauses, 800, 0);
    let target = Target::new([&table]);
    let problem = Problem::new(&pattern, &target);
    assert_eq!(problem.find(), Outcome::None);
    problem.for_each(|_| unreachable!("there is no solution")).unwrap();
}

#[test]
fn a_learned_solution_is_the_same_at_any_thread_count() {
    let rng = &mut Rng::with_seed(3);
    let clause = |_| Vec::from_iter((0..3).map(|_| (rng.u32(..200), rng.bool())));
    let (pattern, table) = formula(&Vec::from_iter((0..800).map(clause)), 200, 0);
    let target = Target::new([&table]);
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| Problem::new(&pattern, &target).find())
    });
    assert!(matches!(one, Outcome::Found(_)));
    assert_eq!(one, three);
}

/// The images of variables next to each other in number have no sum of five.
#[derive(Debug)]
struct NoFive(Var);

impl SideConstraint for NoFive {
    fn allows(&self, _: Var, _: Node) -> bool {
        true
    }

    fn cost(&self, _: Var, _: Node) -> u64 {
        0
    }

    fn propagates(&self) -> bool {
        true
    }

    fn propagate(&self, var: Var, node: Node, assignment: &mut dyn Assignment) -> bool {
        let neighbours =
            var.checked_sub(1).into_iter().chain(Some(var + 1).filter(|&it| it < self.0));
        neighbours.into_iter().all(|other| assignment.retain(other, &|image| image + node != 5))
    }
}

#[test]
fn tables_of_any_arity_and_size_agree_with_propagation() {
    let mut verdicts = BTreeSet::new();
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let nodes = rng.u32(3..10);
        let arities = [2, rng.usize(2..=3), rng.usize(3..=5)];
        let tables = arities.map(|arity| {
            let rows = rng.usize(1..=(nodes as usize).pow(arity as u32).min(400) * 2);
            Table::from_cells(arity, (0..rows * arity).map(|_| rng.u32(..nodes)).collect())
        });
        let mut pattern = Pattern::new();
        for _ in 0..rng.usize(6..24) {
            let relation = rng.usize(..3);
            let vars = rng.choose_multiple(0..8, arities[relation]);
            pattern.push(relation as u32, vars.into_iter().map(Arg::Var));
        }
        let pattern = densely(&pattern);
        let target = Target::new(&tables);
        let side = NoFive(pattern.variables() as Var);
        let problem = Problem::new(&pattern, &target);
        let problem = match seed % 3 {
            0 => problem,
            1 => problem.with_injective(0..side.0.min(nodes)),
            _ => problem.with_side_constraint(&side),
        };
        verdicts
            .insert((seed % 3, agreed(&problem, &[Strategy::Learn, Strategy::Propagate], seed)));
    }
    assert_eq!(verdicts.len(), 6);
}

#[test]
fn partial_latin_squares_agree_with_the_join() {
    let pairs = (0..5).flat_map(|a| (0..5).filter(move |&b| b != a).map(move |b| [a, b]));
    let table = Table::from_rows(pairs.collect());
    let target = Target::new([&table]);
    let mut pattern = Pattern::new();
    for (a, b) in (0..25).flat_map(|a| (0..a).map(move |b| (a, b))) {
        if a / 5 == b / 5 || a % 5 == b % 5 {
            pattern.push(0, [Arg::Var(b), Arg::Var(a)]);
        }
    }
    let mut verdicts = BTreeSet::new();
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let mut pattern = pattern.clone();
        for _ in 0..60 {
            pattern.push(0, [Arg::Var(rng.u32(..25)), Arg::Node(rng.u32(..5))]);
        }
        let problem = Problem::new(&pattern, &target);
        verdicts.insert(agreed(&problem, &[Strategy::Learn, Strategy::Join], seed));
    }
    assert_eq!(verdicts.len(), 2);
}

#[test]
fn patterns_around_a_clique_agree_with_the_join() {
    let mut verdicts = BTreeSet::new();
    for seed in 0..120 {
        let rng = &mut Rng::with_seed(seed);
        let is_directed = seed % 3 == 1;
        let mut edges = Vec::new();
        for (a, b) in (0..32).flat_map(|a| (0..a).map(move |b| (a, b))) {
            match rng.f32() {
                ..0.38 => edges.extend([[a, b], [b, a]]),
                ..0.42 if is_directed => edges.push([a, b]),
                _ => {}
            }
        }
        edges.extend((seed % 40 == 0).then_some([7, 7]));
        let table = Table::from_rows(edges);
        let target = Target::new([&table]);
        let mut pattern = Pattern::new();
        for (a, b) in (0..6).flat_map(|a| (0..a).map(move |b| (a, b))) {
            pattern.push(0, [Arg::Var(b), Arg::Var(a)]);
            if !is_directed {
                pattern.push(0, [Arg::Var(a), Arg::Var(b)]);
            }
        }
        if seed % 3 == 2 {
            pattern.push(0, [Arg::Var(0), Arg::Var(6)]);
            pattern.push(0, [Arg::Var(6), Arg::Node(0)]);
        }
        let problem = Problem::new(&pattern, &target);
        verdicts.insert((seed % 3, agreed(&problem, &[Strategy::Propagate, Strategy::Join], seed)));
    }
    assert_eq!(verdicts.len(), 6);
}
