//! A connection's settings, from where libpq takes them: the URL, variables and the password file.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;
use tokio_postgres::Config;

use crate::error::{Error, Result};

const VARIABLES: [(&str, &str); 15] = [
    ("host", "PGHOST"),
    ("hostaddr", "PGHOSTADDR"),
    ("port", "PGPORT"),
    ("dbname", "PGDATABASE"),
    ("user", "PGUSER"),
    ("password", "PGPASSWORD"),
    ("passfile", "PGPASSFILE"),
    ("options", "PGOPTIONS"),
    ("connect_timeout", "PGCONNECT_TIMEOUT"),
    ("channel_binding", "PGCHANNELBINDING"),
    ("target_session_attrs", "PGTARGETSESSIONATTRS"),
    ("sslmode", "PGSSLMODE"),
    ("sslrootcert", "PGSSLROOTCERT"),
    ("sslcert", "PGSSLCERT"),
    ("sslkey", "PGSSLKEY"),
];

/// With these, a server that has vanished from the network is given up on within a minute.
const DEFAULTS: [(&str, &str); 6] = [
    ("port", "5432"),
    ("sslmode", "prefer"),
    ("connect_timeout", "10"),
    ("keepalives_idle", "15"),
    ("keepalives_interval", "5"),
    ("keepalives_retries", "6"),
];

/// With no host, libpq uses a socket in the one of these folders that it was built for.
const SOCKET_FOLDERS: [&str; 2] = ["/var/run/postgresql", "/tmp"];

/// The driver knows nothing of these.
const OWN: [&str; 5] = ["passfile", "sslmode", "sslrootcert", "sslcert", "sslkey"];

/// Values by libpq's keywords. It has no `Debug`, since one of them is a password.
pub struct Settings(BTreeMap<String, String>);

impl Settings {
    pub fn new(url: &str, variable: impl Fn(&str) -> Option<String>) -> Self {
        let from_variables =
            (VARIABLES.iter()).filter_map(|&(key, name)| Some((key, variable(name)?)));
        let pairs = (DEFAULTS
            .into_iter()
            .map(|(key, value)| (key, value.to_owned())))
        .chain([("user", whoami::username().unwrap_or_default())])
        .chain(from_variables)
        .chain(parts_of(url));
        let given = pairs.filter(|(_, value)| !value.is_empty());
        let mut settings = Self(given.map(|(key, value)| (key.into(), value)).collect());
        let socket = format!(".s.PGSQL.{}", settings.get("port").unwrap_or_default());
        let has_socket = |folder: &&str| Path::new(folder).join(&socket).exists();
        let local = SOCKET_FOLDERS
            .into_iter()
            .find(has_socket)
            .unwrap_or("localhost");
        settings.0.entry("host".into()).or_insert(local.into());
        settings
    }

    pub fn get(&self, keyword: &str) -> Option<&str> {
        self.0.get(keyword).map(String::as_str)
    }

    /// The file that a keyword names, or else the one in the user's home folder, if that exists.
    pub fn file(&self, keyword: &str, default: &str) -> Option<PathBuf> {
        let default = || Some(std::env::home_dir()?.join(default)).filter(|path| path.exists());
        self.get(keyword).map(PathBuf::from).or_else(default)
    }

    pub fn config(&self) -> Result<Config> {
        let pair = |(key, value): (&String, &String)| {
            format!(
                "{key}='{}' ",
                value.replace('\\', r"\\").replace('\'', r"\'")
            )
        };
        let known = self
            .0
            .iter()
            .filter(|(key, _)| !OWN.contains(&key.as_str()));
        let parsed = known.map(pair).collect::<String>().parse();
        let mut config: Config =
            parsed.map_err(|error| Error::refused(super::session::causes(&error)))?;
        if config.get_password().is_none()
            && let Some(password) = self.saved_password()
        {
            config.password(password);
        }
        Ok(config)
    }

