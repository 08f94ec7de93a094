//! JSON values, read one level at a time.
//!
//! No tree is built, so a limit is met before memory is taken, nesting costs no stack, and
//! numbers keep their digits.

use std::fmt::{self, Display};
use std::str::FromStr;

use serde::de::{self, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use crate::error::hints::{our_word, suggestion};
use crate::error::limits::{MAX_JSON_BYTES, MAX_NAME_BYTES};
use crate::error::quoting::{excerpt, quoted};
use crate::{Error, ErrorCode, Result};

/// Where a value stands in its document, as in `nodes[2].weight`.
#[derive(Clone, Copy)]
pub(super) enum Path<'a> {
    /// The document, whose fields go by their bare names.
    Topology,
    Field(&'a Path<'a>, &'static str),
    Item(&'a Path<'a>, usize),
    /// The entry of `pins` that has this key.
    Pin(&'a str),
}

impl Display for Path<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Topology => formatter.write_str("the topology"),
            Self::Field(Self::Topology, name) => formatter.write_str(name),
            Self::Field(parent, name) => write!(formatter, "{parent}.{name}"),
            Self::Item(parent, index) => write!(formatter, "{parent}[{index}]"),
            Self::Pin(key) => write!(formatter, "pins[{}]", quoted(key)),
        }
    }
}

/// Text that is known to be one JSON value.
#[derive(Clone, Copy)]
pub(super) struct Value<'a> {
    pub(super) raw: &'a str,
    pub(super) path: Path<'a>,
}

impl<'a> Value<'a> {
    pub(super) fn parse(json: &'a [u8], path: Path<'a>) -> Result<Self> {
        if json.len() > MAX_JSON_BYTES {
            let mebibytes = MAX_JSON_BYTES >> 20;
            return Err(Error::limit(format_args!(
                "{path} is over {mebibytes} MiB of JSON"
            )));
        }
        let json = json.strip_prefix("\u{feff}".as_bytes()).unwrap_or(json);
        let text = str::from_utf8(json)
            .map_err(|cause| Error::topology(format_args!("{path} is not UTF-8: {cause}")))?;
        let raw: &RawValue = serde_json::from_str(text).map_err(|error| {
            let cause = syntax_cause(text, &error);
            Error::topology(format_args!("{path} is not valid JSON: {cause}"))
        })?;
        Ok(Self {
            raw: raw.get(),
            path,
        })
    }

    pub(super) fn must_be(self, expected: impl Display) -> Error {
        Error::must_be(self.path, expected, excerpt(self.raw))
    }

    pub(super) fn is_text(self) -> bool {
        self.raw.starts_with('"')
    }

    pub(super) fn is_list(self) -> bool {
        self.raw.starts_with('[')
    }

    pub(super) fn is_object(self) -> bool {
        self.raw.starts_with('{')
    }

    pub(super) fn text(self) -> Result<String> {
        if !self.is_text() {
            return Err(self.must_be("text"));
        }
        // No text in a topology may be longer than a name. An escape such as `\u0001` takes six
        // bytes for one, so longer JSON than this can be refused without decoding it.
        if self.raw.len() > 6 * MAX_NAME_BYTES + 2 {
            return Err(Error::limit(format_args!(
                "{} has text over the limit of {MAX_NAME_BYTES} bytes for a name",
                self.path
            )));
        }
        // The syntax is checked already; only an escape for half a character can fail.
        serde_json::from_str(self.raw).map_err(|_| {
            let message = format_args!("{}: {}", self.path, Error::lone_surrogate());
            Error::new(ErrorCode::InvalidText, message)
        })
    }

    pub(super) fn boolean(self) -> Result<bool> {
        self.raw.parse().map_err(|_| self.must_be("true or false"))
    }

    pub(super) fn number(self) -> Option<f64> {
        self.raw.parse().ok()
    }

    /// The value if it is exactly a whole number in range, however it is written.
    pub(super) fn whole_number<T: FromStr + TryFrom<i64>>(self) -> Option<T> {
        self.raw.parse().ok().or_else(|| {
            let whole = self.number().filter(|number| number.fract() == 0.0)? as i64;
            // Parsing as a double rounds away a small enough fraction, so the written digits are
            // compared as well.
            let mantissa = self.raw.split(['e', 'E']).next()?.replace(['-', '.'], "");
            let is_exact = mantissa.trim_matches('0') == whole.to_string().trim_matches('0');
            T::try_from(whole).ok().filter(|_| is_exact)
        })
    }

