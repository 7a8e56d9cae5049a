//! An exact product of the double tier's transforms, and the forms that a left factor comes in.

use super::planes::{Planes, room};
use super::{IntMatrix, limbs, longest};
use crate::engine::matrix::Matrix;
use crate::engine::tier::Tier;

/// The left factor of an exact product.
#[derive(Clone, Copy)]
pub enum Left<'a> {
    Exact(&'a IntMatrix),
    Planes(&'a Planes),
    /// Integers below 2⁵³, and the largest of them.
    Doubles(&'a Matrix, f64),
}

impl Left<'_> {
    pub fn to_exact(self, threads: usize) -> IntMatrix {
        match self {
            Left::Exact(matrix) => matrix.clone(),
            Left::Planes(planes) => limbs::joined(planes, threads),
            Left::Doubles(matrix, _) => IntMatrix::from_doubles(matrix),
        }
    }

    /// Its rows and columns.
    pub(super) fn shape(self) -> [usize; 2] {
        match self {
            Left::Exact(matrix) => [matrix.rows(), matrix.columns()],
            Left::Planes(planes) => [planes.size(); 2],
            Left::Doubles(matrix, _) => [matrix.rows(), matrix.columns()],
        }
    }

    /// The bit length of the largest entry; for planes, the bits that they have room for.
    pub(super) fn bits(self, threads: usize) -> usize {
        match self {
            Left::Exact(matrix) => longest(matrix.entries(), threads) as usize,
            Left::Planes(planes) => planes.count() * (room(planes.size()) / 2) as usize,
            Left::Doubles(_, largest) => (u64::BITS - (largest as u64).leading_zeros()) as usize,
        }
    }
}

pub enum Transform {
    Exact(IntMatrix),
    /// Only while the CPU has made every factor and product.
    Planes(Planes),
}

impl Transform {
    pub fn of(first: Left, tier: &dyn Tier) -> Self {
        match (first, tier.cpu_level()) {
            (Left::Doubles(matrix, _), Some(level)) if matrix.rows() >= limbs::FEWEST_ROWS => {
                Self::Planes(Planes::of(level, tier.threads(), matrix))
            }
            _ => Self::Exact(first.to_exact(tier.threads())),
        }
    }

    pub fn as_left(&self) -> Left<'_> {
        match self {
            Self::Exact(matrix) => Left::Exact(matrix),
            Self::Planes(planes) => Left::Planes(planes),
        }
    }

    pub fn into_exact(self, threads: usize) -> IntMatrix {
        match self {
            Self::Exact(matrix) => matrix,
            Self::Planes(planes) => limbs::joined(&planes, threads),
        }
    }

    pub fn is_identity(&self) -> bool {
        match self {
            Self::Exact(matrix) => matrix.is_identity(),
            Self::Planes(planes) => planes.is_identity(),
        }
    }

    /// `latest` times this.
    pub fn then(mut self, latest: Left, tier: &mut dyn Tier) -> Self {
        if let (Self::Planes(planes), Left::Doubles(matrix, _), Some(level)) = (&mut self, latest, tier.cpu_level()) {
            planes.transform(level, tier.threads(), matrix, latest.bits(1));
            return self;
        }
        let mut exact = self.into_exact(tier.threads());
        exact.transform(0, latest, tier);
        Self::Exact(exact)
    }
}
