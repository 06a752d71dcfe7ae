//! The closure of a graph under a regime and rules, with equal terms merged: its canonical model.

mod conditional;
mod conflicts;
mod focus;
mod guard;
mod interpretation;
mod lookup;
mod open;
mod owl;
mod prove;
mod prove_by_w3c;
mod prove_conditions;
mod relevance;
mod replace;
mod report;
mod spaces;
mod state;
mod strata;
mod termination;
mod update;

pub(crate) use self::focus::redefines;
pub(crate) use self::open::Goal;
pub(crate) use self::relevance::plain_key;
pub(crate) use self::state::Model;
pub(crate) use self::termination::endless_rule;
