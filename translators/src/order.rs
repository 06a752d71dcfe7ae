//! The type orders. RDFS allows cycles, and a vocabulary does not.

use rdfhom_engine::bg::{Type, strata};

/// Removes enough pairs to leave no cycle, and returns them as subtype and supertype.
///
/// Within a cycle the pairs that lead to an earlier type stay, so the choice follows from the names.
pub(crate) fn break_cycles(types: &mut [Type]) -> Vec<[u32; 2]> {
    let mut stratum_of = vec![0; types.len()];
    for (stratum, members) in strata(types).into_iter().enumerate() {
        members.into_iter().for_each(|kind| stratum_of[kind as usize] = stratum);
    }
    let mut removed = Vec::new();
    for (kind, child) in types.iter_mut().zip(0u32..) {
        kind.parents.retain(|&mut parent| {
            let stays = parent < child || stratum_of[parent as usize] != stratum_of[child as usize];
            removed.extend((!stays).then_some([child, parent]));
            stays
        });
    }
    removed
}
