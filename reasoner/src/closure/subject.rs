//! All that follows about one subject under a closed schema.
//!
//! Every RDFS rule but rdfs3 keeps the subject of one of its premises. So given the classes that
//! ranges send its way, a subject can be saturated with no look at any other.

use rdfhom_engine::Node;
use rdfhom_rdf::vocab::*;

use super::schema::Schema;

/// A predicate and an object.
pub(crate) type Pair = [Node; 2];

/// The predicates whose objects bring their ancestors along are numbered 0, 1 and 2.
const CHAINED: usize = 3;
const _: () = assert!(TYPE == 0 && SUB_CLASS_OF == 1 && SUB_PROPERTY_OF == 2);

pub(super) fn is_chained(predicate: Node) -> bool {
    (predicate as usize) < CHAINED
}

/// Scratch space for saturating one subject after another.
#[derive(Debug)]
pub(crate) struct Saturator<'a> {
    schema: &'a Schema,
    subject: Node,
    /// For each term, under which chained predicates it is known to be an object, one bit each.
    known: Vec<u8>,
    /// Chained pairs whose consequences are still to be drawn.
    pending: Vec<Pair>,
    found: Vec<Pair>,
}

impl<'a> Saturator<'a> {
    pub(crate) fn new(schema: &'a Schema) -> Self {
        Self { schema, subject: 0, known: Vec::new(), pending: Vec::new(), found: Vec::new() }
    }

    /// What follows about `subject` from its `stated` triples, which are sorted, and from its being an
    /// object of the predicates `incoming`. The result is sorted, and has no stated pair.
    pub(crate) fn saturate(
        &mut self,
        subject: Node,
        stated: &[[Node; 3]],
        incoming: impl Iterator<Item = Node>,
    ) -> &[Pair] {
        self.subject = subject;
        self.found.clear();
        for implied in incoming.filter_map(|predicate| self.schema.implications(predicate)) {
            self.pending.extend(implied.ranges.iter().map(|&class| [TYPE, class]));
        }
        for same in stated.chunk_by(|a, b| a[1] == b[1]) {
            let predicate = same[0][1];
            if is_chained(predicate) {
                self.pending.extend(same.iter().map(|triple| [predicate, triple[2]]));
            } else {
                self.inherit(predicate, same.iter().map(|triple| triple[2]));
            }
        }
        self.follow_chains();

        self.found.sort_unstable_by_key(|&[p, o]| u64::from(p) << 32 | u64::from(o));
        self.found.dedup();
        let mut stated = stated.iter().map(|triple| [triple[1], triple[2]]).peekable();
        self.found.retain(|pair| {
            if is_chained(pair[0]) {
                self.known[pair[1] as usize] = 0;
            }
            while stated.next_if(|other| other < pair).is_some() {}
            stated.peek() != Some(pair)
        });
        &self.found
    }

    /// rdfs2 and rdfs7.
    #[inline]
    fn inherit(&mut self, predicate: Node, objects: impl Iterator<Item = Node> + Clone) {
        let Some(implied) = self.schema.implications(predicate) else { return };
        self.pending.extend(implied.domains.iter().map(|&class| [TYPE, class]));
        for &property in &implied.properties {
            let pairs = objects.clone().map(|object| [property, object]);
            if is_chained(property) { self.pending.extend(pairs) } else { self.found.extend(pairs) }
        }
    }

    /// rdfs5, rdfs9 and rdfs11, to a fixpoint.
    fn follow_chains(&mut self) {
        let schema = self.schema;
        let hierarchy = |predicate| {
            if predicate == SUB_PROPERTY_OF { &schema.properties } else { &schema.classes }
        };
        if self.pending.len() > 16 {
            // The most specific goes first and covers its ancestors, or closed input costs cubic time.
            self.pending
                .sort_by_cached_key(|&[p, o]| std::cmp::Reverse(hierarchy(p).specificity(o)));
        }
        while let Some([predicate, object]) = self.pending.pop() {
            let start = self.found.len();
            if self.note([predicate, object]) {
                hierarchy(predicate)
                    .ancestors(object)
                    .iter()
                    .for_each(|&above| _ = self.note([predicate, above]));
                if let Some(implied) = schema.implications(predicate) {
                    let count =
                        if implied.properties.is_empty() { 0 } else { self.found.len() - start };
                    let objects: Vec<Node> =
                        self.found[start..start + count].iter().map(|pair| pair[1]).collect();
                    self.inherit(predicate, objects.into_iter());
                }
            }
        }
    }

    /// Makes room for `node`. Memory that comes zeroed costs nothing until it is touched.
    #[cold]
    fn grow(&mut self, node: Node) {
        let mut known = vec![0; 2 * (node as usize + 1)];
        for &[_, object] in self.found.iter().filter(|pair| is_chained(pair[0])) {
            known[object as usize] = self.known[object as usize];
        }
        self.known = known;
    }

    /// Records a chained pair, applies rdfs6, 8, 10, 12 and 13 to it, and says whether it is new.
    #[inline]
    fn note(&mut self, [predicate, object]: Pair) -> bool {
        if object as usize >= self.known.len() {
            self.grow(object);
        }
        let known = &mut self.known[object as usize];
        if *known >> predicate & 1 == 1 {
            return false;
        }
        *known |= 1 << predicate;
        self.found.push([predicate, object]);
        if self.schema.full && predicate == TYPE {
            match object {
                PROPERTY => self.pending.push([SUB_PROPERTY_OF, self.subject]),
                CLASS => {
                    self.pending.extend([[SUB_CLASS_OF, RESOURCE], [SUB_CLASS_OF, self.subject]])
                }
                MEMBERSHIP_PROPERTY => self.pending.push([SUB_PROPERTY_OF, MEMBER]),
                DATATYPE => self.pending.push([SUB_CLASS_OF, LITERAL]),
                _ => {}
            }
        }
        true
    }
}
