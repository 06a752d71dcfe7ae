//! DLGP as it is written. Each `at` is a byte offset in the text.

/// A predicate or a constant that is not a literal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Name {
    /// A plain name in a file that has no `@base`.
    Plain(String),
    /// An absolute IRI.
    Iri(String),
}

impl Name {
    /// The plain name or the IRI.
    pub fn as_str(&self) -> &str {
        let (Self::Plain(text) | Self::Iri(text)) = self;
        text
    }
}

/// A term.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    /// A variable.
    Variable(String),
    /// A named constant.
    Name(Name),
    /// A literal.
    Literal(oxrdf::Literal),
    /// In a mapping, a constructor applied to variables and constants.
    Call(String, Vec<Term>),
}

/// An argument of an atom.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Argument {
    /// In a mapping, the column that `column = term` picks.
    pub column: Option<String>,
    /// The term.
    pub term: Term,
    /// Where it stands.
    pub at: usize,
}

/// A predicate with its arguments, or an equality of two.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Atom {
    /// The predicate. An equality has none.
    pub predicate: Option<Name>,
    /// The arguments.
    pub arguments: Vec<Argument>,
    /// Whether it is written with `not`, or with `!=`.
    pub is_negated: bool,
    /// Where it stands.
    pub at: usize,
}

/// What a statement says of its body.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum StatementKind {
    /// That it holds.
    Fact,
    /// That these atoms follow from it.
    Rule(Vec<Atom>),
    /// That it never holds.
    Constraint,
    /// That the images of these terms are wanted.
    Query(Vec<Argument>),
}

/// A fact, a rule, a negative constraint or a query.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Statement {
    /// The text between square brackets before it.
    pub label: Option<String>,
    /// Which of the four it is.
    pub kind: StatementKind,
    /// The atoms of a fact, or those after `:-`.
    pub body: Vec<Atom>,
    /// The line on which it begins.
    pub line: u64,
}

/// A statement, or a directive that the parser does not deal with itself.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Item {
    /// A statement.
    Statement(Statement),
    /// `@top`: a unary predicate that is true of everything.
    Top(Name),
    /// `@una`: different constants are different things.
    UniqueNames,
    /// In a mapping, `@iri name(variables) "template"`.
    Constructor(Atom, String),
    /// In a mapping, `@key table(columns)`.
    Key(Atom),
}
