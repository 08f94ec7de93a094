//! One connection to a database, with its errors sorted into the protocol's kinds.

use std::error::Error as _;
use std::sync::LazyLock;
use std::time::Duration;

use futures_util::FutureExt;
use tokio::runtime::{Builder, Runtime};
use tokio_postgres::error::SqlState;
use tokio_postgres::{Client, Config, SimpleQueryMessage, SimpleQueryRow};
use tokio_postgres_rustls::MakeRustlsConnect;

pub use postgres_protocol::escape::{escape_identifier as identifier, escape_literal as literal};

use super::settings::Settings;
use crate::error::{Error, Kind, Result};
use crate::store::token_id;

/// What `shardwise.hold` raises.
const SUPERSEDED: &str = "SW002";

/// Runs the work of every connection until `work` ends. The protocol itself is not asynchronous.
pub fn wait<T>(work: impl Future<Output = T>) -> T {
    static RUNTIME: LazyLock<Runtime> = LazyLock::new(|| {
        let runtime = Builder::new_current_thread().enable_all().build();
        runtime.expect("the system gives a poller")
    });
    RUNTIME.block_on(work)
}

/// The `application_name` of a mover's sessions, by which the next mover ends them.
pub fn application(token: &str) -> String {
    format!("shardwise-move {}", token_id(token))
}

/// All that is needed to open a session.
pub struct Server {
    home: String,
    config: Config,
    tls: MakeRustlsConnect,
}

impl Server {
    pub fn new(home: &str, url: &str, token: &str) -> Result<Self> {
        let settings = Settings::new(url, |name| std::env::var(name).ok());
        let (mode, tls) = super::tls::connector(&settings).map_err(|error| error.at(home))?;
        let mut config = settings.config().map_err(|error| error.at(home))?;
        // The triggers skip the mover's own writes. A pooler refuses or drops this option.
        let options = format!(
            "{} -c shardwise.entered=steady",
            config.get_options().unwrap_or("")
        );
        config
            .options(options.trim_start())
            .ssl_mode(mode)
            .application_name(application(token));
        config.tcp_user_timeout(Duration::from_secs(60));
        let home = home.into();
        Ok(Self { home, config, tls })
    }

    pub async fn open(&self) -> Result<Session> {
        let home = &self.home;
        let pooled = || {
            Error::refused(format_args!(
                "{home} is behind a pooler such as PgBouncer, where paused services would starve \
                 the mover; give the server's own address: --connect '{home}=URL'"
            ))
        };
        // The driver's own limit covers only the socket, and not a server that then says nothing.
        let limit = self
            .config
            .get_connect_timeout()
            .map_or(Duration::MAX, |limit| *limit);
        let (client, connection) =
            match tokio::time::timeout(limit, self.config.connect(self.tls.clone())).await {
                Ok(Ok(opened)) => opened,
                Ok(Err(error)) if causes(&error).contains("startup parameter") => {
                    return Err(pooled());
                }
                Ok(Err(error)) => return Err(sorted(&error).at(home)),
                Err(_) => {
                    return Err(Error::new(Kind::Broken, "the server does not answer").at(home));
                }
            };
        tokio::spawn(connection);
        let session = Session {
            client,
            home: home.clone(),
        };
        if session
            .value("SELECT current_setting('shardwise.entered', true)")
            .await?
            != "steady"
        {
            return Err(pooled());
        }
        session.run(include_str!("session.sql")).await?;
        Ok(session)
    }
}

pub struct Session {
    pub client: Client,
    pub home: String,
}

impl Session {
    /// Several statements are one transaction and one message, so a mover cannot freeze among them.
    pub async fn run(&self, sql: &str) -> Result<()> {
        self.checked(self.client.batch_execute(sql).await)
    }

    pub async fn rows(&self, sql: &str) -> Result<Vec<SimpleQueryRow>> {
        let messages = self.checked(self.client.simple_query(sql).await)?;
        let row = |message| match message {
            SimpleQueryMessage::Row(row) => Some(row),
            _ => None,
        };
        Ok(messages.into_iter().filter_map(row).collect())
    }

    /// The first column of the last row, or empty text if there is none.
    pub async fn value(&self, sql: &str) -> Result<String> {
        let rows = self.rows(sql).await?;
        Ok(rows
            .last()
            .and_then(|row| row.get(0))
            .unwrap_or_default()
            .into())
    }

    pub async fn is_true(&self, condition: &str) -> Result<bool> {
        Ok(self.value(&format!("SELECT {condition}")).await? == "t")
    }

    /// `sql` starts with `BEGIN`.
    pub async fn begin(&self, sql: &str) -> Result<Transaction<'_>> {
        let transaction = Transaction(Some(self));
        self.run(sql).await?;
        Ok(transaction)
    }

    pub fn checked<T>(&self, outcome: std::result::Result<T, tokio_postgres::Error>) -> Result<T> {
        outcome.map_err(|error| sorted(&error).at(&self.home))
    }
}

/// It is rolled back if it is dropped.
pub struct Transaction<'a>(Option<&'a Session>);

impl Transaction<'_> {
    pub async fn commit(mut self) -> Result<()> {
        let session = self.0.take().expect("only the commit takes it");
        session.run("COMMIT").await
    }
}

impl Drop for Transaction<'_> {
    fn drop(&mut self) {
        // One poll queues the statement, ahead of whatever the session is asked next.
        let _ = self
            .0
            .map(|session| session.client.batch_execute("ROLLBACK").now_or_never());
    }
}

/// The driver's message is only a heading, such as "db error".
pub fn causes(error: &tokio_postgres::Error) -> String {
    match (error.as_db_error(), error.source()) {
        (Some(reply), _) => match reply.detail() {
            Some(detail) => format!("{}: {}", reply.message(), detail.trim_end_matches('.')),
            None => reply.message().into(),
        },
        (None, Some(cause)) => format!("{error}: {cause}"),
        (None, None) => error.to_string(),
    }
}

fn sorted(error: &tokio_postgres::Error) -> Error {
    let message = causes(error);
    let Some(state) = error.code() else {
        let cause = error
            .source()
            .and_then(|cause| cause.downcast_ref::<std::io::Error>());
        // rustls reports a certificate that it refuses as invalid data.
        let is_network = cause.is_some_and(|cause| cause.kind() != std::io::ErrorKind::InvalidData);
        return match error.is_closed() || is_network {
            true => Error::new(Kind::Broken, message),
            false => Error::refused(message),
        };
    };
    let kind = match *state {
        _ if state.code() == SUPERSEDED => return Error::superseded(),
        SqlState::LOCK_NOT_AVAILABLE
        | SqlState::T_R_DEADLOCK_DETECTED
        | SqlState::QUERY_CANCELED
        | SqlState::IDLE_IN_TRANSACTION_SESSION_TIMEOUT => Kind::Busy,
        SqlState::UNIQUE_VIOLATION | SqlState::EXCLUSION_VIOLATION => Kind::Collision,
        SqlState::UNDEFINED_COLUMN | SqlState::UNDEFINED_TABLE | SqlState::INVALID_SCHEMA_NAME => {
            Kind::Changed
        }
        SqlState::ADMIN_SHUTDOWN
        | SqlState::CRASH_SHUTDOWN
        | SqlState::CANNOT_CONNECT_NOW
        | SqlState::CONNECTION_FAILURE
        | SqlState::TOO_MANY_CONNECTIONS
        | SqlState::T_R_SERIALIZATION_FAILURE => Kind::Broken,
        _ => Kind::Refused,
    };
    Error::new(kind, message)
}
