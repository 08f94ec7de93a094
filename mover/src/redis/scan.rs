//! Walks through the cluster's keys in one home.

use super::commands::command;
use super::{Key, Redis};
use crate::error::Result;
use crate::store::Keys;

/// The server serves nobody else while it handles a page, which takes it a few milliseconds.
pub const PAGE: usize = 1000;

impl Redis {
    /// Visits every key that exists throughout, in pages of about `size` at most.
    pub(super) fn each_page(
        &self,
        keys: Keys<'_>,
        size: usize,
        mut visit: impl FnMut(&[Key]) -> Result<()>,
    ) -> Result<()> {
        let size = size.min(PAGE);
        if let Keys::Listed(keys) = keys {
            return keys.chunks(size).try_for_each(visit);
        }
        // With a connection for itself, the server reads the next page while the mover handles this.
        let link = self.another_link()?;
        let pattern = self.pattern.borrow();
        let (wanted, size) = ([pattern.prefix(), b"*"].concat(), size.to_string());
        let ask =
            |cursor: &str| link.send(command!("SCAN", cursor, "MATCH", wanted, "COUNT", size));
        ask("0")?;
        loop {
            let (cursor, mut keys): (String, Vec<Key>) = link.reply()?;
            if cursor != "0" {
                ask(&cursor)?;
            }
            keys.retain(|key| pattern.matches(key));
            visit(&keys)?;
            if cursor == "0" {
                return Ok(());
            }
        }
    }
}
