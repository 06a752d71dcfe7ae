//! Gives the nodes of a graph their places on a page, for pictures and for editors.

mod layers;
mod shelves;
mod tree;

pub use layers::{Cell, Layers, Pair, Route, arrange};
pub use shelves::{page_width, shelve};
pub use tree::tree;
