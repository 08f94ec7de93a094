//! Which URL reaches each home. A URL from `--connect` may hold a password, so none is ever shown.

use std::collections::HashMap;

use crate::error::{Result, refuse};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    Postgres,
    Redis,
}

const SCHEMES: [(&str, Engine); 4] = [
    ("postgresql://", Engine::Postgres),
    ("postgres://", Engine::Postgres),
    ("redis://", Engine::Redis),
    ("rediss://", Engine::Redis),
];

fn engine_of(url: &str) -> Option<Engine> {
    let scheme = SCHEMES.iter().find(|(scheme, _)| url.starts_with(scheme));
    scheme.map(|&(_, engine)| engine)
}

/// A home is stored in every other home, and given to anyone who connects there.
pub fn refuse_password(home: &str) -> Result<()> {
    let Some((_, rest)) = home.split_once("://") else {
        return Ok(());
    };
    let (location, query) = rest.split_once('?').unwrap_or((rest, ""));
    let has_in_user = (location.rsplit_once('@')).is_some_and(|(user, _)| user.contains(':'));
    let mut names = query.split('&').filter_map(|pair| pair.split_once('='));
    if has_in_user || names.any(|(name, _)| name.contains("pass")) {
        refuse!(
            "a home's address holds a password; take it out, and give it in PGPASSWORD, ~/.pgpass \
             or REDISCLI_AUTH"
        );
    }
    Ok(())
}

pub struct Addresses(HashMap<String, String>);

impl Addresses {
    /// Takes each `--connect`. Both sides may hold `=`, so the URL is found by its scheme.
    pub fn new(connections: &[String]) -> Result<Self> {
        let split = |text: &String| {
            let mut signs = text.match_indices('=').map(|(at, _)| at);
            match signs.find(|&at| engine_of(&text[at + 1..]).is_some()) {
                Some(at) => refuse_password(&text[..at])
                    .map(|()| (text[..at].to_owned(), text[at + 1..].to_owned())),
                None => refuse!("--connect takes HOME=URL, with a postgresql:// or redis:// URL"),
            }
        };
        connections
            .iter()
            .map(split)
            .collect::<Result<_>>()
            .map(Self)
    }

    pub fn url_of<'a>(&'a self, home: &'a str) -> &'a str {
        self.0.get(home).map_or(home, String::as_str)
    }

    /// The homes that `--connect` names.
    pub fn named(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    /// The kind of store that all these homes are.
    pub fn engine<'a>(&self, homes: impl Iterator<Item = &'a str>) -> Result<Engine> {
        let mut found = None;
        for home in homes {
            let Some(engine) = engine_of(self.url_of(home)) else {
                refuse!(
                    "the home {home} is not a postgresql:// or redis:// URL; give its node an \
                     \"address\", or add --connect '{home}=URL'"
                );
            };
            if *found.get_or_insert(engine) != engine {
                refuse!("{home} is another kind of store than the homes before it");
            }
        }
        match found {
            Some(engine) => Ok(engine),
            None => refuse!("the topology is only a count; give it nodes with addresses"),
        }
    }
}
