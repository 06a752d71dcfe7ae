//! The solver against exhaustive search, and on the shapes that defeat a plain backtracker.

use std::collections::BTreeSet;
use std::ops::ControlFlow;
use std::time::Duration;

use fastrand::Rng;
use rdfhom_engine::{Arg, Budget, Node, Outcome, Pattern, Problem, Strategy, Table, Target, Var};

const STRATEGIES: [Strategy; 4] =
    [Strategy::Adaptive, Strategy::Join, Strategy::Propagate, Strategy::Learn];

struct Case {
    nodes: u32,
    /// Each relation as two tables, which may overlap.
    relations: Vec<[Table; 2]>,
    pattern: Pattern,
    pins: Vec<(Var, Node)>,
    injective: Vec<Var>,
}

impl Case {
    fn random(rng: &mut Rng) -> Self {
        let nodes = rng.u32(1..=4);
        let arities: Vec<usize> =
            (0..rng.usize(1..=3)).map(|_| [1, 2, 2, 2, 3, 5][rng.usize(..6)]).collect();
        let mut table = |arity: usize| {
            let rows = rng.usize(..=(nodes as usize).pow(arity as u32));
            Table::from_cells(arity, (0..rows * arity).map(|_| rng.u32(..nodes)).collect())
        };
        let relations = arities.iter().map(|&arity| [table(arity), table(arity)]).collect();
        let mut sparse = Pattern::new();
        for _ in 0..rng.usize(..=8) {
            let relation = rng.usize(..arities.len());
            let arg = |_| {
                if rng.u8(..8) == 0 { Arg::Node(rng.u32(..nodes)) } else { Arg::Var(rng.u32(..6)) }
            };
            sparse.push(relation as u32, (0..arities[relation]).map(arg));
        }
        let (pattern, _) = sparse.part(&(0..sparse.len() as u32).collect::<Vec<_>>());
        let vars = 0..pattern.variables() as Var;
        let pins = vars
            .clone()
            .filter_map(|v| Some((v, rng.u32(..nodes * 10))).filter(|pin| pin.1 < nodes))
            .collect();
        let injective =
            if rng.u8(..3) == 0 { vars.filter(|_| rng.bool()).collect() } else { Vec::new() };
        Self { nodes, relations, pattern, pins, injective }
    }

    fn is_solution(&self, images: &[Node]) -> bool {
        let distinct: BTreeSet<Node> = self.injective.iter().map(|&v| images[v as usize]).collect();
        distinct.len() == self.injective.len()
            && self.pins.iter().all(|&(var, node)| images[var as usize] == node)
            && self.pattern.atoms().all(|atom| {
                let mut rows = self.relations[atom.relation as usize].iter().flat_map(Table::rows);
                rows.any(|row| *row == *atom.image(images))
            })
    }

    fn exhaustive(&self) -> BTreeSet<Vec<Node>> {
        let variables = self.pattern.variables() as u32;
        let digits =
            |code: u32| (0..variables).map(|v| code / self.nodes.pow(v) % self.nodes).collect();
        (0..self.nodes.pow(variables))
            .map(digits)
            .filter(|i: &Vec<_>| self.is_solution(i))
            .collect()
    }
}

#[test]
fn answers_and_counts_equal_exhaustive_search() {
    for seed in 0..4000 {
        let rng = &mut Rng::with_seed(seed);
        let case = Case::random(rng);
        let expected = case.exhaustive();
        let answer: Vec<Var> =
            (0..case.pattern.variables() as Var).filter(|_| rng.bool()).collect();
        let project =
            |images: &[Node]| answer.iter().map(|&v| images[v as usize]).collect::<Vec<_>>();
        let mut target = Target::default();
        case.relations.iter().for_each(|tables| _ = target.push(tables));

        for strategy in STRATEGIES {
            let mut problem = Problem::new(&case.pattern, &target).with_strategy(strategy);
            for &(var, node) in &case.pins {
                problem = problem.with_pin(var, node);
            }
            if !case.injective.is_empty() {
                problem = problem.with_injective(case.injective.iter().copied());
            }
            match problem.find() {
                Outcome::Found(images) => {
                    assert!(expected.contains(&images), "{seed} {strategy:?}")
                }
                outcome => {
                    assert!(outcome == Outcome::None && expected.is_empty(), "{seed} {strategy:?}")
                }
            }
            assert_eq!(problem.count(), Ok(expected.len() as u128), "{seed} {strategy:?}");

            let mut answers = Vec::new();
            let visit = |images: &[Node]| {
                assert!(expected.contains(images), "{seed} {strategy:?}");
                answers.push(project(images));
                ControlFlow::Continue(())
            };
            problem.for_each_distinct(&answer, visit).unwrap();
            answers.sort();
            let distinct: BTreeSet<_> = expected.iter().map(|images| project(images)).collect();
            assert_eq!(answers, Vec::from_iter(distinct), "{seed} {strategy:?}");
        }
    }
}

type Edges = Vec<[u32; 2]>;

fn clique(size: u32) -> Edges {
    (0..size).flat_map(|a| (0..a).map(move |b| [a, b])).collect()
}

fn random_graph(rng: &mut Rng, size: u32, density: f64) -> Edges {
    clique(size).into_iter().filter(|_| rng.f64() < density).collect()
}

fn undirected(edges: &Edges) -> Table {
    Table::from_rows(edges.iter().flat_map(|&[a, b]| [[a, b], [b, a]]).collect())
}

