//! Binarization, and its inverse.
//!
//! A relation type that is not binary becomes a concept type under a mark of its arity. A unary
//! relation node becomes a type of its argument. A longer one becomes a generic node, with a binary
//! relation to each argument.

use hashbrown::{HashMap, HashSet};
use rdfhom_engine::bg::{Conjunction, Graph, KnowledgeBase, Notes, Relation, Renumbering, Type};

use crate::builder::{TOP, push};
use crate::conventions::{ARITY, IMPLICIT, TOP_RELATION, TRIPLE, implicit};
use crate::{Names, Remark};

/// The IRI of the property for one argument, from zero, of the relation type `iri`.
pub fn argument(iri: &str, place: usize, arity: usize) -> String {
    format!("{iri}/{}of{arity}", place + 1)
}

/// The relation type and its arity, if `name` is that of the property for an argument.
pub fn of_argument(name: &str) -> Option<(&str, usize)> {
    let (relation, last) = name.rsplit_once('/')?;
    let (place, arity) = last.split_once("of")?;
    place.parse::<u16>().and(arity.parse::<u16>()).ok().map(|arity| (relation, arity.into()))
}

fn argument_name(names: &Names, kind: &str, place: usize, arity: usize) -> String {
    let term = names.term(kind);
    names.name(&format!("<{}>", argument(&term[1..term.len() - 1], place, arity)))
}

/// Remarks on the names whose arities RDF cannot keep apart, for each becomes a class of that name.
pub fn overloaded(knowledge: &KnowledgeBase) -> Vec<Remark> {
    let vocabulary = &knowledge.vocabulary;
    let mut classes: HashSet<&str> =
        vocabulary.concept_types.iter().map(|kind| &*kind.name).collect();
    let long = vocabulary.relation_types.iter().filter(|kind| kind.signature.len() > 2);
    long.filter(|kind| !classes.insert(&kind.name))
        .map(|kind| {
            Remark::Changed(format!(
                "{} has several arities, and beside RDF they share one class; rename one",
                kind.name
            ))
        })
        .collect()
}

/// What a relation type has become: a concept type, and a relation type for each argument.
type Parts = (u32, Vec<u32>);

/// Leaves only binary relation types in use, beside that of T_3. The others lose their signatures.
pub fn binarize(knowledge: &mut KnowledgeBase, names: &Names) {
    let vocabulary = &mut knowledge.vocabulary;
    let mut classes: HashMap<String, u32> = HashMap::new();
    let mut parts: HashMap<u32, Parts> = HashMap::new();
    let others: Vec<(u32, Type)> = (0..)
        .zip(vocabulary.relation_types.iter().cloned())
        .filter(|(_, kind)| kind.signature.len() != 2 && kind.name != TRIPLE)
        .collect();
    if others.is_empty() {
        return;
    }
    classes.extend(vocabulary.concept_types.iter().map(|kind| kind.name.clone()).zip(0..));
    for (position, kind) in &others {
        let (arity, types) = (kind.signature.len(), &mut vocabulary.concept_types);
        let mark = *classes
            .entry(format!("{ARITY}{arity}"))
            .or_insert_with_key(|name| push(types, implicit(name)));
        let class = *classes.entry_ref(&kind.name).or_insert_with(|| {
            push(types, Type { notes: kind.notes.clone(), ..Type::new(&kind.name) })
        });
        types[class as usize].parents.push(mark);
        let property = |(demanded, place): (&Conjunction, usize)| {
            let signature = vec![[class][..].into(), demanded.clone()];
            push(
                &mut vocabulary.relation_types,
                Type { signature, ..implicit(argument_name(names, &kind.name, place, arity)) },
            )
        };
        parts.insert(
            *position,
            (class, kind.signature.iter().zip(0..).filter(|_| arity > 1).map(property).collect()),
        );
        vocabulary.relation_types[*position as usize] = implicit(&kind.name);
    }
    for (position, kind) in &others {
        let (class, properties) = &parts[position];
        let parents = &mut vocabulary.concept_types[*class as usize].parents;
        if let [demanded] = &*kind.signature {
            parents.extend(demanded.iter().copied().filter(|demanded| demanded != class));
        }
        for (above, theirs) in kind.parents.iter().map(|parent| &parts[parent]) {
            parents.push(*above);
            properties.iter().zip(theirs).for_each(|(&own, &other)| {
                vocabulary.relation_types[own as usize].parents.push(other)
            });
        }
    }
    knowledge.graphs_mut().for_each(|graph| binarize_graph(graph, &parts));
}

