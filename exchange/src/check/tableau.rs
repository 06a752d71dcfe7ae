//! Copies of rule bodies as rows of symbols, chased with the keys, and frozen into a database.

use std::ops::ControlFlow;

use hashbrown::{HashMap, HashSet};
use petgraph::unionfind::UnionFind;
use rdfhom_input::InputError;

use crate::mapping::{Assertion, Mapping, Rule, Term, Value};
use crate::source::{Column, Natural, Relation, Sink, SoleColumn, Source};
use crate::{Database, Record};

/// A term in the head of a rule.
pub(super) type Occurrence<'a> = (&'a Rule, &'a Term);

type Symbol = usize;

pub(super) struct Tableau<'a> {
    mapping: &'a Mapping,
    /// Each row's table and symbols.
    rows: Vec<(usize, Vec<Symbol>)>,
    same: UnionFind<Symbol>,
    constants: HashMap<String, Symbol>,
    /// For each copy of a rule, the symbol of its first variable.
    copies: Vec<Symbol>,
    /// The symbols that must have a value. The others are NULL where that is allowed.
    needed: Vec<Symbol>,
    /// The symbols that a constructor takes for a whole IRI.
    iris: Vec<Symbol>,
    /// The symbols that a constructor gives a datatype, each with a type whose values have it.
    typed: Vec<(Symbol, Natural)>,
}

impl<'a> Tableau<'a> {
    fn new(mapping: &'a Mapping) -> Self {
        let (rows, constants, copies, needed, iris, typed) = Default::default();
        Self { mapping, rows, same: UnionFind::new_empty(), constants, copies, needed, iris, typed }
    }

    /// The bodies of the rules, in which the terms, all of one constructor, have the same arguments.
    /// `None` if no valid database has them so.
    pub(super) fn joining(mapping: &'a Mapping, occurrences: &[Occurrence]) -> Option<Self> {
        let mut tableau = Self::new(mapping);
        for (&(rule, term), copy) in occurrences.iter().zip(0..) {
            tableau.add(rule);
            for (value, first) in term.values().iter().zip(occurrences[0].1.values()) {
                let [a, b] = [tableau.symbol(copy, value), tableau.symbol(0, first)];
                tableau.same.union(a, b);
            }
        }
        tableau.needed.extend(0..tableau.same.len());
        tableau.chase()
    }

    /// The body of `rule`, with NULL wherever `assertion` still comes of it.
    pub(super) fn least(mapping: &'a Mapping, rule: &Rule, assertion: &Assertion) -> Option<Self> {
        let mut tableau = Self::new(mapping);
        tableau.add(rule);
        tableau.needed.extend(
            rule.needs(assertion)
                .into_iter()
                .chain((0..rule.variables as u32).filter(|&var| rule.joins_on(var)))
                .map(|var| var as Symbol),
        );
        tableau.chase()
    }

    fn symbol(&mut self, copy: usize, value: &Value) -> Symbol {
        match value {
            Value::Var(var) => self.copies[copy] + *var as Symbol,
            Value::Constant(literal) => self.constant(literal.value()),
        }
    }

    fn constant(&mut self, text: &str) -> Symbol {
        *self.constants.entry_ref(text).or_insert_with(|| self.same.new_set())
    }

    fn add(&mut self, rule: &Rule) {
        let (copy, first) = (self.copies.len(), self.same.len());
        self.copies.push(first);
        (0..rule.variables).for_each(|_| _ = self.same.new_set());
        for atom in &rule.body {
            let columns = &self.mapping.tables[atom.table].relation.columns;
            let row: Vec<Symbol> = columns.iter().map(|_| self.same.new_set()).collect();
            for (column, value) in &atom.columns {
                let symbol = match value {
                    Value::Constant(literal) => self.constant(
                        &columns[*column]
                            .natural
                            .lexical(literal.value())
                            .unwrap_or(literal.value().into()),
                    ),
                    Value::Var(_) => self.symbol(copy, value),
                };
                self.same.union(row[*column], symbol);
            }
            self.needed.extend(
                row.iter()
                    .zip(columns)
                    .filter(|(_, column)| !column.is_nullable)
                    .map(|pair| pair.0),
            );
            self.rows.push((atom.table, row));
        }
        for term in rule.terms() {
            let datatype =
                term.maker().and_then(|it| self.mapping.template(it).datatype_of_argument());
            let pairs = term.vars().zip(datatype.map(Natural::for_datatype));
            self.typed.extend(pairs.map(|(var, natural)| (first + var as Symbol, natural)));
        }
        let verbatim = rule.terms().filter(|term| {
            term.constructor().is_some_and(|made| self.mapping.constructors[made].1.is_verbatim())
        });
        self.iris.extend(
            verbatim.flat_map(Term::values).filter_map(Value::var).map(|var| first + var as Symbol),
        );
    }

