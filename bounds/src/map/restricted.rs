//! Maps in which every vertex has a known image, so that each predicate chooses on its own.
//!
//! Only `+` ties the choices together, and a matching tells whether those so far can be completed.
//! So no choice is a dead end, and each map comes after polynomial time.

use std::ops::ControlFlow;

use rdfhom_engine::{Budget, Node, Spent};

use super::matching::covers;

/// Shows `visit` each way to pick one of each list of `choices` so that all of `goals` are picked.
pub(super) fn for_each(
    choices: &[Vec<Node>],
    goals: &[Node],
    budget: Budget,
    visit: &mut dyn FnMut(&[Node]) -> ControlFlow<()>,
) -> Result<(), Spent> {
    let can_be_completed = |picked: &[Node]| {
        let open: Vec<Node> = goals.iter().copied().filter(|goal| !picked.contains(goal)).collect();
        let rest = &choices[picked.len()..];
        covers(open.len(), rest.len(), |source, goal| rest[source].contains(&open[goal]))
    };
    if choices.iter().any(Vec::is_empty) || !can_be_completed(&[]) {
        return Ok(());
    }
    let (mut picked, mut untried) =
        (Vec::new(), Vec::from_iter(choices.first().map(|first| first.iter())));
    if choices.is_empty() {
        _ = visit(&[]);
    }
    while let Some(next) = untried.last_mut().map(Iterator::next) {
        budget.check()?;
        picked.truncate(untried.len() - 1);
        let Some(&choice) = next else {
            untried.pop();
            continue;
        };
        picked.push(choice);
        if choices[picked.len() - 1].len() == 1 || can_be_completed(&picked) {
            match choices.get(picked.len()) {
                Some(next) => untried.push(next.iter()),
                None if visit(&picked).is_break() => break,
                None => {}
            }
        }
    }
    Ok(())
}
