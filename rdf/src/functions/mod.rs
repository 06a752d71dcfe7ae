//! The operators and functions of SPARQL, on terms and their values.
//!
//! `None` is a type error throughout. The lexical forms are read by the code that entailment uses.

mod arithmetic;
pub mod built_in;
mod cast;
mod compare;
mod duration;
mod moment;
mod number;
mod operand;
mod regex;
pub mod strings;
mod text;

pub use self::arithmetic::Operator;
pub use self::cast::Cast;
pub use self::duration::Duration;
pub use self::moment::{Field, Moment};
pub use self::number::{Number, Rounding};
pub use self::operand::{Operand, Value};
pub use self::regex::Regex;
pub use self::text::Text;
