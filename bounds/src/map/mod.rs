//! p-maps: homomorphisms that are injective on vertices, and the bounds on what else the target says.

mod bound;
mod chained_search;
mod chains;
mod factors;
mod file;
mod general;
mod likeness;
mod mapper;
mod matching;
mod options;
mod restricted;
mod search;
mod suggest;
mod term_map;
mod verify;

pub use self::bound::{Bound, Extras, UnknownBound};
pub use self::chains::{Chain, ChainMap, ChainMapper, LONGEST_CHAIN, Sharing};
pub use self::mapper::{Mapper, Obstruction};
pub use self::options::{MapError, MapOptions, Vertices};
pub use self::suggest::Weakening;
pub use self::term_map::{Inexpressible, TermMap};
pub use self::verify::{Fault, Verification};
