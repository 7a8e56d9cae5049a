//! A window of the bits of y, as digits short enough to go exactly through products of doubles.

use super::matrix::{Matrix, padded, power_of_two};

/// How a row of digits is read: place by place from the lowest, with a digit for each equation.
#[derive(Clone, Copy, Default)]
pub struct Places {
    pub equations: usize,
    pub count: usize,
    pub digit_bits: i64,
    /// log₂ of the lowest digit's unit.
    pub bottom: i64,
}

/// The weighted y of every vector, one in each row, in the units of the factor.
#[derive(Default)]
pub struct Digits {
    pub matrix: Matrix,
    pub places: Places,
}

impl Places {
    pub fn columns(self) -> usize {
        padded(self.count * self.equations)
    }

    /// log₂ of the unit of the place after the last.
    pub fn top(self) -> i64 {
        self.bottom + self.count as i64 * self.digit_bits
    }

    /// The largest sum along a row of a transform that these digits can go through.
    pub fn reach(self) -> f64 {
        power_of_two(52 - self.digit_bits)
    }

    /// Turns sums of digits into digits of either sign again, modulo 2^top.
    pub fn carry(self, row: &mut [f64]) {
        for equation in 0..self.equations {
            let mut carry = 0;
            for place in 0..self.count {
                let sum = &mut row[place * self.equations + equation];
                *sum = self.next_digit(&mut carry, *sum);
            }
        }
    }

    /// The places with one digit for every `group` neighbours. The count must be a multiple of that.
    pub fn merged(self, group: usize) -> Self {
        Self { count: self.count / group, digit_bits: self.digit_bits * group as i64, ..self }
    }

    /// Rewrites a row of digits for those places.
    pub fn merge(self, row: &mut [f64], group: usize) {
        let Self { equations, count, digit_bits, .. } = self;
        for place in 0..count / group {
            for k in 0..equations {
                let digits = (place * group..(place + 1) * group).rev().map(|old| row[old * equations + k]);
                row[place * equations + k] = digits.fold(0.0, |sum, digit| sum * power_of_two(digit_bits) + digit);
            }
        }
    }

    /// The number that a row of sums of digits stands for in one equation, times 2^exponent.
    #[inline]
    pub fn value(self, row: &[f64], equation: usize, exponent: i64) -> f64 {
        /// The high places cancel exactly, below 2⁵³. Beside this many units, no lower sum counts.
        const ENOUGH: f64 = (1u128 << 100) as f64;
        let (mut total, mut place, base) = (0.0f64, self.count, power_of_two(self.digit_bits));
        while place > 0 && total.abs() < ENOUGH {
            place -= 1;
            total = total * base + row[place * self.equations + equation];
        }
        total * power_of_two(self.bottom + place as i64 * self.digit_bits + exponent)
    }

    #[inline(always)]
    fn next_digit(self, carry: &mut i64, sum: f64) -> f64 {
        *carry += sum as i64;
        let digit = (*carry << (64 - self.digit_bits)) >> (64 - self.digit_bits);
        *carry = (*carry - digit) >> self.digit_bits;
        digit as f64
    }
}
