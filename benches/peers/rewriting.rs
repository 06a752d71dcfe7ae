//! The queries of LUBM∃20, whose rules have no finite chase, against the time to load the facts.

use std::{fs, io};

use crate::harness::{Bench, Measure, peer, rdfhom};
use crate::university::{self, NAMESPACE, TYPE};

/// Our vocabulary and that of LUBM, in pairs.
const WORDS: &str = "\
    School Department Laboratory ResearchGroup Module Course Seminar GraduateCourse Paper Publication \
    Reader AssistantProfessor Fellow AssociateProfessor Tutor Lecturer Postgraduate GraduateStudent \
    Undergraduate UndergraduateStudent partOf subOrganizationOf author publicationAuthor leads headOf \
    employedBy worksFor belongsTo memberOf teaches teacherOf attends takesCourse supervisor advisor \
    assists teachingAssistantOf email emailAddress phone telephone bachelorFrom undergraduateDegreeFrom \
    masterFrom mastersDegreeFrom doctorFrom doctoralDegreeFrom";

/// Gives the individuals that the queries name their names.
const NAMES: [(&str, &str); 7] = [
    ("www.school", "www.Department"),
    (".university", ".University"),
    (".example.org", ".edu"),
    ("/>", ">"),
    ("/module60>", "/GraduateCourse0>"),
    ("/academic1>", "/AssistantProfessor0>"),
    ("/academic2>", "/AssociateProfessor0>"),
];

const SUBJECTS: usize = 20;

pub(crate) fn against_loading(bench: &Bench) -> io::Result<()> {
    let Some(folder) = peer("RDFHOM_DATA").map(|data| data.join("dlgp")) else { return Ok(()) };
    let facts = generate(bench)?;
    fs::copy(folder.join("lubm-ex-20.dlp"), bench.path("ontology.dlgp"))?;
    fs::copy(folder.join("lubm-ex-queries.dlp"), bench.path("queries.dlgp"))?;
    fs::write(bench.path("nothing.dlgp"), "?(X) :- nothing(X).")?;
    let loading = bench.time(rdfhom("query facts.dlgp -q nothing.dlgp --count"))?.seconds;
    // Status 0 says that every answer is complete.
    let all = bench.time(rdfhom("query facts.dlgp ontology.dlgp -q queries.dlgp --count"))?;
    let work = format!("the 20 queries of LUBM∃20 on {facts} facts, all complete");
    bench.row(&work, &all, "loading the facts", Some(loading))?;

    let text = fs::read_to_string(bench.path("queries.dlgp"))?;
    let mut parts = text.split("\n[Q");
    let prologue = parts.next().unwrap_or_default();
    let mut slowest = Measure::default();
    for query in parts {
        fs::write(bench.path("query.dlgp"), format!("{prologue}\n[Q{query}"))?;
        let run = bench.time(rdfhom("query ontology.dlgp -q query.dlgp --rewriting"))?;
        if run.seconds > slowest.seconds {
            slowest = run;
        }
    }
    bench.row("the slowest rewriting, printed", &slowest, "loading the facts", Some(loading))
}

/// Writes our universities in the words of LUBM, and returns the number of facts.
fn generate(bench: &Bench) -> io::Result<usize> {
    let triples = fs::read_to_string(bench.path(&university::generate(bench, 8)?))?;
    let words = Vec::from_iter(WORDS.split_whitespace());
    let word = |iri: &str| {
        let ours = iri.strip_prefix('<')?.strip_prefix(NAMESPACE)?.strip_suffix('>')?;
        Some(words.chunks(2).find(|pair| pair[0] == ours).map_or(ours, |pair| pair[1]).to_owned())
    };
    let name =
        |term: &str| NAMES.iter().fold(term.to_owned(), |term, (old, new)| term.replace(old, new));
    let mut facts = Vec::new();
    for (number, line) in triples.lines().enumerate() {
        let terms = Vec::from_iter(line.trim_end_matches(" .").splitn(3, ' '));
        let &[subject, predicate, object] = terms.as_slice() else { continue };
        if let Some(class) = word(object).filter(|_| predicate == TYPE) {
            if class == "Course" || class == "Department" {
                facts.push(format!(":Subj{}{class}({}).", 1 + number % SUBJECTS, name(subject)));
            }
            facts.push(format!(":{class}({}).", name(subject)));
        } else if let Some(property) = word(predicate) {
            facts.push(format!(":{property}({}, {}).", name(subject), name(object)));
        }
    }
    let prologue = "@prefix : <http://swat.cse.lehigh.edu/onto/univ-bench.owl#>";
    fs::write(bench.path("facts.dlgp"), format!("{prologue}\n{}\n", facts.join("\n")))?;
    Ok(facts.len())
}