    pub(super) fn for_each_item(self, mut read: impl FnMut(Value<'_>) -> Result<()>) -> Result<()> {
        if !self.is_list() {
            return Err(self.must_be("a list"));
        }
        let mut index = 0;
        self.for_each_child(&mut |_, raw| {
            index += 1;
            read(Value {
                raw,
                path: Path::Item(&self.path, index - 1),
            })
        })
    }

    /// Calls `read` with each field, refusing one that is repeated or not `known`.
    pub(super) fn for_each_field(
        self,
        known: &[&'static str],
        mut read: impl FnMut(&'static str, Value<'_>) -> Result<()>,
    ) -> Result<()> {
        if !self.is_object() {
            return Err(self.must_be("a JSON object"));
        }
        let mut seen = 0u128;
        self.for_each_child(&mut |name, raw| {
            let name = Value { raw: name, ..self }.text()?;
            let Some(position) = known.iter().position(|known| *known == name) else {
                let hint = our_word(&name, |ours| known.contains(&ours))
                    .unwrap_or_else(|| suggestion(&name, known.iter().copied()));
                let (name, path) = (quoted(&name), self.path);
                return Err(Error::topology(format_args!(
                    "unknown field {name} in {path}{hint}"
                )));
            };
            let path = Path::Field(&self.path, known[position]);
            if seen & (1 << position) != 0 {
                return Err(Error::topology(format_args!(
                    "the field {path} is repeated"
                )));
            }
            seen |= 1 << position;
            read(known[position], Value { raw, path })
        })
    }

    /// Whether this is an object with a field whose name `is_wanted`.
    pub(super) fn has_field(self, is_wanted: impl Fn(&str) -> bool) -> bool {
        let mut found = false;
        let _ = self.for_each_child(&mut |raw, _| {
            found |= Value { raw, ..self }
                .text()
                .is_ok_and(|name| is_wanted(&name));
            Ok(())
        });
        found
    }

    /// Calls `read` with the field of this name, if there is one, and passes over the others.
    pub(super) fn if_field(
        self,
        wanted: &'static str,
        mut read: impl FnMut(Value<'_>) -> Result<()>,
    ) -> Result<()> {
        if !self.is_object() {
            return Ok(());
        }
        let path = Path::Field(&self.path, wanted);
        self.for_each_child(
            &mut |name, raw| match (Value { raw: name, ..self }).text() {
                Ok(name) if name == wanted => read(Value { raw, path }),
                _ => Ok(()),
            },
        )
    }

    pub(super) fn for_each_child(self, read: &mut ReadChild<'_>) -> Result<()> {
        let mut refusal = None;
        let children = Children {
            read,
            refusal: &mut refusal,
        };
        let outcome = serde_json::Deserializer::from_str(self.raw).deserialize_any(children);
        outcome.map_err(|cause| refusal.unwrap_or_else(|| Error::topology(cause)))
    }
}

/// The parser says what it expected. Where it stopped at something that JavaScript or Python would
/// allow, this says what it found.
fn syntax_cause(text: &str, error: &serde_json::Error) -> String {
    let (line, column) = (error.line(), error.column());
    let earlier_lines = text.split_inclusive('\n').take(line.saturating_sub(1));
    let offset = earlier_lines.map(str::len).sum::<usize>() + column.saturating_sub(1);
    let (before, found) = text.split_at_checked(offset).unwrap_or_default();
    let cause = match found.chars().next() {
        _ if error.is_eof() || before.ends_with('\\') => return error.to_string(),
        Some('/' | '#') => "it may hold no comment, and has one",
        Some(']' | '}') if before.trim_end().ends_with(',') => {
            "remove the trailing comma before the bracket"
        }
        Some('\'' | '‘' | '’' | '“' | '”') => "text needs straight double quotes",
        _ => return error.to_string(),
    };
    format!("{cause} at line {line} column {column}")
}

/// Takes a child's raw name, which is empty in a list, and its raw value.
type ReadChild<'a> = dyn FnMut(&str, &str) -> Result<()> + 'a;

struct Children<'a, 'b> {
    read: &'a mut ReadChild<'b>,
    /// Carries our error past serde, whose own can hold only text.
    refusal: &'a mut Option<Error>,
}

impl Children<'_, '_> {
    fn offer<E: de::Error>(&mut self, name: &str, value: &RawValue) -> Result<(), E> {
        (self.read)(name, value.get()).map_err(|error| {
            *self.refusal = Some(error);
            E::custom("refused")
        })
    }
}

impl<'de> Visitor<'de> for Children<'_, '_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a list or an object")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut items: A) -> Result<(), A::Error> {
        while let Some(item) = items.next_element()? {
            self.offer("", item)?;
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut fields: A) -> Result<(), A::Error> {
        while let Some((name, value)) = fields.next_entry::<&RawValue, _>()? {
            self.offer(name.get(), value)?;
        }
        Ok(())
    }
}