    fn saved_password(&self) -> Option<String> {
        let path = self.file("passfile", ".pgpass")?;
        // libpq too passes over a file that others can read.
        #[cfg(unix)]
        if std::os::unix::fs::MetadataExt::mode(&path.metadata().ok()?) & 0o077 != 0 {
            let message = format!("{} is ignored, since others can read it", path.display());
            crate::terminal::tell("warning", &message);
            return None;
        }
        self.password_in(&std::fs::read_to_string(path).ok()?)
    }

    fn password_in(&self, file: &str) -> Option<String> {
        let (host, user) = (self.get("host")?, self.get("user")?);
        let host = if host.starts_with('/') {
            "localhost"
        } else {
            host
        };
        let wanted = [
            host,
            self.get("port")?,
            self.get("dbname").unwrap_or(user),
            user,
        ];
        let lines = file.lines().filter(|line| !line.starts_with('#'));
        lines.map(fields_of).find_map(|fields| {
            let fits =
                (fields.iter().zip(wanted)).all(|(field, wanted)| field == "*" || field == wanted);
            fields.into_iter().nth(4).filter(|_| fits)
        })
    }
}

/// The driver's own parser fills in a port, which would hide `PGPORT`, and refuses `sslrootcert`.
fn parts_of(url: &str) -> Vec<(&str, String)> {
    let rest = url.split_once("://").map_or(url, |(_, rest)| rest);
    let (rest, query) = rest.split_once('?').unwrap_or((rest, ""));
    let (login, rest) = rest.rsplit_once('@').unwrap_or(("", rest));
    let (server, dbname) = rest.split_once('/').unwrap_or((rest, ""));
    let (user, password) = login.split_once(':').unwrap_or((login, ""));
    let (host, port) =
        (server.rsplit_once(':').filter(|_| !server.ends_with(']'))).unwrap_or((server, ""));
    let host = host.trim_matches(['[', ']']);
    let parts = [
        ("user", user),
        ("password", password),
        ("host", host),
        ("port", port),
        ("dbname", dbname),
    ];
    let parameters = query.split('&').filter_map(|pair| pair.split_once('='));
    let decoded = |(key, value)| (key, percent_decode_str(value).decode_utf8_lossy().into());
    parts.into_iter().chain(parameters).map(decoded).collect()
}

/// The fields of a password file's line, where a backslash takes the next character as it is.
fn fields_of(line: &str) -> Vec<String> {
    let (mut fields, mut field) = (Vec::new(), String::new());
    let mut characters = line.chars();
    while let Some(character) = characters.next() {
        match character {
            ':' => fields.push(std::mem::take(&mut field)),
            '\\' => field.push(characters.next().unwrap_or('\\')),
            other => field.push(other),
        }
    }
    fields.push(field);
    fields
}

#[cfg(test)]
mod tests {
    use super::*;

    fn settings(url: &str) -> Settings {
        Settings::new(url, |name| match name {
            "PGPORT" => Some("6543".into()),
            "PGUSER" => Some("from_variable".into()),
            _ => None,
        })
    }

    #[test]
    fn the_url_comes_before_the_variables() {
        let config = settings("postgresql://[::1]/it%27s?sslmode=verify-full")
            .config()
            .unwrap();
        assert_eq!(config.get_ports(), [6543]);
        assert_eq!(config.get_user(), Some("from_variable"));
        assert_eq!(config.get_dbname(), Some("it's"));

        let config = settings(r"postgres://ada:p%40\ss@db:5433/shop")
            .config()
            .unwrap();
        assert_eq!(config.get_ports(), [5433]);
        assert_eq!(config.get_user(), Some("ada"));
        assert_eq!(config.get_password(), Some(&br"p@\ss"[..]));
    }

    #[test]
    fn the_first_line_of_the_password_file_that_fits_counts() {
        let file =
            "# db:*:*:*:comment\r\ndb:1:*:*:port\r\ndb:*\r\ndb:*:shop:ada:a\\:b\\\\\r\n*:*:*:*:any";
        let password = |url| settings(url).password_in(file);
        assert_eq!(password("postgresql://ada@db/shop").unwrap(), r"a:b\");
        assert_eq!(password("postgresql://bob@db/shop").unwrap(), "any");
    }
}
