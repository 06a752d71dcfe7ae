//! The parameters of a connection, from where libpq takes them: the URL, a service, the environment.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;

const VARIABLES: [(&str, &str); 24] = [
    ("PGHOST", "host"),
    ("PGHOSTADDR", "hostaddr"),
    ("PGPORT", "port"),
    ("PGDATABASE", "dbname"),
    ("PGUSER", "user"),
    ("PGPASSWORD", "password"),
    ("PGPASSFILE", "passfile"),
    ("PGOPTIONS", "options"),
    ("PGAPPNAME", "application_name"),
    ("PGCONNECT_TIMEOUT", "connect_timeout"),
    ("PGTARGETSESSIONATTRS", "target_session_attrs"),
    ("PGLOADBALANCEHOSTS", "load_balance_hosts"),
    ("PGCHANNELBINDING", "channel_binding"),
    ("PGSSLNEGOTIATION", "sslnegotiation"),
    ("PGSSLMODE", "sslmode"),
    ("PGSSLROOTCERT", "sslrootcert"),
    ("PGSSLCERT", "sslcert"),
    ("PGSSLKEY", "sslkey"),
    ("PGSSLMINPROTOCOLVERSION", "ssl_min_protocol_version"),
    // These ask for a protection that we cannot give, and so are read in order to be refused.
    ("PGSSLCRL", "sslcrl"),
    ("PGSSLCRLDIR", "sslcrldir"),
    ("PGGSSENCMODE", "gssencmode"),
    ("PGREQUIREPEER", "requirepeer"),
    ("PGREQUIREAUTH", "require_auth"),
];

/// A message never quotes a URL, of which any part may be a piece of a password.
pub(super) const MALFORMED: &str =
    "the URL is malformed, or has an unknown parameter; percent-encode any @, / or ? in a password";

#[derive(Default)]
pub(super) struct Parameters(BTreeMap<String, String>);

fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
}

pub(super) fn in_home(name: &str) -> Option<PathBuf> {
    Some(std::env::home_dir()?.join(name))
}

fn decoded(text: &str) -> Result<String, String> {
    Ok(percent_decode_str(text).decode_utf8().map_err(|_| MALFORMED)?.into_owned())
}

impl Parameters {
    pub(super) fn gather(url: &str) -> Result<Self, String> {
        let mut parameters = Self::from_url(url)?;
        if let Some(service) = parameters.take("service").or_else(|| variable("PGSERVICE")) {
            parameters.add_service(&service)?;
        }
        for (name, key) in VARIABLES {
            parameters.default_to(key, &variable(name).unwrap_or_default());
        }
        if variable("PGREQUIRESSL").as_deref() == Some("1") {
            parameters.default_to("sslmode", "require");
        }
        Ok(parameters)
    }

    pub(super) fn take(&mut self, key: &str) -> Option<String> {
        self.0.remove(key)
    }

    fn default_to(&mut self, key: &str, value: &str) {
        if !value.is_empty() {
            self.0.entry(key.into()).or_insert_with(|| value.into());
        }
    }

    fn from_url(url: &str) -> Result<Self, String> {
        let (_, rest) = url.split_once("://").ok_or(MALFORMED)?;
        // A user may stand among the parameters too, with an @ of its own.
        let is_in_query =
            |before: &str| before.split_once('?').is_some_and(|it| it.1.contains('='));
        let (credentials, rest) =
            rest.split_once('@').filter(|(before, _)| !is_in_query(before)).unwrap_or(("", rest));
        let (rest, query) = rest.split_once('?').unwrap_or((rest, ""));
        if rest.contains('@') {
            return Err("the URL has two @; write %40 for one in a password".into());
        }
        let mut parameters = Self::default();
        for pair in query.split('&').filter(|pair| !pair.is_empty()).rev() {
            match pair.split_once('=').ok_or(MALFORMED)? {
                ("ssl", "true") => parameters.default_to("sslmode", "require"),
                (key, value) => parameters.default_to(&decoded(key)?, &decoded(value)?),
            }
        }
        let (user, password) = credentials.split_once(':').unwrap_or((credentials, ""));
        let (addresses, database) = rest.split_once('/').unwrap_or((rest, ""));
        let (hosts, ports): (Vec<&str>, Vec<&str>) =
            addresses.split(',').map(host_and_port).unzip();
        for (key, value) in [
            ("user", user),
            ("password", password),
            ("dbname", database),
            ("host", &hosts.join(",")),
            ("port", &ports.join(",")),
        ] {
            parameters.default_to(key, &decoded(value)?);
        }
        Ok(parameters)
    }

    fn add_service(&mut self, service: &str) -> Result<(), String> {
        let own = variable("PGSERVICEFILE").map(PathBuf::from).or(in_home(".pg_service.conf"));
        let shared = variable("PGSYSCONFDIR").map(|at| PathBuf::from(at).join("pg_service.conf"));
        let heading = format!("[{service}]");
        let text = [own, shared]
            .into_iter()
            .filter_map(|path| std::fs::read_to_string(path?).ok())
            .find(|text| text.lines().any(|line| line.trim() == heading))
            .ok_or_else(|| format!("no service file defines {service}"))?;
        let lines = text.lines().map(str::trim).skip_while(|&line| line != heading).skip(1);
        for line in lines.take_while(|line| !line.starts_with('[')) {
            if let Some((key, value)) = line.split_once('=').filter(|_| !line.starts_with('#')) {
                self.default_to(key.trim(), value.trim());
            }
        }
        Ok(())
    }

    /// Those that have not been taken, as the driver reads them.
    pub(super) fn rest(&self) -> String {
        let pair = |(key, value): (&String, &String)| {
            format!("{key}='{}' ", value.replace('\\', "\\\\").replace('\'', "\\'"))
        };
        self.0.iter().map(pair).collect()
    }
}

fn host_and_port(address: &str) -> (&str, &str) {
    match address.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
        Some((host, rest)) => (host, rest.trim_start_matches(':')),
        None => address.split_once(':').unwrap_or((address, "")),
    }
}

/// The password that `file` has for a host, a port, a database and a user.
pub(super) fn password_in(file: &Path, wanted: [&str; 4]) -> Result<Option<String>, String> {
    let Ok(text) = std::fs::read_to_string(file) else { return Ok(None) };
    #[cfg(unix)]
    if file.metadata().is_ok_and(|it| std::os::unix::fs::MetadataExt::mode(&it) & 0o077 != 0) {
        return Err(format!("{} is ignored, for others may read it", file.display()));
    }
    let fits = |fields: &Vec<String>| {
        fields.len() >= 5 && fields.iter().zip(wanted).all(|(own, it)| own == "*" || own == it)
    };
    let mut entries = text.lines().filter(|line| !line.starts_with('#')).map(fields);
    Ok(entries.find(fits).map(|mut fields| fields.swap_remove(4)))
}

fn fields(line: &str) -> Vec<String> {
    let (mut fields, mut field, mut chars) = (Vec::new(), String::new(), line.chars());
    while let Some(c) = chars.next() {
        match c {
            ':' => fields.push(std::mem::take(&mut field)),
            '\\' => field.push(chars.next().unwrap_or(c)),
            _ => field.push(c),
        }
    }
    fields.push(field);
    fields
}
