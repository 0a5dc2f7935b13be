//! How far a long set-up has come, for the command line's bar.

use std::sync::OnceLock;

type Watcher = Box<dyn Fn(&'static str, f64) + Send + Sync>;

static WATCHER: OnceLock<Watcher> = OnceLock::new();

/// From now on, `watcher` hears what is being done and the share of it that is behind, which ends at 1.
/// A process has one watcher: the first.
pub fn watch(watcher: impl Fn(&'static str, f64) + Send + Sync + 'static) {
    WATCHER.get_or_init(|| Box::new(watcher));
}

/// Some work under way. Dropping it reports its end.
pub(crate) struct Activity(pub &'static str);

impl Activity {
    pub fn reach(&self, share: f64) {
        WATCHER.get().inspect(|watcher| watcher(self.0, share));
    }
}

impl Drop for Activity {
    fn drop(&mut self) {
        self.reach(1.0);
    }
}
