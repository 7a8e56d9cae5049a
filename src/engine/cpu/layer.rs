//! One layer: reduce the windows along the diagonal, each on its own, then carry their transforms
//! to the rest of the factor by matrix products. Successive layers are offset by half a window.

use super::head::{Head, stage_bits};
use super::join::{Feeding, Joiner};
use super::part::Part;
use super::reducer::Job;
use super::sweep::MOST_ROWS;
use crate::engine::matrix::{LINE, Matrix, padded};
use crate::engine::raise::Raiser;
use crate::engine::team::Chore;
use crate::engine::tier::{Factor, Fault, Fed, Pass, Supply};

#[derive(Default)]
pub struct Layers {
    /// Whether the next layer starts with half a window.
    offset: bool,
    /// Layers in a row in which no window changed.
    idle: u32,
    cuts: Vec<usize>,
    parts: Vec<Part>,
    joiner: Joiner,
    /// One of each size, by the offset of the next layer.
    heads: [Head; 2],
    raiser: Raiser,
}

/// Bits of the first stage that may go past the head, to the later rows.
const LEAK_BITS: f64 = 6.0;

/// Wider windows make fewer layers and dearer sweeps. Four of them are about the balance, and share out evenly.
fn window_rows(size: usize) -> usize {
    padded(size / 4).clamp(32, MOST_ROWS)
}

/// A larger supply leaves a cliff after the head, and the windows that level it lose more bits than it gains.
pub fn largest_supply(size: usize) -> i64 {
    window_rows(size) as i64 * 7 / 4
}

impl Layers {
    pub fn run(&mut self, job: Job, factor: &mut Factor, transform: &mut Matrix) -> Result<Pass, Fault> {
        self.cut(factor.size());
        let busy = |cuts: &[usize]| cuts.windows(2).any(|w| factor.wants_exchange(w[0]..w[1], job.strength.delta));
        if job.strength.depth <= 2 && !busy(&self.cuts) {
            self.cut(factor.size());
        }
        let parts = &mut self.parts[..self.cuts.len() - 1];
        reduce_windows(job, factor, parts)?;
        self.joiner.join(job, parts, None, factor, transform)?;
        Ok(self.outcome(job, factor))
    }

    /// A layer whose first window takes the supply; `None` if it cannot.
    pub fn feed(
        &mut self,
        job: Job,
        factor: &mut Factor,
        supply: Supply,
        chore: Chore,
        transform: &mut Matrix,
    ) -> Result<Option<Fed>, Fault> {
        // A stage costs the square of the head's rows, so the half windows take more of the bits.
        let supply = Supply { bits: if self.offset { supply.bits } else { (2 * supply.bits + 2) / 3 }, ..supply };
        let (rows, bits) = (self.first_cut(factor.size()), stage_bits(&supply, 0));
        let growth = self.raiser.growth(job.level, factor, supply.leading, bits, rows);
        if growth <= (bits * supply.leading.rows() as i64) as f64 - LEAK_BITS {
            return Ok(None);
        }
        self.cut(factor.size());
        self.heads[usize::from(self.offset)].open(factor, rows);
        let mut fed = Err(Fault::Precision);
        job.crew.meanwhile(|crew| fed = self.make_fed(Job { crew, ..job }, factor, supply, transform), chore);
        fed.map(Some)
    }

    /// Once the head is open.
    fn make_fed(
        &mut self,
        job: Job,
        factor: &mut Factor,
        supply: Supply,
        transform: &mut Matrix,
    ) -> Result<Fed, Fault> {
        let head = &mut self.heads[usize::from(self.offset)];
        let (rows, parts) = (head.size(), &mut self.parts[..self.cuts.len() - 1]);
        let (first, later) = parts.split_at_mut(1);
        let (mut absorbed, mut reduced, mut drift) = (Ok(()), Ok(()), 0.0);
        let absorb = || absorbed = first[0].absorb(job.for_window(), head, &supply);
        let reduce = || {
            // Beyond the head, the first stage changes the factor as much as all of them together.
            drift = self.raiser.raise_beyond(job.level, factor, supply.leading, stage_bits(&supply, 0), rows);
            reduced = reduce_windows(job, factor, later);
        };
        // The head goes to the thread that will join the upper rows.
        job.crew.both(reduce, absorb);
        absorbed.and(reduced)?;
        self.joiner.join(job, parts, Some(Feeding { head, digits: supply.digits }), factor, transform)?;
        let (bits, row_sum) = (head.bits(), self.joiner.row_sum(parts.len()));
        Ok(Fed { pass: self.outcome(job, factor), bits, drift, row_sum })
    }

    fn outcome(&mut self, job: Job, factor: &Factor) -> Pass {
        let sweeps = self.parts[..self.cuts.len() - 1].iter().map(|part| part.pass.sweeps).max().unwrap_or(0);
        self.idle = if sweeps == 0 { self.idle.saturating_add(1) } else { 0 };
        let deep_is_done = job.strength.depth <= 2 || self.idle >= 2;
        Pass { sweeps, settled: deep_is_done && !factor.wants_exchange(0..factor.size(), job.strength.delta) }
    }

    fn first_cut(&self, size: usize) -> usize {
        if self.offset { padded(window_rows(size) / 2) } else { window_rows(size) }
    }

    fn cut(&mut self, size: usize) {
        let (first, rows) = (self.first_cut(size), window_rows(size));
        self.cuts.clear();
        self.cuts.push(0);
        // A few rows left over join the last window, if it has room.
        let end = if rows < MOST_ROWS { size - LINE } else { size };
        self.cuts.extend((first..end).step_by(rows));
        self.cuts.push(size);
        self.offset = !self.offset;
        let count = self.parts.len().max(self.cuts.len() - 1);
        self.parts.resize_with(count, Part::default);
        self.parts.iter_mut().zip(self.cuts.windows(2)).for_each(|(part, ends)| part.rows = ends[0]..ends[1]);
    }
}

/// From the top, where there is the most to do.
fn reduce_windows(job: Job, factor: &Factor, parts: &mut [Part]) -> Result<(), Fault> {
    job.crew.try_each(parts.iter_mut(), |part| part.reduce(job.for_window(), factor))
}
