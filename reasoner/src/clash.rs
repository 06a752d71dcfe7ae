//! The ways in which a graph can be inconsistent.

use std::fmt;

use rdfhom_rdf::GeneralizedTriple;

use crate::Proof;

/// A reason why a graph has no model.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Clash {
    /// What is wrong.
    pub kind: ClashKind,
    /// The constraint, graph or types in question, for the kinds that have one.
    pub subject: Option<String>,
    /// The triples, stated or derived, that cannot hold together.
    pub triples: Vec<GeneralizedTriple>,
    /// Triples that show how a term in the clash came by its type, where a range gave it.
    pub context: Vec<GeneralizedTriple>,
    /// Why the triples hold, if the reasoner was asked to explain.
    pub proof: Option<Proof>,
    /// The inputs that state the triples, or that describe the subjects of those that were derived,
    /// if the reader was asked to keep sources.
    pub sources: Vec<String>,
}

impl Clash {
    #[doc(hidden)]
    pub fn new(kind: ClashKind, subject: Option<String>, triples: Vec<GeneralizedTriple>) -> Self {
        Self { kind, subject, triples, context: Vec::new(), proof: None, sources: Vec::new() }
    }
}

/// The kinds of [`Clash`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ClashKind {
    /// A literal of a recognized datatype spells no value of it.
    IllTypedLiteral,
    /// A value has a recognized type whose value space does not hold it.
    OutsideValueSpace,
    /// A term has recognized types with no value in common.
    DisjointDatatypes,
    /// A recognized datatype is a subclass of one that does not hold all its values.
    DatatypeSubclass,
    /// A recognized datatype is said to be a value.
    DatatypeAsValue,
    /// Two different values, datatypes or unique names are made equal.
    DistinctButEqual,
    /// A term can have several values, and each of them leads to a clash. One such clash is shown.
    EveryCase,
    /// A negative constraint matches.
    ViolatedConstraint,
    /// The condition of a positive constraint matches, and its obligation does not.
    UnmetConstraint,
    /// Something has all the types of a forbidden conjunction.
    ForbiddenType,
    /// As it is written, an argument of a relation is not within the signature.
    BrokenSignature,
    /// Two things that are said to differ are the same.
    DifferentFrom,
    /// Two members of an `owl:AllDifferent` are the same.
    AllDifferent,
    /// An irreflexive property relates something to itself.
    IrreflexiveProperty,
    /// An asymmetric property holds both ways.
    AsymmetricProperty,
    /// Two disjoint properties relate the same pair.
    DisjointProperties,
    /// Two members of an `owl:AllDisjointProperties` relate the same pair.
    AllDisjointProperties,
    /// A triple holds that a negative property assertion denies.
    NegativeAssertion,
    /// Something is a member of `owl:Nothing`, the empty class.
    MemberOfNothing,
    /// Something is a member of both a class and its complement.
    Complement,
    /// Something has a value where a restriction allows none.
    MaxCardinality,
    /// Something has a value of a class where a restriction allows none of that class.
    MaxQualifiedCardinality,
    /// Something is a member of two disjoint classes.
    DisjointClasses,
    /// Something is in two members of an `owl:AllDisjointClasses`.
    AllDisjointClasses,
}

impl ClashKind {
    /// A stable name for programs.
    pub fn code(&self) -> &'static str {
        self.names().0
    }

    fn names(&self) -> (&'static str, &'static str) {
        match self {
            Self::IllTypedLiteral => {
                ("ill-typed-literal", "a literal is not a value of its own datatype")
            }
            Self::OutsideValueSpace => {
                ("outside-value-space", "a value has a datatype that does not hold it")
            }
            Self::DisjointDatatypes => {
                ("disjoint-datatypes", "a term has datatypes with no value in common")
            }
            Self::DatatypeSubclass => (
                "datatype-subclass",
                "a datatype is a subclass of one that lacks some of its values",
            ),
            Self::DatatypeAsValue => ("datatype-as-value", "a datatype is said to be a value"),
            Self::DistinctButEqual => ("distinct-but-equal", "two different things are made equal"),
            Self::ViolatedConstraint => {
                ("violated-constraint", "a negative constraint is violated")
            }
            Self::UnmetConstraint => ("unmet-constraint", "a positive constraint is not met"),
            Self::ForbiddenType => {
                ("forbidden-type", "something has a forbidden combination of types")
            }
            Self::BrokenSignature => {
                ("broken-signature", "an argument is outside its relation's signature")
            }
            Self::DifferentFrom => {
                ("different-from", "two things that are said to differ are the same")
            }
            Self::AllDifferent => {
                ("all-different", "two members of an owl:AllDifferent are the same")
            }
            Self::IrreflexiveProperty => {
                ("irreflexive-property", "an irreflexive property relates something to itself")
            }
            Self::AsymmetricProperty => {
                ("asymmetric-property", "an asymmetric property holds both ways")
            }
            Self::DisjointProperties => {
                ("disjoint-properties", "two disjoint properties relate the same pair")
            }
            Self::AllDisjointProperties => (
                "all-disjoint-properties",
                "two members of an owl:AllDisjointProperties relate the same pair",
            ),
            Self::NegativeAssertion => {
                ("negative-assertion", "a triple holds that a negative property assertion denies")
            }
            Self::MemberOfNothing => {
                ("member-of-nothing", "something is a member of owl:Nothing, the empty class")
            }
            Self::Complement => {
                ("complement", "something is a member of both a class and its complement")
            }
            Self::MaxCardinality => {
                ("max-cardinality", "something has a value where a restriction allows none")
            }
            Self::MaxQualifiedCardinality => (
                "max-qualified-cardinality",
                "something has a value of a class where a restriction allows none of that class",
            ),
            Self::DisjointClasses => {
                ("disjoint-classes", "something is a member of two disjoint classes")
            }
            Self::AllDisjointClasses => {
                ("all-disjoint-classes", "something is in two members of an owl:AllDisjointClasses")
            }
            Self::EveryCase => {
                ("every-case", "each value that a term could have leads to a clash, such as this")
            }
        }
    }
}

impl fmt::Display for ClashKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.names().1)
    }
}
