//! Plans for expressions and filters.

use rdfhom_rdf::functions::Operator;
use rdfhom_rdf::vocab::XSD;
use spargebra::algebra::Expression as Algebra;

use super::patterns::flatten;
use super::scope::{Planner, Unsupported};
use crate::context::FilterRecord;
use crate::expression::{Call, Comparison, Condition, Exists, Expression, Kind};
use crate::operators::Slots;

/// A note quotes this many characters of a filter at the most.
const LONGEST_QUOTE: usize = 200;

pub(crate) fn conjuncts(filter: &Algebra) -> Vec<&Algebra> {
    flatten(filter, |part| match part {
        Algebra::And(a, b) => Some([&**a, b]),
        _ => None,
    })
}

impl<'a> Planner<'a> {
    /// The conjuncts of a filter on rows that may bind the slots `bound`.
    pub(super) fn conditions(
        &mut self,
        filter: &Algebra,
        bound: &Slots,
    ) -> Result<Vec<Condition<'a>>, Unsupported> {
        let mut conditions = Vec::new();
        for conjunct in conjuncts(filter) {
            let expression = self.expression(conjunct, bound)?;
            let read = self.variables.iter().filter(|(_, slot)| expression.slots.contains(slot));
            let mut variables: Vec<_> =
                read.map(|(name, &slot)| (name.to_string(), slot)).collect();
            variables.sort_unstable();
            let text = if expression.has_pattern { "with EXISTS".into() } else { quote(conjunct) };
            conditions.push(Condition { expression, record: self.context.filters.len() });
            self.context.filters.push(FilterRecord {
                text,
                variables,
                had_value: false,
                example: None,
            });
        }
        Ok(conditions)
    }

    pub(super) fn expression(
        &mut self,
        algebra: &Algebra,
        bound: &Slots,
    ) -> Result<Expression<'a>, Unsupported> {
        Ok(self.tree(algebra, bound)?.remembered())
    }

    fn tree(&mut self, algebra: &Algebra, bound: &Slots) -> Result<Expression<'a>, Unsupported> {
        use Algebra::*;
        let (kind, arguments): (Kind, Vec<&Algebra>) = match algebra {
            NamedNode(_) | Literal(_) => {
                let node = self.constant(algebra);
                (Kind::Constant(node, self.context.terms.operand(node)), Vec::new())
            }
            Variable(variable) => (Kind::Variable(self.slot(variable)), Vec::new()),
            Bound(variable) => (Kind::Bound(self.slot(variable)), Vec::new()),
            And(..) => (Kind::And, conjuncts(algebra)),
            Or(..) => {
                let disjuncts = flatten(algebra, |part| match part {
                    Or(a, b) => Some([&**a, b]),
                    _ => None,
                });
                (Kind::Or, disjuncts)
            }
            Not(inner) => (Kind::Not, vec![inner]),
            Equal(a, b) => (Kind::Compare(Comparison::Equal), vec![a, b]),
            Less(a, b) => (Kind::Compare(Comparison::Less), vec![a, b]),
            LessOrEqual(a, b) => (Kind::Compare(Comparison::LessOrEqual), vec![a, b]),
            Greater(a, b) => (Kind::Compare(Comparison::Greater), vec![a, b]),
            GreaterOrEqual(a, b) => (Kind::Compare(Comparison::GreaterOrEqual), vec![a, b]),
            SameTerm(a, b) => (Kind::SameTerm, vec![a, b]),
            In(sought, list) => (Kind::In, [&**sought].into_iter().chain(list).collect()),
            Add(..) | Subtract(..) | Multiply(..) | Divide(..) => arithmetic(algebra),
            UnaryPlus(inner) => (Kind::Plus, vec![inner]),
            UnaryMinus(inner) => (Kind::Minus, vec![inner]),
            If(condition, then, otherwise) => (Kind::If, vec![condition, then, otherwise]),
            Coalesce(list) => (Kind::Coalesce, list.iter().collect()),
            FunctionCall(function, list) => {
                let unknown = || Unsupported(format!("the function {function} is not supported"));
                (
                    Kind::Call(
                        Call::new(function, self.context.terms.closure.is_for_rules)
                            .ok_or_else(unknown)?,
                    ),
                    list.iter().collect(),
                )
            }
            Algebra::Exists(pattern) => {
                let exists = self::Exists::new(self.plan(pattern)?, bound, self.graph);
                (Kind::Exists(exists.into()), Vec::new())
            }
        };
        let arguments = arguments.into_iter().map(|argument| self.tree(argument, bound));
        Ok(Expression::new(kind, arguments.collect::<Result<_, _>>()?))
    }
}

/// The operators down the left side of a tree, and their operands.
fn arithmetic<'a>(mut tree: &Algebra) -> (Kind<'a>, Vec<&Algebra>) {
    let mut operators = Vec::new();
    let mut operands = Vec::new();
    loop {
        let (operator, left, right) = match tree {
            Algebra::Add(a, b) => (Operator::Add, a, b),
            Algebra::Subtract(a, b) => (Operator::Subtract, a, b),
            Algebra::Multiply(a, b) => (Operator::Multiply, a, b),
            Algebra::Divide(a, b) => (Operator::Divide, a, b),
            _ => break,
        };
        operators.push(operator);
        operands.push(&**right);
        tree = left;
    }
    operands.push(tree);
    operators.reverse();
    operands.reverse();
    (Kind::Arithmetic(operators), operands)
}

fn quote(filter: &Algebra) -> String {
    let whole = filter.to_string();
    let mut parts = whole.split(&format!("<{XSD}")).map(str::to_owned).collect::<Vec<_>>();
    for part in &mut parts[1..] {
        *part = part.replacen('>', "", 1);
    }
    let mut text = parts.join("xsd:");
    if text.len() > LONGEST_QUOTE {
        text.truncate(text.floor_char_boundary(LONGEST_QUOTE));
        text.push_str("...");
    }
    text
}
