//! The labels and comments of types, which CoGXML keeps in one `translation` for each language.
//!
//! An editor needs a label on every type, a language on every label, and labels that differ. Where
//! the RDF had no such label, attributes record what it did have.

use std::collections::BTreeMap;

use hashbrown::{HashMap, HashSet};
use rdfhom_engine::bg::{KnowledgeBase, Notes, Type};
use rdfhom_rdf::{LiteralText, Prefixes};

use crate::conventions::{SKOLEM, prefixes_of};

const TRANSLATION: &str = "translation";
/// The attributes for a label and for a comment.
const SLOTS: [&str; 2] = ["label", "descr"];
/// Lists the slots whose text had no language.
const UNTAGGED: &str = "rdfhomUntagged";
/// Repeats a label that we made up, so that a label which someone has changed since can be told.
const SHOWN: &str = "rdfhomShown";
/// The label that such a one stands for, if there was any.
const STATED: &str = "rdfhomStated";
const USUAL_LANGUAGE: &str = "en";

/// A label and a comment for each language. Where there is no language, the key is empty.
pub(crate) type Texts<'a> = BTreeMap<&'a str, [String; 2]>;

/// The end of an IRI. Any other name is its own.
pub(crate) fn local_name(name: &str) -> &str {
    let mut segments = name.rsplit(['#', '/', ':']).filter(|segment| !segment.is_empty());
    segments.next().filter(|_| name.contains(':')).unwrap_or(name)
}

/// Gives a type these texts. One with no language counts as English, unless there is an English one.
pub(crate) fn set_texts(notes: &mut Notes, mut texts: Texts) {
    let mut untagged = Vec::new();
    if let Some(plain) = texts.remove("") {
        let usual = texts.entry(USUAL_LANGUAGE).or_default();
        for ((slot, text), name) in usual.iter_mut().zip(plain).zip(SLOTS) {
            if slot.is_empty() && !text.is_empty() {
                *slot = text;
                untagged.push(name);
            }
        }
    }
    for (language, [label, comment]) in texts {
        let mut translation = translation(language, label, comment);
        if language == USUAL_LANGUAGE && !untagged.is_empty() {
            translation.set(UNTAGGED, untagged.join(" "));
        }
        notes.push(TRANSLATION, translation);
    }
}

fn translation(language: &str, label: String, comment: String) -> Notes {
    Notes::default().with("descr", comment).with("label", label).with("lang", language)
}

/// Shows `label` for a type that has none in any language.
pub(crate) fn suggest(notes: &mut Notes, label: &str) {
    if principal(notes).is_none() {
        fill(notes, label);
    }
}

/// Shows `label` in each language that has none.
fn fill(notes: &mut Notes, label: &str) {
    if notes.parts_of(TRANSLATION).next().is_none() {
        notes.push(TRANSLATION, translation(USUAL_LANGUAGE, String::new(), String::new()));
    }
    for translation in notes.parts_of_mut(TRANSLATION).filter(|part| label_of(part).is_empty()) {
        show(translation, label.into());
    }
}

fn show(translation: &mut Notes, label: String) {
    if let Some(stated) = stated_label(translation).map(str::to_owned) {
        translation.set(STATED, stated);
    }
    translation.set(SHOWN, &label);
    translation.set("label", label);
}

fn label_of(translation: &Notes) -> &str {
    translation.get("label").unwrap_or_default()
}

fn stated_label(translation: &Notes) -> Option<&str> {
    let label = translation.get("label");
    let stated = if translation.get(SHOWN) == label { translation.get(STATED) } else { label };
    stated.filter(|text| !text.is_empty())
}

/// The translation whose label stands for the type, with its place among them.
fn principal(notes: &Notes) -> Option<(usize, &Notes)> {
    let labelled =
        notes.parts_of(TRANSLATION).enumerate().filter(|(_, part)| !label_of(part).is_empty());
    labelled.min_by_key(|(_, part)| {
        let language = part.get("lang").unwrap_or_default();
        language.split('-').next() != Some(USUAL_LANGUAGE)
    })
}

/// What to call a type.
pub(crate) fn label(kind: &Type) -> &str {
    principal(&kind.notes).map_or(local_name(&kind.name), |(_, part)| label_of(part))
}

/// What a type says as RDF: 0 for a label or 1 for a comment, its text, and its language or none.
pub(crate) fn stated_texts(kind: &Type) -> Vec<(usize, &str, &str)> {
    let mut texts = Vec::new();
    for translation in kind.notes.parts_of(TRANSLATION) {
        let untagged = translation.get(UNTAGGED).unwrap_or_default();
        let stated = [stated_label(translation), translation.get("descr")];
        for (slot, text) in stated.into_iter().enumerate() {
            let language = translation.get("lang").filter(|_| !untagged.contains(SLOTS[slot]));
            texts.extend(text.map(|text| (slot, text, language.unwrap_or_default())));
        }
    }
    texts.extend(bare_label(kind).map(|label| (0, label, "")));
    texts.retain(|(_, text, _)| !text.is_empty());
    texts
}

