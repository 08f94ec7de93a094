//! spymemcached's `KetamaNodeLocator`.

use std::borrow::Cow;
use std::net::{Ipv4Addr, Ipv6Addr};

use super::shared::hashes::MD5;
use super::shared::ketama::{Dialect, Points, SharedPoint};
use super::shared::labels::host_and_port;
use crate::Result;
use crate::placement::{Placement, Spec};
use crate::topology::{Declaration, Document, Down, Literal, Members, Mode, OptionSpec, Weights};

const WEIGHTED: OptionSpec = OptionSpec::flag("weighted", false, "Whether weights count.");
const REHASHES: Down = Down::Unlike("rehashes the keys of a failed server");

const DECLARATION: Declaration = Declaration {
    options: &[WEIGHTED],
    other_modes: &[(
        WEIGHTED.name,
        Literal::Flag(true),
        Mode::new(Weights::WholeOrZero, REHASHES),
    )],
    ..Declaration::new(
        "spymemcached",
        Members::Listed,
        Mode::new(Weights::Off("1 unless weighted is true"), REHASHES),
    )
};

pub(crate) const SPEC: Spec = Spec::new(DECLARATION, build);

fn build(document: &Document) -> Result<Box<dyn Placement>> {
    let dialect = Dialect {
        labeller: label,
        points: match document.flag(&WEIGHTED) {
            true => Points::Single,
            false => Points::Fixed,
        },
        shared_point: SharedPoint::LastListed,
        passes_equal_point: false,
    };
    dialect.build(document, MD5)
}

fn label(name: &str) -> Result<Cow<'_, str>, &'static str> {
    let address = match name.split_once('/') {
        Some((host, address)) if !host.is_empty() => address,
        _ => name,
    };
    let (ip, port) = host_and_port(address);
    let is_port = port.parse::<u16>().is_ok() && !port.starts_with('0');
    if is_port && (ip.parse::<Ipv4Addr>().is_ok() || is_java_ipv6(ip)) {
        return Ok(name.into());
    }
    Err(
        "the address is hashed as Java prints it; write IP:PORT, or HOST/IP:PORT for a host \
        name, with IPv6 in full, like [0:0:0:0:0:0:0:1]:11211",
    )
}

/// Java prints all eight groups, then any scope; in brackets since Java 14.
fn is_java_ipv6(text: &str) -> bool {
    let bracketed = text
        .strip_prefix('[')
        .and_then(|rest| rest.strip_suffix(']'));
    let text = bracketed.unwrap_or(text);
    let groups = match text.split_once('%') {
        Some((groups, scope)) if !scope.is_empty() && !scope.contains([']', ':', '/']) => groups,
        _ => text,
    };
    groups.parse::<Ipv6Addr>().is_ok_and(|address| {
        address
            .segments()
            .map(|group| format!("{group:x}"))
            .join(":")
            == groups
    })
}
