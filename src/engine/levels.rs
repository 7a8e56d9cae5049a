//! The exact levels between the double tier and the basis.
//!
//! Each level covers a quarter of its parent's digits, holds only the bits of y that those digits
//! can reach, and hands its product up once. So long numbers are multiplied rarely and by factors
//! of their own size, and the cost grows almost linearly with the digits.

use super::exact::{IntMatrix, Left, Transform, bits};
use super::lattice::{GUARD, Images};
use super::tier::Tier;

const BRANCHES: i64 = 4;

struct Level {
    /// The transform since the level began; `None` for the identity.
    transform: Option<Transform>,
    images: Option<Images>,
    span: i64,
    /// The count of bits fed at which its y runs out of digits.
    until: i64,
}

pub struct Levels {
    stack: Vec<Level>,
}

impl Levels {
    /// `images` must have enough digits for `span` bits of feeding, if there is to be any.
    pub fn new(images: Option<Images>, span: i64) -> Self {
        Self { stack: vec![Level { transform: None, images, span, until: span }] }
    }

    fn top(&self) -> &Level {
        &self.stack[self.stack.len() - 1]
    }

    /// y as of the last transform absorbed.
    pub fn images(&self) -> Option<&Images> {
        self.top().images.as_ref()
    }

    /// The count of bits fed that may not be passed before [`Self::turn_over`].
    pub fn until(&self) -> i64 {
        self.top().until
    }

    pub fn absorb(&mut self, latest: Left, tier: &mut dyn Tier) {
        let Some(top) = self.stack.last_mut() else { return };
        if let Some(images) = &mut top.images {
            images.values.transform(0, latest, tier);
        }
        top.transform = Some(match top.transform.take() {
            Some(transform) => transform.then(latest, tier),
            None => Transform::of(latest, tier),
        });
    }

    fn close(&mut self, tier: &mut dyn Tier) {
        if let Some(transform) = self.stack.pop().and_then(|level| level.transform) {
            self.absorb(transform.as_left(), tier);
        }
    }

    /// Closes the levels that have run out and opens new ones, down to `leaf` bits. `noise` gives
    /// for each equation log₂ of the change in y that would now matter. Nothing may be unabsorbed.
    pub fn turn_over(&mut self, fed: i64, leaf: i64, noise: impl Fn(usize) -> i64, tier: &mut dyn Tier) {
        while self.stack.len() > 1 && self.until() <= fed {
            self.close(tier);
        }
        while self.top().span >= BRANCHES * leaf && self.until() > fed {
            let Some(Images { values, floors: old }) = self.images() else { return };
            let span = (self.top().span + BRANCHES - 1) / BRANCHES;
            let until = self.until().min(fed + span);
            let floors: Vec<i64> =
                old.iter().enumerate().map(|(k, &floor)| floor.max(noise(k) - span - GUARD)).collect();
            let values = IntMatrix::from_fn(values.rows(), values.columns(), |i, k| {
                bits::shifted(&values.row(i)[k], old[k] - floors[k])
            });
            self.stack.push(Level { transform: None, images: Some(Images { values, floors }), span, until });
        }
    }

    /// `latest` times everything absorbed so far.
    pub fn product(&self, latest: Option<IntMatrix>, tier: &mut dyn Tier) -> Option<IntMatrix> {
        let earlier = self.stack.iter().rev().filter_map(|level| level.transform.as_ref());
        earlier.fold(latest, |later, earlier| {
            let mut product = earlier.as_left().to_exact(tier.threads());
            if let Some(later) = later {
                product.transform(0, Left::Exact(&later), tier);
            }
            Some(product)
        })
    }

    /// The product of everything absorbed, if anything was, and the images that it leads to.
    pub fn finish(mut self, tier: &mut dyn Tier) -> (Option<Transform>, Option<Images>) {
        while self.stack.len() > 1 {
            self.close(tier);
        }
        self.stack.pop().map_or((None, None), |level| (level.transform, level.images))
    }
}
