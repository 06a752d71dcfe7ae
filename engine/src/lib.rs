//! Basic conceptual graphs and the homomorphism solver of rdfhom.
//!
//! A graph is stored as a database would store it: nodes are dense numbers, and the relation nodes
//! of one type are the rows of a [`Table`]. A question is a [`Pattern`], and a [`Problem`] looks for
//! its homomorphisms into a [`Target`]. This crate knows no syntax and opens no file.

pub mod bg;
mod budget;
mod cancellation;
mod conflict;
mod core;
mod equalities;
mod groups;
mod index;
mod isomorphism;
pub mod materialization;
mod pattern;
mod persistent;
pub mod rewriting;
pub mod rules;
mod search;
mod solver;
mod sort;
mod table;
mod target;
mod tombstones;
mod unknown;

pub use self::core::{redundant_nodes, rigid_nodes};
pub use budget::{Budget, Meter, Outcome, Spent};
pub use cancellation::CancellationToken;
pub use conflict::{Narrowed, narrow};
pub use equalities::Equalities;
pub use groups::Groups;
pub use isomorphism::{Hyperedge, canonical_labels, stable_hash, unpaired_components};
pub use pattern::{Arg, Atom, Pattern, UNBOUND, Var};
pub use persistent::{LayeredMap, NodeMap};
pub use solver::{Assignment, Matching, Problem, SideConstraint, Solutions, Strategy};
pub use table::{Selection, Table};
pub use target::{RowFilter, Target, View};
pub use unknown::Unknown;

/// A node of a target graph. Nodes are dense numbers; what they stand for is the caller's business.
pub type Node = u32;

/// One row of a [`Table`].
pub type Row = smallvec::SmallVec<[Node; 4]>;
