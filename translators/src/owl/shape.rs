//! Recognizes an axiom by the shape of its rule.

use hashbrown::{HashMap, HashSet};
use rdfhom_engine::bg::{Graph, Numbering, Rule};
use rdfhom_engine::{Arg, Node};
use rdfhom_rdf::vocab::SAME_AS;

use super::axiom::{Axiom, Expression, Spelling};
use crate::conventions::OWN;

type Link = (Arg, Node, Arg);

/// The atoms of one graph of a rule.
#[derive(Default)]
struct Atoms {
    links: Vec<Link>,
    /// The types that no signature implies.
    classes: Vec<(Arg, Node)>,
    /// The first type of each node, unless that is true of everything.
    first_types: HashMap<Arg, Node>,
}

/// A rule or a constraint, without what its vocabulary implies.
pub(crate) struct Shape {
    body: Atoms,
    head: Atoms,
    equalities: Vec<[Arg; 2]>,
    /// The first variable that the body lacks.
    first_invented: u32,
    /// Whether to read a type as a part of the axiom even where a signature implies it.
    has_class: bool,
}

impl Atoms {
    /// `known` has the types that each node has already, and gains those of this graph.
    fn new(
        graph: &Graph,
        args: &[Arg],
        numbering: &Numbering,
        known: &mut HashMap<Arg, Vec<u32>>,
    ) -> Option<Self> {
        let vocabulary = numbering.vocabulary;
        let mut atoms = Self::default();
        for relation in &graph.relations {
            let [from, to] =
                <[u32; 2]>::try_from(&*relation.args).ok()?.map(|at| args[at as usize]);
            let signature = &vocabulary.relation_types[relation.kind as usize].signature;
            for (arg, demanded) in [from, to].into_iter().zip(signature) {
                known.entry(arg).or_default().extend(demanded);
            }
            atoms.links.push((from, numbering.relation_types[relation.kind as usize], to));
        }
        for (concept, &arg) in graph.concepts.iter().zip(args) {
            let implied = known.entry(arg).or_default();
            for (at, &kind) in concept.types.iter().enumerate() {
                let class = numbering.concept_types[kind as usize];
                if vocabulary.concept_types[kind as usize].name.starts_with(OWN) {
                    return None;
                }
                if at == 0 && !vocabulary.universal.contains(&kind) {
                    atoms.first_types.insert(arg, class);
                }
                if !vocabulary.specializes(implied, &[kind]) {
                    atoms.classes.push((arg, class));
                }
            }
            implied.extend(&concept.types);
        }
        Some(atoms)
    }

    /// The class of each of `places`, provided that none has two and no other node has any.
    fn classes_at<const N: usize>(&self, places: [Arg; N]) -> Option<[Option<Node>; N]> {
        let mut found = [None; N];
        for &(arg, class) in &self.classes {
            let slot = &mut found[places.iter().position(|&place| place == arg)?];
            if slot.replace(class).is_some() {
                return None;
            }
        }
        Some(found)
    }
}

/// Whether all are variables, and no two are the same.
fn are_apart(args: &[Arg]) -> bool {
    let mut seen = HashSet::new();
    args.iter().all(|arg| arg.var().is_some_and(|var| seen.insert(var)))
}

impl Shape {
    /// The axiom that says just what the rule says.
    pub(crate) fn of_rule(
        rule: &Rule,
        numbering: &Numbering,
        spelling: Option<Spelling>,
    ) -> Option<Axiom> {
        let shape =
            Self::new(&rule.hypothesis, &rule.conclusion, &rule.couples, numbering, spelling)?;
        match (&*shape.head.links, &*shape.equalities) {
            (&[(a, SAME_AS, b)], []) | ([], &[[a, b]]) if shape.head.classes.is_empty() => {
                shape.equality(a, b)
            }
            (&[link], []) => shape.link(link),
            ([], []) => match *shape.head.classes {
                [(thing, class)] => shape.typing(thing, class),
                [] if shape.head.first_types.len() == 1 => {
                    let (&thing, &class) = shape.head.first_types.iter().next()?;
                    shape.typing(thing, class)
                }
                _ => None,
            },
            _ => None,
        }
    }

