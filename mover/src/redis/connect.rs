//! From a URL to a connection. The URL may hold a password, so no message shows it.

use std::time::Duration;

use redis::io::tcp::TcpSettings;
use redis::{
    Client, ClientTlsConfig, Connection, ErrorKind, IntoConnectionInfo, ProtocolVersion,
    RedisError, TlsCertificates,
};

use crate::error::{Error, Kind, Result, refuse};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
pub const REPLY_TIMEOUT: Duration = Duration::from_secs(60);

pub fn client(url: &str) -> Result<Client> {
    let Some(url) = redis::parse_redis_url(url) else {
        refuse!("its URL is not of the form redis://USER@HOST:PORT/DATABASE");
    };
    // These are the names that redis-py reads in a URL.
    let file = |name: &str| {
        let path = url.query_pairs().find(|(found, _)| found == name);
        let read = |path: &str| {
            std::fs::read(path).map_err(|error| Error::refused(error).at(format!("{name} {path}")))
        };
        path.map(|(_, path)| read(&path)).transpose()
    };
    let certificates = TlsCertificates {
        root_cert: file("ssl_ca_certs")?,
        client_tls: match (file("ssl_certfile")?, file("ssl_keyfile")?) {
            (None, None) => None,
            (Some(client_cert), Some(client_key)) => Some(ClientTlsConfig {
                client_cert,
                client_key,
            }),
            _ => refuse!("ssl_certfile and ssl_keyfile must be given together"),
        },
    };

    let is_secure = url.scheme() == "rediss";
    let info = url.into_connection_info().map_err(Error::refused)?;
    // Only RESP3 can carry tracking's messages beside replies.
    let mut settings = (info.redis_settings().clone()).set_protocol(ProtocolVersion::RESP3);
    let password = std::env::var("REDISCLI_AUTH").ok();
    // With no password at all, the crate would leave the user out too.
    if settings.password().is_none() && (password.is_some() || settings.username().is_some()) {
        settings = settings.set_password(password.unwrap_or_default());
    }
    let info = (info.set_redis_settings(settings.set_skip_set_lib_name()))
        .set_tcp_settings(TcpSettings::default().set_nodelay(true));
    let client = match is_secure {
        true => Client::build_with_tls(info, certificates),
        false => Client::open(info),
    };
    client.map_err(Error::refused)
}

pub fn open(client: &Client) -> Result<Connection> {
    let connect = || {
        let connection = client.get_connection_with_timeout(CONNECT_TIMEOUT)?;
        connection.set_read_timeout(Some(REPLY_TIMEOUT))?;
        connection.set_write_timeout(Some(REPLY_TIMEOUT))?;
        Ok(connection)
    };
    connect().map_err(|error: RedisError| {
        let is_denied = error.kind() == ErrorKind::AuthenticationFailed
            || matches!(error.code(), Some("NOAUTH" | "WRONGPASS"));
        let password = client.get_connection_info().redis_settings().password();
        // A server that does not know a command repeats its arguments.
        let cause = match password.filter(|password| !password.is_empty()) {
            Some(password) => error.to_string().replace(password, "..."),
            None => error.to_string(),
        };
        if is_denied {
            Error::refused(
                "the server did not accept the user and password; give the password in \
                 REDISCLI_AUTH, or in a URL after --connect",
            )
        } else if error.is_io_error() || error.code() == Some("LOADING") {
            Error::new(Kind::Broken, format_args!("cannot connect: {cause}"))
        } else {
            Error::refused(format_args!("cannot connect: {cause}"))
        }
    })
}
