//! The rules of *OWL 2 Profiles*, section 4.3, in the notation of `notation.rs`.
//!
//! A rule about individuals is split into the axiom that it reads and the rest, so that each axiom
//! of an ontology can become a rule with constants. The others are found elsewhere:
//!
//! | rules | where |
//! |---|---|
//! | `prp-dom`, `prp-rng`, `prp-spo1`, `cax-sco`, `scm-sco`, `scm-spo` | the hierarchy patterns |
//! | `cax-eqc1`, `2`, `prp-eqp1`, `2`, `cls-int2`, `cls-uni` | those, after `scm-eqc1`, `scm-eqp1`, `scm-int` and `scm-uni` |
//! | `prp-ap`, `cls-thing`, `cls-nothing1`, `dt-type1`, `dt-type2` | the given triples |
//! | the other `eq-` and `dt-` rules | equality by rewriting, and the values of literals |

use self::Consequence::{Equality, Triples};

/// The rules without a list that conclude `false`, by what they mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "each is named after its axiom")]
pub enum Clash {
    DifferentFrom,
    Irreflexive,
    Asymmetric,
    DisjointProperties,
    NegativeAssertion,
    Nothing,
    Complement,
    MaxCardinality,
    MaxQualifiedCardinality,
    DisjointClasses,
}