    /// The axiom that says just what the negative constraint says.
    pub(crate) fn of_constraint(
        graph: &Graph,
        numbering: &Numbering,
        spelling: Option<Spelling>,
    ) -> Option<Axiom> {
        Self::new(graph, &Graph::default(), &[], numbering, spelling)?.clash()
    }

    fn new(
        hypothesis: &Graph,
        conclusion: &Graph,
        couples: &[[u32; 2]],
        numbering: &Numbering,
        spelling: Option<Spelling>,
    ) -> Option<Self> {
        let (premises, conditions) = numbering.args(hypothesis, &[], Arg::Var);
        let given = Vec::from_iter(couples.iter().map(|&[from, to]| (to, premises[from as usize])));
        let first_invented = premises.len() as u32;
        let (conclusions, equalities) =
            numbering.args(conclusion, &given, |node| Arg::Var(first_invented + node));
        let mut known = HashMap::new();
        let body = Atoms::new(hypothesis, &premises, numbering, &mut known)?;
        let head = Atoms::new(conclusion, &conclusions, numbering, &mut known)?;
        let has_class = spelling.is_some_and(Spelling::has_class);
        conditions.is_empty().then_some(Self { body, head, equalities, first_invented, has_class })
    }

    /// As [`Atoms::classes_at`], where a node with no class of its own has the one of its signature.
    fn classes_at<const N: usize>(&self, places: [Arg; N]) -> Option<[Option<Node>; N]> {
        let mut found = self.body.classes_at(places)?;
        for (class, place) in found.iter_mut().zip(places) {
            *class = class.or(self.body.first_types.get(&place).copied());
        }
        Some(found)
    }

    /// Whether the axiom is about properties alone.
    fn is_unqualified(&self) -> bool {
        self.body.classes.is_empty() && !self.has_class
    }

    /// The classes of a body that is about one variable and has no link.
    fn conjunction(&self, thing: Arg) -> Option<Vec<Node>> {
        let classes = self.body.classes.iter().map(|&(arg, class)| (arg == thing).then_some(class));
        classes
            .collect::<Option<Vec<Node>>>()
            .filter(|all| thing.var().is_some() && !all.is_empty())
    }

    fn typing(&self, thing: Arg, class: Node) -> Option<Axiom> {
        Some(match (&*self.body.links, thing) {
            ([], Arg::Node(thing)) if self.body.classes.is_empty() => Axiom::Member(thing, class),
            ([], _) => match self.conjunction(thing)? {
                parts if parts.len() == 1 => Axiom::SubClass(parts[0], class),
                parts => Axiom::Sufficient(class, Expression::Intersection(parts)),
            },
            (&[(x @ Arg::Var(_), property, Arg::Node(value))], _) if x == thing => {
                self.body.classes_at([])?;
                Axiom::Sufficient(class, Expression::Value { property, value })
            }
            // With no class, it is a domain or a range.
            (&[(x, .., y)], _) if !are_apart(&[x, y]) || self.is_unqualified() => return None,
            (&[(x, property, y)], _) if x == thing => {
                let [filler] = self.classes_at([y])?;
                Axiom::Sufficient(class, Expression::Some { property, class: filler })
            }
            (&[(x, property, y)], _) if y == thing => {
                let [owner] = self.classes_at([x])?;
                Axiom::Necessary(owner?, Expression::All { property, class })
            }
            _ => return None,
        })
    }

