//! TLS that accepts the certificates that libpq does. The web's rules would refuse three common
//! kinds: X.509 version 1, a self-signed one that is its own root, and a name in the subject alone.

use std::net::IpAddr;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::verify_server_cert_signed_by_trust_anchor;
use rustls::crypto::WebPkiSupportedAlgorithms;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{
    CertificateDer, PrivateKeyDer, ServerName, SignatureVerificationAlgorithm, UnixTime,
};
use rustls::server::ParsedCertificate;
use rustls::{
    CertificateError, ClientConfig, DigitallySignedStruct, Error, RootCertStore, SignatureScheme,
};
use tokio_postgres_rustls::MakeRustlsConnect;
use x509_cert::der::oid::db::rfc4519::COMMON_NAME;
use x509_cert::der::{Decode, Encode};
use x509_cert::ext::pkix::SubjectAltName;
use x509_cert::ext::pkix::name::GeneralName;
use x509_cert::{Certificate, Version};

/// What is checked of a server's certificate, beside that the server has its key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Check {
    Nothing,
    Issuer,
    IssuerAndName,
}

pub(super) struct TlsFiles {
    /// The certificates to trust, or else the system's.
    pub roots: Option<PathBuf>,
    /// Our own certificate and its key.
    pub identity: Option<(PathBuf, PathBuf)>,
    pub needs_tls_13: bool,
}

fn certificates_in(path: &Path) -> Result<Vec<CertificateDer<'static>>, String> {
    CertificateDer::pem_file_iter(path)
        .and_then(Iterator::collect)
        .map_err(|error| format!("cannot read the certificates in {}: {error}", path.display()))
}

impl TlsFiles {
    pub(super) fn connector(&self, check: Check) -> Result<MakeRustlsConnect, String> {
        #[expect(
            deprecated,
            reason = "the other provider has post-quantum key exchange, but needs a large C build"
        )]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let roots = match &self.roots {
            _ if check == Check::Nothing => Vec::new(),
            Some(path) => certificates_in(path)?,
            None => rustls_native_certs::load_native_certs().certs,
        };
        let verifier =
            Verifier { check, roots, algorithms: provider.signature_verification_algorithms };
        let versions: &[_] =
            if self.needs_tls_13 { &[&rustls::version::TLS13] } else { rustls::DEFAULT_VERSIONS };
        let builder = ClientConfig::builder_with_provider(provider)
            .with_protocol_versions(versions)
            .map_err(|error| error.to_string())?
            .dangerous()
            .with_custom_certificate_verifier(Arc::new(verifier));
        let Some((certificate, key)) = &self.identity else {
            return Ok(MakeRustlsConnect::new(builder.with_no_client_auth()));
        };
        let fail = |error: &dyn std::error::Error| format!("cannot use {}: {error}", key.display());
        let key = PrivateKeyDer::from_pem_file(key).map_err(|error| fail(&error))?;
        let config = builder.with_client_auth_cert(certificates_in(certificate)?, key);
        config.map(MakeRustlsConnect::new).map_err(|error| fail(&error))
    }
}

#[derive(Debug)]
struct Verifier {
    check: Check,
    roots: Vec<CertificateDer<'static>>,
    algorithms: WebPkiSupportedAlgorithms,
}

fn parse(certificate: &CertificateDer) -> Result<Certificate, Error> {
    Certificate::from_der(certificate).map_err(|_| CertificateError::BadEncoding.into())
}

fn has_signed(
    signer: &Certificate,
    algorithms: &[&dyn SignatureVerificationAlgorithm],
    message: &[u8],
    signature: &[u8],
) -> bool {
    let key = signer.tbs_certificate.subject_public_key_info.subject_public_key.raw_bytes();
    algorithms.iter().any(|it| it.verify_signature(key, message, signature).is_ok())
}

/// Whether `pattern` is `host`, or is with a `*` for its first label.
fn covers(pattern: &str, host: &str) -> bool {
    match (pattern.strip_prefix("*."), host.split_once('.')) {
        (Some(domain), Some((_, rest))) => domain.eq_ignore_ascii_case(rest),
        _ => pattern.eq_ignore_ascii_case(host),
    }
}