/// What a rule concludes.
#[derive(Clone, Copy, Debug)]
pub enum Consequence {
    /// These triples.
    Triples(&'static str),
    /// That these two terms are the same.
    Equality(&'static str),
    /// That there is no model.
    Clash(Clash),
}

/// A name, premises, and what follows from them.
type Rule = (&'static str, &'static str, Consequence);

/// What an axiom says.
#[derive(Clone, Copy, Debug)]
pub enum Meaning {
    /// That these rules hold.
    Rules(&'static [Rule]),
    /// That the first rule holds if its second variable is 0, and the second if that is 1.
    Cardinality([Rule; 2]),
    /// Something of the list that is its second variable, by the rule of this name.
    List(&'static str, ListForm),
}

/// The axioms that have a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "each is named after its axiom")]
pub enum ListForm {
    Intersection,
    Union,
    OneOf,
    Chain,
    Key,
    AllDifferent,
    AllDisjointClasses,
    AllDisjointProperties,
}

/// The triples of an axiom, which have four variables at the most, and what it says.
pub type AxiomForm = (&'static str, Meaning);

const fn clash(clash: Clash) -> Consequence {
    Consequence::Clash(clash)
}

/// The forms of axioms. The first three are those that [`SCHEMA_RULES`] compare.
#[rustfmt::skip]
pub const AXIOM_FORMS: &[AxiomForm] = &[
    ("r someValuesFrom c, r onProperty p", Meaning::Rules(&[("cls-svf1", "x p y, y type c", Triples("x type r"))])),
    ("r allValuesFrom c, r onProperty p", Meaning::Rules(&[("cls-avf", "x type r, x p y", Triples("y type c"))])),
    ("r hasValue v, r onProperty p", Meaning::Rules(&[
        ("cls-hv1", "x type r", Triples("x p v")),
        ("cls-hv2", "x p v", Triples("x type r")),
    ])),
    ("r someValuesFrom Thing, r onProperty p", Meaning::Rules(&[("cls-svf2", "x p y", Triples("x type r"))])),
    ("r maxCardinality n, r onProperty p", Meaning::Cardinality([
        ("cls-maxc1", "x type r, x p y", clash(Clash::MaxCardinality)),
        ("cls-maxc2", "x type r, x p y, x p z", Equality("y z")),
    ])),
    ("r maxQualifiedCardinality n, r onProperty p, r onClass c", Meaning::Cardinality([
        ("cls-maxqc1", "x type r, x p y, y type c", clash(Clash::MaxQualifiedCardinality)),
        ("cls-maxqc3", "x type r, x p y, y type c, x p z, z type c", Equality("y z")),
    ])),
    ("r maxQualifiedCardinality n, r onProperty p, r onClass Thing", Meaning::Cardinality([
        ("cls-maxqc2", "x type r, x p y", clash(Clash::MaxQualifiedCardinality)),
        ("cls-maxqc4", "x type r, x p y, x p z", Equality("y z")),
    ])),
    ("c complementOf d", Meaning::Rules(&[("cls-com", "x type c, x type d", clash(Clash::Complement))])),
    ("c disjointWith d", Meaning::Rules(&[("cax-dw", "x type c, x type d", clash(Clash::DisjointClasses))])),

    ("p type FunctionalProperty", Meaning::Rules(&[("prp-fp", "x p y, x p z", Equality("y z"))])),
    ("p type InverseFunctionalProperty", Meaning::Rules(&[("prp-ifp", "x p z, y p z", Equality("x y"))])),
    ("p type IrreflexiveProperty", Meaning::Rules(&[("prp-irp", "x p x", clash(Clash::Irreflexive))])),
    ("p type SymmetricProperty", Meaning::Rules(&[("prp-symp", "x p y", Triples("y p x"))])),
    ("p type AsymmetricProperty", Meaning::Rules(&[("prp-asyp", "x p y, y p x", clash(Clash::Asymmetric))])),
    ("p type TransitiveProperty", Meaning::Rules(&[("prp-trp", "x p y, y p z", Triples("x p z"))])),
    ("p propertyDisjointWith q", Meaning::Rules(&[("prp-pdw", "x p y, x q y", clash(Clash::DisjointProperties))])),
    ("p inverseOf q", Meaning::Rules(&[
        ("prp-inv1", "x p y", Triples("y q x")),
        ("prp-inv2", "x q y", Triples("y p x")),
    ])),
    ("n sourceIndividual i, n assertionProperty p, n targetIndividual j", Meaning::Rules(&[("prp-npa1", "i p j", clash(Clash::NegativeAssertion))])),
    ("n sourceIndividual i, n assertionProperty p, n targetValue v", Meaning::Rules(&[("prp-npa2", "i p v", clash(Clash::NegativeAssertion))])),

    ("c intersectionOf l", Meaning::List("cls-int1", ListForm::Intersection)),
    ("c unionOf l", Meaning::List("scm-uni", ListForm::Union)),
    ("c oneOf l", Meaning::List("cls-oo", ListForm::OneOf)),
    ("p propertyChainAxiom l", Meaning::List("prp-spo2", ListForm::Chain)),
    ("c hasKey l", Meaning::List("prp-key", ListForm::Key)),
    ("n type AllDifferent, n members l", Meaning::List("eq-diff2", ListForm::AllDifferent)),
    ("n type AllDifferent, n distinctMembers l", Meaning::List("eq-diff3", ListForm::AllDifferent)),
    ("n type AllDisjointClasses, n members l", Meaning::List("cax-adc", ListForm::AllDisjointClasses)),
    ("n type AllDisjointProperties, n members l", Meaning::List("prp-adp", ListForm::AllDisjointProperties)),
];

/// The rules that are applied as they stand.
///
/// An atom of four terms is a restriction: its kind, itself, its class or value, and its property.
/// As one atom it lets a join intersect it with the hierarchy, where two would pair all restrictions
/// on one property.
#[rustfmt::skip]
pub const SCHEMA_RULES: &[Rule] = &[
    ("eq-diff1", "x differentFrom x", clash(Clash::DifferentFrom)),
    ("cls-nothing2", "x type Nothing", clash(Clash::Nothing)),
    ("scm-cls", "c type Class", Triples("c subClassOf c, c equivalentClass c, c subClassOf Thing, Nothing subClassOf c")),
    ("scm-op", "p type ObjectProperty", Triples("p subPropertyOf p, p equivalentProperty p")),
    ("scm-dp", "p type DatatypeProperty", Triples("p subPropertyOf p, p equivalentProperty p")),
    ("scm-eqc1", "c equivalentClass d", Triples("c subClassOf d, d subClassOf c")),
    ("scm-eqc2", "c subClassOf d, d subClassOf c", Triples("c equivalentClass d")),
    ("scm-eqp1", "p equivalentProperty q", Triples("p subPropertyOf q, q subPropertyOf p")),
    ("scm-eqp2", "p subPropertyOf q, q subPropertyOf p", Triples("p equivalentProperty q")),
    ("scm-dom1", "p domain c, c subClassOf d", Triples("p domain d")),
    ("scm-dom2", "q domain c, p subPropertyOf q", Triples("p domain c")),
    ("scm-rng1", "p range c, c subClassOf d", Triples("p range d")),
    ("scm-rng2", "q range c, p subPropertyOf q", Triples("p range c")),
    ("scm-hv", "hasValue r v p, hasValue s v q, p subPropertyOf q", Triples("r subClassOf s")),
    ("scm-svf1", "someValuesFrom r c p, someValuesFrom s d p, c subClassOf d", Triples("r subClassOf s")),
    ("scm-svf2", "someValuesFrom r c p, someValuesFrom s c q, p subPropertyOf q", Triples("r subClassOf s")),
    ("scm-avf1", "allValuesFrom r c p, allValuesFrom s d p, c subClassOf d", Triples("r subClassOf s")),
    ("scm-avf2", "allValuesFrom r c p, allValuesFrom s c q, p subPropertyOf q", Triples("s subClassOf r")),
];
