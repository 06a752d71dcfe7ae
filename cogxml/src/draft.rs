//! A document whose references to types and individuals are not resolved yet.

use hashbrown::HashMap;
use rdfhom_engine::bg::{Individual, KnowledgeBase, Notes, Renumbering, Type, Vocabulary, strata};
use rdfhom_input::{InputError, Position};

use crate::element::Element;
use crate::ids::{MARKER_PREFIX, RELATION_PREFIX};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sort {
    ConceptType,
    RelationType,
    Individual,
}

impl Sort {
    /// The name that has this id.
    pub(crate) fn name(self, id: &str) -> &str {
        match self {
            Self::ConceptType => id,
            Self::RelationType => id.strip_prefix(RELATION_PREFIX).unwrap_or(id),
            Self::Individual => id.strip_prefix(MARKER_PREFIX).unwrap_or(id),
        }
    }
}

const SORT_NAMES: [&str; 3] = ["concept type", "relation type", "marker"];

/// The first use of an id or a label.
#[derive(Debug)]
struct Reference {
    text: String,
    by_label: bool,
    element: String,
    position: Position,
}

/// A CoGXML document as read. It may still need a vocabulary from another file.
#[derive(Debug)]
pub struct Draft {
    pub(crate) input: String,
    /// Here, each type and individual is given as the number of a reference.
    pub(crate) knowledge: KnowledgeBase,
    references: [Vec<Reference>; 3],
    numbers: [[HashMap<String, u32>; 2]; 3],
    /// Where each declaration stands.
    pub(crate) declarations: [Vec<Position>; 3],
    /// The references to a subtype and its supertype, with the `order` element if it has more to say.
    pub(crate) orders: Vec<(Sort, [u32; 2], Position, Notes)>,
    /// For a relation type and a number of edges, the first relation node that has them.
    pub(crate) arities: HashMap<(u32, usize), (Position, String)>,
}

impl Draft {
    pub(crate) fn new(input: &str) -> Self {
        let (knowledge, references, numbers, declarations, orders, arities) = Default::default();
        Self { input: input.into(), knowledge, references, numbers, declarations, orders, arities }
    }

    /// Whether the document declares concept types of its own.
    pub fn has_vocabulary(&self) -> bool {
        !self.knowledge.vocabulary.concept_types.is_empty()
    }

    /// Numbers a reference that `element` makes.
    pub(crate) fn refer(
        &mut self,
        sort: Sort,
        text: &str,
        by_label: bool,
        element: &Element,
    ) -> u32 {
        let references = &mut self.references[sort as usize];
        *self.numbers[sort as usize][usize::from(by_label)].entry_ref(text).or_insert_with(|| {
            references.push(Reference {
                text: text.into(),
                by_label,
                element: element.name().into(),
                position: element.position,
            });
            references.len() as u32 - 1
        })
    }

    /// Takes the reference that `element` makes by the first of `keys`, or else by label by the second.
    pub(crate) fn take_reference(
        &mut self,
        sort: Sort,
        element: &Element,
        keys: [&str; 2],
    ) -> Option<u32> {
        let (text, by_label) = element
            .take(keys[0])
            .map(|id| (id, false))
            .or_else(|| Some((element.take(keys[1])?, true)))?;
        Some(self.refer(sort, if by_label { text } else { sort.name(text) }, by_label, element))
    }

