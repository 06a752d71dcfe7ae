use hashbrown::HashMap;
use petgraph::unionfind::UnionFind;
use smallvec::SmallVec;

use crate::{Groups, Node};

/// A variable of a [`Pattern`]. Variables are dense numbers, from zero.
pub type Var = u32;

/// The image of a variable that stands in no atom.
pub const UNBOUND: Node = Node::MAX;

/// An argument of an atom.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Arg {
    /// A node of the pattern that may go anywhere.
    Var(Var),
    /// A node of the target, which stays where it is.
    Node(Node),
}

impl Arg {
    /// The variable, if this is one.
    pub fn var(self) -> Option<Var> {
        match self {
            Self::Var(var) => Some(var),
            Self::Node(_) => None,
        }
    }

    /// The node, if this is one.
    pub fn node(self) -> Option<Node> {
        match self {
            Self::Var(_) => None,
            Self::Node(node) => Some(node),
        }
    }

    /// Where the argument goes when each variable goes to its entry in `images`.
    #[inline]
    pub fn image(self, images: &[Node]) -> Node {
        match self {
            Self::Var(var) => images[var as usize],
            Self::Node(node) => node,
        }
    }
}

/// A relation node of a [`Pattern`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Atom<'a> {
    /// The number of the target's relation that must hold the atom's image.
    pub relation: u32,
    /// One argument for each column of that relation.
    pub args: &'a [Arg],
}

impl<'a> Atom<'a> {
    /// The atom's variables, with repeats.
    pub fn vars(self) -> impl Iterator<Item = Var> + Clone + 'a {
        self.args.iter().filter_map(|arg| arg.var())
    }

    /// The atom's variables, each once, in order of appearance.
    pub(crate) fn scope(self) -> SmallVec<[Var; 4]> {
        let mut scope = SmallVec::new();
        for var in self.vars() {
            if !scope.contains(&var) {
                scope.push(var);
            }
        }
        scope
    }

    /// The row that the atom becomes under `images`.
    pub fn image(self, images: &[Node]) -> SmallVec<[Node; 4]> {
        self.args.iter().map(|arg| arg.image(images)).collect()
    }
}

/// The graph to be mapped: a conjunction of atoms.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Pattern {
    variables: u32,
    /// Each atom's relation, and where its arguments end.
    atoms: Vec<(u32, u32)>,
    args: Vec<Arg>,
}

impl Pattern {
    /// A pattern with no atoms, which maps into anything.
    pub fn new() -> Self {
        Self::default()
    }

    /// A variable that the pattern does not use yet.
    pub fn add_variable(&mut self) -> Var {
        self.variables += 1;
        self.variables - 1
    }

    /// Adds an atom. Its variables need no declaration.
    pub fn push(&mut self, relation: u32, args: impl IntoIterator<Item = Arg>) {
        for arg in args {
            if let Arg::Var(var) = arg {
                self.variables = self.variables.max(var + 1);
            }
            self.args.push(arg);
        }
        self.atoms.push((relation, self.args.len() as u32));
    }

    /// One more than the largest variable.
    pub fn variables(&self) -> usize {
        self.variables as usize
    }

    /// The number of atoms.
    pub fn len(&self) -> usize {
        self.atoms.len()
    }

    /// Whether there are no atoms.
    pub fn is_empty(&self) -> bool {
        self.atoms.is_empty()
    }

    /// The atom that was added at position `index`.
    pub fn atom(&self, index: u32) -> Atom<'_> {
        let start = index.checked_sub(1).map_or(0, |previous| self.atoms[previous as usize].1);
        let (relation, end) = self.atoms[index as usize];
        Atom { relation, args: &self.args[start as usize..end as usize] }
    }

    /// The atoms, in the order in which they were added.
    pub fn atoms(&self) -> impl ExactSizeIterator<Item = Atom<'_>> + Clone {
        (0..self.len() as u32).map(|index| self.atom(index))
    }

    /// The pattern with each node replaced. `replace` also gets the node's column.
    #[must_use]
    pub fn map_nodes(&self, replace: impl Fn(usize, Node) -> Node) -> Self {
        let args = self.atoms().flat_map(|atom| atom.args.iter().enumerate());
        let args = args
            .map(|(column, &arg)| arg.node().map_or(arg, |node| Arg::Node(replace(column, node))));
        Self { variables: self.variables, atoms: self.atoms.clone(), args: args.collect() }
    }

    /// For each variable, the atoms in which it stands.
    pub(crate) fn occurrences(&self) -> Groups<u32> {
        let pairs = self.atoms().zip(0..).flat_map(|(atom, index)| {
            let firsts = atom
                .args
                .iter()
                .enumerate()
                .filter(move |&(at, arg)| !atom.args[..at].contains(arg));
            firsts.filter_map(move |(_, arg)| Some((arg.var()?, index)))
        });
        Groups::new(self.variables(), pairs)
    }

    /// The atoms, grouped where variables connect them. A ground atom is a group of its own.
    pub fn components(&self) -> Groups<u32> {
        let mut connected = UnionFind::new(self.variables());
        for atom in self.atoms() {
            for (a, b) in atom.vars().zip(atom.vars().skip(1)) {
                connected.union(a, b);
            }
        }
        let mut numbers = vec![None; self.variables()];
        let mut count = 0;
        let mut fresh = || {
            count += 1;
            count - 1
        };
        let number = |atom: Atom| match atom.vars().next() {
            Some(var) => *numbers[connected.find_mut(var) as usize].get_or_insert_with(&mut fresh),
            None => fresh(),
        };
        let components: Vec<u32> = self.atoms().map(number).collect();
        Groups::new(count as usize, components.iter().copied().zip(0..))
    }

    /// Whether the variables first appear in the order of their numbers, with none left out.
    pub(crate) fn is_numbered_densely(&self) -> bool {
        let mut vars = self.args.iter().filter_map(|arg| arg.var());
        vars.try_fold(0, |next, var| (var <= next).then(|| next.max(var + 1)))
            == Some(self.variables)
    }

    /// The pattern of just `atoms`, which ascend, with its variables renumbered, and what each was called here.
    pub fn part(&self, atoms: &[u32]) -> (Pattern, Vec<Var>) {
        if atoms.len() == self.len() && self.is_numbered_densely() {
            return (self.clone(), (0..self.variables).collect());
        }
        let mut part = Pattern::new();
        part.args.reserve(atoms.len() * 3);
        let mut originals = Vec::new();
        let mut numbers = HashMap::with_capacity(if atoms.len() > 8 { atoms.len() } else { 0 });
        let mut renumber = |var| {
            // Most parts are tiny, and a scan beats a hash table there.
            let known = match atoms.len() {
                ..=8 => originals.iter().position(|&original| original == var),
                _ => Some(*numbers.entry(var).or_insert(originals.len())),
            };
            let number = known.unwrap_or(originals.len());
            if number == originals.len() {
                originals.push(var);
            }
            Arg::Var(number as Var)
        };
        for atom in atoms.iter().map(|&index| self.atom(index)) {
            part.push(atom.relation, atom.args.iter().map(|&a| a.var().map_or(a, &mut renumber)));
        }
        (part, originals)
    }
}
