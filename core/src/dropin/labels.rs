//! The text that each system hashes for a server, given its name in a topology.

use std::borrow::Cow;
use std::net::{Ipv4Addr, Ipv6Addr};

/// A name's label, or what to write instead of a name that the system would not hash as it is.
pub(super) type Labeller = fn(&str) -> Result<Cow<'_, str>, &'static str>;

const DEFAULT_PORT: &str = ":11211";
/// twemproxy cuts a longer label short, at a length that depends on its version.
const MAX_TWEMPROXY_LABEL: usize = 255;

pub(super) const AS_WRITTEN: Labeller = |name| Ok(name.into());

pub(super) const LIBMEMCACHED: Labeller = |name| {
    if name.starts_with('/') && host_and_port(name).1.is_empty() {
        return Err(
            "a socket is hashed with the port that memcached_server_port gives it; \
            add :0, or :11211 if it was added with memcached_server_add",
        );
    }
    Ok(name.strip_suffix(DEFAULT_PORT).unwrap_or(name).into())
};

pub(super) const TWEMPROXY: Labeller = |name| {
    let label = match name.strip_suffix(DEFAULT_PORT) {
        Some(host) => Cow::from(host),
        None if name.starts_with('/') => format!("{name}:").into(),
        None => name.into(),
    };
    if label.len() > MAX_TWEMPROXY_LABEL {
        return Err("a server's name can be at most 255 bytes long");
    }
    Ok(label)
};

pub(super) const SPYMEMCACHED: Labeller = |name| {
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
};

pub(super) const NGINX: Labeller = |name| {
    let (host, port) = match name.split_at_checked("unix:".len()) {
        Some((scheme, path)) if scheme.eq_ignore_ascii_case("unix:") => (path, ""),
        _ => host_and_port(name),
    };
    Ok(format!("{host}\0{port}").into())
};

pub(super) const PYMEMCACHE: Labeller = |name| {
    if name.starts_with('[') || name.starts_with("unix:/") {
        return Err("a server is hashed without brackets or unix:, like ::1:11211 or /run/a.sock");
    }
    Ok(name.into())
};

/// The port is empty unless only digits follow the last colon.
fn host_and_port(address: &str) -> (&str, &str) {
    address
        .rsplit_once(':')
        .filter(|(_, port)| port.bytes().all(|byte| byte.is_ascii_digit()))
        .unwrap_or((address, ""))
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
