//! A handle copies every name of its router, so a cluster hands out the same one until its router changes.

use std::sync::{Arc, Mutex};

use shardwise::{Result, Router};

use crate::router::Handle;

#[derive(Default)]
pub(crate) struct LastRouter(Mutex<Option<Arc<Handle>>>);

impl LastRouter {
    /// It never waits for the lock, which the child of a fork may find locked for ever.
    pub(crate) fn handle_of(&self, router: Router) -> Result<Arc<Handle>> {
        let last = self.0.try_lock().ok().and_then(|last| last.clone());
        if let Some(last) = last.filter(|last| last.fingerprint() == router.fingerprint()) {
            return Ok(last);
        }
        let handle = Arc::new(Handle::new(router)?);
        if let Ok(mut last) = self.0.try_lock() {
            *last = Some(Arc::clone(&handle));
        }
        Ok(handle)
    }
}
