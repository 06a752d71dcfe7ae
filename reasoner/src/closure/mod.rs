//! The tuned RDFS closure: close the small schema, then saturate all subjects in one parallel pass.

mod hierarchy;
mod module;
mod pass;
mod schema;
mod subject;

pub(crate) use self::module::HierarchyModule;
pub(crate) use self::pass::consequences;
pub(crate) use self::schema::{Schema, is_schema_predicate};
