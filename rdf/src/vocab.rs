//! The terms of RDF and RDFS, which have the same numbers in every [`Dictionary`](crate::Dictionary).

use rdfhom_engine::Node;

/// The `rdf:` namespace.
pub const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
/// The `rdfs:` namespace.
pub const RDFS: &str = "http://www.w3.org/2000/01/rdf-schema#";
/// The `xsd:` namespace.
pub const XSD: &str = "http://www.w3.org/2001/XMLSchema#";
/// The `owl:` namespace.
pub const OWL: &str = "http://www.w3.org/2002/07/owl#";

macro_rules! terms {
    ($($name:ident = $namespace:ident $local:literal,)*) => {
        #[expect(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Number { $($name,)* }
        $(
            #[doc = concat!("`", $local, "` in [`", stringify!($namespace), "`].")]
            pub const $name: Node = Number::$name as Node;
        )*
        /// The namespace and the local name of each term, by number.
        pub const TERMS: &[(&str, &str)] = &[$(($namespace, $local),)*];
    };
}

terms! {
    TYPE = RDF "type",
    SUB_CLASS_OF = RDFS "subClassOf",
    SUB_PROPERTY_OF = RDFS "subPropertyOf",
    DOMAIN = RDFS "domain",
    RANGE = RDFS "range",
    PROPERTY = RDF "Property",
    CLASS = RDFS "Class",
    RESOURCE = RDFS "Resource",
    LITERAL = RDFS "Literal",
    DATATYPE = RDFS "Datatype",
    MEMBERSHIP_PROPERTY = RDFS "ContainerMembershipProperty",
    MEMBER = RDFS "member",
    LABEL = RDFS "label",
    COMMENT = RDFS "comment",
    SEE_ALSO = RDFS "seeAlso",
    IS_DEFINED_BY = RDFS "isDefinedBy",
    CONTAINER = RDFS "Container",
    STATEMENT = RDF "Statement",
    SUBJECT = RDF "subject",
    PREDICATE = RDF "predicate",
    OBJECT = RDF "object",
    LIST = RDF "List",
    FIRST = RDF "first",
    REST = RDF "rest",
    NIL = RDF "nil",
    VALUE = RDF "value",
    ALT = RDF "Alt",
    BAG = RDF "Bag",
    SEQ = RDF "Seq",
    FIRST_MEMBER = RDF "_1",
    REIFIES = RDF "reifies",
    PROPOSITION = RDFS "Proposition",
    DIR_LANG_STRING = RDF "dirLangString",
    SAME_AS = OWL "sameAs",
    IMPORTS = OWL "imports",
}
