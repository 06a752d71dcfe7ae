//! Applying the rules that have tests, functions or negation, stratum by stratum.

use rdfhom_engine::rules::Key;
use rdfhom_engine::{Arg, Node, Table, UNBOUND, Unknown};
use rdfhom_query::{Closure, Parts, Read};
use rdfhom_rdf::rules::TRIPLE_TERMS;
use rdfhom_rdf::vocab::TYPE;

use super::guard::Guard;
use super::state::Model;
use crate::Reason;

/// A computed term of this many bytes counts as one fact.
const BYTES_PER_FACT: usize = 64;
/// A round may add one fact only, so the limit on turns holds too, this many times over.
const ROUNDS_PER_TURN: u64 = 100;
/// A rule that keeps computing is stopped at a term of this many bytes.
const LONGEST_TERM: usize = 1 << 20;

impl Model {
    /// Applies the lowest conditional rule that has work to do, and says whether there was one.
    /// All ordinary rules are at their fixpoint.
    pub(super) fn apply_conditional(&mut self) -> Result<bool, Unknown> {
        if self.guards.all.is_empty() || self.has_stopped() {
            return Ok(false);
        }
        self.take_news();
        let Some((number, changes_schema)) = self.next_guard()? else { return Ok(false) };
        self.guards.changed_schema = changes_schema.then_some(number);
        self.nodes.news.keys.get_or_insert_default();
        let guard = &self.guards.all[number];
        let matches = self.nodes.news.matches.remove(&guard.matches()).filter(|_| !guard.is_stale);
        let matches =
            matches.map(|cells| self.under_all_names(cells, guard.rule.core.variables() + 1));
        let first_new = self.terms().len() as Node;
        let solutions = self.solutions(number, matches.as_ref())?;
        if matches.is_none() {
            self.check_earlier(&self.guards.all[number], &solutions)?;
        }
        self.conclude(number, solutions, first_new);
        Ok(true)
    }

    /// Has the rules whose solutions may not last look at everything again, after a change.
    pub(super) fn doubt_conditions(&mut self) {
        for guard in self.guards.all.iter_mut().filter(|guard| !guard.is_timeless()) {
            guard.is_stale = true;
        }
    }

    /// Whether a solution could rest on its own conclusion, which no rank would show.
    pub(super) fn has_hidden_recursion(&self) -> bool {
        let is_hidden = |read: &Read| !read.is_certain && !read.is_negated;
        self.guards
            .all
            .iter()
            .any(|guard| guard.is_incremental && guard.rule.reads.iter().any(is_hidden))
    }

    fn take_news(&mut self) {
        let equalities = self.facts.relation(self.facts.equality([0; 2]).relation).len();
        let has_merged = std::mem::replace(&mut self.guards.equalities, equalities) != equalities;
        let keys = self.nodes.news.keys.as_mut().map(std::mem::take).unwrap_or_default();
        let representative = |node| self.facts.equalities().representative(node);
        for guard in &mut self.guards.all {
            let is_touched = |read: &Read| {
                let [_, predicate, object] = read.pattern.map(|node| node.map(representative));
                let fits = |&[_, ours, class]: &Key| {
                    predicate.is_none_or(|it| it == ours)
                        && (ours != TYPE || object.is_none_or(|it| it == class))
                };
                !(read.is_core && guard.is_incremental) && keys.iter().any(fits)
            };
            guard.is_stale |= has_merged || guard.rule.reads.iter().any(is_touched);
        }
    }

    fn next_guard(&mut self) -> Result<Option<(usize, bool)>, Unknown> {
        loop {
            if self.guards.order.is_none() {
                self.stratify()?;
                self.guards.changed_schema = None;
            }
            let has_work = |&(number, _): &(usize, bool)| {
                let guard = &self.guards.all[number];
                guard.is_stale || self.nodes.news.matches.contains_key(&guard.matches())
            };
            let next = self.guards.order.iter().flatten().copied().find(has_work);
            match (self.guards.changed_schema, next) {
                (Some(_), Some((_, true))) | (None, _) => return Ok(next),
                (Some(_), _) => self.guards.order = None,
            }
        }
    }

    /// A test may tell two names of one thing apart, so it sees them all.
    fn under_all_names(&self, cells: Vec<Node>, arity: usize) -> Table {
        let equalities = self.facts.equalities();
        let mut rows = Table::from_cells(arity, cells);
        for column in (1..arity).filter(|_| !equalities.is_empty()) {
            let mut cells = Vec::new();
            for row in rows.rows() {
                for name in equalities.class(row[column]) {
                    cells.extend(row[..column].iter().chain([&name]).chain(&row[column + 1..]));
                }
            }
            rows = Table::from_cells(arity, cells);
        }
        rows
    }

