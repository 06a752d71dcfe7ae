/// What a file says about something and reasoning ignores: labels, comments, layout and the like.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Notes(Option<Box<Content>>);

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Content {
    values: Vec<(String, String)>,
    parts: Vec<(String, Notes)>,
}

impl Notes {
    /// Whether nothing is noted.
    pub fn is_empty(&self) -> bool {
        self.values().is_empty() && self.parts().is_empty()
    }

    /// The keys and values, in order of arrival.
    pub fn values(&self) -> &[(String, String)] {
        self.0.as_ref().map_or(&[], |content| &content.values)
    }

    /// The nested notes with their kinds, in order of arrival.
    pub fn parts(&self) -> &[(String, Notes)] {
        self.0.as_ref().map_or(&[], |content| &content.parts)
    }

    /// The nested notes of one kind.
    pub fn parts_of<'a>(&'a self, kind: &'a str) -> impl Iterator<Item = &'a Notes> {
        self.parts().iter().filter(move |(other, _)| other == kind).map(|(_, notes)| notes)
    }

    /// The same, to be changed.
    pub fn parts_of_mut<'a>(&'a mut self, kind: &'a str) -> impl Iterator<Item = &'a mut Notes> {
        let parts = self.0.iter_mut().flat_map(|content| &mut content.parts);
        parts.filter(move |(other, _)| other == kind).map(|(_, notes)| notes)
    }

    /// The value of `key`.
    pub fn get(&self, key: &str) -> Option<&str> {
        self.values().iter().find(|(other, _)| other == key).map(|(_, value)| value.as_str())
    }

    /// Sets the value of `key`.
    pub fn set(&mut self, key: &str, value: impl Into<String>) {
        let values = &mut self.0.get_or_insert_default().values;
        values.retain(|(other, _)| other != key);
        values.push((key.into(), value.into()));
    }

    /// These notes, with one more value.
    #[must_use]
    pub fn with(mut self, key: &str, value: impl Into<String>) -> Self {
        self.set(key, value);
        self
    }

    /// Adds nested notes.
    pub fn push(&mut self, kind: &str, part: Notes) {
        self.0.get_or_insert_default().parts.push((kind.into(), part));
    }
}
