use std::net::{SocketAddr, TcpListener, ToSocketAddrs};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use axum::http::HeaderValue;
use clap::Args;

use crate::Regime;
use crate::cli::options::ReasoningOptions;
use crate::cli::server::{self, Files, Server, Settings};
use crate::cli::session::Session;
use crate::cli::status::Status;

const DEFAULT_PORT: u16 = 7878;
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(30);

/// Answer SPARQL over HTTP, with a page that shows why each answer holds (default regime: rhodf)
#[derive(Args)]
#[command(
    after_help = "--timeout is for each request here, gives status 503, and is 30 seconds unless given.\n\
                        --output, --json and --strategy play no part.\n\n\
                        Example:\n  rdfhom serve examples/museum.ttl --bind 127.0.0.1:0 --watch"
)]
pub(crate) struct Serve {
    /// The files, which are merged
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Listen at this address; port 0 picks a free one
    #[arg(long, value_name = "HOST:PORT", default_value = "127.0.0.1:7878", value_parser = address)]
    bind: SocketAddr,
    /// Follow changes to the files
    #[arg(long)]
    watch: bool,
    /// Let pages from ORIGIN, such as https://example.org, read the answers; may be repeated
    #[arg(long, value_name = "ORIGIN", value_parser = origin)]
    cors: Vec<HeaderValue>,
    /// Stop a request that takes more memory than this
    #[arg(long, value_name = "SIZE", default_value = "1G", value_parser = crate::cli::global::size)]
    max_query_memory: usize,
    /// In CSV, put no apostrophe before a text that a spreadsheet would run as a formula
    #[arg(long)]
    no_csv_guard: bool,
    #[command(flatten)]
    reasoning: ReasoningOptions,
}

fn address(text: &str) -> Result<SocketAddr, &'static str> {
    let found = text.to_socket_addrs().or_else(|_| (text, DEFAULT_PORT).to_socket_addrs());
    let address = found.ok().and_then(|found| found.min_by_key(SocketAddr::is_ipv6));
    address
        .filter(|_| text.parse::<u64>().is_err())
        .ok_or("expected a host and a port, such as 127.0.0.1:7878")
}

fn origin(text: &str) -> Result<HeaderValue, &'static str> {
    let text = text.trim_end_matches('/').to_ascii_lowercase();
    let has_no_path = text.split_once("://").is_some_and(|(_, host)| !host.contains('/'));
    let origin = HeaderValue::from_str(&text).ok().filter(|_| has_no_path || text == "*");
    origin.ok_or("expected a scheme and a host, such as https://example.org, or *")
}

impl Serve {
    pub(super) fn run(self, session: &Session) -> Result<Status> {
        let mut paths = self.files.iter().chain(&self.reasoning.rules);
        if self.watch && paths.any(|path| path == Path::new("-")) {
            bail!("standard input cannot be watched");
        }
        let listener = TcpListener::bind(self.bind).with_context(|| {
            format!("cannot listen at {}; --bind picks another address", self.bind)
        })?;
        let address = listener.local_addr()?;
        let reasoner = self.reasoning.reasoner(session, Regime::RhoDf);
        let (files, state) = Files::load(session, &self.files, &self.reasoning.rules, reasoner)?;
        let settings = Settings {
            timeout: session.options.timeout.unwrap_or(DEFAULT_TIMEOUT),
            query_memory: self.max_query_memory,
            origins: self.cors,
            is_loopback: address.ip().to_canonical().is_loopback(),
            guards_csv: !self.no_csv_guard,
        };
        if !settings.is_loopback {
            session.console.warn(format_args!(
                "there is no authentication, so whoever can reach {address} can read all the data"
            ));
        }
        let server = Arc::new(Server::new(state, settings));
        let listening = server::listen(listener, server.clone())?;
        session.console.announce(format_args!("listening at http://{address}/sparql"));
        session.console.note(format_args!("its page is http://{address}/"));
        if self.watch {
            files.watch(&server);
        }
        listening.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        Ok(Status::Yes)
    }
}
