//! Which tables are read, and which lines each of their rows gives.

use hashbrown::HashMap;
use rdfhom_engine::Var;

use crate::mapping::{Assertion, Mapping, Rule, Term, Value};
use crate::source::Natural;

/// A cell of the row that is read (side 0), or of the parent's row that joins it (side 1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Slot {
    pub side: usize,
    pub position: usize,
}

/// Some columns of a table.
#[derive(Debug)]
pub(super) struct Selection {
    pub table: usize,
    pub columns: Vec<usize>,
}

#[derive(Debug)]
pub(super) struct Join {
    pub parent: Selection,
    /// The positions of the key on each side.
    pub keys: [Vec<usize>; 2],
}

#[derive(Debug)]
pub(super) enum Piece<'a> {
    Fixed(String),
    /// The number of a term of the plan.
    Term(usize, &'a Term),
}

#[derive(Debug)]
pub(super) struct Line<'a> {
    /// Subject, predicate, object, and perhaps the graph.
    pub pieces: Vec<Piece<'a>>,
    /// The cells that must not be NULL.
    pub needs: Vec<Slot>,
    /// Whether no other row and no other line can give the same, so long as a row has one parent.
    pub is_distinct: bool,
}

/// A rule, as work to be done for each row.
#[derive(Debug)]
pub(super) struct Plan<'a> {
    pub rule: &'a Rule,
    /// The cell of each variable that the head has.
    pub slots: Vec<Slot>,
    pub join: Option<Join>,
    pub terms: Vec<&'a Term>,
    pub lines: Vec<Line<'a>>,
}

/// One reading of a table, for all rules that begin with it.
#[derive(Debug)]
pub(super) struct Pass<'a> {
    pub selection: Selection,
    pub plans: Vec<Plan<'a>>,
}

fn position_or_push<T: PartialEq>(items: &mut Vec<T>, item: T) -> usize {
    items.iter().position(|known| *known == item).unwrap_or_else(|| {
        items.push(item);
        items.len() - 1
    })
}

/// Whether `rule` reads each row of one table, or joins it with another, and selects nothing.
fn is_simple(rule: &Rule) -> bool {
    let selects_nothing = rule.body.iter().all(|atom| {
        let mut seen = hashbrown::HashSet::new();
        atom.columns.iter().all(|(_, value)| value.var().is_some_and(|var| seen.insert(var)))
    });
    let has_join = (0..rule.variables as Var).any(|var| rule.joins_on(var));
    selects_nothing && rule.body.len() == 1 + usize::from(has_join)
}

/// The passes for `mapping`, unless it needs all rows at once.
pub(super) fn passes(mapping: &Mapping) -> Option<Vec<Pass<'_>>> {
    let has_keys_to_check = mapping.tables.iter().any(|table| !table.declared_keys.is_empty());
    if has_keys_to_check || !mapping.rules.iter().all(is_simple) {
        return None;
    }
    let (mut passes, rivals) = (Vec::<Pass>::new(), Rivals::new(mapping));
    for rule in &mapping.rules {
        let table = rule.body[0].table;
        let at =
            passes.iter().position(|pass| pass.selection.table == table).unwrap_or_else(|| {
                passes.push(Pass {
                    selection: Selection { table, columns: Vec::new() },
                    plans: Vec::new(),
                });
                passes.len() - 1
            });
        let plan = Plan::new(rule, &mut passes[at].selection, &rivals);
        passes[at].plans.push(plan);
    }
    // A row is seen through its cells, so there must be one.
    for pass in passes.iter_mut().filter(|pass| pass.selection.columns.is_empty()) {
        pass.selection.columns.push(0);
    }
    Some(passes)
}

