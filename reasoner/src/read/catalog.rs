//! OASIS XML catalogs, as Protégé and ROBOT write them. They lead from an IRI to a local file.

use std::path::{Path, PathBuf};

use oxiri::Iri;
use quick_xml::events::{BytesStart, Event};
use rdfhom_input::{Input, InputError, file_path, xml};

#[derive(Debug, Default)]
pub(super) struct Catalog {
    entries: Vec<Entry>,
    /// The catalogs to try after this one.
    pub next: Vec<PathBuf>,
}

#[derive(Debug)]
struct Entry {
    kind: Kind,
    key: String,
    url: String,
}

/// What of an IRI the key of an entry is. An earlier kind wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Whole,
    Start,
    End,
}

impl Catalog {
    pub(super) fn read(path: &Path) -> Result<Self, InputError> {
        let input = Input::open(path)?;
        let name = input.name().to_owned();
        if !xml::root_element(input.head()).is_some_and(|root| root.ends_with("catalog")) {
            return Err(InputError::new(&name, None, "it is not an XML catalog"));
        }
        let mut bases = vec![Iri::parse_unchecked(
            input.url().unwrap_or(rdfhom_input::DEFAULT_BASE).to_owned(),
        )];
        let text: String = xml::Pieces::new(input, None).collect::<Result<_, _>>()?;
        let mut reader = quick_xml::Reader::from_str(&text);
        let mut catalog = Self::default();
        loop {
            let at = reader.buffer_position() as usize;
            let fault = |message: String| InputError::at(&name, &text, at, message);
            let base = &bases[bases.len() - 1];
            match reader.read_event().map_err(|error| fault(error.to_string()))? {
                Event::Start(element) => bases.push(catalog.add(&element, base).map_err(fault)?),
                Event::Empty(element) => _ = catalog.add(&element, base).map_err(fault)?,
                Event::End(_) => _ = bases.pop(),
                Event::Eof if bases.len() > 1 => {
                    return Err(fault("its root element never ends".into()).cut_off());
                }
                Event::Eof => return Ok(catalog),
                _ => {}
            }
        }
    }

    /// Takes note of an element, and returns the base inside it.
    fn add(&mut self, element: &BytesStart, base: &Iri<String>) -> Result<Iri<String>, String> {
        let attribute = |name: &str| -> Result<Option<String>, String> {
            let Some(attribute) =
                element.try_get_attribute(name).map_err(|error| error.to_string())?
            else {
                return Ok(None);
            };
            let value =
                quick_xml::escape::unescape(&attribute.value).map_err(|error| error.to_string())?;
            Ok(Some(value.into_owned()))
        };
        // People write paths here, with spaces in them, so they are not checked as IRIs.
        let resolve = |base: &Iri<String>, reference: &str| {
            base.resolve_unchecked(&reference.replace('\\', "/"))
        };
        let base = attribute("xml:base")?.map_or_else(|| base.clone(), |own| resolve(base, &own));
        let (kind, key, target) = match element.local_name().as_ref() {
            "uri" => (Kind::Whole, "name", "uri"),
            "system" => (Kind::Whole, "systemId", "uri"),
            "rewriteURI" => (Kind::Start, "uriStartString", "rewritePrefix"),
            "rewriteSystem" => (Kind::Start, "systemIdStartString", "rewritePrefix"),
            "uriSuffix" => (Kind::End, "uriSuffix", "uri"),
            "nextCatalog" => {
                self.next.extend(
                    attribute("catalog")?.and_then(|next| file_path(&resolve(&base, &next))),
                );
                return Ok(base);
            }
            _ => return Ok(base),
        };
        let required =
            |name: &str| attribute(name)?.ok_or(format!("the entry has no attribute {name}"));
        self.entries.push(Entry {
            kind,
            key: required(key)?,
            url: resolve(&base, &required(target)?).into_inner(),
        });
        Ok(base)
    }

    /// The URLs that `iri` leads to, the best first.
    pub(super) fn urls(&self, iri: &str) -> Vec<String> {
        let mut found = Vec::new();
        for Entry { kind, key, url } in &self.entries {
            let url = match kind {
                Kind::Whole => (iri == key).then(|| url.clone()),
                Kind::Start => iri.strip_prefix(key).map(|rest| format!("{url}{rest}")),
                Kind::End => iri.ends_with(key).then(|| url.clone()),
            };
            found.extend(url.map(|url| (*kind, std::cmp::Reverse(key.len()), url)));
        }
        found.sort_by_key(|&(kind, length, _)| (kind, length));
        found.into_iter().map(|(.., url)| url).collect()
    }
}
