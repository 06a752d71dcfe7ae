//! Data about universities, in the proportions of the LUBM benchmark: 130,000 triples for each.

use std::fmt::Display;
use std::io::{self, Write};

use fastrand::Rng;

use crate::harness::Bench;

pub(crate) const NAMESPACE: &str = "http://benchmark.example.org/2026/academia/vocabulary#";
pub(crate) const TYPE: &str = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>";
pub(crate) const RDFS: &str = "http://www.w3.org/2000/01/rdf-schema#";

/// For each RDFS property, its subjects and objects in pairs.
const SCHEMA: [(&str, &str); 4] = [
    (
        "subClassOf",
        "Staff Person Academic Staff Professor Academic Chair Professor Reader Professor Fellow Professor \
         Tutor Academic Student Person Undergraduate Student Postgraduate Person Demonstrator Person \
         University Institution School Institution Laboratory Institution Module Activity Seminar Module",
    ),
    (
        "subPropertyOf",
        "employedBy belongsTo leads employedBy bachelorFrom graduateOf masterFrom graduateOf doctorFrom graduateOf",
    ),
    (
        "domain",
        "graduateOf Person teaches Academic supervisor Person author Paper partOf Institution assists Demonstrator email Person",
    ),
    (
        "range",
        "graduateOf University teaches Module supervisor Professor author Person partOf Institution assists Module",
    ),
];

/// Generates `universities` of them as N-Triples, and returns the file's name.
pub(crate) fn generate(bench: &Bench, universities: u32) -> io::Result<String> {
    let name = format!("universities-{universities}.nt");
    bench.generate(&name, |output| {
        for (property, pairs) in SCHEMA {
            for pair in pairs.split_whitespace().collect::<Vec<_>>().chunks(2) {
                writeln!(
                    output,
                    "<{NAMESPACE}{}> <{RDFS}{property}> <{NAMESPACE}{}> .",
                    pair[0], pair[1]
                )?;
            }
        }
        let mut rng = Rng::with_seed(1);
        for (university, number) in
            (0..universities).flat_map(|u| (0..15).map(move |number| (u, number)))
        {
            let host = format!("school{number}.university{university}.example.org");
            School { output, rng: &mut rng, host, subject: String::new() }.write(university)?;
        }
        Ok(())
    })?;
    Ok(name)
}

struct School<'a> {
    output: &'a mut dyn Write,
    rng: &'a mut Rng,
    host: String,
    subject: String,
}

const ACADEMICS: u32 = 40;
const MODULES: u32 = 120;

fn university(number: u32) -> String {
    format!("<http://www.university{number}.example.org>")
}

impl School<'_> {
    fn write(&mut self, number: u32) -> io::Result<()> {
        self.describe(university(number), "University")?;
        self.describe(self.iri("", ""), "School")?;
        self.say("partOf", university(number))?;
        for laboratory in 0..12 {
            self.describe(self.iri("laboratory", laboratory), "Laboratory")?;
            self.say("partOf", self.iri("", ""))?;
        }
        for module in 0..MODULES {
            self.describe(
                self.iri("module", module),
                if module < MODULES / 2 { "Module" } else { "Seminar" },
            )?;
            self.say("name", format_args!("\"Module {module}\""))?;
        }
        (0..ACADEMICS).try_for_each(|academic| self.academic(academic))?;
        (0..675).try_for_each(|student| self.student(student))?;
        for paper in 0..470 {
            self.describe(self.iri("academic-papers/paper", paper), "Paper")?;
            self.say("name", format_args!("\"Paper {paper}\""))?;
            self.link("author", "academic", 0..ACADEMICS)?;
            (0..paper % 3).try_for_each(|_| self.link("author", "student", 0..145))?;
        }
        Ok(())
    }

    fn academic(&mut self, number: u32) -> io::Result<()> {
        self.person(
            "academic",
            number,
            ["Chair", "Reader", "Fellow", "Tutor"][number as usize % 4],
        )?;
        self.say(if number == 0 { "leads" } else { "employedBy" }, self.iri("", ""))?;
        (0..3).try_for_each(|third| {
            self.say("teaches", self.iri("module", third * ACADEMICS + number))
        })?;
        ["bachelorFrom", "masterFrom", "doctorFrom"]
            .into_iter()
            .try_for_each(|degree| self.degree(degree))
    }

    fn student(&mut self, number: u32) -> io::Result<()> {
        let postgraduate = number < 145;
        self.person(
            "student",
            number,
            if postgraduate { "Postgraduate" } else { "Undergraduate" },
        )?;
        self.say("belongsTo", self.iri("", ""))?;
        let modules = if postgraduate { MODULES / 2..MODULES } else { 0..MODULES / 2 };
        (0..self.rng.u8(2..=4))
            .try_for_each(|_| self.link("attends", "module", modules.clone()))?;
        if postgraduate {
            self.degree("bachelorFrom")?;
        }
        if postgraduate || number.is_multiple_of(5) {
            self.link("supervisor", "academic", 0..ACADEMICS)?;
        }
        if number < 30 { self.link("assists", "module", 0..MODULES / 2) } else { Ok(()) }
    }

    fn person(&mut self, kind: &str, number: u32, class: &str) -> io::Result<()> {
        self.describe(self.iri(kind, number), class)?;
        self.say("name", format_args!("\"{class} {number}\""))?;
        self.say("email", format!("\"{kind}{number}@{}\"", self.host))?;
        self.say("phone", "\"not listed\"")
    }

    fn degree(&mut self, property: &str) -> io::Result<()> {
        let from = university(self.rng.u32(..1000));
        self.say(property, from)
    }

    fn link(
        &mut self,
        property: &str,
        kind: &str,
        numbers: std::ops::Range<u32>,
    ) -> io::Result<()> {
        let number = self.rng.u32(numbers);
        self.say(property, self.iri(kind, number))
    }

    fn iri(&self, kind: &str, number: impl Display) -> String {
        format!("<http://www.{}/{kind}{number}>", self.host)
    }

    fn describe(&mut self, subject: String, class: &str) -> io::Result<()> {
        self.subject = subject;
        writeln!(self.output, "{} {TYPE} <{NAMESPACE}{class}> .", self.subject)
    }

    fn say(&mut self, property: &str, object: impl Display) -> io::Result<()> {
        writeln!(self.output, "{} <{NAMESPACE}{property}> {object} .", self.subject)
    }
}
