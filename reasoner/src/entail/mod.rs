//! Entailment: a consistent graph entails another when that maps into its closure.

mod cases;
mod compare;
mod datasets;
mod decide;
mod irredundant;
mod lean;
mod question;
mod refute;
mod suspects;

pub use self::compare::Difference;
pub(crate) use self::compare::unpaired;
pub(crate) use self::decide::{check, check_model, entails, entails_in, reopened_for};
pub(crate) use self::lean::core;
pub(crate) use self::question::Question;
