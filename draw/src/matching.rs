//! A question above the part of the data that it touches, with the homomorphism between them.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use rdfhom_rdf::{Dictionary, Prefixes};
use rdfhom_reasoner::{Answers, Entailment, Knowledge, Match, Mismatch};

use crate::concepts::Lexicon;
use crate::scene::{Panel, Tone};
use crate::sketch::{Atom, Mapping, Notation, Sketch, TYPE, image, is_variable};
use crate::{DrawError, DrawOptions, Picture, text};

/// A question, and the matches that it has.
#[derive(Default)]
struct Asked {
    title: String,
    sketch: Sketch,
    /// For an atom that a match may leave out, the variable that is bound when it does not.
    guards: HashMap<usize, String>,
    matches: Vec<Mapping>,
}

impl Picture {
    /// Draws the conclusion above its image in the premise, or with what has no match in red.
    ///
    /// `verdict` is what [`Knowledge::entails`] said of the two. A proof in it is drawn below.
    pub fn of_entailment(
        premise: &Knowledge,
        conclusion: &Knowledge,
        verdict: &Entailment,
        options: &DrawOptions,
    ) -> Result<Self, DrawError> {
        let prefixes = conclusion.prefixes().merged(&premise.prefixes()).with_standard();
        let mut notation = Notation::new(premise, conclusion.is_conceptual(), prefixes, options);
        let mut asked = Asked { title: "Conclusion".into(), ..Asked::default() };
        conclusion.rdf().inspect(|graph| asked.sketch.add_triples(graph, |_| true));
        let mut blanks = Dictionary::default();
        for base in conclusion.bases() {
            let lexicon = notation.learn(Lexicon::new(
                base,
                conclusion,
                &notation.prefixes,
                notation.language.as_deref(),
            ));
            for graph in Knowledge::asked_in(base) {
                asked.sketch.add_graph(conclusion, &lexicon, graph, &mut blanks);
            }
        }
        let mut picture = Self::default();
        match verdict {
            Entailment::Entailed(found) => {
                let pairs = found.mapping.iter();
                asked.matches.push(pairs.map(|(a, b)| (a.to_string(), b.to_string())).collect());
                let by_cases = "The conclusion follows by cases, of which this is one.";
                picture.captions.extend(found.by_cases.then(|| by_cases.into()));
            }
            Entailment::NotEntailed(missing) => mark_unmatched(&mut asked.sketch, missing),
            Entailment::Inconsistent(_) => return Err(DrawError::Inconsistent),
            Entailment::Unknown(_) => return Err(DrawError::Undecided),
        }
        picture.add_match(asked, premise, &notation, options.max_nodes.max(2));
        if let Entailment::Entailed(Match { proof: Some(proof), .. }) = verdict {
            picture.add_proof(
                proof,
                &notation,
                options.max_nodes.saturating_sub(picture.node_count()),
            );
        }
        Ok(picture)
    }

    /// Draws each query above the images that give its first answers in `data`.
    pub fn of_answers(
        data: &Knowledge,
        answers: &Answers,
        options: &DrawOptions,
    ) -> Result<Self, DrawError> {
        let (mut picture, mut skipped) = (Self::default(), Vec::new());
        let most = options.max_answers.max(1);
        let room = (options.max_nodes / answers.iter().len().max(1)).max(20);
        for answer in answers.iter() {
            let name = Some(answer.query().name()).filter(|name| !name.starts_with("-e"));
            let (title, name) = (
                name.map_or("Query".into(), |name| format!("Query: {name}")),
                name.unwrap_or("the query"),
            );
            let left = options.max_nodes.max(2).saturating_sub(picture.node_count());
            if left < 12 && !picture.panels.is_empty() {
                skipped.push(name.to_owned());
                continue;
            }
            let found = answer.witnesses(most.saturating_add(1))?;

            let mut asked = Asked { title, matches: found.matches, ..Asked::default() };
            let mut notation =
                Notation::new(data, found.base.is_some(), data.prefixes().with_standard(), options);
            if let Some(base) = found.base {
                let lexicon = notation.learn(Lexicon::new(
                    base,
                    data,
                    &notation.prefixes,
                    notation.language.as_deref(),
                ));
                let graph = &base.queries[0].graph;
                asked.sketch.add_graph(data, &lexicon, graph, &mut Dictionary::default());
            }
            for (triple, guard) in found.triples {
                asked.guards.extend(guard.map(|guard| (asked.sketch.atoms.len(), guard)));
                asked.sketch.atoms.push((Atom::triple(triple), Tone::Plain));
            }
            if found.is_partial {
                picture.left_out.push(format!("the subqueries, MINUS and GRAPH parts of {name}"));
            }
            if asked.matches.len() > most {
                asked.matches.truncate(most);
                picture.is_cut = true;
                picture.left_out.push(format!("the answers to {name} after the first {most}"));
            } else if asked.matches.is_empty() {
                asked.sketch.atoms.iter_mut().for_each(|(_, tone)| *tone = Tone::Unmatched);
            }
            picture.add_match(asked, data, &notation, room.min(left));
        }
        picture.is_cut |= !skipped.is_empty();
        picture.leave_out("query", skipped);
        Ok(picture)
    }

