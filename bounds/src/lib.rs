//! Bounded homomorphisms between RDF graphs, after Skjæveland and Stolpe.
//!
//! [`map`] finds the p-maps from one graph to another. [`admit`] guards a graph against incoming
//! data with the bounds of the Boundz vocabulary.

pub mod admit;
pub mod map;
