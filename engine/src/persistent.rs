//! Maps whose copies share their memory, so that a copy is cheap and a change costs about its own size.

use std::hash::Hash;
use std::sync::Arc;

use hashbrown::HashMap;

use crate::Node;

const PAGE: usize = 1024;

/// A value for each node, in pages that are copied when they are first written to.
#[derive(Clone, Debug, Default)]
pub struct NodeMap<T> {
    pages: Vec<Option<Arc<[T; PAGE]>>>,
}

impl<T: Copy + Default> NodeMap<T> {
    /// Whether nothing has been set.
    pub fn is_empty(&self) -> bool {
        self.pages.is_empty()
    }

    /// The value of `node`, which is the default until it is set.
    #[inline]
    pub fn get(&self, node: Node) -> T {
        match self.pages.get(node as usize / PAGE) {
            Some(Some(page)) => page[node as usize % PAGE],
            _ => T::default(),
        }
    }

    /// Sets the value of `node`.
    #[inline]
    pub fn set(&mut self, node: Node, value: T) {
        let number = node as usize / PAGE;
        if number >= self.pages.len() {
            self.pages.resize(number + 1, None);
        }
        let page = self.pages[number].get_or_insert_with(|| Arc::new([T::default(); PAGE]));
        Arc::make_mut(page)[node as usize % PAGE] = value;
    }

    /// Every node that has been set, and some that have not, ascending.
    pub fn iter(&self) -> impl Iterator<Item = (Node, T)> {
        let pages = self.pages.iter().enumerate();
        let written = pages.filter_map(|(number, page)| Some((number * PAGE, page.as_ref()?)));
        written.flat_map(|(first, page)| (first as Node..).zip(page.iter().copied()))
    }
}

/// A hash map that only grows. A layer that a copy shares is never changed: a new one is begun.
#[derive(Clone, Debug)]
pub struct LayeredMap<K, V> {
    /// Of falling size, so that they are few.
    layers: Vec<Arc<HashMap<K, V>>>,
}

impl<K, V> Default for LayeredMap<K, V> {
    fn default() -> Self {
        Self { layers: Vec::new() }
    }
}

impl<K: Clone + Eq + Hash, V: Clone> LayeredMap<K, V> {
    /// Whether there are no entries.
    pub fn is_empty(&self) -> bool {
        self.layers.is_empty()
    }

    /// The value of `key`.
    pub fn get(&self, key: &K) -> Option<&V> {
        self.layers.iter().find_map(|layer| layer.get(key))
    }

    /// Adds an entry, unless the key has one.
    pub fn insert(&mut self, key: K, value: V) {
        if self.get(&key).is_some() {
            return;
        }
        if let Some(layer) = self.layers.last_mut().and_then(Arc::get_mut) {
            layer.insert(key, value);
            return;
        }
        let mut top = HashMap::from([(key, value)]);
        while let Some(layer) = self.layers.pop_if(|layer| layer.len() <= 2 * top.len()) {
            top.extend(Arc::unwrap_or_clone(layer));
        }
        self.layers.push(Arc::new(top));
    }
}