    fn add_match(&mut self, asked: Asked, data: &Knowledge, notation: &Notation, most: usize) {
        let has_match = !asked.matches.is_empty();
        let verdict = if has_match { "" } else { " (no match)" };
        let mut question = Panel::new(format!("{}{verdict}", asked.title));
        let room = if has_match { most / 2 } else { most };
        let (sources, lost) = notation.draw(&asked.sketch, room, &mut question);
        self.lose(lost, "question");
        if !has_match {
            let unmatched = question.edges.iter().filter(|edge| edge.tone == Tone::Unmatched);
            let touched: BTreeSet<usize> = unmatched.flat_map(|edge| edge.ends).collect();
            for (_, &at) in sources.iter().filter(|(t, at)| is_variable(t) && touched.contains(at))
            {
                question.nodes[at].tone = Tone::Unmatched;
            }
            return self.panels.push(question);
        }

        let mut target = Panel::new(match asked.matches.len() {
            1 => "Data".into(),
            count => format!("Data: {count} answers"),
        });
        let first = String::from("The dashed arrows between panels are those of the first answer.");
        if asked.matches.len() > 1 && !self.captions.contains(&first) {
            self.captions.push(first);
        }
        let sketch = touched(&asked, data, notation);
        let (images, lost) = notation.draw(&sketch, most - question.nodes.len(), &mut target);
        self.lose(lost, "data");
        let mut preimages = BTreeMap::<usize, BTreeSet<String>>::new();
        for (number, mapping) in asked.matches.iter().enumerate() {
            for (term, &from) in &sources {
                let image = image(term, mapping);
                let is_mapped = image != *term || mapping.contains_key(term);
                let Some(&to) = images.get(&image).filter(|_| is_mapped) else { continue };
                question.nodes[from].tone = Tone::Mapped;
                question.maps.extend((number == 0).then_some([from, to]));
                preimages.entry(to).or_default().insert(match term.strip_prefix("_:") {
                    Some(name) if notation.is_conceptual => format!("*{name}"),
                    _ => notation.label(term),
                });
            }
        }
        for (at, names) in preimages {
            target.nodes[at].tone = Tone::Mapped;
            target.nodes[at].details.push(format!("image of {}", Vec::from_iter(names).join(", ")));
        }
        self.panels.extend([question, target]);
    }

    fn lose(&mut self, statements: usize, whose: &str) {
        if statements > 0 {
            self.left_out.push(format!("{} of the {whose}", text::count(statements, "statement")));
            self.is_cut = true;
        }
    }
}

impl Notation {
    pub(crate) fn new(
        data: &Knowledge,
        is_conceptual: bool,
        prefixes: Prefixes,
        options: &DrawOptions,
    ) -> Self {
        let mut notation = Self {
            is_conceptual,
            prefixes,
            labels: HashMap::new(),
            language: options.language.clone(),
        };
        if let Some(graph) = data.rdf() {
            let labels = graph.labels(options.language.as_deref()).into_iter();
            let named = labels.filter(|(term, _)| graph.terms().iri(*term).is_some());
            notation
                .labels
                .extend(named.map(|(term, label)| (graph.terms().text(term).into(), label)));
        }
        for base in data.bases() {
            notation.learn(Lexicon::new(
                base,
                data,
                &notation.prefixes,
                notation.language.as_deref(),
            ));
        }
        notation
    }