/// The label of a type with no translation. One that only repeats the name says nothing.
fn bare_label(kind: &Type) -> Option<&str> {
    let is_bare = kind.notes.parts_of(TRANSLATION).next().is_none();
    kind.notes.get("label").filter(|label| is_bare && !kind.name.ends_with(label))
}

/// Gives each type a label with a language, which no other type in its hierarchy has.
pub fn give_labels(knowledge: &mut KnowledgeBase) {
    let prefixes = prefixes_of(knowledge).with_standard();
    let vocabulary = &mut knowledge.vocabulary;
    for types in [&mut vocabulary.concept_types, &mut vocabulary.relation_types] {
        for kind in types.iter_mut() {
            if let Some(label) = bare_label(kind).map(str::to_owned) {
                set_texts(&mut kind.notes, Texts::from([("", [label, String::new()])]));
            }
            let label = label(kind).to_owned();
            fill(&mut kind.notes, &label);
        }
        tell_apart(types, &prefixes);
        for kind in types.iter_mut() {
            kind.notes.set("label", label(kind).to_owned());
        }
    }
    for individual in vocabulary.individuals.iter_mut().filter(|one| one.notes.is_empty()) {
        if let Some(literal) = LiteralText::parse(&individual.name) {
            individual.notes.set("label", literal.lexical());
        }
    }
}

/// Labels must differ within each language, and the principal ones whatever their language.
fn keys(kind: &Type) -> impl Iterator<Item = (usize, (Option<&str>, &str))> {
    let parts = kind.notes.parts_of(TRANSLATION).enumerate();
    let own = parts.map(|(at, part)| (at, (part.get("lang"), label_of(part))));
    own.chain(principal(&kind.notes).map(|(at, part)| (at, (None, label_of(part)))))
}

fn tell_apart(types: &mut [Type], prefixes: &Prefixes) {
    // How many types show each label, and how many of those were given it.
    let mut uses: HashMap<_, [usize; 2]> = HashMap::new();
    let is_stated =
        |kind: &Type, at| kind.notes.parts_of(TRANSLATION).nth(at).and_then(stated_label).is_some();
    for kind in types.iter() {
        for (at, key) in keys(kind) {
            let [shown, stated] = uses.entry(key).or_default();
            *shown += 1;
            *stated += usize::from(is_stated(kind, at));
        }
    }
    let mut clashes = Vec::new();
    for (position, kind) in types.iter().enumerate() {
        for (at, key) in keys(kind) {
            let [shown, stated] = uses[&key];
            if shown > 1 && !(stated == 1 && is_stated(kind, at)) {
                clashes.push((position, at, qualified(key.1, &kind.name, prefixes)));
            }
        }
    }
    if clashes.is_empty() {
        return;
    }
    clashes.sort_unstable();
    clashes.dedup();
    let taken: HashSet<String> = uses.into_keys().map(|(_, label)| label.to_owned()).collect();
    // For each new label, its last number and the type that has that.
    let mut numbers: HashMap<String, (usize, usize)> = HashMap::new();
    for (position, at, wanted) in clashes {
        let Some(translation) = types[position].notes.parts_of_mut(TRANSLATION).nth(at) else {
            continue;
        };
        let numbered =
            |number| if number == 1 { wanted.clone() } else { format!("{wanted} #{number}") };
        let (number, owner) = numbers.entry(wanted.clone()).or_insert((1, position));
        *number += usize::from(std::mem::replace(owner, position) != position);
        while taken.contains(&numbered(*number)) {
            *number += 1;
        }
        show(translation, numbered(*number));
    }
}

/// The label with as much of the name as tells it from others: `wn:Person`, `bank (geo:Bank)`.
fn qualified(label: &str, name: &str, prefixes: &Prefixes) -> String {
    let local = local_name(name);
    if !name.contains(':') || name.starts_with(SKOLEM) {
        return if label == name || name.contains(':') {
            label.into()
        } else {
            format!("{label} ({name})")
        };
    }
    let short = match prefixes.split(name) {
        Some((prefix, local)) if !local.is_empty() => format!("{prefix}:{local}"),
        _ => {
            let mut segments =
                name.rsplit(['#', '/', ':']).filter(|segment| !segment.is_empty()).skip(1);
            let word = segments.find(|segment| segment.starts_with(char::is_alphabetic));
            format!("{}:{local}", word.unwrap_or_default())
        }
    };
    if label == local { short } else { format!("{label} ({short})") }
}
