//! The ways in which clients write a server's name before they hash it.

use std::net::{IpAddr, Ipv6Addr};

/// memcached's, Redis's and HTTP's.
const DEFAULT_PORTS: [&str; 3] = ["11211", "6379", "80"];

/// A server as its operator knows it: what it is called, and where it is reached. They may be equal.
pub(super) struct Server<'a> {
    pub(super) name: &'a str,
    pub(super) address: &'a str,
}

/// Each distinct way to write all the servers, starting with their names as they are.
pub(super) fn labellings(servers: &[Server<'_>]) -> Vec<Vec<String>> {
    let each = |write: fn(&Server<'_>) -> String| servers.iter().map(write).collect();
    let mut found = vec![each(|server| server.name.into())];
    extend(&mut found, each(|server| server.address.into()));
    extend(&mut found, each(host_with_address));
    let port_added = DEFAULT_PORTS.map(|port| move |label: &str| with_port(label, port));
    let port_dropped = DEFAULT_PORTS.map(|port| move |label: &str| without_port(label, Some(port)));
    let any_port_dropped = |label: &str| without_port(label, None);
    let mut ports: Vec<&Rewrite<'_>> = vec![&any_port_dropped];
    ports.splice(
        0..0,
        port_dropped.iter().map(|rewrite| rewrite as &Rewrite<'_>),
    );
    ports.extend(port_added.iter().map(|rewrite| rewrite as &Rewrite<'_>));
    // A client makes one choice of each kind.
    let kinds: [&[&Rewrite<'_>]; 4] = [
        &[&host_alone, &address_alone],
        &ports,
        &[&ipv6_without_brackets, &ipv6_in_full],
        &[
            &|label| socket(label, "", ""),
            &|label| socket(label, "unix:", ""),
            &|label| socket(label, "", ":0"),
            &|label| socket(label, "", ":11211"),
        ],
    ];
    for choices in kinds {
        for labels in found.clone() {
            for rewrite in choices {
                let rewritten = |label: &String| rewrite(label).unwrap_or_else(|| label.clone());
                extend(&mut found, labels.iter().map(rewritten).collect());
            }
        }
    }
    found
}

/// Another way to write a label, unless the label is not of the kind that it changes.
type Rewrite<'a> = dyn Fn(&str) -> Option<String> + 'a;

fn extend(found: &mut Vec<Vec<String>>, labels: Vec<String>) {
    if !found.contains(&labels) {
        found.push(labels);
    }
}

fn is_socket(label: &str) -> bool {
    label.starts_with('/') || label.starts_with("unix:")
}

fn host_and_port(label: &str) -> Option<(&str, &str)> {
    let (host, port) = label.rsplit_once(':')?;
    port.parse::<u16>().ok().map(|_| (host, port))
}

/// As Java prints a resolved address: `HOST/IP:PORT`.
fn host_with_address(server: &Server<'_>) -> String {
    let host = host_and_port(server.name).map_or(server.name, |(host, _)| host);
    match host_and_port(server.address) {
        Some(("localhost", port)) => format!("localhost/127.0.0.1:{port}"),
        Some((ip, _)) if is_ip(ip) && !is_ip(host) && !host.contains('/') => {
            format!("{host}/{}", server.address)
        }
        _ => server.name.into(),
    }
}

fn is_ip(host: &str) -> bool {
    host.trim_matches(['[', ']']).parse::<IpAddr>().is_ok()
}

/// The parts of `HOST/IP:PORT`, in which the host may be empty.
fn java_address(label: &str) -> Option<(&str, &str, &str)> {
    let (host, address) = label.split_once('/')?;
    let (ip, port) = host_and_port(address).filter(|(ip, _)| is_ip(ip))?;
    Some((host, ip, port))
}

fn host_alone(label: &str) -> Option<String> {
    let (host, _, port) = java_address(label).filter(|(host, ..)| !host.is_empty())?;
    Some(format!("{host}:{port}"))
}

fn address_alone(label: &str) -> Option<String> {
    java_address(label).map(|(_, ip, port)| format!("{ip}:{port}"))
}

fn with_port(label: &str, port: &str) -> Option<String> {
    (!is_socket(label) && host_and_port(label).is_none()).then(|| format!("{label}:{port}"))
}

fn without_port(label: &str, only: Option<&str>) -> Option<String> {
    let (host, port) = host_and_port(label)?;
    only.is_none_or(|only| only == port).then(|| host.into())
}

/// The address and the rest of `[IPV6]:PORT`.
fn bracketed(label: &str) -> Option<(&str, &str)> {
    label.strip_prefix('[')?.split_once(']')
}

fn ipv6_without_brackets(label: &str) -> Option<String> {
    bracketed(label).map(|(ip, rest)| format!("{ip}{rest}"))
}

fn ipv6_in_full(label: &str) -> Option<String> {
    let (ip, rest) = bracketed(label)?;
    let groups = ip.parse::<Ipv6Addr>().ok()?.segments();
    let groups = groups.map(|group| format!("{group:x}")).join(":");
    Some(format!("[{groups}]{rest}"))
}

fn socket(label: &str, before: &str, after: &str) -> Option<String> {
    let path = label.strip_prefix("unix:").unwrap_or(label);
    let path = host_and_port(path).map_or(path, |(path, _)| path);
    is_socket(label).then(|| format!("{before}{path}{after}"))
}
