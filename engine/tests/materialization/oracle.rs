//! A chase by the book, which shares no code with the solver.

use std::collections::{BTreeMap, BTreeSet};

use rdfhom_engine::rules::Rule;
use rdfhom_engine::{Arg, Node, Pattern, Var};

/// A relation and a row.
pub(crate) type Facts = BTreeSet<(u32, Vec<Node>)>;
pub(crate) type Images = BTreeMap<Var, Node>;
pub(crate) type Atoms = Vec<(u32, Vec<Arg>)>;

/// The nodes from here on are invented.
pub(crate) const INVENTED: Node = 100;

pub(crate) fn atoms(pattern: &Pattern, name: impl Fn(Node) -> Node) -> Atoms {
    let arg = |&arg: &Arg| arg.node().map_or(arg, |node| Arg::Node(name(node)));
    pattern.atoms().map(|atom| (atom.relation, atom.args.iter().map(arg).collect())).collect()
}

pub(crate) fn unify(args: &[Arg], row: &[Node], images: &mut Images) -> bool {
    args.iter().zip(row).all(|(&arg, &node)| match arg {
        Arg::Node(wanted) => wanted == node,
        Arg::Var(var) => *images.entry(var).or_insert(node) == node,
    })
}

/// Shows `visit` each extension of `images` to a match, until it says that it has seen enough.
fn search(
    atoms: &[(u32, Vec<Arg>)],
    facts: &Facts,
    images: &Images,
    visit: &mut dyn FnMut(&Images) -> bool,
) -> bool {
    let Some(((relation, args), rest)) = atoms.split_first() else { return visit(images) };
    facts.iter().filter(|fact| fact.0 == *relation).any(|(_, row)| {
        let mut images = images.clone();
        unify(args, row, &mut images) && search(rest, facts, &images, visit)
    })
}

pub(crate) fn matches(atoms: &Atoms, facts: &Facts) -> Vec<Images> {
    let mut all = Vec::new();
    search(atoms, facts, &Images::new(), &mut |images| {
        all.push(images.clone());
        false
    });
    all
}

pub(crate) fn extends(atoms: &Atoms, facts: &Facts, images: &Images) -> bool {
    search(atoms, facts, images, &mut |_| true)
}

/// Whether `facts` map into `other`, moving only invented nodes.
pub(crate) fn maps_into(facts: &Facts, other: &Facts) -> bool {
    let arg = |&node: &Node| if node < INVENTED { Arg::Node(node) } else { Arg::Var(node) };
    let mut left: Atoms =
        facts.iter().map(|(relation, row)| (*relation, row.iter().map(arg).collect())).collect();
    // Each connected part is matched on its own, with neighbours next to each other.
    while let Some(first) = left.pop() {
        let mut part = vec![first];
        let touches = |part: &Atoms, args: &[Arg]| {
            part.iter()
                .any(|(_, own)| own.iter().any(|arg| arg.var().is_some() && args.contains(arg)))
        };
        while let Some(at) = left.iter().position(|(_, args)| touches(&part, args)) {
            part.push(left.remove(at));
        }
        if !extends(&part, other, &Images::new()) {
            return false;
        }
    }
    true
}

/// A universal model, in which the least of some equal nodes stands for them all.
#[derive(Debug, Default)]
pub(crate) struct Model {
    pub facts: Facts,
    merged: BTreeMap<Node, Node>,
}

impl Model {
    pub(crate) fn name(&self, node: Node) -> Node {
        self.merged.get(&node).map_or(node, |&other| self.name(other))
    }

    /// Applies one match of one rule at a time.
    pub(crate) fn new(rules: &[Rule], facts: Facts) -> Self {
        let mut model = Self { facts, merged: BTreeMap::new() };
        let mut fresh = INVENTED..;
        while rules.iter().any(|rule| model.step(rule, &mut fresh)) {}
        model
    }

    fn step(&mut self, rule: &Rule, fresh: &mut std::ops::RangeFrom<Node>) -> bool {
        let head = atoms(&rule.head, |node| self.name(node));
        for mut images in matches(&atoms(&rule.body, |node| self.name(node)), &self.facts) {
            let mut image = |images: &mut Images, arg: Arg| match arg {
                Arg::Node(node) => node,
                Arg::Var(var) => *images.entry(var).or_insert_with(|| fresh.next().unwrap()),
            };
            for pair in &rule.equalities {
                let [a, b] = pair.map(|arg| self.name(image(&mut images, arg)));
                if a != b {
                    self.merged.insert(a.max(b), a.min(b));
                    self.facts = self.rename(&self.facts);
                    return true;
                }
            }
            if !extends(&head, &self.facts, &images) {
                for (relation, args) in &head {
                    self.facts.insert((
                        *relation,
                        args.iter().map(|&arg| image(&mut images, arg)).collect(),
                    ));
                }
                return true;
            }
        }
        false
    }

    pub(crate) fn rename(&self, facts: &Facts) -> Facts {
        let row = |row: &[Node]| row.iter().map(|&node| self.name(node)).collect();
        facts.iter().map(|(relation, nodes)| (*relation, row(nodes))).collect()
    }
}