    /// Each row begins with the number of its mask, and has a zero where it is unbound.
    fn solutions(&mut self, number: usize, matches: Option<&Table>) -> Result<Table, Unknown> {
        self.share();
        let closure = Closure::for_rules(Parts {
            terms: self.terms().clone(),
            triples: self.triples().clone(),
            triple_terms: self.facts.relation(TRIPLE_TERMS).clone(),
            equalities: self.facts.equalities().clone(),
            values: self.values().clone(),
            prefixes: Default::default(),
            invented: Default::default(),
            trivial: None,
            finished: Ok(()),
        });
        let closure = closure.with_budget(self.budget());
        let Guard { rule, masks, .. } = &mut self.guards.all[number];
        let known = masks.len();
        let mut cells = Vec::new();
        rule.for_each_solution(&closure, matches, &mut self.nodes.terms, |row| {
            let mask = || row.iter().map(|&node| node != UNBOUND);
            let number = masks
                .iter()
                .position(|other| mask().eq(other.iter().copied()))
                .unwrap_or(masks.len());
            if number == masks.len() {
                masks.push(mask().collect());
            }
            cells.push(number as Node);
            cells.extend(row.iter().map(|&node| if node == UNBOUND { 0 } else { node }));
        })?;
        let guard = &self.guards.all[number];
        let solutions = Table::from_cells(guard.rule.width + 1, cells);
        let rules = (known..guard.masks.len()).filter_map(|mask| guard.head_rule(mask)).collect();
        self.add_rules(rules, Reason::Rule);
        Ok(solutions)
    }

    /// Fails if an earlier solution is none any more, though its certain triples still hold.
    fn check_earlier(&self, guard: &Guard, solutions: &Table) -> Result<(), Unknown> {
        let earlier = self.facts.relation(guard.solutions);
        if earlier.is_empty() || self.guards.is_supposing || guard.only_equates() {
            return Ok(());
        }
        let meaning = |node| self.representative(self.values().spellings().representative(node));
        let normal = |row: &[Node]| {
            Vec::from_iter(
                row[..1].iter().copied().chain(row[1..].iter().map(|&node| meaning(node))),
            )
        };
        let solutions =
            Table::from_cells(solutions.arity(), solutions.rows().flat_map(normal).collect());
        let certain = self.facts.rewrite(&guard.rule.certain);
        let target = self.target();
        if earlier
            .rows()
            .all(|row| solutions.contains(&normal(row)) || !target.verifies(&certain, &row[1..]))
        {
            return Ok(());
        }
        Err(Unknown::InvalidRules(format!(
            "a cycle through negation: what the rule {} concludes leads, by an equality or a new axiom, to what it rules out",
            guard.name
        )))
    }

    /// Adds solutions. The terms from `first_new` on have just been computed.
    fn conclude(&mut self, number: usize, solutions: Table, first_new: Node) {
        let guard = &mut self.guards.all[number];
        guard.is_stale = false;
        let is_repeated = std::mem::replace(&mut guard.has_run, true);
        let (name, rule, relation) = (guard.name.clone(), guard.rule.clone(), guard.solutions);
        let is_concluded = |var: &&u32| rule.head.as_flattened().contains(&Arg::Var(**var));
        let columns = rule.computed.iter().filter(is_concluded);
        let computed = Vec::from_iter(
            columns.flat_map(|&var| solutions.rows().map(move |row| row[var as usize + 1])),
        );
        if is_repeated && !computed.is_empty() {
            let lengths =
                (first_new..self.terms().len() as Node).map(|node| self.terms().text(node).len());
            let (longest, bytes) =
                lengths.fold((0, 0), |(longest, sum), length| (length.max(longest), sum + length));
            let new =
                solutions.rows().filter(|row| !self.facts.relation(relation).contains(row)).count();
            self.guards.spent += new.max(bytes / BYTES_PER_FACT) as u64;
            self.guards.rounds += 1;
            let allowance = self.reasoner.allowance;
            if self.guards.spent > allowance.rows
                || self.guards.rounds / ROUNDS_PER_TURN > allowance.depth
                || longest > LONGEST_TERM
            {
                self.unfinished = Some(Unknown::EndlessFunction(name));
                return;
            }
        }
        if !computed.is_empty() {
            self.name(&computed);
        }
        self.give(relation, solutions);
        if self.merges_synonyms && !computed.is_empty() {
            self.merge_synonyms();
        }
    }
}
