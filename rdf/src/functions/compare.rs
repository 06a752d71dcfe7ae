//! Equality, the partial order of `<`, and the total order of `ORDER BY`.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

use super::{Operand, Value};
use crate::triple_term_parts;

impl Operand<'_> {
    /// `=`. Literals whose values are not known are equal if they are one term, and else in doubt.
    #[inline]
    pub fn equals(&self, other: &Operand) -> Option<bool> {
        use Value::*;
        match (&self.value, &other.value) {
            (Iri(a), Iri(b)) | (Blank(a), Blank(b)) => Some(**a == **b),
            (String(a, ours), String(b, theirs)) => {
                Some(**a == **b && ours.as_deref() == theirs.as_deref())
            }
            (Boolean(a), Boolean(b)) => Some(a == b),
            (Number(a), Number(b)) => Some(a.compare(b) == Some(Ordering::Equal)),
            (Moment(a), Moment(b)) if a.kind == b.kind => a.compare(b).map(Ordering::is_eq),
            (Duration(a), Duration(b)) => Some(a.months == b.months && a.seconds == b.seconds),
            (Triple(a), Triple(b)) => {
                let (ours, theirs) = (triple_term_parts(a)?, triple_term_parts(b)?);
                if ours[..2] != theirs[..2] {
                    return Some(false);
                }
                Operand::parse(ours[2]).equals(&Operand::parse(theirs[2]))
            }
            (String(_, Some(_)), _) | (_, String(_, Some(_))) => Some(false),
            (Opaque, _) | (_, Opaque) if self.is_literal() && other.is_literal() => {
                (self.term() == other.term()).then_some(true)
            }
            _ => Some(false),
        }
    }

    /// Whether the order of the two is one that `accepts` takes. With NaN it never is.
    #[inline]
    pub fn compares(&self, other: &Operand, accepts: impl Fn(Ordering) -> bool) -> Option<bool> {
        use Value::*;
        let order = match (&self.value, &other.value) {
            (Number(a), Number(b)) => return Some(a.compare(b).is_some_and(accepts)),
            (String(a, ours), String(b, theirs)) if ours.as_deref() == theirs.as_deref() => {
                (**a).cmp(b)
            }
            (Boolean(a), Boolean(b)) => a.cmp(b),
            (Moment(a), Moment(b)) if a.kind == b.kind => a.compare(b)?,
            (Duration(a), Duration(b)) => a.compare(b)?,
            _ => return None,
        };
        Some(accepts(order))
    }

    /// The order of `ORDER BY`, `MIN` and `MAX`. It is total, and agrees with `<` where that holds.
    #[inline]
    pub fn order(&self, other: &Operand) -> Ordering {
        use Value::*;
        match (&self.value, &other.value) {
            (Iri(a), Iri(b)) | (Blank(a), Blank(b)) => (**a).cmp(b),
            (String(a, ours), String(b, theirs)) => {
                (**a).cmp(b).then_with(|| ours.as_deref().cmp(&theirs.as_deref()))
            }
            (Boolean(a), Boolean(b)) => a.cmp(b),
            (Number(a), Number(b)) => a.order(b),
            (Moment(a), Moment(b)) => a.instant().cmp(&b.instant()),
            (Duration(a), Duration(b)) => a.mean_length().cmp(&b.mean_length()),
            (Opaque, Opaque) => {
                let by_lexical = self.lexical().as_deref().cmp(&other.lexical().as_deref());
                by_lexical.then_with(|| self.term().cmp(&other.term()))
            }
            (Triple(a), Triple(b)) => {
                let [ours, theirs] = [a, b].map(|text| triple_term_parts(text).unwrap_or_default());
                let parts = ours.into_iter().zip(theirs);
                let mut orders = parts.map(|(a, b)| Operand::parse(a).order(&Operand::parse(b)));
                orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
            }
            _ => self.rank().cmp(&other.rank()),
        }
    }

    fn rank(&self) -> u8 {
        match self.value {
            Value::Blank(_) => 0,
            Value::Iri(_) => 1,
            Value::Number(_) => 2,
            Value::Boolean(_) => 3,
            Value::Moment(_) => 4,
            Value::Duration(_) => 5,
            Value::String(..) => 6,
            Value::Opaque => 7,
            Value::Triple(_) => 8,
        }
    }

    /// Hashes the operand so that those for which `=` holds have one hash.
    pub fn hash_value(&self, state: &mut impl Hasher) {
        match &self.value {
            Value::Iri(text) | Value::Blank(text) | Value::String(text, _) => (**text).hash(state),
            Value::Triple(text) => triple_term_parts(text).map(|parts| parts[0]).hash(state),
            Value::Boolean(value) => value.hash(state),
            // A float may equal any number that rounds to it. Adding zero makes the two zeros one.
            Value::Number(number) => (number.to_f32() + 0.0).to_bits().hash(state),
            Value::Moment(moment) => moment.instant().0.hash(state),
            Value::Duration(duration) => duration.mean_length().hash(state),
            Value::Opaque => self.term().hash(state),
        }
    }
}
