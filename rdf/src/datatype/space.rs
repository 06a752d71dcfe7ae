//! Value spaces as sets of regions.
//!
//! The values of all supported datatypes fall into a few dozen regions, such that each value space
//! is a union of regions. Inclusion and disjointness of datatypes are then bit operations.

use std::ops::{BitAnd, BitOr, RangeInclusive};

/// A set of values that no datatype tells apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Region(u8);

/// A set of regions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Space(u64);

macro_rules! regions {
    ($($name:ident: $($sample:literal)*,)*) => {
        #[expect(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Number { $($name,)* }
        impl Region {
            $(pub(crate) const $name: Self = Self(Number::$name as u8);)*
            const SAMPLES: &[&[&str]] = &[$(&[$($sample),*],)*];
        }
    };
}

// Each region with a lexical form of one of its values. Integers ascend, and strings narrow.
regions! {
    BELOW_LONG: "-9223372036854775809",
    NEGATIVE_LONG: "-2147483649",
    NEGATIVE_INT: "-32769",
    NEGATIVE_SHORT: "-129",
    NEGATIVE_BYTE: "-1",
    ZERO: "0",
    BYTE: "1",
    UNSIGNED_BYTE: "128",
    SHORT: "256",
    UNSIGNED_SHORT: "32768",
    INT: "65536",
    UNSIGNED_INT: "2147483648",
    LONG: "4294967296",
    UNSIGNED_LONG: "9223372036854775808",
    ABOVE_LONG: "18446744073709551616",
    FRACTION: "0.5",
    STRING: "\n",
    NORMALIZED_STRING: " ",
    TOKEN: "",
    NAME_TOKEN: "0",
    NAME: ":",
    NC_NAME: "_",
    LANGUAGE: "en",
    FALSE: "false",
    TRUE: "true",
    YEAR_MONTH_DURATION: "P1M",
    ZERO_DURATION: "P0M" "PT0S",
    DAY_TIME_DURATION: "P1D",
    MIXED_DURATION: "P1M1D",
    LOCAL_DATE_TIME: "2000-01-01T00:00:00",
    DATE_TIME_STAMP: "2000-01-01T00:00:00Z",
    DATE: "2000-01-01",
    TIME: "00:00:00",
    YEAR: "2000",
    MONTH: "--01",
    DAY: "---01",
    YEAR_MONTH: "2000-01",
    MONTH_DAY: "--01-01",
    FLOAT: "0",
    DOUBLE: "0",
    HEX_BINARY: "00",
    BASE64_BINARY: "AA==",
    ANY_URI: "",
    XML: "",
    HTML: "",
    JSON: "null",
    LANG_STRING: "",
    DIR_LANG_STRING: "",
}

impl Region {
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        (0..Self::SAMPLES.len() as u8).map(Self)
    }

    pub(crate) fn index(self) -> usize {
        self.0.into()
    }

    /// Spellings of one value of this region. Each datatype that holds it accepts one of them.
    pub(crate) fn samples(self) -> &'static [&'static str] {
        Self::SAMPLES[self.index()]
    }

    pub(crate) fn has_one_value(self) -> bool {
        [Self::ZERO, Self::FALSE, Self::TRUE, Self::ZERO_DURATION].contains(&self)
    }

    /// The set of just this region.
    pub const fn space(self) -> Space {
        Space(1 << self.0)
    }
}

impl Space {
    /// Every value.
    pub const ALL: Self = Self(!0);

    pub(crate) const fn span(regions: RangeInclusive<Region>) -> Self {
        Self((2 << regions.end().0) - (1 << regions.start().0))
    }

    pub(crate) const fn with(self, region: Region) -> Self {
        Self(self.0 | region.space().0)
    }

    /// Whether there is no value in it.
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// Whether it holds every value of `other`.
    pub fn includes(self, other: Self) -> bool {
        other.0 & !self.0 == 0
    }

    pub(crate) fn regions(self) -> impl Iterator<Item = Region> {
        Region::all().filter(move |region| self.includes(region.space()))
    }

    /// The region, if this space holds just one value.
    pub fn only_value(self) -> Option<Region> {
        let region = Region(self.0.trailing_zeros() as u8);
        (self.0.is_power_of_two() && region.has_one_value()).then_some(region)
    }
}

impl BitAnd for Space {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for Space {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}
