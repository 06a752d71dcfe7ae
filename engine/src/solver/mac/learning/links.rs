//! The binary constraints of a variable, however the network keeps them.

use hashbrown::HashMap;

use super::super::bits::{self, BitRows};
use super::super::domains::Domains;
use super::super::network::{Network, Shape, Value};
use crate::Var;

/// A binary constraint, as one of its variables sees it.
#[derive(Clone, Copy)]
pub(super) struct Link<'a> {
    pub neighbour: Var,
    /// Links of one kind allow the same pairs.
    pub kind: u32,
    pairs: Pairs<'a>,
}

#[derive(Clone, Copy)]
enum Pairs<'a> {
    Matrix(&'a BitRows),
    Rows { shape: &'a Shape, own_column: usize },
}

pub(super) fn links<'a>(network: &'a Network, var: Var) -> impl Iterator<Item = Link<'a>> {
    let arcs = network.arcs[var].iter().map(|&(matrix, neighbour)| Link {
        neighbour,
        kind: matrix,
        pairs: Pairs::Matrix(&network.matrices[matrix as usize].supports),
    });
    let scans = network.scans_of[var].iter().filter_map(move |&scan| {
        let scan = &network.scans[scan as usize];
        let [first, second] = *scan.scope else { return None };
        let (own_column, neighbour) = if first == var { (0, second) } else { (1, first) };
        let shape = &network.shapes[scan.shape as usize];
        let kind = network.matrices.len() as u32 + 2 * scan.shape + own_column as u32;
        Some(Link { neighbour, kind, pairs: Pairs::Rows { shape, own_column } })
    });
    arcs.chain(scans)
}

/// How many values a neighbour can have beside one value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Support {
    None,
    Only(Value),
    Several,
}

impl Link<'_> {
    pub(super) fn support(&self, value: Value, domains: &Domains) -> Support {
        let Pairs::Matrix(supports) = self.pairs else {
            let mut partners = Vec::new();
            self.partners(value, domains, &mut partners);
            return match *partners {
                [] => Support::None,
                [only] => Support::Only(only),
                _ => Support::Several,
            };
        };
        let mut support = Support::None;
        let words = supports.row(value).iter().zip(domains.of(self.neighbour));
        for (at, word) in words.map(|(a, b)| a & b).enumerate().filter(|&(_, word)| word != 0) {
            if support != Support::None || !word.is_power_of_two() {
                return Support::Several;
            }
            support = Support::Only((at * bits::WORD) as Value + word.trailing_zeros());
        }
        support
    }

    /// Fills `partners` with the values that the neighbour can have beside `value`, which ascend.
    pub(super) fn partners(&self, value: Value, domains: &Domains, partners: &mut Vec<Value>) {
        partners.clear();
        match self.pairs {
            Pairs::Matrix(supports) => {
                partners.extend(bits::common(supports.row(value), domains.of(self.neighbour)));
            }
            Pairs::Rows { shape, own_column } => {
                let rows = shape.by_value[own_column][value].iter();
                let values = rows.map(|&row| shape.rows.row(row as usize)[1 - own_column]);
                partners.extend(values.filter(|&other| domains.contains(self.neighbour, other)));
            }
        }
    }
}

/// For each variable a number that it shares with those of the same domain.
pub(super) fn domain_classes(network: &Network, domains: &Domains) -> Vec<u32> {
    let mut numbers = HashMap::new();
    let vars = 0..network.images.len() as Var;
    vars.map(|var| *numbers.entry(domains.of(var)).or_insert(var)).collect()
}

/// The variables that only name a row: each of their values leaves each neighbour one value at
/// most. Such a variable is a table over its neighbours, so no two of them may be neighbours.
pub(super) fn row_names(network: &Network, domains: &Domains) -> Vec<bool> {
    let mut is_row_name = vec![false; network.images.len()];
    if network.side.is_some_and(|side| side.propagates()) {
        return is_row_name;
    }
    let mut vars = network.vars.clone();
    vars.retain(|&var| {
        let mut scans = network.scans_of[var].iter().map(|&scan| &network.scans[scan as usize]);
        domains.size(var) > 1
            && !network.is_injective[var as usize]
            && scans.all(|scan| scan.scope.len() == 2)
    });
    vars.sort_by_key(|&var| std::cmp::Reverse(domains.size(var)));
    let classes = domain_classes(network, domains);
    let mut is_functional = HashMap::new();
    for var in vars {
        is_row_name[var as usize] = links(network, var).all(|link| {
            !is_row_name[link.neighbour as usize]
                && *is_functional
                    .entry([classes[var as usize], link.kind, classes[link.neighbour as usize]])
                    .or_insert_with(|| {
                        bits::members(domains.of(var))
                            .all(|value| link.support(value, domains) != Support::Several)
                    })
        });
    }
    is_row_name
}
