//! One step of the chase for every match of a rule's body. Rules read only the source, so that is all.

use std::ops::ControlFlow;

use rdfhom_engine::{Arg, Budget, Node, Pattern, Problem, Table, Target, UNBOUND, Var};
use rdfhom_input::InputError;
use rdfhom_rdf::Dictionary;

use super::ExchangeError;
use super::instance::{Instance, NULL, intern};
use crate::mapping::{Assertion, Atom, Mapping, Rule, Term, Value};
use crate::source::Natural;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fact {
    Triple([Node; 3]),
    Shape(Node, u32),
    /// An IRI that a rule says is a literal.
    NotALiteral(Node),
}

/// The plain string with the text of a value.
fn as_text(terms: &mut Dictionary, node: Node) -> Node {
    let text = terms
        .literal(node)
        .filter(|literal| literal.written_datatype().is_some())
        .map(|literal| format!("\"{}\"", literal.escaped()));
    text.map_or(node, |text| terms.intern_text(&text))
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
            let (vars, table) = self.select(
                mapping,
                rule,
                atom,
                &mut seen,
                with_rows.then_some(2 * rule.variables as Var + number),
            );
            body.push(number, vars.into_iter().map(Arg::Var));
            tables.push(table);
        }
        let predicates: Vec<Node> = rule
            .head
            .iter()
            .map(|assertion| {
                if let Assertion::Triple(_, iri, _) = assertion {
                    self.terms.intern_iri(iri)
                } else {
                    NULL
                }
            })
            .collect();
        let (mut text, mut failure, target) = (String::new(), None, Target::new(&tables));
        let answer: Vec<Var> = rule.head.iter().flat_map(Assertion::vars).collect();
        Problem::new(&body, &target).with_budget(budget).for_each_distinct(&answer, |images| {
            let rows = images.get(2 * rule.variables..).unwrap_or_default();
            for (assertion, &predicate) in
                rule.head.iter().zip(&predicates).filter(|(assertion, _)| {
                    assertion.vars().all(|var| images[var as usize] != NULL)
                })
            {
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
                    Assertion::Literal(Term::Iri(..)) => emit(Fact::NotALiteral(nodes[0]), rows),
                    Assertion::Literal(_) => {}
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
    ) -> (Vec<Var>, Table) {
        let (rows, terms, mut text) = (&self.tables[atom.table], &mut self.terms, String::new());
        let (mut is_kept, mut outputs) =
            (vec![true; rows.numbers.len()], Vec::<(Var, std::borrow::Cow<[Node]>)>::new());
        for (column, value) in &atom.columns {
            let values = &rows.columns[*column];
            match *value {
                Value::Constant(ref constant) => {
                    let lexical = mapping
                        .column((atom.table, *column))
                        .natural
                        .lexical(constant.value())
                        .unwrap_or(constant.value().into());
                    let wanted = intern(terms, &mut text, &lexical, None);
                    let fits = |node: Node| {
                        node != NULL
                            && terms.literal(node).map(|own| own.escaped())
                                == terms.literal(wanted).map(|own| own.escaped())
                    };
                    is_kept
                        .iter_mut()
                        .zip(values)
                        .for_each(|(is_kept, &node)| *is_kept &= fits(node));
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
                            values
                                .iter()
                                .map(|&node| if node == NULL { node } else { as_text(terms, node) })
                                .collect(),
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
        (outputs.iter().map(|output| output.0).collect(), Table::from_cells(outputs.len(), cells))
    }

    fn build(
        &mut self,
        mapping: &Mapping,
        term: &Term,
        images: &[Node],
        text: &mut String,
    ) -> Result<Node, String> {
        let (constructor, arguments) = match term {
            Term::Literal(Value::Var(var)) => return Ok(images[*var as usize]),
            Term::Literal(Value::Constant(literal)) => {
                return Ok(self.terms.intern(literal.into()));
            }
            Term::Iri(constructor, arguments) => (*constructor, arguments),
        };
        let slot = match **arguments {
            [] => Some(0),
            [Value::Var(var)] => Some(images[var as usize] as usize),
            _ => None,
        };
        if let Some(&made) =
            slot.and_then(|slot| self.made[constructor].get(slot)).filter(|&&made| made != UNBOUND)
        {
            return Ok(made);
        }
        let argument = |position: usize| match &arguments[position] {
            Value::Var(var) => self
                .terms
                .literal(images[*var as usize])
                .map(|literal| literal.lexical())
                .unwrap_or_default(),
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
        let (node, made) = (self.terms.intern_text(text), &mut self.made[constructor]);
        if let Some(slot) = slot {
            made.resize(made.len().max(slot + 1), UNBOUND);
            made[slot] = node;
        }
        Ok(node)
    }
}
