use std::borrow::Cow;

/// An absolute IRI without the segments `.` and `..` in its path, as RFC 3986 has it in 5.2.4.
pub fn without_dot_segments(iri: &str) -> Cow<'_, str> {
    let Some((scheme, rest)) =
        iri.split_once(':').filter(|(scheme, _)| !scheme.contains(['/', '?', '#']))
    else {
        return iri.into();
    };
    let authority = rest
        .strip_prefix("//")
        .map_or(0, |rest| 2 + rest.find(['/', '?', '#']).unwrap_or(rest.len()));
    let (start, rest) = iri.split_at(scheme.len() + 1 + authority);
    let (path, end) = rest.split_at(rest.find(['?', '#']).unwrap_or(rest.len()));
    let is_dots = |segment| matches!(segment, "." | "..");
    if !path.starts_with('/') || !path.split('/').any(is_dots) {
        return iri.into();
    }
    let mut kept = Vec::new();
    for segment in path[1..].split('/') {
        match segment {
            "." => {}
            ".." => _ = kept.pop(),
            _ => kept.push(segment),
        }
    }
    if path.rsplit('/').next().is_some_and(is_dots) {
        kept.push("");
    }
    format!("{start}/{}{end}", kept.join("/")).into()
}