    /// Resolves all references. A document with no vocabulary of its own gets a copy of `shared`.
    pub fn finish(mut self, shared: &Vocabulary) -> Result<KnowledgeBase, InputError> {
        let mut vocabulary = if self.has_vocabulary() {
            Vocabulary::default()
        } else {
            Vocabulary { is_borrowed: !shared.concept_types.is_empty(), ..shared.clone() }
        };
        let own = &self.knowledge.vocabulary;
        fn of_type(kind: &Type) -> (&str, &Notes) {
            (&kind.name, &kind.notes)
        }
        fn of_individual(individual: &Individual) -> (&str, &Notes) {
            (&individual.name, &individual.notes)
        }
        let mut missing = Vec::new();
        let renumbering = Renumbering {
            concept_types: self.resolve(
                Sort::ConceptType,
                vocabulary.concept_types.iter().chain(&own.concept_types).map(of_type),
                &mut missing,
            )?,
            relation_types: self.resolve(
                Sort::RelationType,
                vocabulary.relation_types.iter().chain(&own.relation_types).map(of_type),
                &mut missing,
            )?,
            individuals: self.resolve(
                Sort::Individual,
                vocabulary.individuals.iter().chain(&own.individuals).map(of_individual),
                &mut missing,
            )?,
        };
        if !missing.is_empty() {
            return Err(self.undeclared(missing));
        }
        self.knowledge.renumber(&renumbering);
        let own = std::mem::take(&mut self.knowledge.vocabulary);
        vocabulary.concept_types.extend(own.concept_types);
        vocabulary.relation_types.extend(own.relation_types);
        vocabulary.individuals.extend(own.individuals);
        vocabulary.forbidden.extend(own.forbidden);
        self.apply_orders(&mut vocabulary, &renumbering)?;
        self.check_arities(&vocabulary, &renumbering)?;
        find_universal_types(&mut vocabulary);
        Ok(KnowledgeBase { vocabulary, ..self.knowledge })
    }

    /// As [`Draft::finish`], but with no vocabulary of its own a query may use any name: it may be
    /// about RDF, which declares none.
    pub fn finish_query(self, shared: &Vocabulary) -> Result<KnowledgeBase, InputError> {
        let mut vocabulary = shared.clone();
        let is_named = |reference: &Reference, name: &str, notes: &Notes| {
            reference.text == notes.get("label").filter(|_| reference.by_label).unwrap_or(name)
        };
        let [concept_types, relation_types, individuals] = &self.references;
        for (types, references, is_relation) in [
            (&mut vocabulary.concept_types, concept_types, false),
            (&mut vocabulary.relation_types, relation_types, true),
        ] {
            for (reference, number) in references.iter().zip(0..) {
                if !types.iter().any(|kind| is_named(reference, &kind.name, &kind.notes)) {
                    let edges = self
                        .arities
                        .keys()
                        .filter(|uses| is_relation && uses.0 == number)
                        .map(|uses| uses.1);
                    let signature = vec![Default::default(); edges.max().unwrap_or(0)];
                    types.push(Type { signature, ..Type::new(&reference.text) });
                }
            }
        }
        for reference in individuals {
            let mut known =
                vocabulary.individuals.iter().chain(&self.knowledge.vocabulary.individuals);
            if !known.any(|individual| is_named(reference, &individual.name, &individual.notes)) {
                vocabulary
                    .individuals
                    .push(Individual { name: reference.text.clone(), ..Individual::default() });
            }
        }
        self.finish(&vocabulary)
    }

    fn error(&self, position: Position, message: String) -> InputError {
        InputError::new(&self.input, Some(position), message)
    }

