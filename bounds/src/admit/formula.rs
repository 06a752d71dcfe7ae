use std::fmt;
use std::str::FromStr;

const NAMES: [&str; 19] = [
    "KKspo",
    "Ksp",
    "Kso",
    "Kpo",
    "KsApo",
    "KpAso",
    "KoAsp",
    "AAKspKsoKpo",
    "s",
    "p",
    "o",
    "AsKpo",
    "ApKso",
    "AoKsp",
    "Asp",
    "Aso",
    "Apo",
    "AAspo",
    "T",
];

/// One of the 19 bounds: a condition on which of a new triple's terms are known, under which the
/// triple is refused. It parses from prefix notation, such as `Aso`, with operands in any order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Formula {
    /// The truth table. Row 1 is for a known subject, 2 for a predicate and 4 for an object.
    table: u8,
}

/// A name that is no formula.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "a bound is a formula in prefix notation over s, p, o and T, with K for and, A for or, such as Aso or KKspo"
)]
#[non_exhaustive]
pub struct MalformedFormula;

fn row(known: [bool; 3]) -> u8 {
    u8::from(known[0]) | u8::from(known[1]) << 1 | u8::from(known[2]) << 2
}

impl Formula {
    pub(super) const SUBJECT: Self = Self { table: 0b1010_1010 };
    const PREDICATE: Self = Self { table: 0b1100_1100 };
    const OBJECT: Self = Self { table: 0b1111_0000 };
    pub(super) const EITHER_END: Self = Self { table: Self::SUBJECT.table | Self::OBJECT.table };

    /// All 19, each before those that are stronger.
    pub fn all() -> impl Iterator<Item = Self> {
        NAMES.iter().filter_map(|name| name.parse().ok())
    }

    /// Whether a new triple breaks the bound, given which of its three terms are `known`.
    #[inline]
    pub fn is_broken_by(self, known: [bool; 3]) -> bool {
        self.table >> row(known) & 1 == 1
    }

    /// Whether this bound refuses all that `other` does.
    pub fn is_as_strong_as(self, other: Self) -> bool {
        self.table & other.table == other.table
    }

    /// Which of the `known` terms have a part in breaking the bound.
    pub(super) fn culprits(self, known: [bool; 3]) -> [bool; 3] {
        let holds = |row: u8| self.table >> row & 1 == 1;
        let subsets = (0..8).filter(|subset| subset & !row(known) == 0);
        [1, 2, 4]
            .map(|place| subsets.clone().any(|subset| holds(subset) && !holds(subset & !place)))
    }
}

impl FromStr for Formula {
    type Err = MalformedFormula;

    fn from_str(name: &str) -> Result<Self, MalformedFormula> {
        let mut operands = Vec::new();
        for letter in name.chars().rev() {
            let table = match letter {
                's' => Self::SUBJECT.table,
                'p' => Self::PREDICATE.table,
                'o' => Self::OBJECT.table,
                'T' => u8::MAX,
                'K' | 'A' => {
                    let (a, b): (u8, u8) =
                        operands.pop().zip(operands.pop()).ok_or(MalformedFormula)?;
                    if letter == 'K' { a & b } else { a | b }
                }
                _ => return Err(MalformedFormula),
            };
            operands.push(table);
        }
        if let [table] = *operands { Ok(Self { table }) } else { Err(MalformedFormula) }
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(NAMES[Self::all().take_while(|other| other != self).count()])
    }
}
