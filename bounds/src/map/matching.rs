//! Whether each predicate of the target can be the image of a different predicate of the source.

/// Whether all `goals` can be matched to different `sources`. Both are numbered from zero.
pub(super) fn covers(
    goals: usize,
    sources: usize,
    can_take: impl Fn(usize, usize) -> bool,
) -> bool {
    let (mut goal_of, mut source_of) = (vec![None; sources], vec![None; goals]);
    (0..goals).all(|root| {
        // A breadth-first search for an augmenting path.
        let (mut wanted_by, mut queue) =
            (vec![None; sources], std::collections::VecDeque::from([root]));
        while let Some(goal) = queue.pop_front() {
            for source in 0..sources {
                if wanted_by[source].is_some() || !can_take(source, goal) {
                    continue;
                }
                wanted_by[source] = Some(goal);
                if let Some(other) = goal_of[source] {
                    queue.push_back(other);
                    continue;
                }
                let mut next = Some(source);
                while let Some((source, goal)) =
                    next.and_then(|source| Some((source, wanted_by[source]?)))
                {
                    goal_of[source] = Some(goal);
                    next = source_of[goal].replace(source);
                }
                return true;
            }
        }
        false
    })
}
