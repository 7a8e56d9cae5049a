//! From decimal digits to an integer. rug's parser would check them again, which takes a third of its time.

use rug::integer::Order;
use rug::{Complete, Integer};

/// Up to here, adding word by word beats joining halves.
const PIECE: usize = 1000;

/// 10¹⁹ is the largest power that fits in 64 bits.
const DIGITS_IN_A_WORD: usize = 19;

/// The number that the parts spell together. They hold `length` ASCII digits, and nothing else.
pub fn value(parts: &[&str], length: usize) -> Integer {
    if length <= PIECE {
        return word_by_word(parts.iter().map(|part| part.as_bytes()));
    }
    let mut width = length.div_ceil(length.div_ceil(PIECE).next_power_of_two());
    let mut pieces: Vec<Integer> =
        parts.concat().as_bytes().rchunks(width).map(|piece| word_by_word([piece])).collect();
    // The power of two in a power of ten is a shift, which leaves a shorter factor.
    let mut fives = Integer::u_pow_u(5, width as u32).complete();
    loop {
        let mut from_lowest = pieces.into_iter();
        let joined = || Some(from_lowest.next()? + ((from_lowest.next().unwrap_or_default() * &fives) << width));
        pieces = std::iter::from_fn(joined).collect();
        if pieces.len() == 1 {
            return pieces.swap_remove(0);
        }
        (fives, width) = (fives.square(), 2 * width);
    }
}

/// For [`PIECE`] digits at most.
fn word_by_word<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> Integer {
    let (mut words, mut used) = ([0; PIECE / DIGITS_IN_A_WORD + 2], 0);
    for chunk in parts.into_iter().flat_map(|part| part.chunks(DIGITS_IN_A_WORD)) {
        let (scale, mut carry) = (u128::from(10u64.pow(chunk.len() as u32)), word(chunk));
        for word in &mut words[..used] {
            let sum = u128::from(*word) * scale + u128::from(carry);
            (*word, carry) = (sum as u64, (sum >> 64) as u64);
        }
        words[used] = carry;
        used += usize::from(carry != 0);
    }
    Integer::from_digits(&words[..used], Order::Lsf)
}

/// Joins neighbours within a register, eight digits at a time: into pairs, fours, and the whole.
fn word(digits: &[u8]) -> u64 {
    let (eights, rest) = digits.as_chunks::<8>();
    let leading = eights.iter().fold(0, |high, eight| {
        let ones = u64::from_le_bytes(*eight) & 0x0f0f_0f0f_0f0f_0f0f;
        let pairs = (10 * ones + (ones >> 8)) & 0x00ff_00ff_00ff_00ff;
        let fours = (100 * pairs + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
        100_000_000 * high + 10_000 * (fours & 0xffff) + (fours >> 32)
    });
    rest.iter().fold(leading, |high, digit| 10 * high + u64::from(digit - b'0'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_spell_what_gmp_prints() {
        let printed = Integer::u_pow_u(7, 50_000).complete().to_string();
        let extremes = [format!("{0}1{0}{0}", "0".repeat(3000)), "9".repeat(PIECE), "9".repeat(4 * PIECE)];
        let lengths = [1, 8, 19, 20, 999, 1000, 1001, 2000, 2001, 3999, 8001, 16_007, printed.len()];
        for text in lengths.map(|length| &printed[..length]).into_iter().chain(extremes.iter().map(String::as_str)) {
            for cut in [0, 1, text.len() / 3, text.len()] {
                let read = value(&[&text[..cut], &text[cut..]], text.len());
                assert_eq!(read.to_string(), text.trim_start_matches('0'), "{} digits, cut at {cut}", text.len());
            }
        }
    }
}