/// The subject's name counts only if there is no alternative name of the host's kind.
fn is_for(certificate: &Certificate, host: &str) -> bool {
    let address = host.parse().ok().map(|address| match address {
        IpAddr::V4(address) => address.octets().to_vec(),
        IpAddr::V6(address) => address.octets().to_vec(),
    });
    let Ok(extension) = certificate.tbs_certificate.get::<SubjectAltName>() else { return false };
    let alternatives = extension.map(|(_, names)| names.0).unwrap_or_default();
    let is_named = alternatives.iter().any(|name| match name {
        GeneralName::DnsName(name) => covers(name.as_str(), host),
        GeneralName::IpAddress(own) => address.as_deref() == Some(own.as_bytes()),
        _ => false,
    });
    let has_alternative = alternatives.iter().any(|name| match name {
        GeneralName::DnsName(_) => address.is_none(),
        GeneralName::IpAddress(_) => address.is_some(),
        _ => false,
    });
    let mut subject = certificate.tbs_certificate.subject.0.iter().flat_map(|part| part.0.iter());
    let common_name = subject.find(|attribute| attribute.oid == COMMON_NAME);
    let common_name = common_name.and_then(|it| std::str::from_utf8(it.value.value()).ok());
    is_named || !has_alternative && common_name.is_some_and(|name| covers(name, host))
}

impl Verifier {
    fn check_issuer(
        &self,
        der: &CertificateDer,
        intermediates: &[CertificateDer],
        now: UnixTime,
    ) -> Result<(), Error> {
        let certificate = parse(der)?;
        let is_root = self.roots.contains(der);
        if !is_root && certificate.tbs_certificate.version != Version::V1 {
            let mut roots = RootCertStore::empty();
            roots.add_parsable_certificates(self.roots.iter().cloned());
            let parsed = ParsedCertificate::try_from(der)?;
            let all = self.algorithms.all;
            return verify_server_cert_signed_by_trust_anchor(
                &parsed,
                &roots,
                intermediates,
                now,
                all,
            );
        }
        let validity = certificate.tbs_certificate.validity;
        let [from, to] = [validity.not_before, validity.not_after].map(|it| it.to_unix_duration());
        if !(from.as_secs()..=to.as_secs()).contains(&now.as_secs()) {
            return Err(CertificateError::Expired.into());
        }
        let signed =
            certificate.tbs_certificate.to_der().map_err(|_| CertificateError::BadEncoding)?;
        let has_issued = |root: Certificate| {
            root.tbs_certificate.subject == certificate.tbs_certificate.issuer
                && has_signed(
                    &root,
                    self.algorithms.all,
                    &signed,
                    certificate.signature.raw_bytes(),
                )
        };
        if is_root || self.roots.iter().flat_map(parse).any(has_issued) {
            Ok(())
        } else {
            Err(CertificateError::UnknownIssuer.into())
        }
    }

    /// Checks the handshake with the bare key of a certificate of version 1, which rustls has `refused`.
    fn check_with_key(
        &self,
        refused: Error,
        message: &[u8],
        certificate: &CertificateDer,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let certificate = parse(certificate)?;
        let mut schemes = self.algorithms.mapping.iter().filter(|it| it.0 == signed.scheme);
        let is_valid = certificate.tbs_certificate.version == Version::V1
            && schemes.any(|it| has_signed(&certificate, it.1, message, signed.signature()));
        if is_valid { Ok(HandshakeSignatureValid::assertion()) } else { Err(refused) }
    }
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer,
        intermediates: &[CertificateDer],
        name: &ServerName,
        _: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        if self.check != Check::Nothing {
            self.check_issuer(certificate, intermediates, now)?;
        }
        if self.check == Check::IssuerAndName && !is_for(&parse(certificate)?, &name.to_str()) {
            return Err(CertificateError::NotValidForName.into());
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        rustls::crypto::verify_tls12_signature(message, certificate, signed, &self.algorithms)
            .or_else(|refused| self.check_with_key(refused, message, certificate, signed))
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        rustls::crypto::verify_tls13_signature(message, certificate, signed, &self.algorithms)
            .or_else(|refused| self.check_with_key(refused, message, certificate, signed))
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}
