//! The files that are served, and following their changes.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use anyhow::Result;

use super::state::{Server, State};
use crate::cli::console::warnings;
use crate::cli::load::Loaded;
use crate::cli::report::count;
use crate::cli::session::Session;
use crate::{Consistency, Limits, Reasoner, Store};

/// How often the files are looked at. One must be the same twice in a row, for it may be half written.
const INTERVAL: Duration = Duration::from_millis(100);

/// What changes when a file does: its times and its size. A file that is missing has none.
type Stamps = BTreeMap<PathBuf, Option<(SystemTime, u64, [i64; 3])>>;

pub(crate) struct Files<'a> {
    session: &'a Session,
    data: &'a [PathBuf],
    rules: &'a [PathBuf],
    reasoner: Reasoner,
    /// The files that the last good reading opened, which include the imported ones.
    opened: Vec<PathBuf>,
    /// The files as they were before they were last read.
    stamps: Stamps,
    store: Store,
}

impl<'a> Files<'a> {
    pub(crate) fn load(
        session: &'a Session,
        data: &'a [PathBuf],
        rules: &'a [PathBuf],
        reasoner: Reasoner,
    ) -> Result<(Self, State)> {
        let reasoner = reasoner.with_inconsistency_ignored(true);
        let store =
            Store::with_graphs(reasoner.clone(), session.options.graphs.unwrap_or_default());
        let mut files = Self {
            session,
            data,
            rules,
            reasoner,
            opened: Vec::new(),
            stamps: Stamps::new(),
            store,
        };
        files.stamps = files.look();
        let loaded = session.load_dataset(data, rules)?;
        session.pass_on(loaded.knowledge.owl_remarks(&files.reasoner));
        let name = files.note_opened(&loaded);
        session
            .console
            .phase("reason", || files.store.load_knowledge(loaded.knowledge, &Limits::default()))?;
        let state = files.state(name);
        Ok((files, state))
    }

    /// Gives `server` a new state whenever the files have changed, and never returns.
    pub(crate) fn watch(mut self, server: &Server) -> ! {
        let mut before = self.stamps.clone();
        loop {
            std::thread::sleep(INTERVAL);
            let now = self.look();
            if now != self.stamps && now == before {
                self.reload(server, now.clone());
            }
            before = now;
        }
    }

    fn reload(&mut self, server: &Server, stamps: Stamps) {
        let console = self.session.console;
        let loaded = self.session.load_dataset(self.data, self.rules);
        if self.look() != stamps {
            // What was read may be part old and part new.
            return;
        }
        self.stamps = stamps;
        let changed = loaded.and_then(|loaded| {
            let name = self.note_opened(&loaded);
            let replace = || self.store.replace(loaded.knowledge, &Limits::default());
            Ok((console.phase("reason", replace)?, name))
        });
        match changed {
            Ok(([removed, added], name)) => {
                server.publish(self.state(name));
                console.note(format_args!(
                    "reloaded: {} added, {removed} removed",
                    count(added, "triple")
                ));
            }
            Err(error) => {
                let State { snapshot, regime, name, clashes, .. } = &*server.state();
                server.publish(State {
                    snapshot: snapshot.clone(),
                    regime: *regime,
                    name: name.clone(),
                    clashes: clashes.clone(),
                    fault: Some(format!("{error:#}")),
                });
                console.warn(format_args!("{error:#}\nthe last good state is still served"));
            }
        }
        // No verdict will ever repeat them.
        warnings().clear();
    }

    /// Watches the imported files too from now on, and returns the name of the whole.
    fn note_opened(&mut self, loaded: &Loaded) -> String {
        self.opened = loaded.files.iter().map(PathBuf::from).collect();
        let mut now = self.look();
        for (path, stamp) in &mut now {
            *stamp = self.stamps.get(path).copied().unwrap_or(*stamp);
        }
        self.stamps = now;
        loaded.name.clone()
    }

    fn state(&self, name: String) -> State {
        let console = self.session.console;
        let clashes = match self.store.check() {
            Consistency::Consistent => Vec::new(),
            Consistency::Inconsistent(clashes) => {
                let first =
                    clashes.first().map(|clash| format!(": {}", clash.kind)).unwrap_or_default();
                console.warn(format_args!(
                    "the data is inconsistent{first}\nanswers come from its closure, and the page lists the clashes"
                ));
                clashes
            }
            Consistency::Unknown(reason) => {
                console.warn(format_args!("answers may be unknown: {reason}"));
                Vec::new()
            }
        };
        State {
            snapshot: self.store.snapshot(),
            regime: self.reasoner.regime(),
            name,
            clashes,
            fault: None,
        }
    }

    fn look(&self) -> Stamps {
        let given = self.data.iter().chain(self.rules).flat_map(|path| {
            rdfhom_reasoner::files_of(path, &mut Vec::new()).unwrap_or_else(|_| vec![path.clone()])
        });
        let options = &self.session.options;
        let helpers = options.catalog.iter().chain(options.context.iter().map(|pair| &pair.1));
        let paths = given.chain(helpers.chain(&self.opened).cloned());
        let stamp = |path: &PathBuf| {
            let metadata = path.metadata().ok()?;
            Some((metadata.modified().ok()?, metadata.len(), identity(&metadata)))
        };
        paths.map(|path| (path.clone(), stamp(&path))).collect()
    }
}

/// A copy can keep the time and the size of the file that it replaces, but not these.
#[cfg(unix)]
fn identity(metadata: &std::fs::Metadata) -> [i64; 3] {
    use std::os::unix::fs::MetadataExt;
    [metadata.ino() as i64, metadata.ctime(), metadata.ctime_nsec()]
}

#[cfg(not(unix))]
fn identity(_: &std::fs::Metadata) -> [i64; 3] {
    [0; 3]
}
