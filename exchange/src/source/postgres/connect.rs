//! Connects to the first server that will have us, as libpq would.

use std::path::{Path, PathBuf};
use std::time::Duration;

use postgres::config::SslMode;
use postgres::{Client, Config};

use super::describe_error;
use super::parameters::{MALFORMED, Parameters, in_home, password_in};
use super::tls::{Check, TlsFiles};

/// One of the servers that the parameters list.
struct Server {
    host: String,
    address: String,
    port: String,
}

fn servers(parameters: &mut Parameters) -> Vec<Server> {
    let [hosts, addresses, ports] = ["host", "hostaddr", "port"].map(|key| {
        Vec::from_iter(parameters.take(key).unwrap_or_default().split(',').map(str::to_owned))
    });
    let server = |at: usize| {
        let item = |list: &[String]| list.get(at).cloned().unwrap_or_default();
        let port = if let [only] = &*ports { only.clone() } else { item(&ports) };
        let port = if port.is_empty() { "5432".into() } else { port };
        Server { host: item(&hosts), address: item(&addresses), port }
    };
    (0..hosts.len().max(addresses.len())).map(server).collect()
}

impl Server {
    /// The name by which TLS knows it, or the folder of its socket.
    fn name(&self) -> &str {
        match (&*self.host, &*self.address) {
            ("", "") if !cfg!(unix) => "localhost",
            ("", "") if Path::new("/var/run/postgresql").is_dir() => "/var/run/postgresql",
            ("", "") => "/tmp",
            ("", name) | (name, _) => name,
        }
    }

    fn is_socket(&self) -> bool {
        self.address.is_empty() && self.name().starts_with('/')
    }

    fn config(&self, common: &Config) -> Result<Config, String> {
        let mut config = common.clone();
        config.host(self.name()).port(self.port.parse().map_err(|_| MALFORMED)?);
        if !self.address.is_empty() {
            config.hostaddr(self.address.parse().map_err(|_| "hostaddr is no IP address")?);
        }
        Ok(config)
    }

    fn password(&self, file: &Path, config: &Config) -> Result<Option<String>, String> {
        let user = config.get_user().unwrap_or_default();
        let database = config.get_dbname().unwrap_or(user);
        let under = |host| password_in(file, [host, &self.port, database, user]);
        match under(self.name())? {
            None if self.is_socket() => under("localhost"),
            found => Ok(found),
        }
    }
}

/// The ways to try, in order, and what is checked of the server's certificate.
fn meaning(mode: &str, files: &TlsFiles) -> Result<(&'static [SslMode], Check), String> {
    Ok(match mode {
        "disable" => (&[SslMode::Disable], Check::Nothing),
        "allow" => (&[SslMode::Disable, SslMode::Require], Check::Nothing),
        "prefer" => (&[SslMode::Prefer, SslMode::Disable], Check::Nothing),
        "require" if files.roots.is_none() => (&[SslMode::Require], Check::Nothing),
        // Anyone can get a certificate from the system's roots, for some name.
        "require" | "verify-ca" if files.roots.is_some() => (&[SslMode::Require], Check::Issuer),
        "verify-ca" | "verify-full" => (&[SslMode::Require], Check::IssuerAndName),
        _ => {
            return Err(
                "sslmode is none of disable, allow, prefer, require, verify-ca and verify-full"
                    .into(),
            );
        }
    })
}

/// The files for TLS, and the `sslmode`.
fn tls_settings(parameters: &mut Parameters) -> Result<(TlsFiles, String), String> {
    for key in ["sslcrl", "sslcrldir", "requirepeer", "require_auth"] {
        if parameters.take(key).is_some() {
            return Err(format!("{key} is set, but is not supported"));
        }
    }
    if parameters.take("gssencmode").as_deref() == Some("require") {
        return Err("gssencmode=require is set, but is not supported".into());
    }
    let needs_tls_13 = parameters.take("ssl_min_protocol_version").as_deref() == Some("TLSv1.3");
    let mut file = |key: &str, usual: &str| {
        parameters.take(key).map(PathBuf::from).or(in_home(usual).filter(|path| path.exists()))
    };
    let roots = file("sslrootcert", ".postgresql/root.crt");
    let certificate = file("sslcert", ".postgresql/postgresql.crt");
    let identity = certificate.zip(file("sslkey", ".postgresql/postgresql.key"));
    let trusts_system = roots.as_deref() == Some(Path::new("system"));
    let usual_mode = if trusts_system { "verify-full" } else { "prefer" };
    let mode = parameters.take("sslmode").unwrap_or(usual_mode.into());
    if trusts_system && mode != "verify-full" {
        return Err("sslrootcert=system goes only with sslmode=verify-full".into());
    }
    Ok((TlsFiles { roots: roots.filter(|_| !trusts_system), identity, needs_tls_13 }, mode))
}

pub(super) fn connect(url: &str) -> Result<Client, String> {
    let mut parameters = Parameters::gather(url)?;
    let (files, mode) = tls_settings(&mut parameters)?;
    let (ways, check) = meaning(&mode, &files)?;
    let connector = files.connector(check)?;
    let servers = servers(&mut parameters);
    let password_file = parameters.take("passfile").map(PathBuf::from).or(in_home(".pgpass"));
    for without_effect in
        ["sslcompression", "sslsni", "client_encoding", "fallback_application_name"]
    {
        parameters.take(without_effect);
    }
    let mut common: Config = parameters.rest().parse().map_err(|_| MALFORMED)?;
    if let (None, Ok(user)) = (common.get_user(), whoami::username()) {
        common.user(&user);
    }
    if common.get_connect_timeout().is_none() {
        common.connect_timeout(Duration::from_secs(30));
    }

    let mut failures: Vec<String> = Vec::new();
    for server in servers {
        let mut config = server.config(&common)?;
        if let (None, Some(file)) = (config.get_password(), &password_file) {
            match server.password(file, &config) {
                Ok(Some(password)) => _ = config.password(password),
                Ok(None) => {}
                Err(reason) => failures.push(reason),
            }
        }
        for &way in if server.is_socket() { &[SslMode::Disable] } else { ways } {
            let error = match config.ssl_mode(way).connect(connector.clone()) {
                Ok(client) => return Ok(client),
                Err(error) => describe_error(&error),
            };
            let is_unreachable = error.starts_with("error connecting");
            failures.push(error);
            if is_unreachable {
                break;
            }
        }
    }
    failures.dedup();
    Err(failures.join("; "))
}
