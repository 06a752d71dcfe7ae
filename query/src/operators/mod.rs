//! The operators of a plan. They share one row, and extend it in turn, as a backtracking search does.

mod aggregate;
mod basic;
mod graph;
mod group;
mod hash_table;
mod lookup;
mod modifiers;
mod operator;
mod path;
mod projection;
mod scan;
mod sequence;

pub(crate) use self::aggregate::{Aggregate, Argument};
pub(crate) use self::basic::{Extend, Filter, Union, Values};
pub(crate) use self::graph::InGraph;
pub(crate) use self::group::Group;
pub(crate) use self::lookup::{Combine, Lookup};
pub(crate) use self::modifiers::{Distinct, Order, Slice};
pub(crate) use self::operator::{Place, Plan, Shape, Slots};
pub(crate) use self::path::{Link, Path, Route};
pub(crate) use self::projection::Projection;
pub(crate) use self::scan::Scan;
pub(crate) use self::sequence::Sequence;
