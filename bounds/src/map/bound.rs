use std::fmt;
use std::str::FromStr;

/// Which extras a predicate may have: triples of the target that use its image, and are not the image
/// of one of its own. The variants go from the weakest bound to the strongest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Extras {
    /// `p`: any.
    #[default]
    Any,
    /// `p3`: those with at most one end among the images of the source's vertices.
    OneEndNew,
    /// `p2`: those with no such end.
    BothEndsNew,
    /// `p1`: none.
    None,
}

impl Extras {
    pub(super) const ALL: [Self; 4] = [Self::Any, Self::OneEndNew, Self::BothEndsNew, Self::None];
}

/// One of the eight bounds on a p-map. It parses from its name, such as `p2` or `p1+`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Bound {
    /// The extras that each predicate may have.
    pub extras: Extras,
    /// `+`: whether each predicate of the target must be the image of one of the source.
    pub onto: bool,
}

impl Bound {
    /// Whether each map within this bound is within `other`.
    pub fn implies(self, other: Self) -> bool {
        self.extras >= other.extras && self.onto >= other.onto
    }
}

impl fmt::Display for Extras {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["p", "p3", "p2", "p1"][*self as usize])
    }
}

impl fmt::Display for Bound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.extras, if self.onto { "+" } else { "" })
    }
}

impl FromStr for Bound {
    type Err = UnknownBound;

    fn from_str(name: &str) -> Result<Self, UnknownBound> {
        let mut all = Extras::ALL
            .into_iter()
            .flat_map(|extras| [false, true].map(|onto| Self { extras, onto }));
        all.find(|bound| bound.to_string().eq_ignore_ascii_case(name)).ok_or(UnknownBound)
    }
}

/// A name that is no bound's.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the bounds are p, p1, p2, p3, p+, p1+, p2+ and p3+")]
#[non_exhaustive]
pub struct UnknownBound;
