//! What stands in the way of a map, and how little would have to give.

use std::fmt;

use oxrdf::Term;
use rdfhom_engine::{Node, Unknown};

use super::factors::{Factor, factors, vertices};
use super::mapper::{Demands, Mapper, Obstruction};
use super::{Extras, TermMap};

/// Weaker bounds under which there is a map. None of them could be made stronger again.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Weakening {
    /// The predicates that need a weaker bound, each with that bound.
    pub bounds_for: Vec<(Term, Extras)>,
    /// Whether `+` must go.
    pub drops_onto: bool,
    /// A map under those bounds.
    pub map: TermMap,
}

impl Mapper<'_> {
    /// The least weakening of the bounds that admits a map, or why none does. Of several that cannot
    /// be compared, it is the one that keeps `+`, and then the bounds of the earlier predicates.
    pub fn suggest(&self) -> Result<Result<Weakening, Obstruction>, Unknown> {
        Ok(self.weaken()?.map(|(kept, images)| self.weakening(&kept, self.describe(&images))))
    }

    /// The bounds that can be kept, with the images under a map that keeps them.
    pub(super) fn weaken(&self) -> Result<Result<(Demands, Vec<Node>), Obstruction>, Unknown> {
        let mut kept = Demands { extras: vec![Extras::Any; self.factors.len()], onto: false };
        let Some(mut images) = self.shortest(&kept)? else {
            return Ok(Err(self.obstruction.clone().map_or_else(|| self.blame(), Ok)?));
        };
        let mut tighten = |kept: &mut Demands, tighter: Demands| {
            Ok::<_, Unknown>(
                self.shortest(&tighter)?.map(|found| (*kept, images) = (tighter, found)).is_some(),
            )
        };
        if self.demands.onto {
            let tighter = Demands { onto: true, ..kept.clone() };
            tighten(&mut kept, tighter)?;
        }
        for (factor, &wanted) in self.demands.extras.iter().enumerate() {
            for &extras in Extras::ALL[1..=wanted as usize].iter().rev() {
                let mut tighter = kept.clone();
                tighter.extras[factor] = extras;
                if tighten(&mut kept, tighter)? {
                    break;
                }
            }
        }
        Ok(Ok((kept, images)))
    }

    pub(super) fn weakening(&self, kept: &Demands, map: TermMap) -> Weakening {
        let changes = self
            .factors
            .iter()
            .zip(kept.extras.iter().zip(&self.demands.extras))
            .filter(|(_, (kept, wanted))| kept != wanted);
        let bounds_for = changes
            .map(|(factor, (&extras, _))| (self.source.terms().term(factor.predicate), extras))
            .collect();
        Weakening { bounds_for, drops_onto: kept.onto != self.demands.onto, map }
    }

    /// Looks for a predicate whose own triples have no map.
    fn blame(&self) -> Result<Obstruction, Unknown> {
        for &Factor { predicate, .. } in &self.factors {
            let part = self.source.part(
                self.source
                    .rows()
                    .iter()
                    .copied()
                    .filter(|triple| triple[1] == predicate)
                    .collect(),
            );
            let (factors, _) = factors(&part, self.target, &self.images, &self.taken);
            let alone = Mapper {
                source: &part,
                factors,
                is_vertex: vertices(&part),
                images: self.images.clone(),
                taken: self.taken.clone(),
                target_predicates: Vec::new(),
                chains: self.chains.clone(),
                solver_pins: Vec::new(),
                demands: Demands { extras: vec![Extras::Any], onto: false },
                obstruction: None,
                ..*self
            };
            if alone.first(&alone.demands)?.is_none() {
                return Ok(Obstruction::FitsNowhere(self.source.terms().term(predicate)));
            }
        }
        Ok(Obstruction::Joint)
    }
}

impl Obstruction {
    /// The term that is to blame, if one is.
    pub fn term(&self) -> Option<&Term> {
        match self {
            Self::Absent(term) | Self::Shared(term) | Self::FitsNowhere(term) => Some(term),
            Self::Joint => None,
        }
    }
}

impl fmt::Display for Obstruction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Absent(term) => write!(f, "{term} is not in the target"),
            Self::Shared(term) => write!(f, "two vertices would go to {term}"),
            Self::FitsNowhere(term) => write!(f, "the predicate {term} fits nowhere"),
            Self::Joint => f.write_str("each predicate fits somewhere, but not all at once"),
        }
    }
}
