//! A constraint network as a formula. It is written one variable at a time, so that it can pause.
//!
//! A variable with two values is one Boolean. One with more has a literal for each value, of which
//! exactly one is true. A variable that is fixed, or only names a row, has none.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::super::bits;
use super::super::domains::Domains;
use super::super::network::{Network, Scan, Value};
use super::super::rivals::Rivals;
use super::cubes::{Relation, Rows};
use super::links::{Link, Support, domain_classes, links};
use crate::Var;
use crate::solver::sat::{Formula, Lit};

/// The values of each variable that is encoded, which ascend, with the literal of each.
#[derive(Default)]
pub(super) struct Literals(Vec<Vec<(Value, Lit)>>);

impl Literals {
    pub(super) fn of(&self, var: Var) -> &[(Value, Lit)] {
        &self.0[var as usize]
    }

    fn position(&self, var: Var, value: Value) -> Option<u32> {
        self.of(var).binary_search_by_key(&value, |choice| choice.0).ok().map(|at| at as u32)
    }
}

pub(super) struct Encoder<'a> {
    network: &'a Network<'a>,
    domains: Domains,
    rivals: Rivals<'a>,
    is_row_name: Vec<bool>,
    pub formula: Formula,
    pub literals: Literals,
    /// How many of the network's variables are done.
    done: usize,
    classes: Vec<u32>,
    /// The tables so far, by the constraints and domains that make them. A formula has few kinds.
    tables: HashMap<Vec<u32>, Arc<Relation>>,
    /// The pairs of rivals that lie in a clique that has been looked at.
    covered: HashSet<[Var; 2]>,
    /// The variables of small tables and of permutations: those on which learning pays.
    structured: Vec<bool>,
    pub structured_count: usize,
    pub ticks: usize,
}

impl<'a> Encoder<'a> {
    /// Starts from `domains`, in which each fixed variable has been propagated. It gives up if their
    /// values alone would take more than `most` literals.
    pub(super) fn new(
        network: &'a Network<'a>,
        domains: Domains,
        is_row_name: Vec<bool>,
        most: usize,
    ) -> Option<Self> {
        let mut encoded = network.vars.clone();
        encoded.retain(|&var| domains.size(var) > 1 && !is_row_name[var as usize]);
        let ticks: usize = encoded.iter().map(|&var| domains.size(var) as usize).sum();
        if 3 * ticks > most {
            return None;
        }
        let mut formula = Formula::default();
        let mut literals = Literals(vec![Vec::new(); network.images.len()]);
        for var in encoded {
            let choices = one_of(domains.size(var) as usize, &mut formula);
            literals.0[var as usize] = bits::members(domains.of(var)).zip(choices).collect();
        }
        let mut encoder = Self {
            structured: vec![false; network.images.len()],
            structured_count: 0,
            rivals: Rivals::new(network),
            classes: domain_classes(network, &domains),
            network,
            domains,
            is_row_name,
            formula,
            literals,
            done: 0,
            tables: HashMap::new(),
            covered: HashSet::new(),
            ticks,
        };
        encoder.keep_apart();
        Some(encoder)
    }

    /// Encodes the constraints of one more variable, and says whether there was one.
    pub(super) fn step(&mut self) -> bool {
        let network = self.network;
        let Some(&var) = network.vars.get(self.done) else { return false };
        self.done += 1;
        let size = self.formula.size();
        for scan in network.scans_of[var].iter().map(|&scan| &network.scans[scan as usize]) {
            if scan.scope.len() > 2 && scan.scope[0] == var {
                self.encode_scan(scan);
            }
        }
        if self.is_row_name[var as usize] {
            self.encode_row_name(var);
        } else if self.is_encoded(var) {
            for link in links(network, var) {
                if self.is_encoded(link.neighbour) {
                    self.encode_link(var, link);
                }
            }
            self.encode_permutations(var);
        }
        self.ticks += 1 + self.formula.size() - size;
        true
    }

