//! One step of the chase for every match of a rule's body. Rules read only the source, so that is all.

use std::ops::ControlFlow;

use rdfhom_engine::{Arg, Budget, Node, Pattern, Problem, Table, Target, Var};
use rdfhom_input::InputError;

use super::ExchangeError;
use super::instance::Instance;
use super::values::{NULL, slot};
use crate::mapping::{Assertion, Atom, Mapping, Rule, Term, Value};
use crate::source::Natural;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fact {
    Triple([Node; 3]),
    Shape(Node, u32),
    /// An IRI that a rule says is a literal.
    NotALiteral(Node),
}

/// Shows `visit` a match of `body` for each image of `answer`. Each atom has its arity and its cells.
fn for_each_match(
    body: &Pattern,
    tables: Vec<(usize, Vec<Node>)>,
    answer: &[Var],
    budget: Budget,
    mut visit: impl FnMut(&[Node]) -> ControlFlow<()>,
) -> Result<(), rdfhom_engine::Spent> {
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
    /// Shows `emit` each fact that `rule` asserts. If `with_rows`, it also gets the row of each atom.
    pub(super) fn chase(
        &mut self,
        mapping: &Mapping,
        rule: &Rule,
        with_rows: bool,
        budget: Budget,
        emit: &mut dyn FnMut(Fact, &[Node]),
    ) -> Result<(), ExchangeError> {
        // The rule's variables come first, then one for the text of each, then one for the row of each atom.
        let (mut body, mut tables, mut seen) =
            (Pattern::new(), Vec::new(), vec![false; rule.variables]);
        for (atom, number) in rule.body.iter().zip(0..) {
            let (vars, cells) = self.select(
                mapping,
                rule,
                atom,
                &mut seen,
                with_rows.then_some(2 * rule.variables as Var + number),
            );
            tables.push((vars.len(), cells));
            body.push(number, vars.into_iter().map(Arg::Var));
        }
        let predicates: Vec<Node> = rule
            .head
            .iter()
            .map(|assertion| {
                if let Assertion::Triple(_, iri, _) = assertion {
                    self.values.terms.intern_iri(iri)
                } else {
                    NULL
                }
            })
            .collect();
        let (mut text, mut failure) = (String::new(), None);
        let needs: Vec<Vec<Var>> =
            rule.head.iter().map(|assertion| assertion.vars().collect()).collect();
        for_each_match(&body, tables, &needs.concat(), budget, |images| {
            let rows = images.get(2 * rule.variables..).unwrap_or_default();
            for ((assertion, &predicate), needs) in rule.head.iter().zip(&predicates).zip(&needs) {
                if matches!(assertion, Assertion::Literal(Term::Literal(_)))
                    || needs.iter().any(|&var| images[var as usize] == NULL)
                {
                    continue;
                }
                let mut nodes = [NULL; 2];
                for (node, term) in nodes.iter_mut().zip(assertion.terms()) {
                    match self.build(mapping, term, images, &mut text) {
                        Ok(built) => *node = built,
                        Err(message) => {
                            failure = Some(InputError::new(
                                &self.name,
                                None,
                                format!("{message} (rule {})", rule.name),
                            ));
                            return ControlFlow::Break(());
                        }
                    }
                }
                match assertion {
                    Assertion::Triple(..) => {
                        emit(Fact::Triple([nodes[0], predicate, nodes[1]]), rows)
                    }
                    Assertion::Shape(_, shape) => emit(Fact::Shape(nodes[0], *shape), rows),
                    Assertion::Literal(_) => emit(Fact::NotALiteral(nodes[0]), rows),
                }
            }
            ControlFlow::Continue(())
        })?;
        failure.map_or(Ok(()), |error| Err(error.into()))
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
        for (column, value) in &atom.columns {
            let values = &rows.columns[*column];
            match *value {
                Value::Constant(ref constant) => {
                    let wanted = known
                        .number(constant.value(), mapping.column((atom.table, *column)).natural)
                        .unwrap_or_else(|| known.string(constant.value()));
                    let wanted = known.as_string(wanted);
                    is_kept
                        .iter_mut()
                        .zip(values)
                        .for_each(|(is_kept, &value)| *is_kept &= known.as_string(value) == wanted);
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
                    let by_text =
                        naturals.any(|other| Some(other) != first || other == Natural::Dynamic);
                    if !std::mem::replace(&mut seen[var as usize], true) || !by_text {
                        outputs.push((var, values.into()));
                    }
                    if by_text {
                        outputs.push((
                            rule.variables as Var + var,
                            values.iter().map(|&value| known.as_string(value)).collect(),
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
        images: &[Node],
        text: &mut String,
    ) -> Result<Node, String> {
        let (constructor, arguments) = match term {
            Term::Literal(Value::Var(var)) => return Ok(self.values.term(images[*var as usize])),
            Term::Literal(Value::Constant(literal)) => {
                return Ok(self.values.terms.intern(literal.into()));
            }
            Term::Iri(constructor, arguments) => (*constructor, arguments),
        };
        let slot = match **arguments {
            [] => Some((0, 0)),
            [Value::Var(var)] => Some(slot(images[var as usize])),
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
        let (name, template) = &mapping.constructors[constructor];
        text.clear();
        text.push('<');
        template.fill(argument, text);
        if template.is_verbatim()
            && let Err(error) = oxiri::Iri::parse(&text[1..])
        {
            return Err(format!(
                "{name} takes {:?} for a whole IRI, which it is not: {error}",
                &text[1..]
            ));
        }
        text.push('>');
        let node = self.values.terms.intern_text(text);
        if let Some((kind, at)) = slot {
            let made = &mut self.made[constructor][kind];
            made.resize(made.len().max(at + 1), 0);
            made[at] = node;
        }
        Ok(node)
    }
}