impl<'a> Plan<'a> {
    fn new(rule: &'a Rule, child: &mut Selection, rivals: &Rivals) -> Self {
        let mut join = rule.body.get(1).map(|atom| Join {
            parent: Selection { table: atom.table, columns: Vec::new() },
            keys: Default::default(),
        });
        let mut slots = vec![Slot { side: 0, position: 0 }; rule.variables];
        for var in (0..rule.variables as Var).filter(|&var| rule.uses(var)) {
            // The child comes last, for its cell counts where both have one.
            for (side, atom) in rule.body.iter().enumerate().rev() {
                let Some(&(column, _)) = atom.columns.iter().find(|it| it.1.var() == Some(var))
                else {
                    continue;
                };
                let selection =
                    join.as_mut().filter(|_| side == 1).map_or(&mut *child, |it| &mut it.parent);
                let position = position_or_push(&mut selection.columns, column);
                slots[var as usize] = Slot { side, position };
                if let Some(join) = join.as_mut().filter(|_| rule.joins_on(var)) {
                    join.keys[side].push(position);
                }
            }
        }
        let (mut terms, mut lines) = (Vec::new(), Vec::new());
        for assertion in &rule.head {
            let piece = |term| Piece::Term(position_or_push(&mut terms, term), term);
            let mut pieces: Vec<Piece> = assertion.terms().chain(&rule.graph).map(piece).collect();
            if let Assertion::Triple(_, predicate, _) = assertion {
                pieces.insert(1, Piece::Fixed(format!("<{predicate}>")));
            }
            let needs = rule.needs(assertion).into_iter().map(|var| slots[var as usize]).collect();
            lines.push(Line { pieces, needs, is_distinct: rivals.is_distinct(rule, assertion) });
        }
        Self { rule, slots, join, terms, lines }
    }
}

/// The assertions that might give one triple, by their predicate. `None` is any.
struct Rivals<'a> {
    mapping: &'a Mapping,
    by_predicate: HashMap<Option<&'a str>, Vec<&'a Assertion>>,
}

impl<'a> Rivals<'a> {
    fn new(mapping: &'a Mapping) -> Self {
        let mut by_predicate = HashMap::<_, Vec<_>>::new();
        for (_, assertion) in mapping.assertions() {
            let predicate =
                if let Assertion::Triple(_, iri, _) = assertion { Some(&**iri) } else { None };
            by_predicate.entry(predicate).or_default().push(assertion);
        }
        Self { mapping, by_predicate }
    }

    fn is_distinct(&self, rule: &Rule, assertion: &Assertion) -> bool {
        let Assertion::Triple(subject, predicate, object) = assertion else { return false };
        let is_rival = |other: &&Assertion| {
            let ends = other.terms().next().zip(other.terms().last());
            !std::ptr::eq(*other, assertion)
                && ends.is_some_and(|ends| {
                    self.may_meet(object, ends.1) && self.may_meet(subject, ends.0)
                })
        };
        let rivals = [Some(&**predicate), None].map(|key| self.by_predicate.get(&key));
        (self.tells_the_row(rule, subject) || self.tells_the_row(rule, object))
            && !rivals.into_iter().flatten().flatten().any(is_rival)
    }

    fn may_meet(&self, a: &Term, b: &Term) -> bool {
        match (a.constructor(), b.constructor()) {
            (Some(a), Some(b)) => {
                a == b || self.mapping.template(a).may_meet(self.mapping.template(b))
            }
            (a, b) => a == b,
        }
    }

    /// Whether different rows give different terms: it spells out a key whose values have one spelling.
    fn tells_the_row(&self, rule: &Rule, term: &Term) -> bool {
        let (atom, is_injective) =
            (&rule.body[0], |made| self.mapping.template(made).is_injective());
        let relation = &self.mapping.tables[atom.table].relation;
        let is_spelled = |&column: &usize| {
            let is_argument =
                |(own, value): &(usize, Value)| *own == column && term.values().contains(value);
            matches!(relation.columns[column].natural, Natural::Integer | Natural::String)
                && atom.columns.iter().any(is_argument)
        };
        term.constructor().is_some_and(is_injective)
            && relation.keys.iter().any(|key| key.iter().all(is_spelled))
    }
}