    fn note_structure(&mut self, vars: &[Var]) {
        for &var in vars {
            let was_known = std::mem::replace(&mut self.structured[var as usize], true);
            self.structured_count += usize::from(!was_known);
        }
    }

    fn is_encoded(&self, var: Var) -> bool {
        !self.literals.of(var).is_empty()
    }

    /// For each value that some of `vars` can take, the literals that say so.
    fn takers(&self, vars: &[Var]) -> Vec<Vec<Lit>> {
        let mut all = Vec::from_iter(vars.iter().flat_map(|&var| self.literals.of(var)).copied());
        all.sort_unstable();
        let by_value = all.chunk_by(|a, b| a.0 == b.0);
        by_value.map(|choices| choices.iter().map(|choice| choice.1).collect()).collect()
    }

    fn keep_apart(&mut self) {
        let mut vars = self.network.injective.clone();
        vars.retain(|&var| self.is_encoded(var));
        let takers = self.takers(&vars);
        for literals in &takers {
            self.formula.at_most_one(literals);
        }
        self.use_all(vars.len(), takers);
    }

    /// Where `count` variables differ and have no value to spare, each value is taken. Resolution
    /// would take exponential time to find that out. Says whether it is so.
    fn use_all(&mut self, count: usize, takers: Vec<Vec<Lit>>) -> bool {
        if takers.len() < count {
            self.formula.at_least_one([]);
        }
        let is_tight = takers.len() == count;
        if is_tight {
            for literals in takers {
                self.formula.at_least_one(literals);
            }
        }
        is_tight
    }

    /// Looks for cliques of rivals around `var`, such as the rows of a Latin square.
    fn encode_permutations(&mut self, var: Var) {
        let mut rivals = self.rivals.of(var, &self.domains);
        rivals.retain(|&rival| self.is_encoded(rival));
        if rivals.len() + 1 < self.domains.size(var) as usize {
            return;
        }
        for &rival in rivals.iter().filter(|&&rival| rival > var) {
            if self.covered.contains(&[var, rival]) {
                continue;
            }
            let clique = self.rivals.clique(vec![var, rival], rivals.clone(), &self.domains);
            self.ticks += 4 * clique.len() * (rivals.len() + clique.len());
            for &first in &clique {
                let later = clique.iter().filter(|&&second| second > first);
                self.covered.extend(later.map(|&second| [first, second]));
            }
            if clique.len() >= self.domains.size(var) as usize
                && self.use_all(clique.len(), self.takers(&clique))
                && clique.len() > 4
            {
                self.note_structure(&clique);
            }
        }
    }

    /// Each value of `var` implies one of its partners, or excludes the few values that are none.
    fn encode_link(&mut self, var: Var, link: Link) {
        let theirs = self.literals.of(link.neighbour);
        let mut partners = Vec::new();
        let mut supports = Vec::new();
        let mut conflicts = Vec::new();
        for &(value, own) in self.literals.of(var) {
            link.partners(value, &self.domains, &mut partners);
            self.ticks += theirs.len();
            supports.clear();
            conflicts.clear();
            let mut partners = partners.iter().peekable();
            for (other, lit) in theirs {
                match partners.next_if_eq(&other) {
                    Some(_) => supports.push(*lit),
                    None => conflicts.push(*lit),
                }
            }
            if conflicts.len() > 1 + supports.len() / 8 {
                self.formula.at_least_one([!own].into_iter().chain(supports.iter().copied()));
            } else if var < link.neighbour {
                // The earlier variable's clauses say it all; the later one's supports propagate more.
                for &conflict in &conflicts {
                    self.formula.at_least_one([!own, !conflict]);
                }
            }
        }
    }

