//! One step of the chase for every match of a rule's body. Rules read only the source, so that is all.

use std::ops::ControlFlow;

use rdfhom_engine::{Arg, Budget, Node, Pattern, Problem, Spent, Table, Target, Var};

use super::instance::Instance;
use super::values::{NULL, slot};
use crate::Setting;
use crate::mapping::{Assertion, Atom, Mapping, Rule, Term, Value};
use crate::reading::{Reading, Readings};
use crate::source::Natural;
use crate::template::DEFAULT_GRAPH;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Fact {
    /// A triple, its graph unless that is the default one, and the number of its object's reading.
    Triple([Node; 3], Option<Node>, Option<usize>),
    Shape(Node, u32),
    /// An IRI that a rule says is a literal.
    NotALiteral(Node),
    /// Why a term cannot be made, and the atom from whose row it would be.
    Invalid(String, usize),
}

/// Which rows behind a fact are wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Witnesses {
    None,
    Some,
    All,
}

/// An assertion, with what is the same for every match.
struct Prepared<'a> {
    assertion: &'a Assertion,
    needs: Vec<Var>,
    predicate: Node,
    reading: Option<usize>,
}

/// Shows `visit` a match of `body` for each image of `answer`. Each atom has its arity and its cells.
fn for_each_match(
    body: &Pattern,
    tables: Vec<(usize, Vec<Node>)>,
    answer: &[Var],
    budget: Budget,
    mut visit: impl FnMut(&[Node]) -> ControlFlow<()>,
) -> Result<(), Spent> {
    // The rows of one atom are its matches, unless it repeats a variable.
    if let [(arity, cells)] = &*tables
        && body.atom(0).vars().collect::<std::collections::BTreeSet<_>>().len() == *arity
    {
        let (vars, mut images) =
            (Vec::from_iter(body.atom(0).vars()), vec![NULL; body.variables()]);
        _ = cells.chunks(*arity).try_for_each(|row| {
            vars.iter().zip(row).for_each(|(&var, &value)| images[var as usize] = value);
            visit(&images)
        });
        return budget.check();
    }
    let tables: Vec<Table> =
        tables.into_iter().map(|(arity, cells)| Table::from_cells(arity, cells)).collect();
    Problem::new(body, &Target::new(&tables)).with_budget(budget).for_each_distinct(answer, visit)
}

impl Instance {
    /// Shows `emit` each fact that `rule` asserts, and as `witnesses` has it the row of each atom.
    pub(super) fn chase(
        &mut self,
        Setting { mapping, budget, .. }: &Setting,
        readings: &Readings,
        rule: &Rule,
        witnesses: Witnesses,
        emit: &mut dyn FnMut(Fact, &[Node]),
    ) -> Result<(), Spent> {
        // The rule's variables come first, then one for the text of each, then one for the row of each atom.
        let (mut body, mut tables, mut seen) =
            (Pattern::new(), Vec::new(), vec![false; rule.variables]);
        let mut answer = Vec::new();
        for (atom, number) in rule.body.iter().zip(0..) {
            let row_var =
                (witnesses != Witnesses::None).then_some(2 * rule.variables as Var + number);
            let (vars, cells) = self.select(mapping, rule, atom, &mut seen, row_var);
            tables.push((vars.len(), cells));
            body.push(number, vars.into_iter().map(Arg::Var));
            answer.extend(row_var.filter(|_| witnesses == Witnesses::All));
        }
        let prepare = |assertion| Prepared {
            assertion,
            needs: rule.needs(assertion),
            predicate: match assertion {
                Assertion::Triple(_, iri, _) => self.values.terms.intern_iri(iri),
                _ => NULL,
            },
            reading: assertion.terms().last().and_then(|object| readings.find(rule, object)),
        };
        let mut head: Vec<Prepared> = rule.head.iter().map(prepare).collect();
        answer.extend(head.iter().flat_map(|prepared| &prepared.needs));
        head.retain(|it| !matches!(it.assertion, Assertion::Literal(Term::Literal(_))));
        let mut text = String::new();
        for_each_match(&body, tables, &answer, *budget, |images| {
            let rows = images.get(2 * rule.variables..).unwrap_or_default();
            for prepared in
                head.iter().filter(|it| it.needs.iter().all(|&var| images[var as usize] != NULL))
            {
                let reading = prepared.reading.map(|number| readings.get(number));
                let fact = self.fact(mapping, rule, prepared, reading, images, &mut text);
                emit(fact.unwrap_or_else(|invalid| invalid), rows);
            }
            ControlFlow::Continue(())
        })
    }

