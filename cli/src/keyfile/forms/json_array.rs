//! Cuts a JSON array into its elements as it arrives, however long it is.

use anyhow::{Context, Result, bail};
use serde::de::IgnoredAny;

use super::json;
use crate::keyfile::columns::Columns;
use crate::keyfile::lines::{MAX_LINE_BYTES, OnLine};
use crate::keyfile::{Batch, Encoding};

/// Whether the text is one array, and not keys that start with `[`. `None` if it is too soon to say.
pub fn is_one(text: &[u8], is_whole: bool) -> Option<bool> {
    let (mut splitter, mut elements) = (Splitter::default(), 0);
    let valid = splitter.split(text, |element, _| {
        elements += 1;
        Ok(serde_json::from_str::<IgnoredAny>(&String::from_utf8_lossy(element)).map(drop)?)
    });
    match splitter.place {
        _ if valid.is_err() => Some(false),
        Place::After => is_whole.then_some(true),
        _ => (elements > 0).then_some(true),
    }
}

#[derive(Default, PartialEq)]
enum Place {
    #[default]
    Before,
    Inside,
    InString,
    AfterBackslash,
    After,
}

/// Finds the commas of the outer array. The syntax of each element is left to the JSON parser.
#[derive(Default)]
struct Splitter {
    place: Place,
    depth: usize,
    element: Vec<u8>,
    has_elements: bool,
    /// Line ends before the element, and in all.
    element_line_ends: u64,
    line_ends: u64,
    previous: u8,
}

impl Splitter {
    /// Gives `take` each element that `text` completes, and its line.
    fn split(&mut self, text: &[u8], mut take: impl FnMut(&[u8], u64) -> Result<()>) -> Result<()> {
        for &byte in text {
            self.line_ends += u64::from(byte == b'\r' || byte == b'\n' && self.previous != b'\r');
            self.previous = byte;
            if self.element.is_empty() {
                if byte.is_ascii_whitespace() {
                    continue;
                }
                self.element_line_ends = self.line_ends;
            }
            let line = self.element_line_ends + 1;
            match (&self.place, byte) {
                (Place::Before, b'[') => {
                    self.place = Place::Inside;
                    continue;
                }
                (Place::Before | Place::After, _) => {
                    bail!("line {line}: text stands outside the JSON array")
                }
                (Place::Inside, b',' | b']') if self.depth == 0 => {
                    if byte == b',' || self.has_elements || !self.element.is_empty() {
                        take(self.element.trim_ascii_end(), line).context(OnLine(line))?;
                    }
                    self.element.clear();
                    self.has_elements = true;
                    if byte == b']' {
                        self.place = Place::After;
                    }
                    continue;
                }
                (Place::Inside, b'[' | b'{') => self.depth += 1,
                (Place::Inside, b']' | b'}') => self.depth = self.depth.saturating_sub(1),
                (Place::Inside, b'"') | (Place::AfterBackslash, _) => self.place = Place::InString,
                (Place::InString, b'\\') => self.place = Place::AfterBackslash,
                (Place::InString, b'"') => self.place = Place::Inside,
                _ => {}
            }
            if self.element.len() == MAX_LINE_BYTES {
                bail!("line {line}: an element of the array is longer than the limit of 16 MiB");
            }
            self.element.push(byte);
        }
        Ok(())
    }
}

pub struct Elements {
    splitter: Splitter,
    fields: Columns,
}

impl Elements {
    pub fn new(fields: Columns) -> Self {
        Self {
            splitter: Splitter::default(),
            fields,
        }
    }

    pub fn read(&mut self, text: &[u8], encoding: Encoding, batch: &mut Batch) -> Result<()> {
        self.splitter.split(text, |element, line| {
            encoding.check(element)?;
            json::read_value(
                element,
                "an element of the array is not valid JSON",
                line,
                &self.fields,
                batch,
            )
        })
    }

    pub fn finish(&self) -> Result<()> {
        if self.splitter.place != Place::After {
            bail!(
                "line {}: the JSON array is never closed",
                self.splitter.element_line_ends + 1
            );
        }
        Ok(())
    }
}
