//! The closure of a graph under a regime and rules, with equal terms merged: its canonical model.

mod conflicts;
mod focus;
mod interpretation;
mod open;
mod owl;
mod prove;
mod prove_by_w3c;
mod relevance;
mod report;
mod spaces;
mod state;
mod termination;
mod update;

pub(crate) use self::open::Goal;
pub(crate) use self::state::Model;
pub(crate) use self::termination::endless_rule;
