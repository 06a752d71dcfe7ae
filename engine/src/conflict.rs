//! Narrowing a set that fails to one in which every member is needed for the failure.

use crate::Spent;

/// How many members may be tried in all. One try takes at least linear time, and a set may need one
/// try for each member.
const MOST_WORK: usize = 4_000_000;

/// A part of a set that still fails.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Narrowed {
    /// The members, ascending.
    pub members: Vec<u32>,
    /// Whether each is needed. If not, time or the allowance of work ran out first.
    pub is_minimal: bool,
}

/// Deletes ever shorter runs from the ascending `members` for as long as the rest fails.
///
/// `failing` gives a part of its argument that fails, if there is one, and must be monotone.
pub fn narrow(
    mut members: Vec<u32>,
    mut failing: impl FnMut(&[u32]) -> Result<Option<Vec<u32>>, Spent>,
) -> Narrowed {
    let (mut length, mut work) = (members.len(), 0);
    while length > 1 && members.len() > 1 {
        length = length.min(members.len()).div_ceil(2);
        let mut start = 0;
        while start < members.len() {
            let end = members.len().min(start + length);
            let rest = [&members[..start], &members[end..]].concat();
            work += rest.len();
            match if work > MOST_WORK { Err(Spent) } else { failing(&rest) } {
                Ok(Some(part)) => {
                    start = part.partition_point(|&member| member < members[start]);
                    members = part;
                }
                Ok(None) => start = end,
                Err(Spent) => return Narrowed { members, is_minimal: false },
            }
        }
    }
    Narrowed { members, is_minimal: true }
}