    fn encode_row_name(&mut self, var: Var) {
        let mut all = Vec::from_iter(links(self.network, var));
        all.retain(|link| self.is_encoded(link.neighbour));
        all.sort_by_key(|link| link.neighbour);
        let by_neighbour = || all.chunk_by(|a, b| a.neighbour == b.neighbour);
        let scope = Vec::from_iter(by_neighbour().map(|links| links[0].neighbour));
        let mut key = vec![0, self.classes[var as usize]];
        for (links, column) in by_neighbour().zip(0..) {
            let class = self.classes[links[0].neighbour as usize];
            key.extend(links.iter().flat_map(|link| [column, link.kind, class]));
        }
        self.encode_table(&scope, key, |encoder| {
            let Self { domains, literals, .. } = encoder;
            let mut rows = Rows::default();
            for value in bits::members(domains.of(var)) {
                rows.push(by_neighbour().map(|links| {
                    let support = links[0].support(value, domains);
                    let Support::Only(only) = support else { return None };
                    let agree = links[1..].iter().all(|it| it.support(value, domains) == support);
                    if agree { literals.position(links[0].neighbour, only) } else { None }
                }));
            }
            rows
        });
    }

    fn encode_scan(&mut self, scan: &Scan) {
        let mut scope = scan.scope.to_vec();
        scope.retain(|&var| self.is_encoded(var));
        let mut key = vec![1, scan.shape];
        key.extend(scan.scope.iter().map(|&var| self.classes[var as usize]));
        self.encode_table(&scope, key, |encoder| {
            let mut rows = Rows::default();
            for row in encoder.network.shapes[scan.shape as usize].rows.rows() {
                let cells = || scan.scope.iter().copied().zip(row.iter().copied());
                if cells().all(|(var, value)| encoder.domains.contains(var, value)) {
                    let open = cells().filter(|&(var, _)| encoder.is_encoded(var));
                    rows.push(open.map(|(var, value)| encoder.literals.position(var, value)));
                }
            }
            rows
        });
    }

    /// Encodes the table that `key` stands for. Its `rows` are asked for only once.
    fn encode_table(&mut self, scope: &[Var], key: Vec<u32>, rows: impl FnOnce(&Self) -> Rows) {
        let relation = match self.tables.get(&key) {
            Some(known) => known.clone(),
            None => {
                let rows = rows(self);
                self.ticks += 8 * rows.cells.len();
                let sizes = Vec::from_iter(scope.iter().map(|&var| self.domains.size(var)));
                self.tables.entry(key).or_insert(Arc::new(rows.into_relation(&sizes))).clone()
            }
        };
        let literal = |column: usize, at: u32| self.literals.of(scope[column])[at as usize].1;
        let rows = match &*relation {
            Relation::Allows(rows) => rows,
            Relation::Forbids(cubes) => {
                for cube in cubes {
                    let clause = cube.iter().map(|&(column, at)| !literal(column.into(), at));
                    self.formula.at_least_one(clause);
                }
                return self.note_structure(scope);
            }
        };
        // A row implies its values, and a value implies one of its rows.
        let selectors = Vec::from_iter(rows.rows().map(|_| self.formula.fresh()));
        for (column, &var) in scope.iter().enumerate() {
            let mut supports = Vec::from_iter(self.literals.of(var).iter().map(|it| vec![!it.1]));
            for (row, &selector) in rows.rows().zip(&selectors) {
                self.formula.at_least_one([!selector, literal(column, row[column])]);
                supports[row[column] as usize].push(selector);
            }
            for clause in supports {
                self.formula.at_least_one(clause);
            }
        }
    }
}

/// `count` literals, of which exactly one is true.
fn one_of(count: usize, formula: &mut Formula) -> Vec<Lit> {
    if count == 2 {
        let lit = formula.fresh();
        return vec![lit, !lit];
    }
    let literals = Vec::from_iter((0..count).map(|_| formula.fresh()));
    formula.at_least_one(literals.iter().copied());
    formula.at_most_one(&literals);
    literals
}
