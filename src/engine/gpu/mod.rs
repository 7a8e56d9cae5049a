//! The double tier on the GPU. docs/gpu.md explains the kernels.
//!
//! Nothing from the device is used unchecked, and whatever it cannot do the CPU does from the same
//! inputs. So a faulty device costs time and never an answer.

mod adapters;
mod arena;
mod check;
mod device;
mod lanes;
mod layout;
mod product;
mod rounds;
#[cfg(test)]
mod tests;

pub use adapters::list;
pub use device::Gpu;

use super::cpu::CpuTier;
use super::exact::IntMatrix;
use super::exact::modular::Prime;
use super::matrix::Matrix;
use super::offload::Account;
use super::tier::{Factor, Fault, Pass, Strength, Tier};
use arena::{Arena, unpack};
use device::Failed;
use layout::WINDOW;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

/// Whole-width sweeps let the lengths fall further in mid-pass than the CPU's windows do.
const LARGEST_FEED: i64 = 26;

/// What the device made of a pass.
struct Proposal {
    factor: Factor,
    transform: Matrix,
    pass: Pass,
}

impl Proposal {
    /// From the squares, μ and the transform, one after another.
    fn read(words: &[f64], size: usize, pass: Pass) -> Self {
        let [mu, transform] = [0, 1].map(|index| {
            let mut matrix = Matrix::zeros(size, size);
            unpack(&words[size + index * size * size..], 0..size, &mut matrix);
            matrix
        });
        Self { factor: Factor { mu, squares: words[..size].to_vec() }, transform, pass }
    }
}

pub struct GpuTier {
    arena: Arena,
    cpu: CpuTier,
    usual_rounds: usize,
    /// Whether this search has met the device's failure.
    has_failed: bool,
}

impl Gpu {
    pub fn tier(self: &Arc<Self>, cpu: CpuTier) -> Box<dyn Tier> {
        Box::new(GpuTier::new(self.clone(), cpu))
    }
}

impl GpuTier {
    fn new(gpu: Arc<Gpu>, cpu: CpuTier) -> Self {
        Self { arena: Arena::new(gpu), cpu, usual_rounds: 1, has_failed: false }
    }

    /// `None` if the device fails, or has failed.
    fn on_device<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T, Failed>) -> Option<T> {
        let result = self.arena.gpu.check().and_then(|()| {
            // wgpu reports some driver errors by panicking.
            catch_unwind(AssertUnwindSafe(|| work(self)))
                .unwrap_or_else(|_| Err(self.arena.gpu.fail("the driver broke down")))
        });
        self.has_failed |= result.is_err();
        result.ok()
    }

    fn blame(&mut self, result: &str) {
        self.arena.gpu.fail(format!("it gave a wrong {result}"));
        self.has_failed = true;
    }

    fn propose(&mut self, factor: &Factor, delta: f64) -> Option<Proposal> {
        self.on_device(|tier| match factor.size() {
            ..=WINDOW => lanes::pass(&mut tier.arena, factor, delta),
            _ => rounds::pass(&mut tier.arena, factor, delta, &mut tier.usual_rounds),
        })?
    }
}

impl Tier for GpuTier {
    fn pass(&mut self, factor: &mut Factor, strength: Strength, transform: &mut Matrix) -> Result<Pass, Fault> {
        // Deep exchanges are a tree search, with nothing for many threads to do alike.
        let Some(proposal) = (strength.depth <= 2).then(|| self.propose(factor, strength.delta)).flatten() else {
            return self.cpu.pass(factor, strength, transform);
        };
        // A pass that is neither settled nor under way would be asked for again and again.
        let is_honest = proposal.pass.settled || proposal.pass.sweeps > 0;
        if is_honest && check::is_pass(factor, &proposal.transform, &proposal.factor) {
            (*factor, *transform) = (proposal.factor, proposal.transform);
            self.arena.traffic.passes += 1;
            return Ok(proposal.pass);
        }
        // Where the CPU fails the same check, the fault is with doubles and not with the device.
        let before = factor.clone();
        let pass = self.cpu.pass(factor, strength, transform)?;
        if check::is_pass(&before, transform, factor) {
            self.blame("pass");
        }
        Ok(pass)
    }

    fn largest_feed(&self, size: usize) -> i64 {
        if self.has_failed { self.cpu.largest_feed(size) } else { LARGEST_FEED }
    }

    fn multiply(&mut self, left: &Matrix, right: &Matrix, product: &mut Matrix) {
        // Checking a smaller product takes as long as working it out.
        if left.columns() > WINDOW
            && self.on_device(|tier| product::multiply(&mut tier.arena, left, right, product)).is_some()
        {
            if check::is_product(left, right, product) {
                return;
            }
            self.blame("product");
        }
        self.cpu.multiply(left, right, product);
    }

    fn vouches_for(&mut self, transform: &IntMatrix) -> bool {
        let is_unimodular = Prime::random().finds_unimodular(transform);
        if !is_unimodular {
            self.blame("transform");
        }
        is_unimodular
    }

    fn threads(&self) -> usize {
        self.cpu.threads()
    }

    fn account(&self) -> Account {
        let failure = self.arena.gpu.failure().filter(|_| self.has_failed).map(String::from);
        Account {
            traffic: self.arena.traffic,
            is_on_device: self.arena.traffic.passes > 0 && !self.has_failed,
            failure,
        }
    }
}