    fn fact(
        &mut self,
        mapping: &Mapping,
        rule: &Rule,
        prepared: &Prepared,
        reading: Option<&Reading>,
        images: &[Node],
        text: &mut String,
    ) -> Result<Fact, Fact> {
        let mut build = |term: &Term| {
            self.build(mapping, term, reading, images, text).map_err(|message| {
                let holds = |atom: &Atom| {
                    atom.columns.iter().any(|(_, value)| term.values().first() == Some(value))
                };
                Fact::Invalid(message, rule.body.iter().position(holds).unwrap_or(0))
            })
        };
        let triple = match prepared.assertion {
            Assertion::Shape(node, shape) => return Ok(Fact::Shape(build(node)?, *shape)),
            Assertion::Literal(node) => return Ok(Fact::NotALiteral(build(node)?)),
            Assertion::Triple(subject, _, object) => {
                [build(subject)?, prepared.predicate, build(object)?]
            }
            Assertion::Statement([subject, predicate, object]) => {
                [build(subject)?, build(predicate)?, build(object)?]
            }
        };
        let graph = rule.graph.as_ref().map(build).transpose()?;
        let graph = graph.filter(|&graph| self.values.terms.text(graph) != DEFAULT_GRAPH);
        Ok(Fact::Triple(triple, graph, prepared.reading))
    }

    /// The rows that fit `atom`, with a column for each variable that matters, and those variables.
    fn select(
        &mut self,
        mapping: &Mapping,
        rule: &Rule,
        atom: &Atom,
        seen: &mut [bool],
        row_var: Option<Var>,
    ) -> (Vec<Var>, Vec<Node>) {
        let (rows, known) = (&self.tables[atom.table], &mut self.values);
        let (mut is_kept, mut outputs) =
            (vec![true; rows.numbers.len()], Vec::<(Var, std::borrow::Cow<[Node]>)>::new());
        rows.skipped.iter().for_each(|&row| is_kept[row as usize] = false);
        for (column, value) in &atom.columns {
            let (values, natural) =
                (&rows.columns[*column], mapping.column((atom.table, *column)).natural);
            match *value {
                Value::Constant(ref constant) => {
                    let wanted = known
                        .number(constant.value(), natural)
                        .unwrap_or_else(|| known.string(constant.value()));
                    let wanted = known.as_string(wanted, natural);
                    is_kept.iter_mut().zip(values).for_each(|(is_kept, &value)| {
                        *is_kept &= known.as_string(value, natural) == wanted
                    });
                }
                Value::Var(var) if rule.uses(var) => {
                    if rule.joins_on(var) {
                        is_kept
                            .iter_mut()
                            .zip(values)
                            .for_each(|(is_kept, &node)| *is_kept &= node != NULL);
                    }
                    // Columns of different types join by their text, and the first gives the datatype.
                    let mut naturals = rule.places(var).map(|place| mapping.column(place).natural);
                    let first = naturals.next();
                    let by_text = naturals.any(|other| {
                        Some(other) != first || matches!(other, Natural::Dynamic | Natural::Padded)
                    });
                    if !std::mem::replace(&mut seen[var as usize], true) || !by_text {
                        outputs.push((var, values.into()));
                    }
                    if by_text {
                        outputs.push((
                            rule.variables as Var + var,
                            values.iter().map(|&value| known.as_string(value, natural)).collect(),
                        ));
                    }
                }
                Value::Var(_) => {}
            }
        }
        // A table needs a column, even if only whether it has a row matters.
        let row_var = row_var.or(outputs.is_empty().then(|| {
            (2 * rule.variables
                + rule.body.iter().take_while(|&other| !std::ptr::eq(other, atom)).count())
                as Var
        }));
        outputs.extend(row_var.map(|var| (var, (0..is_kept.len() as Node).collect())));
        let mut cells = Vec::with_capacity(outputs.len() * is_kept.len());
        (0..is_kept.len())
            .filter(|&row| is_kept[row])
            .for_each(|row| cells.extend(outputs.iter().map(|output| output.1[row])));
        (outputs.iter().map(|output| output.0).collect(), cells)
    }

    fn build(
        &mut self,
        mapping: &Mapping,
        term: &Term,
        reading: Option<&Reading>,
        images: &[Node],
        text: &mut String,
    ) -> Result<Node, String> {
        let (constructor, arguments) = match term {
            Term::Literal(Value::Var(var)) => return Ok(self.values.term(images[*var as usize])),
            Term::Literal(Value::Constant(literal)) => {
                return Ok(self.values.terms.intern(literal.into()));
            }
            Term::Node(constructor, arguments) | Term::Tagged(constructor, arguments) => {
                (*constructor, arguments)
            }
        };
        let slot = match **arguments {
            [] => Some((0, 0)),
            // What a text means may depend on its column.
            [Value::Var(var)] if reading.is_none() || term.constructor().is_some() => {
                Some(slot(images[var as usize]))
            }
            _ => None,
        };
        // Keys that lie far apart would make too large a table.
        let slot = slot.filter(|&(_, at)| at < 8 * self.values.terms.len() + (1 << 16));
        if let Some(&made) = slot
            .and_then(|(kind, at)| self.made[constructor][kind].get(at))
            .filter(|&&made| made != 0)
        {
            return Ok(made);
        }
        let argument = |position: usize| match &arguments[position] {
            Value::Var(var) => self.values.lexical(images[*var as usize]).unwrap_or_default(),
            Value::Constant(literal) => literal.value().into(),
        };
        text.clear();
        mapping.template(constructor).write(argument, reading, text)?;
        let node = self.values.terms.intern_text(text);
        if let Some((kind, at)) = slot {
            let made = &mut self.made[constructor][kind];
            made.resize(made.len().max(at + 1), 0);
            made[at] = node;
        }
        Ok(node)
    }
}
