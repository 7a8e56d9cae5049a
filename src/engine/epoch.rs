//! Passes of the double tier on one block, with their transforms gathered in doubles while those
//! stay exact and in the exact levels beyond.

use super::cpu::simd::Level;
use super::cpu::without_zeros;
use super::exact::{IntMatrix, Left, Transform};
use super::lattice::Images;
use super::levels::Levels;
use super::matrix::{EXACT_LIMIT, Matrix};
use super::team::chore;
use super::tier::{Factor, Fault, Fed, Pass, Strength, Supply, Tier};
use std::sync::atomic::{AtomicU64, Ordering};

/// Buffers that outlive an epoch, so that a pass allocates nothing.
#[derive(Default)]
pub struct Buffers {
    gathered: Matrix,
    step: Matrix,
    /// The step before, while it waits to be gathered.
    waiting: Matrix,
    row_ends: Vec<usize>,
    product: Matrix,
}

pub struct Epoch<'a> {
    pub levels: Levels,
    pub tier: &'a mut dyn Tier,
    level: Level,
    buffers: &'a mut Buffers,
    /// The largest entry of the gathered transform; `None` while that is the identity.
    largest: Option<f64>,
    /// The largest row sum of the step that is waiting, if one is.
    waiting_sum: Option<f64>,
}

impl<'a> Epoch<'a> {
    pub fn new(levels: Levels, level: Level, tier: &'a mut dyn Tier, buffers: &'a mut Buffers) -> Self {
        Self { levels, tier, level, buffers, largest: None, waiting_sum: None }
    }

    /// The transform that the levels have not absorbed yet, and its largest entry. After a fed pass,
    /// [`Self::waiting`] follows it.
    pub fn gathered(&self) -> Option<(&Matrix, f64)> {
        self.largest.map(|largest| (&self.buffers.gathered, largest))
    }

    /// The step of a fed pass, until it is gathered.
    pub fn waiting(&self) -> Option<&Matrix> {
        self.waiting_sum.map(|_| &self.buffers.waiting)
    }

    pub fn pass(&mut self, factor: &mut Factor, strength: Strength) -> Result<Pass, Fault> {
        self.catch_up();
        let pass = self.tier.pass(factor, strength, &mut self.buffers.step)?;
        self.accept(factor, self.level.largest_row_sum(&self.buffers.step))?;
        self.catch_up();
        Ok(pass)
    }

    /// A fed pass carries y along itself, so nothing waits for its step. That is gathered during the
    /// next pass, by threads that would otherwise wait.
    pub fn fed_pass(&mut self, factor: &mut Factor, strength: Strength, supply: Supply) -> Result<Option<Fed>, Fault> {
        let level = self.level;
        let Buffers { gathered, step, waiting, product, row_ends } = &mut *self.buffers;
        let gathers = self.waiting_sum.zip(self.largest).is_some_and(|(sum, largest)| stays_exact(sum, largest));
        let panels = gathers.then(|| {
            product.reshape(gathered.rows(), gathered.columns());
            without_zeros(waiting, gathered, row_ends).panels(level, product.at_mut(0, 0))
        });
        // Doubles that are not negative are in the order of their bits.
        let largest = AtomicU64::new(0);
        let gather = chore(panels.into_iter().flatten(), |panel| {
            largest.fetch_max(panel.write_panel(level).to_bits(), Ordering::Relaxed);
        });
        let Some(fed) = self.tier.fed_pass(factor, strength, supply, &gather, step)? else { return Ok(None) };
        drop(gather);
        if gathers {
            std::mem::swap(gathered, product);
            (self.largest, self.waiting_sum) = (Some(f64::from_bits(largest.into_inner())), None);
        }
        self.catch_up();
        self.accept(factor, fed.row_sum).map(|()| Some(fed))
    }

    /// Makes the step that has led to `factor` the waiting one.
    fn accept(&mut self, factor: &Factor, row_sum: f64) -> Result<(), Fault> {
        if !factor.squares.iter().all(|square| square.is_normal()) {
            return Err(Fault::Precision);
        }
        std::mem::swap(&mut self.buffers.step, &mut self.buffers.waiting);
        self.waiting_sum = Some(row_sum);
        Ok(())
    }

    /// Gathers the step that is waiting.
    pub fn catch_up(&mut self) {
        let Some(row_sum) = self.waiting_sum.take() else { return };
        if self.largest.is_some_and(|largest| !stays_exact(row_sum, largest)) {
            self.flush();
        }
        let Buffers { gathered, waiting, product, .. } = &mut *self.buffers;
        if self.largest.is_some() {
            self.tier.multiply(waiting, gathered, product);
            std::mem::swap(gathered, product);
        } else {
            std::mem::swap(gathered, waiting);
        }
        self.largest = Some(self.level.largest(gathered));
    }

    /// The accurate update.
    pub fn flush(&mut self) {
        self.catch_up();
        if let Some(largest) = self.largest.take() {
            self.levels.absorb(Left::Doubles(&self.buffers.gathered, largest), self.tier);
        }
    }

    /// The product of the passes so far; `None` if there were none.
    pub fn transform(&mut self) -> Result<Option<IntMatrix>, Fault> {
        self.catch_up();
        let latest = self.gathered().map(|(matrix, _)| IntMatrix::from_doubles(matrix));
        let product = self.levels.product(latest, self.tier);
        product.iter().try_for_each(|product| vouch(product, self.tier))?;
        Ok(product)
    }

    /// The same at the end, with the images that it leads to.
    pub fn finish(mut self) -> Result<(Option<Transform>, Option<Images>), Fault> {
        self.flush();
        let (transform, images) = self.levels.finish(self.tier);
        if let Some(Transform::Exact(transform)) = &transform {
            vouch(transform, self.tier)?;
        }
        Ok((transform, images))
    }
}

fn vouch(transform: &IntMatrix, tier: &mut dyn Tier) -> Result<(), Fault> {
    if tier.vouches_for(transform) { Ok(()) } else { Err(Fault::Precision) }
}

/// Whether a step times a matrix is exact. Half the limit allows for the bound's own rounding.
fn stays_exact(row_sum: f64, largest: f64) -> bool {
    row_sum * largest < EXACT_LIMIT / 2.0
}
