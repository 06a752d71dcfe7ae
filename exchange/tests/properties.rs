//! Random settings on random databases, against the definition of a solution.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use rdfhom_exchange::{Database, Outcome, Setting, Solution};
use rdfhom_input::Input;

/// For each of the tables `t0` and `t1`, rows of three cells.
type Rows = [Vec<[String; 3]>; 2];

/// A predicate, a shape or `None` for a literal, and a multiplicity.
type Constraint = (usize, Option<usize>, char);

/// `triple(f(subject), p, object)`, where the object is a variable or `g(variable)`.
struct Rule {
    body: Vec<(usize, [usize; 3])>,
    subject: (usize, usize),
    predicate: usize,
    object: (Option<usize>, usize),
    is_typed: bool,
}

/// Constructor `n` is meant for shape `n`.
struct Case {
    keys: [Vec<usize>; 2],
    shapes: [Vec<Constraint>; 2],
    rules: Vec<Rule>,
}

impl Case {
    fn random(rng: &mut Rng) -> Self {
        let keys = [0; 2].map(|_| Vec::from_iter(0..[1, 1, 1, 2, 3][rng.usize(..5)]));
        let shapes = [0; 2].map(|_| {
            Vec::from_iter((0..2).map(|predicate| {
                (
                    predicate,
                    rng.bool().then(|| rng.usize(..2)),
                    rng.choice([' ', '?', '*', '+']).unwrap(),
                )
            }))
        });
        let is_tidy = rng.u8(..3) > 0;
        let rule = |_| {
            let mut body = vec![(rng.usize(..2), [0, 1, 2])];
            body.extend(
                rng.bool()
                    .then(|| (rng.usize(..2), [rng.usize(..3), 3, [4, 4, 1][rng.usize(..3)]])),
            );
            let (shape, predicate, variable) =
                (rng.usize(..2), rng.usize(..2), rng.usize(..2 + body.len()));
            let made = if is_tidy || rng.bool() {
                shapes[shape][predicate].1
            } else {
                rng.bool().then(|| rng.usize(..2))
            };
            Rule {
                body,
                subject: (shape, [0, 0, 0, 1][rng.usize(..4)]),
                predicate,
                object: (made, variable),
                is_typed: is_tidy || rng.bool(),
            }
        };
        Self { keys, rules: (0..2).map(rule).collect(), shapes }
    }

    fn texts(&self) -> [String; 2] {
        let mut mapping = String::from("@iri f0(X) \"urn:a:{X}\"\n@iri f1(X) \"urn:b:{X}\"\n");
        for (key, table) in self.keys.iter().zip(0..) {
            mapping += &format!(
                "@key t{table}({})\n",
                Vec::from_iter(key.iter().map(|column| format!("c{column}"))).join(", ")
            );
        }
        for Rule { body, subject: (shape, x), predicate, object: (made, y), is_typed } in
            &self.rules
        {
            let (subject, object) = (
                format!("f{shape}(X{x})"),
                made.map_or(format!("X{y}"), |made| format!("f{made}(X{y})")),
            );
            let types = format!(
                ", <urn:S{shape}>({subject}), {}({object})",
                made.map_or("lit".into(), |made| format!("<urn:S{made}>"))
            );
            let body = Vec::from_iter(
                body.iter().map(|(table, [a, b, c])| format!("t{table}(X{a}, X{b}, X{c})")),
            )
            .join(", ");
            mapping += &format!(
                "triple({subject}, <urn:p{predicate}>, {object}){} :- {body}.\n",
                if *is_typed { &types } else { "" }
            );
        }
        let constraint = |(predicate, value, times): &Constraint| {
            format!(
                "<urn:p{predicate}> {} {times};",
                value.map_or("LITERAL".into(), |shape| format!("@<urn:S{shape}>"))
            )
        };
        [
            mapping,
            self.shapes
                .iter()
                .zip(0..)
                .map(|(own, shape)| {
                    format!(
                        "<urn:S{shape}> {{ {} }}\n",
                        String::from_iter(own.iter().map(constraint))
                    )
                })
                .collect(),
        ]
    }

    /// Fails if the rows break a key.
    fn solve(&self, rows: &Rows) -> (Setting, Outcome) {
        let folder = tempfile::tempdir().unwrap();
        for (rows, table) in rows.iter().zip(0..) {
            std::fs::write(
                folder.path().join(format!("t{table}.csv")),
                String::from_iter(
                    ["c0,c1,c2\n".into()]
                        .into_iter()
                        .chain(rows.iter().map(|row| row.join(",") + "\n")),
                ),
            )
            .unwrap();
        }
        let ([mapping, shapes], mut database) =
            (self.texts(), Database::open(folder.path(), None).unwrap());
        let setting = Setting::new(
            &mut database,
            Input::from_text("mapping", mapping),
            Input::from_text("shapes", shapes),
        )
        .unwrap();
        let outcome = setting.solve(&mut database, &mut Vec::new()).unwrap();
        (setting, outcome)
    }

    fn random_rows(&self, rng: &mut Rng) -> Rows {
        self.keys.each_ref().map(|key| {
            let rows = (0..rng.usize(..5))
                .map(|_| [0; 3].map(|_| ["", "1", "2", "1", "2", "3"][rng.usize(..6)].to_owned()));
            let by_key: BTreeMap<Vec<String>, _> =
                rows.map(|row| (row[..key.len()].to_vec(), row)).collect();
            by_key.into_values().collect()
        })
    }

