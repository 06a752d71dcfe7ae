//! The `support` element: the vocabulary.

use rdfhom_engine::bg::{Conjunction, Individual, Notes, Type};
use rdfhom_input::InputError;

use crate::draft::Sort;
use crate::element::Element;
use crate::read::Reader;

impl Reader {
    pub(crate) fn support(&mut self, support: &Element) -> Result<(), InputError> {
        let mut notes = support.notes();
        while let Some(section) = self.stream.next_child()? {
            match section.name() {
                "conceptTypes" | "relationTypes" | "conformity" | "bannedTypes" => {
                    if section.has_more_than(0) {
                        notes.push(section.name(), section.notes());
                    }
                    self.section(&section)?;
                }
                "nestingTypes" | "modules" => {
                    notes.push(section.name(), self.stream.notes(&section)?)
                }
                _ => return Err(self.stream.unexpected(&section, "support")),
            }
        }
        self.draft.knowledge.notes.push("support", notes);
        Ok(())
    }

    fn section(&mut self, section: &Element) -> Result<(), InputError> {
        while let Some(element) = self.stream.next_child()? {
            match (section.name(), element.name()) {
                ("conceptTypes", "ctype") => {
                    let (name, notes) = self.declaration(Sort::ConceptType, &element)?;
                    self.draft
                        .knowledge
                        .vocabulary
                        .concept_types
                        .push(Type { notes, ..Type::new(name) });
                }
                ("relationTypes", "rtype") => {
                    let signature = self.signature(&element)?;
                    let (name, notes) = self.declaration(Sort::RelationType, &element)?;
                    self.draft.knowledge.vocabulary.relation_types.push(Type {
                        signature,
                        notes,
                        ..Type::new(name)
                    });
                }
                ("conformity", "marker") => {
                    let name = self.name(Sort::Individual, &element)?;
                    let (types, notes) = self.typed(&element)?;
                    self.draft.knowledge.vocabulary.individuals.push(Individual {
                        name,
                        types,
                        notes,
                    });
                }
                ("bannedTypes", "bannedType") => match self.typed(&element)? {
                    (types, _) if types.is_empty() => {
                        return Err(self
                            .stream
                            .error(element.position, "<bannedType> has no type"));
                    }
                    (types, _) => self.draft.knowledge.vocabulary.forbidden.push(types),
                },
                ("conceptTypes", "order") => self.order(Sort::ConceptType, element)?,
                ("relationTypes", "order") => self.order(Sort::RelationType, element)?,
                _ => return Err(self.stream.unexpected(&element, section.name())),
            }
        }
        Ok(())
    }

    /// The id of a declaration, or else its label.
    fn name(&mut self, sort: Sort, element: &Element) -> Result<String, InputError> {
        self.draft.declarations[sort as usize].push(element.position);
        match (element.get("id"), element.get("label")) {
            (None, Some(label)) => Ok(label.to_owned()),
            _ => Ok(sort.name(self.stream.require(element, "id")?).to_owned()),
        }
    }

    fn declaration(
        &mut self,
        sort: Sort,
        element: &Element,
    ) -> Result<(String, Notes), InputError> {
        Ok((self.name(sort, element)?, self.stream.notes(element)?))
    }

    fn signature(&mut self, element: &Element) -> Result<Vec<Conjunction>, InputError> {
        let by_label = element.get("idSignature").is_none();
        let text = element
            .take(if by_label { "labelSignature" } else { "idSignature" })
            .unwrap_or_default();
        let place = |place: &str| {
            place
                .split(';')
                .map(|name| self.draft.refer(Sort::ConceptType, name, by_label, element))
                .collect()
        };
        let signature: Vec<Conjunction> = text.split_ascii_whitespace().map(place).collect();
        match signature.len() {
            1..=1024 => Ok(signature),
            _ => Err(self
                .stream
                .error(element.position, "<rtype> needs an idSignature of 1 to 1024 types")),
        }
    }

    fn order(&mut self, sort: Sort, element: Element) -> Result<(), InputError> {
        let notes = if element.has_more_than(2) { element.notes() } else { Notes::default() };
        let ends = [["id1", "label1"], ["id2", "label2"]]
            .map(|keys| self.draft.take_reference(sort, &element, keys));
        let [Some(child), Some(parent)] = ends else {
            return Err(self.stream.error(element.position, "<order> needs an id1 and an id2"));
        };
        self.draft.orders.push((sort, [child, parent], element.position, notes));
        self.stream.close(&element)
    }

    /// The conjunctive type of the open `element`, and all else that it says.
    pub(crate) fn typed(&mut self, element: &Element) -> Result<(Conjunction, Notes), InputError> {
        let mut types = Conjunction::from_iter(self.draft.take_reference(
            Sort::ConceptType,
            element,
            ["idType", "labelType"],
        ));
        let mut notes = element.notes();
        while let Some(child) = self.stream.next_child()? {
            match child.name() {
                "type" => {
                    if child.has_more_than(1) {
                        notes.push("type", child.notes());
                    }
                    let kind =
                        self.draft.take_reference(Sort::ConceptType, &child, ["id", "label"]);
                    types.push(
                        kind.ok_or_else(|| self.stream.error(child.position, "<type> has no id"))?,
                    );
                    self.stream.close(&child)?;
                }
                "translation" => notes.push("translation", self.stream.notes(&child)?),
                _ => return Err(self.stream.unexpected(&child, element.name())),
            }
        }
        Ok((types, notes))
    }
}
