//! Running one request on a thread of its own, within its limits, and streaming what it writes.

use std::io::{self, Write};
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Duration;

use axum::body::{Body, Bytes};
use axum::extract::Request;
use axum::http::{HeaderMap, HeaderValue, StatusCode, Version, header};
use axum::response::{IntoResponse, Response};
use tokio::runtime::Handle;
use tokio::sync::mpsc;
use tokio::time::{Instant, timeout_at};

use super::refusal::Refusal;
use super::state::{Server, State};
use crate::cli::memory::Allowance;
use crate::{Budget, CancellationToken, Limits, Unknown};

const LARGEST_BODY: usize = 4 << 20;
/// An answer up to this size is sent whole, so a failure within it still gets its status.
const CHUNK: usize = 256 << 10;
/// A longer timeout is as good as none, and could overflow a clock.
const FOR_EVER: Duration = Duration::from_secs(1 << 30);

/// A request that has been read, and the time that it has left.
pub(super) struct Job {
    server: Arc<Server>,
    deadline: Instant,
    /// HTTP/1.0 has no way to tell a broken stream from a whole one.
    can_stream: bool,
}

enum Message {
    /// The headers and the first part of the body, with whether that is all of it.
    Start(HeaderMap, Bytes, bool),
    More(Bytes),
    End,
    Failure(Refusal),
}

/// Stops the work once nobody waits for it.
struct Interest {
    messages: mpsc::Receiver<Message>,
    token: CancellationToken,
}

impl Drop for Interest {
    fn drop(&mut self) {
        self.token.cancel();
    }
}

impl Job {
    /// Starts the clock, and reads the body of `request`.
    pub(super) async fn receive(
        server: Arc<Server>,
        request: Request,
    ) -> Result<(Self, Bytes), Refusal> {
        let deadline = Instant::now() + server.settings.timeout.min(FOR_EVER);
        let job = Self { server, deadline, can_stream: request.version() > Version::HTTP_10 };
        let body =
            timeout_at(deadline, axum::body::to_bytes(request.into_body(), LARGEST_BODY)).await;
        let late = |_| Refusal::new(StatusCode::REQUEST_TIMEOUT, "the body did not arrive in time");
        let large = |_| {
            let cause =
                format!("the body is broken off, or larger than {} MiB", LARGEST_BODY >> 20);
            Refusal::new(StatusCode::PAYLOAD_TOO_LARGE, cause)
        };
        Ok((job, body.map_err(late)?.map_err(large)?))
    }

    /// Lets `work` write the response from the present state.
    pub(super) async fn run(
        self,
        work: impl FnOnce(&State, &Limits, &mut Reply) -> Result<(), Refusal> + Send + 'static,
    ) -> Result<Response, Refusal> {
        let Self { server, deadline, can_stream } = self;
        let busy = || Refusal::unavailable("too many requests are waiting; try again later");
        let place = server.places.clone().try_acquire_owned().map_err(|_| busy())?;
        let turn = timeout_at(deadline, server.running.clone().acquire_owned())
            .await
            .map_err(|_| busy())?;

        let (sender, messages) = mpsc::channel(2);
        let token = CancellationToken::new();
        let mut interest = Interest { messages, token: token.clone() };
        let mut reply = Reply {
            headers: Some(HeaderMap::new()),
            buffer: Vec::new(),
            sender,
            runtime: Handle::current(),
            deadline,
            can_stream,
        };
        tokio::task::spawn_blocking(move || {
            let _held = (place, turn);
            let most = server.settings.query_memory;
            let _allowance = Allowance::new(most, &token);
            let time = deadline.saturating_duration_since(Instant::now());
            let limits = Limits::default().with_budget(Budget::with_timeout(time));
            let result = work(&server.state(), &limits.with_cancellation_token(token), &mut reply);
            reply.finish(result.map_err(|refusal| match Allowance::is_exceeded() {
                true => Refusal::unavailable(format_args!(
                    "the answer is unknown: the query needs more than the {} MiB of --max-query-memory",
                    most >> 20
                )),
                false => refusal,
            }));
        });
        match timeout_at(deadline, interest.messages.recv()).await {
            Ok(Some(Message::Start(headers, body, true))) => {
                Ok((headers, Body::from(body)).into_response())
            }
            Ok(Some(Message::Start(headers, first, false))) => {
                let stream = Rest { first: Some(first), interest };
                Ok((headers, Body::from_stream(stream)).into_response())
            }
            Ok(Some(Message::Failure(refusal))) => Err(refusal),
            Ok(_) => Err(Refusal::new(StatusCode::INTERNAL_SERVER_ERROR, "the request failed")),
            Err(_) => Err(Unknown::Timeout.into()),
        }
    }
}

