//! Maps that may send a predicate to a chain of predicates.
//!
//! Each chain that might serve becomes one more predicate of the target, which relates the ends of
//! its paths. The search, the bounds and the verifier then work as for any predicate.

mod chain_map;
mod expansion;
mod mapper;
mod paths;
mod sharing;
mod uses;
mod verify;

pub use self::chain_map::{Chain, ChainMap, LONGEST_CHAIN, Sharing};
pub use self::mapper::ChainMapper;
