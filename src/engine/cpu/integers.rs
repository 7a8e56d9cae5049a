//! Exact products of integer matrices whose large terms cancel.

use super::gemm::Product;
use super::reducer::check_exact;
use super::simd::Level;
use crate::engine::matrix::{Block, BlockMut, Matrix, nearest};
use crate::engine::tier::Fault;

/// Where the sums could pass 2⁵³ on the way, the left factor is cut in two here. That allows sums of
/// 2⁷⁰, and right factors as large as a window's transform can usefully be.
const SPLIT: f64 = (1 << 18) as f64;

/// Adds `left`·`right` to `target` if `adds`, and otherwise writes it there. No entry of `right` is
/// above `largest`, and none of `target` above 2⁵¹.
pub fn multiply(
    level: Level,
    left: Block,
    (right, largest): (Block, f64),
    shape @ [rows, inner, columns]: [usize; 3],
    adds: bool,
    mut target: BlockMut,
) -> Result<(), Fault> {
    let write = |left: Block, adds: bool, target: BlockMut| {
        let product = Product::new(left, right, shape);
        if adds { product.adding() } else { product }.write(level, target);
    };
    let bound = level.largest_row_sum_in(left, rows, inner) * largest;
    if check_exact(bound).is_ok() {
        write(left, adds, target);
        return Ok(());
    }
    check_exact(bound / SPLIT + inner as f64 * SPLIT * largest)?;
    let (mut high, mut low) = (Matrix::zeros(rows, inner), Matrix::zeros(rows, inner));
    for i in 0..rows {
        for (k, entry) in left.row(i, inner).iter().enumerate() {
            high[(i, k)] = nearest(entry / SPLIT) * SPLIT;
            low[(i, k)] = entry - high[(i, k)];
        }
    }
    write(high.at(0, 0), adds, target.at_mut(0, 0));
    write(low.at(0, 0), true, target.at_mut(0, 0));
    // Both additions were exact if the high part had all but cancelled.
    check_exact(level.largest_row_sum_in(target.at(0, 0), rows, columns))
}
