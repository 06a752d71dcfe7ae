//! Which variable to decide next: the one most active in recent conflicts (VSIDS).

const ABSENT: u32 = u32::MAX;
const LARGEST_ACTIVITY: f64 = 1e100;

/// A binary heap whose keys can grow in place.
#[derive(Debug)]
pub(super) struct Order {
    activities: Vec<f64>,
    increment: f64,
    heap: Vec<u32>,
    positions: Vec<u32>,
}

impl Order {
    /// An order that holds no variable yet.
    pub(super) fn new(variables: usize) -> Self {
        Self {
            activities: vec![0.0; variables],
            increment: 1.0,
            heap: Vec::new(),
            positions: vec![ABSENT; variables],
        }
    }

    #[inline]
    pub(super) fn insert(&mut self, var: usize) {
        if self.positions[var] == ABSENT {
            self.heap.push(var as u32);
            self.rise(self.heap.len() - 1);
        }
    }

    pub(super) fn pop(&mut self) -> Option<usize> {
        let best = *self.heap.first()? as usize;
        self.heap.swap_remove(0);
        self.positions[best] = ABSENT;
        if !self.heap.is_empty() {
            self.sink();
        }
        Some(best)
    }

    pub(super) fn activity(&self, var: usize) -> f64 {
        self.activities[var]
    }

    /// Raises the activity of `vars`, and lets that of all fade by the factor `decay`.
    pub(super) fn bump(&mut self, vars: &[usize], decay: f64) {
        for &var in vars {
            self.activities[var] += self.increment;
            if self.positions[var] != ABSENT {
                self.rise(self.positions[var] as usize);
            }
        }
        self.increment /= decay;
        if self.increment > LARGEST_ACTIVITY {
            self.activities.iter_mut().for_each(|activity| *activity /= LARGEST_ACTIVITY);
            self.increment /= LARGEST_ACTIVITY;
        }
    }

    fn key(&self, position: usize) -> f64 {
        self.activities[self.heap[position] as usize]
    }

    fn place(&mut self, var: u32, position: usize) {
        self.heap[position] = var;
        self.positions[var as usize] = position as u32;
    }

    fn rise(&mut self, mut position: usize) {
        let var = self.heap[position];
        let key = self.key(position);
        while position > 0 && self.key((position - 1) / 2) < key {
            self.place(self.heap[(position - 1) / 2], position);
            position = (position - 1) / 2;
        }
        self.place(var, position);
    }

    fn sink(&mut self) {
        let var = self.heap[0];
        let key = self.key(0);
        let mut position = 0;
        while 2 * position + 1 < self.heap.len() {
            let mut child = 2 * position + 1;
            if child + 1 < self.heap.len() {
                child += usize::from(self.key(child + 1) > self.key(child));
            }
            if self.key(child) <= key {
                break;
            }
            self.place(self.heap[child], position);
            position = child;
        }
        self.place(var, position);
    }
}