fn binarize_graph(graph: &mut Graph, parts: &HashMap<u32, Parts>) {
    for (relation, number) in std::mem::take(&mut graph.relations).into_iter().zip(1..) {
        match parts.get(&relation.kind) {
            None => graph.relations.push(relation),
            Some((class, properties)) if properties.is_empty() => {
                graph.concepts[relation.args[0] as usize].types.push(*class)
            }
            Some((class, properties)) => {
                let tuple = graph.add_concept(format!("_:tuple-{number}"), &[*class], None);
                properties
                    .iter()
                    .zip(relation.args)
                    .for_each(|(&property, arg)| graph.add_relation(property, &[tuple, arg]));
            }
        }
    }
}

/// Undoes [`binarize`] on a result of T_nat, provided that all marked types are used just as it uses them.
pub(crate) fn restore(knowledge: KnowledgeBase, names: &Names) -> KnowledgeBase {
    let is_marked =
        knowledge.vocabulary.concept_types.iter().any(|kind| kind.name.starts_with(ARITY));
    is_marked.then(|| try_restore(knowledge.clone(), names)).flatten().unwrap_or(knowledge)
}

/// For each marked concept type, its relation type and the properties of its arguments.
type Restored = HashMap<u32, Parts>;

fn try_restore(mut knowledge: KnowledgeBase, names: &Names) -> Option<KnowledgeBase> {
    let restored = restore_types(&mut knowledge, names)?;
    let (facts, others) = knowledge.facts.split_first_mut()?;
    let shared: Vec<&str> =
        others.iter().flat_map(|graph| &graph.concepts).map(|concept| &*concept.id).collect();
    restore_graph(
        facts,
        &restored,
        &knowledge.vocabulary.relation_types,
        &shared.into_iter().collect(),
    )?;

    // Removing the declarations that were replaced must leave no reference to one.
    let vocabulary = &mut knowledge.vocabulary;
    let arguments: HashSet<u32> =
        restored.values().flat_map(|(_, properties)| properties).copied().collect();
    let renumbering = Renumbering {
        concept_types: remove(&mut vocabulary.concept_types, |at, kind| {
            restored.contains_key(&at) || kind.name.starts_with(ARITY)
        }),
        relation_types: remove(&mut vocabulary.relation_types, |at, _| arguments.contains(&at)),
        individuals: (0..vocabulary.individuals.len() as u32).collect(),
    };
    knowledge.renumber(&renumbering);
    let is_dangling = |graph: &mut Graph| {
        graph.concepts.iter().any(|c| c.types.contains(&REMOVED))
            || graph.relations.iter().any(|r| r.kind == REMOVED)
    };
    let in_graphs = knowledge.graphs_mut().any(is_dangling);
    let vocabulary = &knowledge.vocabulary;
    let types = || vocabulary.concept_types.iter().chain(&vocabulary.relation_types);
    let dangles = |types: &Conjunction| types.contains(&REMOVED);
    let dangling = in_graphs
        || vocabulary.forbidden.iter().any(dangles)
        || types().any(|kind| dangles(&kind.parents) || kind.signature.iter().any(dangles));
    (!dangling).then_some(knowledge)
}

const REMOVED: u32 = u32::MAX;

/// Removes some types, and returns the new position of each.
fn remove(types: &mut Vec<Type>, unwanted: impl Fn(u32, &Type) -> bool) -> Vec<u32> {
    let (mut positions, mut kept) = (Vec::new(), 0..);
    types.retain(|kind| {
        let position = if unwanted(positions.len() as u32, kind) { None } else { kept.next() };
        positions.push(position.unwrap_or(REMOVED));
        position.is_some()
    });
    positions
}

