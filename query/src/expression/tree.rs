use std::cmp::Ordering;

use hashbrown::HashMap;
use rdfhom_engine::{Node, Spent, UNBOUND};
use rdfhom_rdf::functions::{Operand, Operator};
use smallvec::SmallVec;

use super::exists::Exists;
use super::function::Call;
use crate::context::{Context, Slot};
use crate::operators::{Shape, Slots};

pub(crate) struct Expression<'a> {
    pub(super) kind: Kind<'a>,
    pub(super) arguments: Vec<Self>,
    /// The slots that it reads.
    pub slots: Slots,
    pub is_volatile: bool,
    /// Whether it has `EXISTS` in it.
    pub has_pattern: bool,
    /// Whether it takes so much longer than a look-up that its results are worth remembering.
    is_costly: bool,
}

/// What an expression does with its arguments. A chain of one operator is flat, so that the depth
/// of an expression is that of its brackets.
pub(crate) enum Kind<'a> {
    Constant(Node, Operand<'a>),
    Variable(Slot),
    Bound(Slot),
    Or,
    And,
    Not,
    Compare(Comparison),
    SameTerm,
    In,
    /// Each operator combines the result so far with the next argument.
    Arithmetic(Vec<Operator>),
    Plus,
    Minus,
    If,
    Coalesce,
    Call(Call),
    Exists(Box<Exists<'a>>),
    /// The argument, computed once for each term of its only variable.
    Memo(Slot, HashMap<Node, Option<Operand<'a>>>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Comparison {
    Equal,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

/// No more results than this are remembered by one expression.
const MOST_REMEMBERED: usize = 1 << 16;

/// One call could otherwise square the length of a string, and end the process before any limit is seen.
const LONGEST_STRING: usize = 256 << 20;

/// Why an expression has no value.
enum Fault {
    Type,
    Spent,
}

impl From<Spent> for Fault {
    fn from(_: Spent) -> Self {
        Self::Spent
    }
}

/// The result, where a type error is `None`.
#[inline]
fn caught<T>(result: Result<T, Fault>) -> Result<Option<T>, Spent> {
    match result {
        Ok(value) => Ok(Some(value)),
        Err(Fault::Type) => Ok(None),
        Err(Fault::Spent) => Err(Spent),
    }
}

impl<'a> Expression<'a> {
    pub(crate) fn new(kind: Kind<'a>, mut arguments: Vec<Self>) -> Self {
        let mut slots: Slots =
            arguments.iter().flat_map(|argument| &argument.slots).copied().collect();
        let mut is_volatile = arguments.iter().any(|argument| argument.is_volatile);
        let mut is_costly = arguments.iter().any(|argument| argument.is_costly);
        match &kind {
            Kind::Variable(slot) | Kind::Bound(slot) => _ = slots.insert(*slot),
            Kind::Call(call) => {
                is_volatile |= call.is_volatile();
                is_costly |= call.is_costly();
            }
            Kind::Exists(exists) => {
                slots.extend(&exists.shape().mentioned);
                is_volatile |= exists.shape().is_volatile;
            }
            _ => {}
        }
        let has_pattern = matches!(kind, Kind::Exists(_))
            || arguments.iter().any(|argument| argument.has_pattern);
        if slots.len() > 1 || is_volatile || has_pattern {
            arguments = arguments.into_iter().map(Self::remembered).collect();
            is_costly = false;
        }
        Self { kind, arguments, slots, is_volatile, has_pattern, is_costly }
    }

    /// The same, computed once for each term if that pays.
    pub(crate) fn remembered(self) -> Self {
        match self.slots.first() {
            Some(&slot) if self.is_costly => {
                Self { is_costly: false, ..Self::new(Kind::Memo(slot, HashMap::new()), vec![self]) }
            }
            _ => self,
        }
    }

    /// The shape of a step that does nothing but read this.
    pub(crate) fn shape(&self) -> Shape {
        Shape {
            mentioned: self.slots.clone(),
            rigid: self.slots.clone(),
            scoped: self.nested_scope(),
            is_volatile: self.is_volatile,
            ..Shape::default()
        }
    }

    fn nested_scope(&self) -> Slots {
        match &self.kind {
            Kind::Exists(exists) => exists.shape().scoped.clone(),
            _ => self
                .arguments
                .iter()
                .filter(|argument| argument.has_pattern)
                .flat_map(Self::nested_scope)
                .collect(),
        }
    }

    pub(crate) fn as_variable(&self) -> Option<Slot> {
        match self.kind {
            Kind::Variable(slot) => Some(slot),
            _ => None,
        }
    }

    /// The term, if it needs no computing. It may be `UNBOUND`.
    #[inline]
    fn at_hand(&self, row: &[Node]) -> Option<Node> {
        match self.kind {
            Kind::Variable(slot) => Some(row[slot]),
            Kind::Constant(node, _) => Some(node),
            _ => None,
        }
    }

    /// The result as a term, or `UNBOUND` for an error.
    #[inline]
    pub(crate) fn node(&mut self, context: &mut Context<'a>, row: &[Node]) -> Result<Node, Spent> {
        if let Some(node) = self.at_hand(row) {
            return Ok(node);
        }
        let Some(value) = self.value(context, row)? else { return Ok(UNBOUND) };
        let text = value.term();
        context.meter.tick(text.len() / 16)?;
        Ok(context.terms.intern(&text))
    }

    /// The result, or `None` for an error.
    #[inline]
    pub(crate) fn value(
        &mut self,
        context: &mut Context<'a>,
        row: &[Node],
    ) -> Result<Option<Operand<'a>>, Spent> {
        caught(self.evaluate(context, row))
    }

    /// The effective boolean value, or `None` for an error.
    pub(super) fn truth(
        &mut self,
        context: &mut Context<'a>,
        row: &[Node],
    ) -> Result<Option<bool>, Spent> {
        caught(self.test(context, row))
    }

    fn test(&mut self, context: &mut Context<'a>, row: &[Node]) -> Result<bool, Fault> {
        match (&mut self.kind, &mut self.arguments[..]) {
            (Kind::Bound(slot), _) => Ok(row[*slot] != UNBOUND),
            (Kind::Not, [inner]) => Ok(!inner.test(context, row)?),
            (kind @ (Kind::Or | Kind::And), arguments) => {
                let decisive = matches!(kind, Kind::Or);
                let mut result = Ok(!decisive);
                for argument in arguments {
                    match argument.truth(context, row)? {
                        Some(truth) if truth == decisive => return Ok(decisive),
                        Some(_) => {}
                        None => result = Err(Fault::Type),
                    }
                }
                result
            }
            (Kind::Compare(Comparison::Equal), [a, b]) => a.equals(b, context, row),
            (Kind::Compare(comparison), [a, b]) => {
                let accepts = |order: Ordering| match comparison {
                    Comparison::Equal => order.is_eq(),
                    Comparison::Less => order.is_lt(),
                    Comparison::LessOrEqual => order.is_le(),
                    Comparison::Greater => order.is_gt(),
                    Comparison::GreaterOrEqual => order.is_ge(),
                };
                a.evaluate(context, row)?
                    .compares(&b.evaluate(context, row)?, accepts)
                    .ok_or(Fault::Type)
            }
            (Kind::SameTerm, [a, b]) => match [a.node(context, row)?, b.node(context, row)?] {
                [UNBOUND, _] | [_, UNBOUND] => Err(Fault::Type),
                [a, b] => Ok(a == b || context.terms.are_one(a, b)),
            },
            (Kind::In, [_]) => Ok(false),
            (Kind::In, [sought, list @ ..]) => {
                let sought = sought.evaluate(context, row)?;
                let mut result = Ok(false);
                for member in list {
                    match member.value(context, row)?.and_then(|member| sought.equals(&member)) {
                        Some(true) => return Ok(true),
                        Some(false) => {}
                        None => result = Err(Fault::Type),
                    }
                }
                result
            }
            (Kind::Exists(exists), _) => Ok(exists.holds(context, row)?),
            _ => self.evaluate(context, row)?.truth().ok_or(Fault::Type),
        }
    }

    fn equals(
        &mut self,
        other: &mut Self,
        context: &mut Context<'a>,
        row: &[Node],
    ) -> Result<bool, Fault> {
        // An IRI or a blank node equals only itself, so its text is never read.
        if let (Some(a), Some(b)) = (self.at_hand(row), other.at_hand(row))
            && a != UNBOUND
            && b != UNBOUND
            && matches!(
                context.terms.dictionary().kind(a),
                rdfhom_rdf::Kind::Iri | rdfhom_rdf::Kind::Blank
            )
        {
            return Ok(a == b || context.terms.are_one(a, b));
        }
        self.evaluate(context, row)?.equals(&other.evaluate(context, row)?).ok_or(Fault::Type)
    }

    fn evaluate(&mut self, context: &mut Context<'a>, row: &[Node]) -> Result<Operand<'a>, Fault> {
        let result = match (&mut self.kind, &mut self.arguments[..]) {
            (Kind::Constant(_, value), _) => Some(value.clone()),
            (Kind::Variable(slot), _) => {
                (row[*slot] != UNBOUND).then(|| context.terms.operand(row[*slot]))
            }
            (Kind::Arithmetic(operators), [first, rest @ ..]) => {
                let mut result = first.evaluate(context, row)?;
                for (operator, next) in operators.iter().zip(rest) {
                    result = operator
                        .apply(&result, &next.evaluate(context, row)?)
                        .ok_or(Fault::Type)?;
                }
                Some(result)
            }
            (Kind::Plus, [inner]) => inner.evaluate(context, row)?.affirmed(),
            (Kind::Minus, [inner]) => inner.evaluate(context, row)?.negated(),
            (Kind::If, [condition, then, otherwise]) => {
                let chosen = if condition.test(context, row)? { then } else { otherwise };
                return chosen.evaluate(context, row);
            }
            (Kind::Coalesce, arguments) => {
                let mut values = arguments.iter_mut().map(|argument| argument.value(context, row));
                values.find_map(Result::transpose).transpose()?
            }
            (Kind::Call(call), arguments) => {
                let mut values: SmallVec<[Operand; 3]> = SmallVec::new();
                for argument in arguments {
                    values.push(argument.evaluate(context, row)?);
                }
                if call.would_exceed(LONGEST_STRING, &values) {
                    context.has_overlong_string = true;
                    return Err(Fault::Spent);
                }
                call.apply(context, &values)
            }
            (Kind::Memo(slot, results), [inner]) => match results.get(&row[*slot]) {
                Some(result) => result.clone(),
                None => {
                    let result = inner.value(context, row)?;
                    if results.len() == MOST_REMEMBERED {
                        results.clear();
                    }
                    results.insert(row[*slot], result.clone());
                    result
                }
            },
            _ => Some(self.test(context, row)?.into()),
        };
        result.ok_or(Fault::Type)
    }
}
