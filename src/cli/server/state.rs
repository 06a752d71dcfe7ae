//! What all requests share.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use axum::http::HeaderValue;
use tokio::sync::Semaphore;

use crate::{Clash, Regime, Snapshot};

/// How many requests reason at once, and how many more may wait for that.
const MOST_RUNNING: usize = 64;
const MOST_WAITING: usize = 256;

pub(crate) struct Settings {
    pub timeout: Duration,
    pub query_memory: usize,
    /// The origins whose pages may read answers.
    pub origins: Vec<HeaderValue>,
    pub is_loopback: bool,
    pub guards_csv: bool,
}

/// The data as it was at one moment.
pub(crate) struct State {
    pub snapshot: Snapshot,
    pub regime: Regime,
    pub name: String,
    pub clashes: Vec<Clash>,
    /// Why a later version of the files is not in use.
    pub fault: Option<String>,
}

pub(crate) struct Server {
    pub(super) settings: Settings,
    state: Mutex<Arc<State>>,
    pub(super) running: Arc<Semaphore>,
    /// A request holds a place while it waits, and while it runs.
    pub(super) places: Arc<Semaphore>,
}

impl Server {
    pub(crate) fn new(state: State, settings: Settings) -> Self {
        Self {
            settings,
            state: Mutex::new(Arc::new(state)),
            running: Arc::new(Semaphore::new(MOST_RUNNING)),
            places: Arc::new(Semaphore::new(MOST_RUNNING + MOST_WAITING)),
        }
    }

    pub(super) fn state(&self) -> Arc<State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub(super) fn publish(&self, state: State) {
        let mut current = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        let old = std::mem::replace(&mut *current, Arc::new(state));
        // Freeing a large state takes time, for which no request should wait.
        drop(current);
        drop(old);
    }
}