    fn keys(&self, table: usize) -> impl Iterator<Item = &'a Vec<usize>> + use<'a> {
        self.mapping.tables[table]
            .relation
            .keys
            .iter()
            .chain(&self.mapping.tables[table].declared_keys)
    }

    /// Makes rows one that agree on a key. That fails if it makes two constants one.
    fn chase(mut self) -> Option<Self> {
        let agree = |tableau: &Self, (a, b): (usize, usize)| {
            let [(table, a), (other, b)] = [&tableau.rows[a], &tableau.rows[b]];
            table == other
                && tableau
                    .keys(*table)
                    .any(|key| key.iter().all(|&column| tableau.same.equiv(a[column], b[column])))
        };
        while let Some((a, b)) = (0..self.rows.len())
            .flat_map(|b| (0..b).map(move |a| (a, b)))
            .find(|&pair| agree(&self, pair))
        {
            let (_, merged) = self.rows.remove(b);
            self.rows[a]
                .1
                .iter()
                .zip(merged)
                .for_each(|(&kept, other)| _ = self.same.union(kept, other));
        }
        let classes: HashSet<Symbol> =
            self.constants.values().map(|&symbol| self.same.find(symbol)).collect();
        (classes.len() == self.constants.len()).then_some(self)
    }

    /// Whether the terms of the first two copies are sure to be one.
    pub(super) fn agree(mut self, terms: [Occurrence; 2]) -> bool {
        let datatypes = terms.map(|(rule, term)| match term {
            Term::Literal(Value::Var(var)) => rule.places(*var).next().map(|place| {
                (self.mapping.column(place).natural.datatype().map(str::to_owned), None)
            }),
            Term::Literal(Value::Constant(literal)) => Some((
                Some(literal.datatype().as_str().to_owned())
                    .filter(|_| literal.datatype() != oxrdf::vocab::xsd::STRING),
                literal.language(),
            )),
            Term::Node(..) | Term::Tagged(..) => None,
        });
        let [(_, a), (_, b)] = terms;
        a.maker() == b.maker()
            && datatypes[0] == datatypes[1]
            && a.values().iter().zip(b.values()).all(|(a, b)| {
                let [a, b] = [self.symbol(0, a), self.symbol(1, b)];
                self.same.equiv(a, b)
            })
    }

    /// The symbols that get a value of their own, each with the narrowest type among its columns.
    fn open_symbols(&self) -> Vec<(Symbol, Natural)> {
        let class = |symbol: &Symbol| self.same.find(*symbol);
        let (needed, constants): (HashSet<_>, HashSet<_>) =
            (self.needed.iter().map(class).collect(), self.constants.values().map(class).collect());
        let mut open: Vec<(Symbol, Natural)> = Vec::new();
        for (symbol, column) in self.rows.iter().flat_map(|(table, row)| {
            row.iter().map(class).zip(&self.mapping.tables[*table].relation.columns)
        }) {
            match open.iter_mut().find(|known| known.0 == symbol) {
                Some(known) => known.1 = known.1.max(column.natural),
                None => open.extend(
                    (needed.contains(&symbol) && !constants.contains(&symbol))
                        .then_some((symbol, column.natural)),
                ),
            }
        }
        for (symbol, natural) in open.iter_mut().filter(|open| open.1.datatype().is_none()) {
            let typed = self.typed.iter().find(|typed| class(&typed.0) == *symbol);
            *natural = typed.map_or(*natural, |typed| typed.1);
        }
        open
    }

