//! Raising the weight N adds (N′² − N²)·yᵀy to the Gram matrix, so the factor follows by a rank-one
//! update, with no rebuild.

use super::cpu::simd::Level;
use super::matrix::power_of_two;
use super::tier::Factor;

#[derive(Default)]
pub struct Raiser {
    steps: Vec<Step>,
}

/// What a column of μ undergoes in an update.
#[derive(Clone, Copy, Default)]
struct Step {
    component: f64,
    keep: f64,
    gain: f64,
}

impl Raiser {
    /// Raises the weight of the equation with this weighted `y` by `bits`, and returns the factor's drift.
    ///
    /// N²·yG⁻¹yᵀ cannot pass 1, since the Gram matrix G includes N²·yᵀy. The drift is by how much it
    /// does: about the square of the relative error that the last passes left in the factor.
    pub fn raise(&mut self, level: Level, factor: &mut Factor, y: &[f64], bits: i64) -> f64 {
        /// Rows updated together, so that their chains of dependent operations overlap.
        const TOGETHER: usize = 4;
        let size = factor.size();
        self.steps.resize(size, Step::default());
        let steps = &mut self.steps;
        let (mut excess, mut share) = (power_of_two(2 * bits) - 1.0, 0.0);
        level.dispatch(
            #[inline(always)]
            || {
                for first in (0..size).step_by(TOGETHER) {
                    let count = TOGETHER.min(size - first);
                    let mut rests = [0.0; TOGETHER];
                    rests[..count].copy_from_slice(&y[first..first + count]);
                    let block = factor.mu.at_mut(first, 0);
                    let mut done = 0;
                    if count == TOGETHER {
                        let mut rows = block.data.chunks_mut(block.stride);
                        let mut rows: [&mut [f64]; TOGETHER] =
                            std::array::from_fn(|_| &mut rows.next().unwrap_or_default()[..first]);
                        for (j, step) in steps[..first].iter().enumerate() {
                            for (row, rest) in rows.iter_mut().zip(&mut rests) {
                                step.apply(&mut row[j], rest);
                            }
                        }
                        done = first;
                    }
                    for (i, mut rest) in (first..first + count).zip(rests) {
                        for (entry, step) in factor.mu.row_mut(i)[done..i].iter_mut().zip(&steps[done..]) {
                            step.apply(entry, &mut rest);
                        }
                        let square = &mut factor.squares[i];
                        share += rest * rest / *square;
                        let grown = *square + excess * rest * rest;
                        steps[i] = Step { component: rest, keep: *square / grown, gain: excess * rest / grown };
                        (*square, excess) = (grown, excess * steps[i].keep);
                    }
                }
            },
        );
        if share.is_nan() { f64::INFINITY } else { share - 1.0 }
    }
}

impl Step {
    /// Gentleman's form of the update, which stays accurate however much the square grows.
    #[inline(always)]
    fn apply(self, entry: &mut f64, rest: &mut f64) {
        (*entry, *rest) = (self.keep * *entry + self.gain * *rest, *rest - self.component * *entry);
    }
}