    /// The position among `declared` of each reference of one sort.
    fn resolve<'a>(
        &'a self,
        sort: Sort,
        declared: impl Iterator<Item = (&'a str, &'a Notes)> + Clone,
        missing: &mut Vec<(Sort, &'a Reference)>,
    ) -> Result<Vec<u32>, InputError> {
        let (noun, places) = (SORT_NAMES[sort as usize], &self.declarations[sort as usize]);
        let borrowed = declared.clone().count() - places.len();
        let (mut ids, mut labels) = (HashMap::new(), HashMap::new());
        for ((id, notes), position) in declared.zip(0u32..) {
            if ids.insert(id, position).is_some_and(|earlier| earlier as usize >= borrowed) {
                return Err(self.error(
                    places[position as usize - borrowed],
                    format!("the {noun} {id:?} is declared twice"),
                ));
            }
            if !self.numbers[sort as usize][1].is_empty() {
                labels
                    .entry(notes.get("label").unwrap_or(id))
                    .and_modify(|only| *only = None)
                    .or_insert(Some(position));
            }
        }
        let resolve = |reference: &'a Reference| {
            let text = &*reference.text;
            match if reference.by_label {
                labels.get(text).copied()
            } else {
                ids.get(text).copied().map(Some)
            } {
                Some(found) => found.ok_or_else(|| {
                    self.error(
                        reference.position,
                        format!("several {noun}s have the label {text:?}"),
                    )
                }),
                None => {
                    missing.push((sort, reference));
                    Ok(0)
                }
            }
        };
        self.references[sort as usize].iter().map(resolve).collect()
    }

    fn undeclared(&self, mut missing: Vec<(Sort, &Reference)>) -> InputError {
        missing.sort_by_key(|(_, reference)| reference.position);
        let describe = |(sort, Reference { text, element, position, .. }): &(Sort, &Reference)| {
            format!(
                "{} {text:?} (<{element}> on line {})",
                SORT_NAMES[*sort as usize], position.line
            )
        };
        let mut list: Vec<String> = missing.iter().take(20).map(describe).collect();
        list.extend((missing.len() > 20).then(|| format!("and {} more", missing.len() - 20)));
        let error = self.error(missing[0].1.position, format!("undeclared: {}", list.join(", ")));
        if self.has_vocabulary() {
            error
        } else {
            error.with_remedy("give the file that holds the vocabulary too")
        }
    }

    fn apply_orders(
        &self,
        vocabulary: &mut Vocabulary,
        new: &Renumbering,
    ) -> Result<(), InputError> {
        let sorts = [
            (Sort::ConceptType, &mut vocabulary.concept_types, &new.concept_types),
            (Sort::RelationType, &mut vocabulary.relation_types, &new.relation_types),
        ];
        for (sort, types, new) in sorts {
            let orders = self.orders.iter().filter(|order| order.0 == sort);
            let orders = orders.map(|(_, pair, position, notes)| {
                (pair.map(|reference| new[reference as usize]), *position, notes)
            });
            for ([child, parent], position, notes) in orders.clone() {
                let [below, above] = [child, parent].map(|kind| &types[kind as usize]);
                if below.signature.len() != above.signature.len() {
                    return Err(self.error(
                        position,
                        format!(
                            "<order> joins {:?} and {:?}, whose arities differ",
                            below.name, above.name
                        ),
                    ));
                }
                let below = &mut types[child as usize];
                below.parents.extend(
                    (child != parent && !below.parents.contains(&parent)).then_some(parent),
                );
                if !notes.is_empty() {
                    below.notes.push("order", notes.clone());
                }
            }
            if let Some(mut cycle) = strata(types).into_iter().find(|stratum| stratum.len() > 1) {
                cycle.sort_unstable();
                let names: Vec<&str> =
                    cycle.iter().take(20).map(|&kind| &*types[kind as usize].name).collect();
                let closing = orders
                    .clone()
                    .rfind(|(pair, ..)| pair.iter().all(|kind| cycle.binary_search(kind).is_ok()));
                return Err(InputError::new(
                    &self.input,
                    closing.map(|order| order.1),
                    format!("<order> closes a cycle among {names:?}"),
                ));
            }
        }
        Ok(())
    }

    fn check_arities(&self, vocabulary: &Vocabulary, new: &Renumbering) -> Result<(), InputError> {
        let wrong = self.arities.iter().filter_map(|(&(reference, edges), (position, id))| {
            let Type { name, signature, .. } =
                &vocabulary.relation_types[new.relation_types[reference as usize] as usize];
            let fault = match edges.cmp(&signature.len()) {
                std::cmp::Ordering::Equal => return None,
                std::cmp::Ordering::Less => format!("has no edge {}", edges + 1),
                std::cmp::Ordering::Greater => format!("has an edge {edges}"),
            };
            Some((
                *position,
                format!(
                    "<relation> {id:?} {fault}, but its type {name:?} has arity {}",
                    signature.len()
                ),
            ))
        });
        wrong.min().map_or(Ok(()), |(position, message)| Err(self.error(position, message)))
    }
}

fn find_universal_types(vocabulary: &mut Vocabulary) {
    let types = &vocabulary.concept_types;
    let has_one_root = types.iter().filter(|kind| kind.parents.is_empty()).count() == 1;
    let is_universal = |kind: &Type| {
        kind.notes.get(crate::UNIVERSAL).is_some()
            || (has_one_root && kind.parents.is_empty() && crate::is_called_top(kind))
    };
    let found = types
        .iter()
        .zip(0..)
        .filter(|(kind, at)| vocabulary.universal.contains(at) || is_universal(kind));
    vocabulary.universal = found.map(|(_, at)| at).collect();
}
