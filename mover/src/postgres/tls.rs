//! libpq's `sslmode`, on rustls.

use std::fmt::Display;
use std::path::Path;
use std::sync::Arc;

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{verify_server_cert_signed_by_trust_anchor, verify_server_name};
use rustls::crypto::{self, WebPkiSupportedAlgorithms};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{ClientConfig, DigitallySignedStruct, RootCertStore, SignatureScheme};
use tokio_postgres::config::SslMode;
use tokio_postgres_rustls::MakeRustlsConnect;

use super::settings::Settings;
use crate::error::{Error, Result, refuse};

pub fn connector(settings: &Settings) -> Result<(SslMode, MakeRustlsConnect)> {
    let name = settings.get("sslmode").unwrap_or_default();
    let uses_system = settings.get("sslrootcert") == Some("system");
    let mode = match name {
        "disable" => SslMode::Disable,
        "allow" | "prefer" if !uses_system => SslMode::Prefer,
        "allow" | "prefer" | "require" | "verify-ca" | "verify-full" => SslMode::Require,
        _ => refuse!("sslmode must be disable, allow, prefer, require, verify-ca or verify-full"),
    };
    let trusted = match settings.file("sslrootcert", ".postgresql/root.crt") {
        _ if mode != SslMode::Require => None,
        _ if uses_system => Some(rustls_native_certs::load_native_certs().certs),
        Some(path) => Some(certificates(&path)?),
        None if name == "require" => None,
        None => refuse!("sslmode={name} needs sslrootcert: a file of certificates, or \"system\""),
    };
    #[expect(
        deprecated,
        reason = "the other provider takes minutes to build for each platform"
    )]
    let provider = crypto::ring::default_provider();
    let verifier = Verifier {
        trusted,
        // A public authority signs for anyone, so its word counts only with the name.
        checks_name: name == "verify-full" || uses_system,
        algorithms: provider.signature_verification_algorithms,
    };
    let builder = ClientConfig::builder_with_provider(Arc::new(provider))
        .with_safe_default_protocol_versions()
        .map_err(Error::refused)?
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(verifier));
    let certificate = settings.file("sslcert", ".postgresql/postgresql.crt");
    let config = match certificate.zip(settings.file("sslkey", ".postgresql/postgresql.key")) {
        None => builder.with_no_client_auth(),
        Some((certificate, path)) => {
            let key =
                PrivateKeyDer::from_pem_file(&path).map_err(|error| unreadable(&path, error))?;
            (builder.with_client_auth_cert(certificates(&certificate)?, key))
                .map_err(Error::refused)?
        }
    };
    Ok((mode, MakeRustlsConnect::new(config)))
}

fn certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>> {
    let read = CertificateDer::pem_file_iter(path).and_then(Iterator::collect);
    read.map_err(|error| unreadable(path, error))
}

fn unreadable(path: &Path, error: impl Display) -> Error {
    Error::refused(format_args!("cannot read {}: {error}", path.display()))
}

/// rustls's own verifier always checks both the chain and the name, and libpq's modes check less.
#[derive(Debug)]
struct Verifier {
    /// `None` if any certificate will do.
    trusted: Option<Vec<CertificateDer<'static>>>,
    checks_name: bool,
    algorithms: WebPkiSupportedAlgorithms,
}

type Verdict<T> = std::result::Result<T, rustls::Error>;

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer<'_>,
        chain: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        _: &[u8],
        now: UnixTime,
    ) -> Verdict<ServerCertVerified> {
        let Some(trusted) = &self.trusted else {
            return Ok(ServerCertVerified::assertion());
        };
        let parsed = ParsedCertificate::try_from(certificate)?;
        // A self-signed certificate may be its own root, which rustls does not allow for.
        if !trusted.contains(certificate) {
            let mut roots = RootCertStore::empty();
            roots.add_parsable_certificates(trusted.iter().cloned());
            verify_server_cert_signed_by_trust_anchor(
                &parsed,
                &roots,
                chain,
                now,
                self.algorithms.all,
            )?;
        }
        if self.checks_name {
            verify_server_name(&parsed, name)?;
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Verdict<HandshakeSignatureValid> {
        crypto::verify_tls12_signature(message, certificate, signature, &self.algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Verdict<HandshakeSignatureValid> {
        crypto::verify_tls13_signature(message, certificate, signature, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}
