/// Among `known` IRIs, the one that `iri` is likeliest to be a slip for, if any is near.
///
/// A name is near if its local part differs in at most a third of its letters, or if one local
/// part is most of the other.
pub fn nearest<'a>(iri: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let local = |iri: &str| iri.rsplit(['#', '/', ':']).next().unwrap_or(iri).to_lowercase();
    let wanted = local(iri);
    let rank = |other: &'a str| {
        let name = local(other);
        let distance = strsim::osa_distance(&wanted, &name);
        let longest = wanted.len().max(name.len());
        let is_part = name.contains(&wanted) || wanted.contains(&name);
        let is_near = distance * 3 <= longest || is_part && distance * 2 < longest;
        is_near.then(|| (distance, strsim::osa_distance(iri, other), other))
    };
    known.filter_map(rank).min().map(|(.., other)| other)
}