fn restore_types(knowledge: &mut KnowledgeBase, names: &Names) -> Option<Restored> {
    let (classes, properties) =
        (&knowledge.vocabulary.concept_types, &knowledge.vocabulary.relation_types);
    let mark =
        |class: &u32| classes[*class as usize].name.strip_prefix(ARITY)?.parse::<usize>().ok();
    let by_name: HashMap<String, u32> =
        properties.iter().map(|kind| kind.name.clone()).zip(0..).collect();
    let (mut restored, mut marked) = (Restored::new(), Vec::new());
    for (class, kind) in (0..).zip(classes) {
        let plain_mark =
            kind.parents[..] == [TOP] && kind.notes == Notes::default().with(IMPLICIT, "true");
        (mark(&class).is_none() || plain_mark).then_some(())?;
        let [arity] = *kind.parents.iter().filter_map(mark).collect::<Vec<_>>() else { continue };
        (arity == 1 || (3..=1024).contains(&arity)).then_some(())?;
        let property =
            |place| by_name.get(&*argument_name(names, &kind.name, place, arity)).copied();
        let arguments = (0..arity).filter(|_| arity > 1).map(property).collect::<Option<_>>()?;
        restored.insert(class, ((properties.len() + marked.len()) as u32, arguments));
        marked.push((class, kind));
    }

    let mut types = Vec::new();
    for (class, kind) in marked {
        let (above, others): (Conjunction, Conjunction) = kind
            .parents
            .iter()
            .copied()
            .filter(|p| mark(p).is_none())
            .partition(|p| restored.contains_key(p));
        let arguments = &restored[&class].1;
        above.iter().all(|parent| restored[parent].1.len() == arguments.len()).then_some(())?;
        let demanded = |(&property, place): (&u32, usize)| {
            let Type { parents, signature, notes, .. } = &properties[property as usize];
            let own = parents
                .iter()
                .copied()
                .filter(|&parent| properties[parent as usize].name != TOP_RELATION);
            let fits = own.collect::<HashSet<_>>()
                == above.iter().map(|parent| restored[parent].1[place]).collect();
            (fits
                && signature[0][..] == [class]
                && others.is_empty()
                && notes.parts().is_empty()
                && notes.get(IMPLICIT).is_some())
            .then(|| signature[1].clone())
        };
        let signature = match arguments.len() {
            0 => vec![if others.is_empty() { [TOP][..].into() } else { others.clone() }],
            _ => arguments.iter().zip(0..).map(demanded).collect::<Option<_>>()?,
        };
        types.push(Type {
            parents: above.iter().map(|parent| restored[parent].0).collect(),
            signature,
            ..kind.clone()
        });
    }
    knowledge.vocabulary.relation_types.extend(types);
    Some(restored)
}

fn restore_graph(
    graph: &mut Graph,
    restored: &Restored,
    types: &[Type],
    shared: &HashSet<&str>,
) -> Option<()> {
    // The relation node that each tuple node becomes.
    let mut tuples: std::collections::BTreeMap<u32, (Relation, &[u32])> = Default::default();
    for (concept, node) in graph.concepts.iter_mut().zip(0..) {
        for (kind, arguments) in
            concept.types.clone().iter().filter_map(|class| restored.get(class))
        {
            let mut relation = Relation { kind: *kind, ..Relation::default() };
            if arguments.is_empty() {
                concept
                    .types
                    .retain(|class| restored.get(&*class).is_none_or(|(other, _)| other != kind));
                concept.types.extend(
                    types[*kind as usize].signature[0]
                        .iter()
                        .copied()
                        .filter(|c| !concept.types.contains(c))
                        .collect::<Conjunction>(),
                );
                relation.args.push(node);
                graph.relations.push(relation);
            } else {
                (concept.types.len() == 1
                    && concept.marker.is_none()
                    && !shared.contains(&*concept.id))
                .then_some(())?;
                relation.args.resize(arguments.len(), REMOVED);
                tuples.insert(node, (relation, arguments));
            }
        }
    }
    for relation in std::mem::take(&mut graph.relations) {
        let Some((tuple, arguments)) = tuples.get_mut(&relation.args[0]) else {
            graph.relations.push(relation);
            continue;
        };
        let slot =
            &mut tuple.args[arguments.iter().position(|&property| property == relation.kind)?];
        (std::mem::replace(slot, relation.args[1]) == REMOVED).then_some(())?;
    }
    let mut kept = 0..;
    let positions: Vec<_> = (0..graph.concepts.len() as u32)
        .map(|node| if tuples.contains_key(&node) { None } else { kept.next() })
        .collect();
    graph.relations.extend(tuples.into_values().map(|(relation, _)| relation));
    for arg in graph.relations.iter_mut().flat_map(|relation| &mut relation.args) {
        *arg = (*positions.get(*arg as usize)?)?;
    }
    let mut stays = positions.iter().map(Option::is_some);
    graph.concepts.retain(|_| stays.next() == Some(true));
    Some(())
}