/// A body that ends in an error, and so breaks its connection, unless the work has ended well.
struct Rest {
    first: Option<Bytes>,
    interest: Interest,
}

impl futures_core::Stream for Rest {
    type Item = io::Result<Bytes>;

    fn poll_next(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<Option<Self::Item>> {
        if let Some(first) = self.first.take() {
            return Poll::Ready(Some(Ok(first)));
        }
        self.interest.messages.poll_recv(context).map(|message| match message {
            Some(Message::More(bytes)) => Some(Ok(bytes)),
            Some(Message::End) => None,
            _ => Some(Err(io::Error::other("the answer was cut short"))),
        })
    }
}

/// The response, as its thread writes it.
pub(super) struct Reply {
    /// The headers, until they are sent.
    headers: Option<HeaderMap>,
    buffer: Vec<u8>,
    sender: mpsc::Sender<Message>,
    runtime: Handle,
    deadline: Instant,
    can_stream: bool,
}

impl Reply {
    pub(super) fn set_type(&mut self, media_type: &str) {
        let charset = if media_type.starts_with("text/") { "; charset=utf-8" } else { "" };
        self.add_header(header::CONTENT_TYPE.as_str(), &format!("{media_type}{charset}"));
    }

    /// Adds a header. What one cannot hold is escaped.
    pub(super) fn add_header(&mut self, name: &'static str, text: &str) {
        let spell = |c: char| {
            if matches!(c, ' '..='~') { c.to_string() } else { c.escape_unicode().to_string() }
        };
        let value = HeaderValue::try_from(text.chars().take(500).map(spell).collect::<String>());
        if let Some((headers, value)) = self.headers.as_mut().zip(value.ok()) {
            headers.append(name, value);
        }
    }

    /// Waits for a slow client, but not past the deadline.
    fn send(&self, message: Message) -> io::Result<()> {
        let sending = async { timeout_at(self.deadline, self.sender.send(message)).await };
        match self.runtime.block_on(sending) {
            Ok(Ok(())) => Ok(()),
            _ => Err(io::ErrorKind::BrokenPipe.into()),
        }
    }

    fn send_buffer(&mut self, is_last: bool) -> io::Result<()> {
        Allowance::hand_over(self.buffer.capacity());
        let bytes = Bytes::from(std::mem::take(&mut self.buffer));
        match self.headers.take() {
            Some(headers) => self.send(Message::Start(headers, bytes, is_last)),
            None if is_last => {
                self.send(Message::More(bytes)).and_then(|()| self.send(Message::End))
            }
            None => self.send(Message::More(bytes)),
        }
    }

    fn finish(mut self, result: Result<(), Refusal>) {
        // If this fails, nobody is left to tell.
        _ = match result {
            Ok(()) => self.send_buffer(true),
            Err(refusal) => self.send(Message::Failure(refusal)),
        };
    }
}

impl Write for Reply {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.buffer.len() >= CHUNK && self.can_stream {
            self.send_buffer(false)?;
        }
        self.buffer.extend_from_slice(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
