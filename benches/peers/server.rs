//! `serve` under load, while a watched file changes every second and a huge query runs.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::Stdio;
use std::time::{Duration, Instant};
use std::{fs, thread};

use crate::harness::{Bench, Measure, rdfhom};

const CLIENTS: usize = 16;
const SECONDS: usize = 60;
const THINGS: usize = 100_000;
/// How many things each version of the watched file has. They are new each time.
const CHANGING: usize = 100;

const SMALL: &str = "SELECT ?v (COUNT(*) AS ?n) { ?s a :Reading ; :version ?v } GROUP BY ?v";
const HUGE: &str = "SELECT (SUM(?a + ?b) AS ?n) { ?x :number ?a . ?y :number ?b }";
const PREFIXES: &str =
    "@prefix : <urn:x:> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .";

fn write_version(bench: &Bench, version: usize) -> io::Result<()> {
    let thing = |number| format!(":r{version}-{number} a :Temperature ; :version {version} .\n");
    fs::write(
        bench.path("next"),
        format!("{PREFIXES}\n{}", String::from_iter((0..CHANGING).map(thing))),
    )?;
    fs::rename(bench.path("next"), bench.path("readings.ttl"))
}

fn send(stream: &mut TcpStream, query: &str) -> io::Result<()> {
    let head = "POST /sparql?format=tsv HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/sparql-query";
    stream.write_all(format!("{head}\r\nContent-Length: {}\r\n\r\n{query}", query.len()).as_bytes())
}

/// Asks until `end`, and returns the time of each request. It fails at an error or a mixed state.
fn client(address: &str, end: Instant) -> io::Result<Vec<f64>> {
    let mut stream = BufReader::new(TcpStream::connect(address)?);
    let mut times = Vec::new();
    while Instant::now() < end {
        let start = Instant::now();
        send(stream.get_mut(), SMALL)?;
        let mut head = String::new();
        while !head.ends_with("\r\n\r\n") && stream.read_line(&mut head)? > 0 {}
        let length =
            head.lines().find_map(|line| line.strip_prefix("content-length: ")?.parse().ok());
        let mut body = String::new();
        stream.by_ref().take(length.unwrap_or(0)).read_to_string(&mut body)?;
        if !(body.lines().count() == 2 && body.ends_with(&format!("\t{CHANGING}\n"))) {
            return Err(io::Error::other(format!("a wrong answer: {head}{body}")));
        }
        times.push(start.elapsed().as_secs_f64());
    }
    Ok(times)
}

/// The resident memory of a process, where the system shows that as Linux does.
fn resident_bytes(process: u32) -> u64 {
    let status = fs::read_to_string(format!("/proc/{process}/status")).unwrap_or_default();
    let size =
        status.lines().find_map(|line| line.strip_prefix("VmRSS:")?.split_whitespace().next());
    size.and_then(|kibibytes| kibibytes.parse::<u64>().ok()).unwrap_or(0) << 10
}

pub(crate) fn under_load(bench: &Bench) -> io::Result<()> {
    bench.generate("things.ttl", |out| {
        writeln!(
            out,
            "{PREFIXES} :Temperature rdfs:subClassOf :Reading . :number rdfs:domain :Thing ."
        )?;
        (0..THINGS).try_for_each(|thing| writeln!(out, ":t{thing} :number {thing} ."))
    })?;
    write_version(bench, 0)?;
    let mut server =
        rdfhom("serve things.ttl readings.ttl --watch --bind 127.0.0.1:0 --timeout 600 --quiet")
            .current_dir(bench.path(""))
            .stderr(Stdio::piped())
            .spawn()?;
    let mut line = String::new();
    if let Some(messages) = &mut server.stderr {
        BufReader::new(messages).read_line(&mut line)?;
    }
    let measured = measure(bench, line.split('/').nth(2).unwrap_or_default(), server.id());
    server.kill()?;
    server.wait()?;
    measured
}

fn measure(bench: &Bench, address: &str, process: u32) -> io::Result<()> {
    let mut huge = TcpStream::connect(address)?;
    send(&mut huge, HUGE)?;
    let end = Instant::now() + Duration::from_secs(SECONDS as u64);
    let mut memory = Vec::new();
    let mut times = thread::scope(|scope| {
        let clients = Vec::from_iter((0..CLIENTS).map(|_| scope.spawn(|| client(address, end))));
        for version in 1..SECONDS {
            thread::sleep(Duration::from_secs(1));
            write_version(bench, version)?;
            memory.push(resident_bytes(process));
        }
        let join = |client: thread::ScopedJoinHandle<_>| {
            client.join().unwrap_or_else(|_| Err(io::Error::other("a client failed")))
        };
        clients.into_iter().map(join).collect::<io::Result<Vec<_>>>().map(|times| times.concat())
    })?;
    times.sort_by(f64::total_cmp);
    let [early, late] = [&memory[10..20], &memory[memory.len() - 10..]]
        .map(|part| part.iter().copied().max().unwrap_or(0));
    for (work, percent, peak_bytes) in [
        (
            format!(
                "{} requests a second: the median, and memory in seconds 10 to 20",
                times.len() / SECONDS
            ),
            50,
            early,
        ),
        ("the 99th percentile, and memory in the last ten seconds".into(), 99, late),
    ] {
        let seconds = times[times.len() * percent / 100];
        bench.row(&work, &Measure { seconds, peak_bytes, ..Measure::default() }, "", None)?;
    }
    Ok(())
}