    fn link(&self, (from, property, to): Link) -> Option<Axiom> {
        if self.body.links.is_empty() {
            let [owner] = *self.conjunction(from)? else { return None };
            let [filler] = self.head.classes_at([to])?;
            let expression = match to {
                Arg::Node(value) if filler.is_none() => Expression::Value { property, value },
                Arg::Var(var) if var >= self.first_invented => {
                    let named = self.head.first_types.get(&to).copied();
                    Expression::Some { property, class: filler.or(named) }
                }
                _ => return None,
            };
            return Some(Axiom::Necessary(owner, expression));
        }
        self.body.classes_at([])?;
        self.head.classes_at([])?;
        match *self.body.links {
            [(x, _, y)] if !are_apart(&[x, y]) => None,
            [(x, other, y)] if [x, y] == [from, to] => Some(Axiom::SubProperty(other, property)),
            [(x, other, y)] if [y, x] == [from, to] => Some(Axiom::Inverse(other, property)),
            _ => Some(Axiom::Chain(property, self.path(from, to)?)),
        }
    }

    /// The properties of the body, if it is a simple path.
    fn path(&self, start: Arg, end: Arg) -> Option<Vec<Node>> {
        let links = &self.body.links;
        let next: HashMap<Arg, &Link> = links.iter().map(|link| (link.0, link)).collect();
        let mut stops = vec![start];
        let mut path = Vec::new();
        for _ in links {
            let &(_, property, to) = *next.get(stops.last()?)?;
            stops.push(to);
            path.push(property);
        }
        (stops.last() == Some(&end) && are_apart(&stops)).then_some(path)
    }

    fn equality(&self, a: Arg, b: Arg) -> Option<Axiom> {
        let are_equated = |x, y| [x, y] == [a, b] || [y, x] == [a, b];
        match *self.body.links {
            [(x, SAME_AS, y)] if are_equated(x, y) && are_apart(&[x, y]) => {
                self.body.classes_at([]).map(|_| Axiom::Equality)
            }
            [(x, property, y), (same, other, z)] if (x, property) == (same, other) => {
                if !are_equated(y, z) || !are_apart(&[x, y, z]) {
                    return None;
                } else if self.is_unqualified() {
                    return Some(Axiom::Functional(property));
                }
                let [owner, class, second] = self.classes_at([x, y, z])?;
                let expression = Expression::AtMost { most: 1, property, class };
                (class == second).then_some(Axiom::Necessary(owner?, expression))
            }
            _ => self.key(a, b),
        }
    }

    fn key(&self, a: Arg, b: Arg) -> Option<Axiom> {
        let links = &self.body.links;
        let values = |thing| {
            let own = links.iter().filter(move |link| link.0 == thing);
            own.map(|&(_, property, value)| (property, value))
        };
        let (key, shared): (Vec<Node>, Vec<Arg>) = values(a).unzip();
        if links.len() != 2 * key.len()
            || values(a).collect::<HashSet<_>>() != values(b).collect::<HashSet<_>>()
            || !are_apart(&[&[a, b], &shared[..]].concat())
        {
            return None;
        }
        match *key {
            [] => None,
            [property] if self.is_unqualified() => Some(Axiom::InverseFunctional(property)),
            _ => {
                let [class, second] = self.classes_at([a, b])?;
                (class == second).then_some(Axiom::Key(class?, key))
            }
        }
    }

    fn clash(&self) -> Option<Axiom> {
        let is_plain = self.body.classes.is_empty();
        Some(match *self.body.links {
            [] => match *self.conjunction(self.body.classes.first()?.0)? {
                [a, b] if self.has_class => Axiom::Necessary(a, Expression::Complement(b)),
                [a, b] => Axiom::Disjoint(a, b),
                ref classes => Axiom::Empty(classes.into()),
            },
            [(Arg::Node(x), p, Arg::Node(y))] if is_plain => Axiom::Negative([x, p, y]),
            [(x, p, y)] if is_plain && x == y => Axiom::Irreflexive(p),
            [(x, _, y), ..] if !are_apart(&[x, y]) => return None,
            [(x, property, y)] => {
                let [owner, class] = self.classes_at([x, y])?;
                Axiom::Necessary(owner?, Expression::AtMost { most: 0, property, class })
            }
            [(x, p, y), second] if is_plain && second == (y, p, x) => Axiom::Asymmetric(p),
            [(x, p, y), (v, q, w)] if is_plain && [x, y] == [v, w] => {
                Axiom::DisjointProperties(p, q)
            }
            _ => return None,
        })
    }
}