    fn learn<'a>(&mut self, lexicon: Lexicon<'a>) -> Lexicon<'a> {
        for name in lexicon.names().filter(|_| self.is_conceptual) {
            self.labels.entry(name.term.clone()).or_insert_with(|| name.label.clone());
        }
        lexicon
    }
}

/// The images of the question, and then whatever else the data states among the same things.
fn touched(asked: &Asked, data: &Knowledge, notation: &Notation) -> Sketch {
    let mut sketch = Sketch::default();
    for mapping in &asked.matches {
        let is_used = |at: &usize| asked.guards.get(at).is_none_or(|g| mapping.contains_key(g));
        let atoms = asked.sketch.atoms.iter().enumerate().filter(|(at, _)| is_used(at));
        sketch.atoms.extend(atoms.map(|(_, (atom, _))| (atom.image(mapping), Tone::Inferred)));
        sketch.things.extend(asked.sketch.things.iter().map(|term| image(term, mapping)));
    }
    let ends = sketch.atoms.iter().flat_map(|(atom, _)| notation.ends(atom));
    let things: BTreeSet<&str> = ends.chain(&sketch.things).map(String::as_str).collect();

    let mut stated = Sketch::default();
    if let Some(graph) = data.rdf() {
        stated.add_triples(graph, |[s, p, o]| {
            things.contains(s) && (p == TYPE || things.contains(o))
        });
    }
    let mut blanks = Dictionary::default();
    for base in data.bases() {
        let lexicon = Lexicon::new(base, data, &notation.prefixes, notation.language.as_deref());
        base.facts
            .iter()
            .for_each(|graph| _ = stated.add_graph(data, &lexicon, graph, &mut blanks));
    }
    let is_near = |atom: &Atom| notation.ends(atom).iter().all(|end| things.contains(&**end));
    let stated: BTreeSet<Atom> = stated.atoms.into_iter().map(|a| a.0).filter(is_near).collect();

    // A path stands for several triples, so it is neither stated nor concluded.
    let is_plain = |atom: &Atom| stated.contains(atom) || !atom.predicate.starts_with('<');
    sketch.atoms.iter_mut().filter(|(atom, _)| is_plain(atom)).for_each(|a| a.1 = Tone::Plain);
    sketch.atoms.extend(stated.into_iter().map(|atom| (atom, Tone::Context)));
    sketch
}

/// Colours what has no match, and puts it first so that it is the last to be cut.
fn mark_unmatched(sketch: &mut Sketch, missing: &Mismatch) {
    let is_narrowed = !missing.obstacles.is_empty();
    let narrowed = missing.obstacles.iter().flat_map(|obstacle| &obstacle.triples);
    let triples = missing.components.iter().flatten().filter(|_| !is_narrowed).chain(narrowed);
    let missing: BTreeSet<Atom> =
        triples.map(|triple| Atom::triple(triple.each_ref().map(ToString::to_string))).collect();
    let terms: BTreeSet<&String> = missing.iter().flat_map(|atom| &atom.args).collect();
    for (atom, tone) in &mut sketch.atoms {
        // A mismatch spells a relation that is not binary as several triples, or as a type.
        let is_spelled =
            atom.args.len() != 2 && atom.args.iter().all(|arg| terms.contains(arg)) && {
                let name = atom.predicate.trim_end_matches('>');
                terms.contains(&atom.predicate)
                    || missing.iter().any(|m| m.predicate.starts_with(name))
            };
        let shares_variable = atom.args.iter().any(|arg| is_variable(arg) && terms.contains(arg));
        if missing.contains(atom) || is_spelled || shares_variable && !is_narrowed {
            *tone = Tone::Unmatched;
        }
    }
    if sketch.atoms.iter().all(|&(_, tone)| tone == Tone::Plain) {
        // It was translated on the way, so show it as the verdict does.
        sketch.atoms.extend(missing.iter().map(|atom| (atom.clone(), Tone::Unmatched)));
    }
    sketch.atoms.sort_by_key(|&(_, tone)| tone != Tone::Unmatched);
}
