//! The axioms of OWL 2 RL as BG rules, and back.
//!
//! | | from RDF | to RDF |
//! |---|---|---|
//! | blank nodes and names | `skolem` | `skolem` |
//! | triples and axioms | `read`, `ontology`, `restrictions` | `spell` |
//! | axioms and rules | `axiom` | `shape` |

mod axiom;
mod ontology;
mod read;
mod restrictions;
mod shape;
pub(crate) mod skolem;
mod spell;
mod wording;

pub(crate) use self::axiom::{Axiom, Spelling};
pub(crate) use self::ontology::{Ontology, Statement};
pub(crate) use self::shape::Shape;
pub(crate) use self::spell::spell;
pub(crate) use self::wording::Wording;
