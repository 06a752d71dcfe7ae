//! Translations between RDF and conceptual graphs, after Baget, Croitoru, Leclère and Mugnier, and
//! reasoning on a mix of the two.

mod arity;
mod back;
mod basic;
mod builder;
mod conventions;
pub mod dlgp;
mod error;
mod knowledge;
mod names;
mod nat;
mod options;
mod remark;
mod rules;
mod t3;
mod translate;

pub use conventions::{complete_for_cogxml, prefixes_of, set_prefixes};
pub use error::TranslateError;
pub use knowledge::{Answer, Answers, Knowledge, Query};
pub use names::Names;
pub use options::{Signatures, TranslateOptions, Translation};
pub use remark::Remark;
