//! What `check` advises when one key, or one hash tag, overloads its node.

use serde_json::json;

use super::format::percent;
use super::hottest::HotEntry;
use crate::Router;
use crate::error::quoting::{escaped, escaped_json, quoted};

/// The key or the hash tag that overloads its node.
pub(super) struct Cause<'a> {
    pub hot: &'a HotEntry,
    pub is_tag: bool,
    /// Its fraction of all `unit`.
    pub share: f64,
    pub unit: &'static str,
    /// Whether it alone would overload the largest node.
    pub fits_nowhere: bool,
}

/// What the advice needs to know of a check.
#[derive(Clone, Copy)]
pub(super) struct Checked<'a> {
    pub router: &'a Router,
    /// The file that the command read it from.
    pub file: Option<&'a str>,
    /// Whether the keys are raw hashes, which no pin matches.
    pub has_hashes: bool,
}

impl Cause<'_> {
    /// A command or a piece of JSON stands on a last line of its own, so that it can be copied.
    pub fn advice(&self, checked: Checked<'_>) -> String {
        let (what, or_else) = match self.is_tag {
            true => ("hash tag", "use more tags, with fewer keys in each"),
            false => ("key", "split it into several keys, or cache it"),
        };
        let cause = format!(
            "The {what} {} alone is {} of the {}",
            quoted(&self.hot.text()),
            percent(self.share),
            self.unit
        );
        let Some(key) = self.key_to_pin(checked) else {
            return format!("{cause}, and it lives on one node: {or_else}.");
        };
        let how = how_to_pin(checked, &key);
        format!(
            "{cause}. Pin it to a node of its own, which moves no other key. If one node cannot \
             carry it, {or_else}. {how}"
        )
    }

    /// `None` if no pin can be written for it, or if it is too long to have been kept whole.
    fn key_to_pin(&self, checked: Checked<'_>) -> Option<String> {
        let text = self.hot.whole_text().filter(|_| !checked.has_hashes)?;
        if !self.is_tag {
            return Some(text.into());
        }
        // A prefix would change a bare tag, but not one in braces.
        [text.into(), format!("{{{text}}}")]
            .into_iter()
            .find(|key| {
                let is_tag = |value: &[u8]| value == text.as_bytes();
                checked.router.with_canonical(key.as_bytes(), is_tag) == Ok(true)
            })
    }
}

fn how_to_pin(Checked { router, file, .. }: Checked<'_>, key: &str) -> String {
    if router.nodes().is_empty() {
        return "A pin needs named nodes, so first lay a table over these shards, with shardwise \
                rebalance --nodes."
            .into();
    }
    let owners = (router.serving()).map_or(1, |serving| serving.table.replicas());
    let names = (1..).map(|number| format!("dedicated-{number}"));
    let names = Vec::from_iter(
        names
            .filter(|name| !router.nodes().contains(name))
            .take(owners),
    );
    let address = match router.addresses().iter().any(Option::is_some) {
        true => " Give the new node an address, as the others have.",
        false => "",
    };
    let is_printable = |text: &&str| escaped(text) == *text;
    if let Some(file) = file.filter(is_printable).filter(|_| is_printable(&key)) {
        let names = names.join(",");
        let (file, pin) = (shell_word(file), shell_word(&format!("{key}={names}")));
        return format!(
            "This writes the next topology.{address}\nshardwise rebalance {file} --add-dedicated \
             {names} --pin {pin} --output next.json"
        );
    }
    let nodes = Vec::from_iter(
        names
            .iter()
            .map(|name| json!({"name": name, "dedicated": true})),
    );
    let pin = if let [only] = &names[..] {
        json!(only)
    } else {
        json!(names)
    };
    let fields = json!({"nodes": nodes, "pins": {key: pin}}).to_string();
    format!(
        "Add these to the topology's nodes and pins.{address}\n{}",
        escaped_json(&fields)
    )
}

/// `text` as one argument, in a POSIX shell.
fn shell_word(text: &str) -> String {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"_-./:=,@".contains(&byte);
    match text.bytes().all(is_plain) && !text.starts_with('=') {
        true => text.into(),
        false => format!("'{}'", text.replace('\'', r"'\''")),
    }
}