    /// The triples and the typings that the rules demand, by nested loops.
    fn demanded(&self, rows: &Rows) -> (BTreeSet<[String; 3]>, BTreeSet<(String, usize)>) {
        let (mut triples, mut typings) = (BTreeSet::new(), BTreeSet::new());
        for rule in &self.rules {
            let extend = |partial: Vec<BTreeMap<usize, String>>,
                          (table, vars): &(usize, [usize; 3])| {
                let with = |known: &BTreeMap<usize, String>, row: &[String; 3]| {
                    let mut known = known.clone();
                    vars.iter()
                        .zip(row)
                        .all(|(&var, cell)| {
                            known
                                .insert(var, cell.clone())
                                .is_none_or(|old| old == *cell && !old.is_empty())
                        })
                        .then_some(known)
                };
                partial
                    .iter()
                    .flat_map(|known| rows[*table].iter().filter_map(|row| with(known, row)))
                    .collect()
            };
            for values in rule.body.iter().fold(vec![BTreeMap::new()], extend) {
                let term = |made: Option<usize>, var| {
                    Some(&values[&var]).filter(|value| !value.is_empty()).map(|value| {
                        made.map_or(format!("{value:?}"), |made| {
                            format!("<urn:{}:{value}>", ["a", "b"][made])
                        })
                    })
                };
                let (subject, object) = (
                    term(Some(rule.subject.0), rule.subject.1),
                    term(rule.object.0, rule.object.1),
                );
                typings.extend(
                    subject
                        .clone()
                        .zip(Some(rule.subject.0))
                        .into_iter()
                        .chain(object.clone().zip(rule.object.0))
                        .filter(|_| rule.is_typed),
                );
                triples.extend(subject.zip(object).map(|(subject, object)| {
                    [subject, format!("<urn:p{}>", rule.predicate), object]
                }));
            }
        }
        (triples, typings)
    }

    fn assert_is_solution(&self, rows: &Rows, solution: &Solution) {
        let triples: BTreeSet<[String; 3]> =
            solution.graph.iter().map(|triple| triple.map(|term| term.to_string())).collect();
        let typings: BTreeSet<(String, usize)> = solution
            .typing()
            .map(|(node, shape)| (node.to_string(), shape[5..].parse().unwrap()))
            .collect();
        let demanded = self.demanded(rows);
        assert!(demanded.0.is_subset(&triples) && demanded.1.is_subset(&typings));
        assert!(
            triples
                .difference(&demanded.0)
                .all(|[.., object]| object.starts_with("_:") || object.ends_with("null>"))
        );
        for (node, shape) in &typings {
            for &(predicate, value, times) in &self.shapes[*shape] {
                let objects = Vec::from_iter(
                    triples
                        .iter()
                        .filter(|triple| {
                            triple[..2] == [node.clone(), format!("<urn:p{predicate}>")]
                        })
                        .map(|triple| triple[2].clone()),
                );
                assert!(match times {
                    ' ' => objects.len() == 1,
                    '?' => objects.len() <= 1,
                    '+' => !objects.is_empty(),
                    _ => true,
                });
                assert!(objects.into_iter().all(|object| {
                    value.map_or(object.starts_with('"'), |shape| {
                        !object.starts_with('"') && typings.contains(&(object, shape))
                    })
                }));
            }
        }
    }
}

#[test]
fn verdicts_and_solutions_are_what_they_claim() {
    let mut seen = BTreeMap::new();
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let case = Case::random(rng);
        let analysis = case.solve(&Rows::default()).0.check().unwrap();
        assert!(
            !analysis.is_fully_typed
                || analysis.is_consistent == analysis.is_key_covered
                    && analysis.is_consistent == analysis.counterexample.is_none(),
            "{seed}: {:?} {analysis:#?}",
            case.texts()
        );
        *seen
            .entry((
                analysis.is_fully_typed,
                analysis.is_consistent,
                analysis.counterexample.is_some(),
            ))
            .or_insert(0) += 1;
        if let Some(counterexample) = &analysis.counterexample {
            let rows =
                ["t0", "t1"].map(|table| {
                    Vec::from_iter(
                        counterexample.rows.iter().filter(|row| row.table == table).map(|row| {
                            [0, 1, 2].map(|at| row.cells[at].1.clone().unwrap_or_default())
                        }),
                    )
                });
            assert!(matches!(case.solve(&rows).1, Outcome::NoSolution(_)), "{seed}");
        }
        for _ in 0..6 {
            let rows = case.random_rows(rng);
            match case.solve(&rows).1 {
                Outcome::Solved(solution) => {
                    assert!(
                        solution.is_universal
                            || !analysis.is_weakly_recursive
                            || !analysis.is_fully_typed
                    );
                    case.assert_is_solution(&rows, &solution)
                }
                Outcome::NoSolution(failure) => assert!(
                    !analysis.is_consistent && !failure.causes[0].origins.is_empty(),
                    "{seed}"
                ),
            }
        }
    }
    assert!(seen.len() == 4 && seen.values().all(|&count| count > 10), "{seen:?}");
}
