//! From the triples of an ontology to the axioms that need a rule.

use hashbrown::{HashMap, HashSet};
use rdfhom_engine::Node;
use rdfhom_rdf::owl::Vocabulary;
use rdfhom_rdf::vocab::{SAME_AS, SUB_CLASS_OF, TYPE};
use rdfhom_rdf::{Graph, Kind};

use super::axiom::{Axiom, Expression, Spelling};
use super::read::Triples;
use super::restrictions::Restrictions;
use super::skolem::{is_skolem, skolemize};
use crate::TranslateOptions;

/// A longer list of things that differ is not spelled out pair by pair.
const MOST_PAIRWISE: usize = 40;

/// The axioms that one triple stands for, with those that hang on it.
pub(crate) struct Statement {
    pub axioms: Vec<Axiom>,
    pub spelling: Spelling<'static>,
    /// None if they only follow from others.
    pub source: Option<[Node; 3]>,
    /// Whether a blank expression in it is not declared to be a class or a restriction.
    pub is_undeclared: bool,
}

/// What a graph says in OWL.
#[derive(Default)]
pub(crate) struct Ontology {
    pub statements: Vec<Statement>,
    /// Triples that follow, and that the orders or the facts can hold.
    pub implied: Vec<[Node; 3]>,
    /// What each class that was a blank node is.
    pub definitions: HashMap<Node, Expression>,
}

impl Ontology {
    /// The axioms that `options` ask for, and the graph with its terms in order of their text.
    pub(crate) fn read(graph: Graph, options: &TranslateOptions) -> (Self, Graph) {
        if !options.is_owl_rl() && !options.owl {
            return (Self::default(), graph.sorted_by_text());
        }
        let (graph, stem) =
            if options.is_owl_rl() { skolemize(graph) } else { (graph, String::new()) };
        let (mut terms, table, prefixes) = graph.sorted_by_text().into_parts();
        let owl = Vocabulary::new(&mut terms);
        let graph = Graph::from_parts(terms, table, prefixes);
        let mut reader = Reader {
            triples: Triples(&graph),
            owl,
            existentials: options.existentials,
            ontology: Self::default(),
            read: None,
            stand_ins: HashMap::new(),
            helpers: 0,
        };
        if options.is_owl_rl() {
            reader.all_axioms();
        } else {
            for &triple in graph.rows() {
                reader.simple_axiom(triple);
            }
        }
        let Reader { ontology, helpers, .. } = reader;
        let (mut terms, table, prefixes) = graph.into_parts();
        for number in 0..helpers {
            terms.intern_iri(&format!("{stem}group.{number}"));
        }
        (ontology, Graph::from_parts(terms, table, prefixes))
    }
}

/// The classes that take the place of a blank expression.
#[derive(Clone, Copy)]
struct StandIns {
    below: Option<Node>,
    above: Option<Node>,
}

struct Reader<'a> {
    triples: Triples<'a>,
    owl: Vocabulary,
    existentials: bool,
    ontology: Ontology,
    /// The classes from whose members something is concluded. With none given, all are.
    read: Option<HashSet<Node>>,
    stand_ins: HashMap<Node, StandIns>,
    /// How many new names are in use. They follow the last term.
    helpers: usize,
}

