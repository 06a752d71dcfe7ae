//! Translations between RDF and conceptual graphs, after Baget, Croitoru, Leclère and Mugnier.

pub mod arity;
pub mod back;
mod basic;
mod builder;
pub mod conventions;
pub mod dlgp;
mod error;
mod labels;
pub mod names;
mod nat;
mod options;
mod order;
mod owl;
mod remark;
pub mod rules;
mod signatures;
pub mod t3;
mod translate;

pub use conventions::{complete_for_cogxml, prefixes_of, set_prefixes};
pub use error::{TranslateError, spell};
pub use labels::give_labels;
pub use names::Names;
pub use options::{Signatures, TranslateOptions, Translation};
pub use remark::Remark;
pub use translate::translate;