fn pattern_of(edges: &Edges) -> Pattern {
    let mut pattern = Pattern::new();
    undirected(edges).rows().for_each(|row| pattern.push(0, row.iter().map(|&v| Arg::Var(v))));
    pattern.part(&(0..pattern.len() as u32).collect::<Vec<_>>()).0
}

/// These are large enough for restarts, nogoods and twins to take part, which the join never uses.
#[test]
fn propagation_and_learning_agree_with_the_join_near_the_threshold() {
    let mut verdicts = BTreeSet::new();
    for seed in 0..45 {
        let rng = &mut Rng::with_seed(seed);
        let (pattern, target, injective) = match seed % 3 {
            0 => (random_graph(rng, 20, 0.5), clique(5), false),
            1 => (clique(6), random_graph(rng, 45, 0.38), false),
            _ => (random_graph(rng, 9, 0.7), random_graph(rng, 26, 0.35), true),
        };
        let (pattern, table) = (pattern_of(&pattern), undirected(&target));
        let target = Target::new([&table]);
        let [joined, propagated, learned] = [Strategy::Join, Strategy::Propagate, Strategy::Learn]
            .map(|strategy| {
                let problem = Problem::new(&pattern, &target).with_strategy(strategy);
                let vars = 0..pattern.variables() as Var;
                let found = if injective { problem.with_injective(vars) } else { problem }.find();
                found.map(|images| assert!(target.verifies(&pattern, &images), "{seed}"))
            });
        assert_eq!(joined, propagated, "{seed}");
        assert_eq!(joined, learned, "{seed}");
        verdicts.insert((seed % 3, joined == Outcome::None));
    }
    assert_eq!(verdicts.len(), 6, "each family has cases with and without a solution");
}

#[test]
fn an_acyclic_pattern_needs_no_exponential_search() {
    // There are 4^59 paths through the layers, and none is long enough.
    let layers =
        (0..59).flat_map(|layer| (0..16).map(move |i| [layer * 4 + i / 4, layer * 4 + 4 + i % 4]));
    let table = Table::from_rows(layers.collect());
    let mut path = Pattern::new();
    (0..60).for_each(|var| path.push(0, [Arg::Var(var), Arg::Var(var + 1)]));
    let target = Target::new([&table]);
    assert_eq!(Problem::new(&path, &target).with_strategy(Strategy::Join).find(), Outcome::None);
}

#[test]
fn twins_spare_the_pigeonhole_search() {
    let (pattern, table) = (pattern_of(&clique(40)), undirected(&clique(39)));
    assert_eq!(Problem::new(&pattern, &Target::new([&table])).find(), Outcome::None);
}

#[test]
fn a_spent_budget_is_not_a_no() {
    let pattern = pattern_of(&random_graph(&mut Rng::with_seed(1), 300, 0.5));
    let table = undirected(&clique(25));
    let target = Target::new([&table]);
    for strategy in STRATEGIES {
        let budget = Budget::with_timeout(Duration::from_millis(20));
        let problem = Problem::new(&pattern, &target).with_strategy(strategy).with_budget(budget);
        assert_eq!(problem.find(), Outcome::Spent);
        assert!(problem.count().is_err());
    }
}

/// These last long enough to be divided among searches, of both kinds.
#[test]
fn divided_searches_agree_with_one_that_enumerates_and_across_thread_counts() {
    let mut verdicts = BTreeSet::new();
    for seed in 0..32 {
        let rng = &mut Rng::with_seed(seed);
        let doubled = |edges: Edges| {
            edges
                .iter()
                .flat_map(|&[a, b]| {
                    [[a, b], [a + 40 * u32::from(a < 6), b], [a, b + 40 * u32::from(b < 6)]]
                })
                .collect()
        };
        let (pattern, target, injective) = match seed % 4 {
            0 => (random_graph(rng, 70, 0.125), clique(4), false),
            1 => (random_graph(rng, 12, 0.6), random_graph(rng, 70, 0.32), true),
            2 => (clique(8), random_graph(rng, 70, 0.5), false),
            _ => (
                [random_graph(rng, 11, 0.7), clique(3)].concat(),
                doubled(random_graph(rng, 40, 0.3)),
                true,
            ),
        };
        let (pattern, table) = (pattern_of(&pattern), undirected(&target));
        let (target, vars) = (Target::new([&table]), 0..pattern.variables() as Var);
        let problem = Problem::new(&pattern, &target).with_strategy(Strategy::Propagate);
        let problem = if injective { problem.with_injective(vars) } else { problem };
        let [one, two] = [1, 2].map(|threads| {
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap()
                .install(|| problem.find().decided().unwrap())
        });
        assert_eq!(one, two, "{seed}");
        let mut exists = one.as_ref().is_some_and(|images| {
            target.verifies(&pattern, images)
                && (!injective || BTreeSet::from_iter(images).len() == images.len())
        });
        if seed % 4 == 2 && !exists {
            let mut rising = Pattern::new();
            clique(8).iter().for_each(|edge| rising.push(0, edge.map(Arg::Var)));
            let ordered = Table::from_rows(
                table.as_rows::<2>().iter().copied().filter(|[a, b]| a > b).collect(),
            );
            exists = Problem::new(&rising, &Target::new([&ordered]))
                .with_strategy(Strategy::Join)
                .find()
                != Outcome::None;
        } else if !exists {
            problem
                .for_each(|_| {
                    exists = true;
                    ControlFlow::Break(())
                })
                .unwrap();
        }
        assert_eq!(exists, one.is_some(), "{seed}");
        verdicts.insert((seed % 4, exists));
    }
    assert_eq!(
        verdicts.len(),
        8,
        "each family has cases with and without a solution: {verdicts:?}"
    );
}
