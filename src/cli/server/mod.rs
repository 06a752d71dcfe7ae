//! The HTTP server of `rdfhom serve`.
//!
//! One thread does the networking. Each request that reasons gets a thread of its own and the state
//! of the store at that moment, so that neither a long query nor a change holds up another.

mod files;
mod formats;
mod guard;
mod job;
mod page;
mod protocol;
mod refusal;
mod state;

use std::net::TcpListener;
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;

use axum::Router;
use axum::http::StatusCode;
use axum::routing::{any, get, post};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::sync::Semaphore;

pub(crate) use self::files::Files;
use self::refusal::Refusal;
pub(crate) use self::state::{Server, Settings};

/// Further connections wait in the system's queue.
const MOST_CONNECTIONS: usize = 900;
/// A connection is closed if it sends no whole request head for this long.
const IDLE_TIME: Duration = Duration::from_secs(30);

/// Begins to serve on another thread, which never ends.
pub(crate) fn listen(
    listener: TcpListener,
    server: Arc<Server>,
) -> std::io::Result<JoinHandle<()>> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .thread_stack_size(super::STACK_SIZE)
        .build()?;
    listener.set_nonblocking(true)?;
    let listener = runtime.block_on(async { tokio::net::TcpListener::from_std(listener) })?;
    std::thread::Builder::new().spawn(move || runtime.block_on(accept(listener, routes(server))))
}

fn routes(server: Arc<Server>) -> Router {
    Router::new()
        .route("/sparql", any(protocol::query))
        .route("/sparql/", any(protocol::query))
        .route("/", get(page::html))
        .route("/page.js", get(page::script))
        .route("/page/state", get(page::state))
        .route("/page/answers", post(page::answers))
        .route("/page/why", post(page::why))
        .fallback(async || Refusal::new(StatusCode::NOT_FOUND, "the endpoint is /sparql"))
        .layer(axum::middleware::from_fn_with_state(server.clone(), guard::guard))
        .with_state(server)
}

async fn accept(listener: tokio::net::TcpListener, routes: Router) {
    let places = Arc::new(Semaphore::new(MOST_CONNECTIONS));
    while let Ok(place) = places.clone().acquire_owned().await {
        let Ok((stream, _)) = listener.accept().await else {
            // The process is out of file descriptors until some connection ends.
            tokio::time::sleep(Duration::from_millis(50)).await;
            continue;
        };
        _ = stream.set_nodelay(true);
        let service = TowerToHyperService::new(routes.clone());
        tokio::spawn(async move {
            let mut http = hyper::server::conn::http1::Builder::new();
            http.timer(TokioTimer::new()).header_read_timeout(IDLE_TIME);
            // A client that leaves is no fault of the server's.
            _ = http.serve_connection(TokioIo::new(stream), service).await;
            drop(place);
        });
    }
}