    /// Whether some value cannot be chosen to differ from every other.
    pub(super) fn has_booleans(&self) -> bool {
        self.open_symbols().iter().any(|open| open.1 == Natural::Boolean)
    }

    /// The database in which different symbols have different values, and its rows.
    pub(super) fn freeze(&self) -> (Database, Vec<Record>) {
        let mut values: HashMap<Symbol, String> = self
            .constants
            .iter()
            .map(|(text, &symbol)| (self.same.find(symbol), text.clone()))
            .collect();
        let in_rules = self.mapping.rules.iter().flat_map(|rule| {
            rule.body
                .iter()
                .flat_map(|atom| &atom.columns)
                .map(|column| &column.1)
                .chain(rule.head.iter().flat_map(Assertion::terms).flat_map(Term::values))
        });
        let taken: HashSet<&str> = in_rules
            .filter_map(|value| {
                if let Value::Constant(literal) = value { Some(literal.value()) } else { None }
            })
            .collect();
        let (mut numbers, mut booleans) = (1.., 0..);
        for (symbol, natural) in self.open_symbols() {
            let is_iri = self.iris.iter().any(|&other| self.same.equiv(symbol, other));
            let value = match natural {
                Natural::Boolean => booleans.next().map(|number| natural.sample(number)),
                _ => numbers
                    .by_ref()
                    .map(|number| {
                        if is_iri {
                            format!("urn:example:{number}")
                        } else {
                            natural.sample(number)
                        }
                    })
                    .find(|value| !taken.contains(&**value)),
            };
            values.extend(value.map(|value| (symbol, value)));
        }
        let mut rows: Vec<Record> = Vec::new();
        for (table, symbols) in &self.rows {
            let Relation { name, columns, .. } = &self.mapping.tables[*table].relation;
            let cells = columns
                .iter()
                .zip(symbols)
                .map(|(column, &symbol)| {
                    (column.name.clone(), values.get(&self.same.find(symbol)).cloned())
                })
                .collect();
            rows.push(Record {
                table: name.clone(),
                row: rows.iter().filter(|row| row.table == *name).count() as u64 + 1,
                cells,
            });
        }
        rows.sort_by(|a, b| a.table.cmp(&b.table));
        let source = Box::new(Frozen(rows.clone()));
        (Database { name: "a test database".into(), source, date_format: None }, rows)
    }

    /// Whether frozen `rows` still respect the keys, which they may not if booleans ran out.
    pub(super) fn respects_keys(&self, rows: &[Record]) -> bool {
        self.mapping.tables.iter().zip(0..).all(|(table, number)| {
            self.keys(number).all(|key| {
                let mut seen = HashMap::new();
                let own = rows.iter().filter(|row| row.table == table.relation.name);
                own.filter_map(|row| {
                    Some((
                        key.iter()
                            .map(|&column| row.cells[column].1.as_ref())
                            .collect::<Option<Vec<_>>>()?,
                        &row.cells,
                    ))
                })
                .all(|(key, cells)| *seen.entry(key).or_insert(cells) == cells)
            })
        })
    }
}

/// Rows as a source for a setting that already knows its tables.
struct Frozen(Vec<Record>);

impl Source for Frozen {
    fn tables(&self) -> Vec<String> {
        Vec::new()
    }

    fn describe(
        &mut self,
        table: &str,
        _: SoleColumn,
        _: &mut Vec<String>,
    ) -> Result<Relation, InputError> {
        Err(InputError::new(table, None, "a test database has no catalogue"))
    }

    fn scan(
        &mut self,
        relation: &Relation,
        columns: &[usize],
        _: &mut Vec<String>,
        sink: Sink,
    ) -> Result<(), InputError> {
        let mut rows = self.0.iter().filter(|row| row.table == relation.name);
        let _: ControlFlow<()> = rows.try_for_each(|row| {
            columns.iter().enumerate().try_for_each(|(position, &at)| {
                let text = row.cells[at].1.as_deref();
                sink(row.row, position, text.map(|text| (text, relation.columns[at].natural)))
            })
        });
        Ok(())
    }

    fn describe_query(&mut self, _: &str) -> Result<Vec<Column>, String> {
        Err("a test database knows no SQL".into())
    }
}