impl Reader<'_> {
    fn state(&mut self, axioms: Vec<Axiom>, word: &'static str, source: [Node; 3]) {
        self.ontology.statements.push(Statement {
            axioms,
            spelling: Spelling(word),
            source: Some(source),
            is_undeclared: false,
        });
    }

    fn derive(&mut self, axioms: Vec<Axiom>) {
        self.ontology.statements.push(Statement {
            axioms,
            spelling: Spelling::ELSEWHERE,
            source: None,
            is_undeclared: false,
        });
    }

    fn is_blank(&self, node: Node) -> bool {
        self.triples.0.terms().kind(node) == Kind::Blank
    }

    /// The OWL term that makes a triple an axiom.
    fn keyword(&self, [_, predicate, object]: [Node; 3]) -> (bool, &str) {
        (predicate == TYPE, self.triples.word(if predicate == TYPE { object } else { predicate }))
    }

    /// What `--owl` takes.
    fn simple_axiom(&mut self, triple @ [subject, _, object]: [Node; 3]) {
        let (axiom, word) = match self.keyword(triple) {
            _ if self.is_blank(subject) || self.is_blank(object) => return,
            (false, "disjointWith") => (Axiom::Disjoint(subject, object), "disjointWith"),
            (false, "equivalentClass") => (Axiom::SubClass(subject, object), "equivalentClass"),
            (false, "equivalentProperty") => {
                (Axiom::SubProperty(subject, object), "equivalentProperty")
            }
            (false, "inverseOf") => (Axiom::Inverse(subject, object), "inverseOf"),
            (true, "SymmetricProperty") => (Axiom::Inverse(subject, subject), "SymmetricProperty"),
            (true, "TransitiveProperty") => {
                (Axiom::Chain(subject, vec![subject; 2]), "TransitiveProperty")
            }
            _ => return,
        };
        let converse = axiom.converse().filter(|_| Spelling(word).is_both_ways());
        self.state([axiom].into_iter().chain(converse).collect(), word, triple);
    }

    fn all_axioms(&mut self) {
        let triples = self.triples;
        let concludes_from_thing = triples.concludes_from_thing();
        if !concludes_from_thing {
            self.read = Some(self.read_classes());
        }
        let mut has_differences = false;
        for &triple @ [subject, predicate, object] in triples.0.rows() {
            self.simple_axiom(triple);
            self.class_axiom(triple);
            self.other_axiom(triple);
            has_differences |= predicate == self.owl.different_from;
            if concludes_from_thing && predicate == TYPE && object == self.owl.class {
                self.derive(vec![Axiom::SubClass(subject, self.owl.thing)]);
            }
        }
        self.order_restrictions();
        if has_differences {
            self.derive(vec![Axiom::Irreflexive(self.owl.different_from)]);
        }
        let axioms = self.ontology.statements.iter().flat_map(|statement| &statement.axioms);
        let mut heads = axioms.filter_map(Axiom::rule).map(|rule| rule.head);
        if triples.0.rows().iter().any(|row| row[1] == SAME_AS)
            || heads.any(|head| head.atoms().any(|atom| atom.args[1].node() == Some(SAME_AS)))
        {
            self.derive(vec![Axiom::Equality]);
        }
    }

    /// A class that is only ever a superclass needs no rule that finds its members. Leaving those out
    /// keeps the rules of OWL 2 QL linear.
    fn read_classes(&self) -> HashSet<Node> {
        let triples = self.triples;
        let mut pending = Vec::new();
        for &triple @ [subject, ..] in triples.0.rows() {
            pending.extend(triples.premises(triple));
            if !triples.expressions(triple).is_empty()
                && (!self.is_anonymous(subject) || triples.definitions(subject).len() > 1)
            {
                pending.push(subject);
            }
        }
        let mut read = HashSet::new();
        while let Some(class) = pending.pop() {
            if !read.insert(class) {
                continue;
            }
            for expression in triples.definitions(class) {
                match expression {
                    Expression::Some { class, .. } => pending.extend(class),
                    Expression::Intersection(parts) | Expression::Union(parts) => {
                        pending.extend(parts)
                    }
                    _ => {}
                }
            }
        }
        read
    }

    fn is_anonymous(&self, class: Node) -> bool {
        self.is_blank(class) || is_skolem(self.triples.0.terms(), class)
    }

    fn is_read(&self, class: Node) -> bool {
        self.read.as_ref().is_none_or(|read| read.contains(&class))
    }

    fn class_axiom(&mut self, triple @ [subject, predicate, object]: [Node; 3]) {
        let is_equivalence = predicate == self.owl.equivalent_class;
        if predicate != SUB_CLASS_OF && !is_equivalence {
            if self.is_blank(subject) {
                return;
            }
            for expression in self.triples.expressions(triple) {
                let above = Some(subject).filter(|&class| self.is_read(class));
                let axioms = self.bounds(&expression, StandIns { below: Some(subject), above });
                self.state(axioms, Spelling::DEFINITION.0, triple);
                if self.is_anonymous(subject) {
                    self.ontology.definitions.insert(subject, expression);
                }
            }
            return;
        }
        let (blank, class) = match [subject, object].map(|end| self.is_blank(end)) {
            [true, false] => (subject, object),
            [false, true] => (object, subject),
            _ => return,
        };
        let stand_ins = StandIns {
            below: (is_equivalence || blank == object).then_some(class),
            above: (is_equivalence || blank == subject).then_some(class),
        };
        self.stand_ins.insert(blank, stand_ins);
        for expression in self.triples.definitions(blank) {
            let axioms = self.bounds(&expression, stand_ins);
            self.ontology.statements.push(Statement {
                axioms,
                spelling: Spelling(if is_equivalence { "equivalentClass" } else { "subClassOf" }),
                source: Some(triple),
                is_undeclared: !["Class", "Restriction"]
                    .iter()
                    .any(|&a| self.triples.is_a(blank, a)),
            });
        }
    }

    /// What it means for these classes to lie below and above the expression.
    fn bounds(
        &mut self,
        expression: &Expression,
        StandIns { below, above }: StandIns,
    ) -> Vec<Axiom> {
        let implied = &mut self.ontology.implied;
        match (expression, below, above) {
            (Expression::Intersection(parts), Some(class), _) => {
                implied.extend(parts.iter().map(|&part| [class, SUB_CLASS_OF, part]));
            }
            (Expression::Union(parts), _, Some(class)) => {
                implied.extend(parts.iter().map(|&part| [part, SUB_CLASS_OF, class]));
            }
            (Expression::OneOf(members), _, Some(class)) => {
                implied.extend(members.iter().map(|&member| [member, TYPE, class]));
            }
            _ => {}
        }
        let below =
            below.filter(|_| self.existentials || !matches!(expression, Expression::Some { .. }));
        let sufficient = above.map(|class| Axiom::Sufficient(class, expression.clone()));
        let necessary = below.map(|class| Axiom::Necessary(class, expression.clone()));
        sufficient.into_iter().chain(necessary).collect()
    }

    fn other_axiom(&mut self, triple @ [subject, _, object]: [Node; 3]) {
        let triples = self.triples;
        let (axiom, word) = match self.keyword(triple) {
            (true, "FunctionalProperty") => {
                (Some(Axiom::Functional(subject)), "FunctionalProperty")
            }
            (true, "InverseFunctionalProperty") => {
                (Some(Axiom::InverseFunctional(subject)), "InverseFunctionalProperty")
            }
            (true, "IrreflexiveProperty") => {
                (Some(Axiom::Irreflexive(subject)), "IrreflexiveProperty")
            }
            (true, "AsymmetricProperty") => {
                (Some(Axiom::Asymmetric(subject)), "AsymmetricProperty")
            }
            (false, "propertyDisjointWith") => {
                (Some(Axiom::DisjointProperties(subject, object)), "propertyDisjointWith")
            }
            (false, "propertyChainAxiom") => {
                (triples.list(object).map(|path| Axiom::Chain(subject, path)), "propertyChainAxiom")
            }
            (false, "hasKey") => {
                (triples.list(object).map(|key| Axiom::Key(subject, key)), "hasKey")
            }
            (false, "targetIndividual" | "targetValue") => {
                for source in triples.objects(subject, "sourceIndividual") {
                    for property in triples.objects(subject, "assertionProperty") {
                        let axiom = Axiom::Negative([source, property, object]);
                        self.state(vec![axiom], "NegativePropertyAssertion", triple);
                    }
                }
                return;
            }
            (false, "members" | "distinctMembers") => return self.group(triple),
            _ => return,
        };
        self.state(Vec::from_iter(axiom), word, triple);
    }

    /// A list whose members differ, or are disjoint, two by two.
    fn group(&mut self, triple @ [subject, predicate, list]: [Node; 3]) {
        type Pair = fn(Node, Node) -> Axiom;
        let different: Pair = |a, b| Axiom::Negative([a, SAME_AS, b]);
        let disjoint: Pair = |a, b| Axiom::Empty(vec![a, b]);
        // The axiom for two members, that for a member and its half, and that for two halves.
        let forms: [(&str, [Pair; 3]); 3] = [
            ("AllDifferent", [different, Axiom::Member, disjoint]),
            ("AllDisjointClasses", [disjoint, Axiom::SubClass, disjoint]),
            (
                "AllDisjointProperties",
                [Axiom::DisjointProperties, Axiom::SubProperty, Axiom::DisjointProperties],
            ),
        ];
        let members = self.triples.list(list).unwrap_or_default();
        for (word, [apart, within, halves_apart]) in forms {
            let fits = word == "AllDifferent" || self.triples.word(predicate) == "members";
            if !fits || !self.triples.is_a(subject, word) {
                continue;
            }
            let mut axioms = Vec::new();
            if members.len() <= MOST_PAIRWISE {
                for (at, &member) in members.iter().enumerate() {
                    axioms.extend(members[at + 1..].iter().map(|&other| apart(member, other)));
                    if word == "AllDifferent" && members[..at].contains(&member) {
                        self.ontology.implied.push([member, SAME_AS, member]);
                    }
                }
            } else {
                // Two places in the list differ in some bit, and each bit cuts it into two halves.
                for bit in 0..=(members.len() - 1).ilog2() {
                    let halves = [self.helper(), self.helper()];
                    axioms.push(halves_apart(halves[0], halves[1]));
                    let placed = members.iter().enumerate();
                    axioms
                        .extend(placed.map(|(at, &member)| within(member, halves[at >> bit & 1])));
                }
            }
            for axiom in axioms {
                self.state(vec![axiom], word, triple);
            }
        }
    }

    fn helper(&mut self) -> Node {
        self.helpers += 1;
        (self.triples.0.terms().len() + self.helpers - 1) as Node
    }

    fn order_restrictions(&mut self) {
        let restrictions = Restrictions::new(self.triples, self.owl.thing, self.owl.nothing);
        let stand_ins = |&restriction: &Node| match self.stand_ins.get(&restriction) {
            Some(&stand_ins) => stand_ins,
            None if self.is_blank(restriction) => StandIns { below: None, above: None },
            None => StandIns {
                below: Some(restriction),
                above: Some(restriction).filter(|&class| self.is_read(class)),
            },
        };
        let groups = &restrictions.groups;
        let above = |members: &[Node]| {
            Vec::from_iter(members.iter().filter_map(|member| stand_ins(member).above))
        };
        let uppers = Vec::from_iter(groups.iter().map(|(_, members)| above(members)));
        let mut axioms = Vec::new();
        for (number, ((kind, ..), members)) in groups.iter().enumerate() {
            // The rules give the value that these go through.
            if *kind == "hasValue" || (*kind == "someValuesFrom" && self.existentials) {
                continue;
            }
            for &upper in restrictions.above(number).flat_map(|group| &uppers[group]) {
                let lowers = members.iter().filter_map(|member| stand_ins(member).below);
                axioms.extend(lowers.map(|lower| Axiom::SubClass(lower, upper)));
            }
        }
        let mut seen = HashSet::new();
        axioms.retain(|axiom| seen.insert(axiom.clone()));
        self.derive(axioms);
    }
}
