//! Long work: off the GIL, and within reach of Ctrl-C.

use std::sync::OnceLock;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use rdfhom::{Budget, CancellationToken, Limits, Remark};

use crate::error::Error;

/// How often signals are looked for.
const INTERVAL: Duration = Duration::from_millis(30);
/// The parser and the evaluator of SPARQL recurse, as deep as the limits on a query allow.
const STACK_SIZE: usize = 256 << 20;

/// One call from Python: what may stop it, and what it has to tell.
pub(crate) struct Call {
    budget: Budget,
    token: CancellationToken,
    pub remarks: Vec<Remark>,
    pub warnings: Vec<String>,
    pub notes: Vec<String>,
}

impl Call {
    /// A call whose time starts now.
    pub(crate) fn new(timeout: Option<f64>) -> PyResult<Self> {
        let budget = match timeout {
            None | Some(f64::INFINITY) => Budget::UNLIMITED,
            Some(seconds) => {
                Budget::with_timeout(Duration::try_from_secs_f64(seconds).map_err(|_| {
                    PyValueError::new_err(format!(
                        "a timeout is a number of seconds, not {seconds}"
                    ))
                })?)
            }
        };
        Ok(Self::resumed(budget, CancellationToken::new()))
    }

    /// A further call that shares the limits of an earlier one.
    pub(crate) fn resumed(budget: Budget, token: CancellationToken) -> Self {
        Self { budget, token, remarks: Vec::new(), warnings: Vec::new(), notes: Vec::new() }
    }

    pub(crate) fn token(&self) -> CancellationToken {
        self.token.clone()
    }

    /// The budget, which must not outlive the call.
    pub(crate) fn budget(&self) -> Budget {
        self.budget.watching(&self.token)
    }

    pub(crate) fn limits(&self) -> Limits {
        Limits::default().with_budget(self.budget).with_cancellation_token(self.token())
    }

    /// Does `work` on a thread of its own. After an interrupt that thread is left to notice it, so
    /// `work` must change nothing that Python can see.
    pub(crate) fn run<T: Send + 'static>(
        mut self,
        py: Python,
        work: impl FnOnce(&mut Self) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        let token = self.token();
        let (sender, mut receiver) = mpsc::channel();
        std::thread::Builder::new().stack_size(STACK_SIZE).spawn(move || {
            let result = in_pool(|| work(&mut self));
            _ = sender.send((result, self));
        })?;
        loop {
            let waiting = &mut receiver;
            match py.detach(move || waiting.recv_timeout(INTERVAL)) {
                Ok((result, call)) => {
                    call.tell(py)?;
                    return result.map_err(|error| error.into_python(py));
                }
                Err(RecvTimeoutError::Timeout) => {
                    py.check_signals().inspect_err(|_| token.cancel())?
                }
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(PyRuntimeError::new_err(
                        "rdfhom failed; this is a fault of its own",
                    ));
                }
            }
        }
    }

    fn tell(self, py: Python) -> PyResult<()> {
        let remarks = self.remarks.iter().map(|remark| (remark.to_string(), remark.is_warning()));
        let notes = self.notes.into_iter().map(|note| (note, false));
        for message in self.warnings.into_iter().map(|it| (it, true)).chain(notes).chain(remarks) {
            py.import("rdfhom._errors")?.call_method1("tell", message)?;
        }
        Ok(())
    }
}

/// A forked child has none of the threads of the global pool, and would wait for them for ever.
fn in_pool<T: Send>(work: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
    static OWNER: OnceLock<u32> = OnceLock::new();
    if *OWNER.get_or_init(std::process::id) == std::process::id() {
        return work();
    }
    let pool = rayon::ThreadPoolBuilder::new().stack_size(STACK_SIZE).build();
    pool.map_err(std::io::Error::other)?.install(work)
}
