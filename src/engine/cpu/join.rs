//! Joining the reduced windows of a layer into one reduced factor and one transform.

use super::head::Head;
use super::part::Part;
use super::passengers::{Leader, Passengers};
use super::reducer::Job;
use super::seysen::Seysen;
use crate::engine::digits::Digits;
use crate::engine::matrix::{BlockMut, LINE, Matrix};
use crate::engine::team::both;
use crate::engine::tier::{Factor, Fault};
use std::ops::Range;

/// Scratch memory.
#[derive(Default)]
pub struct Joiner {
    /// μ after the windows' row operations and before their rotations.
    pub mixed: Matrix,
    /// In a fed layer, the multiples of the head's old rows that each row has before the full reduction.
    lead: Matrix,
    /// The digits of y after it.
    digits: Matrix,
    /// One for each thread.
    passengers: Vec<Passengers>,
}

/// The reduced windows.
#[derive(Clone, Copy)]
pub struct Windows<'a> {
    pub cuts: &'a [usize],
    /// There may be spare ones at the end.
    pub parts: &'a [Part],
}

/// What a fed layer adds to them.
pub struct Feeding<'a> {
    pub head: &'a Head,
    /// The columns of μ along the head, before the feed.
    pub old_columns: &'a Matrix,
    pub digits: &'a mut Digits,
}

impl Joiner {
    pub fn join(
        &mut self,
        job: Job,
        windows: Windows,
        feeding: Option<Feeding>,
        factor: &mut Factor,
        seysen: &mut Seysen,
        transform: &mut Matrix,
    ) -> Result<(), Fault> {
        let (Job { level, threads, .. }, size) = (job, factor.size());
        let Self { mixed, lead, digits, passengers } = self;
        let leader =
            feeding.as_ref().map(|Feeding { head, old_columns, digits }| Leader { level, head, old_columns, digits });
        // The head's columns are the passengers' work.
        let plain = |index: usize| &windows.parts[usize::from(leader.is_some()).min(index)..index];
        seysen.reshape(size);
        transform.reshape(size, size);
        lead.reshape(size, super::sweep::MOST_ROWS + LINE);
        digits.reshape(size, leader.map_or(LINE, |leader| leader.digits.places.columns()));
        passengers.resize_with(threads, Passengers::default);

        let matrices = [&mut factor.mu, &mut *lead, &mut seysen.transform, &mut seysen.inverse];
        windows.each_strip(
            matrices,
            passengers,
            |index, rows, [mut mu, mut lead, identity, inverse], passengers| {
                let (part, mixed) = (&windows.parts[index], mixed.at(rows.start, 0));
                let own = part.transform.at(rows.start - part.rows.start, 0);
                match leader {
                    Some(_) if index == 0 => lead.copy_from(own, rows.len(), part.rows.len()),
                    Some(leader) => {
                        passengers.follow(leader, (own, rows.len(), &part.rows), mixed, lead, mu.at_mut(0, 0))?
                    }
                    None => {}
                }
                part.write_back(level, plain(index), rows, mixed, [mu, identity, inverse]);
                Ok(())
            },
        )?;
        for part in &windows.parts[..windows.cuts.len() - 1] {
            factor.squares[part.rows.clone()].copy_from_slice(&part.factor.squares);
        }
        seysen.reduce_between(level, threads, &mut factor.mu, windows.cuts);

        let matrices = [transform, &mut factor.mu, mixed, digits];
        windows.each_strip(
            matrices,
            passengers,
            |index, rows, [mut step, mut mu, mut scratch, sums], passengers| {
                let (part, reduction) = (&windows.parts[index], seysen.transform.at(rows.start, 0));
                part.compose(level, plain(index), rows.clone(), reduction, size, step.at_mut(0, 0))?;
                if let Some(leader) = leader {
                    if index > 0 {
                        leader.compose(rows.clone(), part.rows.start, (reduction, lead), step.at_mut(0, 0))?;
                    }
                    let target = (index > 0).then(|| mu.at_mut(0, 0));
                    passengers.conclude(leader, (step.at(0, 0), rows.len(), part.rows.end), sums, target)?;
                }
                for steep in windows.parts[..index].iter().filter(|part| part.is_steep) {
                    steep.recompute(
                        level,
                        (step.at(0, 0), rows.len(), part.rows.end),
                        scratch.at_mut(0, 0),
                        mu.at_mut(0, 0),
                    );
                }
                Ok(())
            },
        )?;
        if let Some(feeding) = feeding {
            std::mem::swap(&mut feeding.digits.matrix, &mut self.digits);
        }
        Ok(())
    }
}

impl Windows<'_> {
    /// Calls `work` on strips of rows that each lie in one window, with that window's index and the
    /// strip of each matrix. A thread has the same rows in every layer, so that they stay in its cache.
    fn each_strip<const N: usize>(
        self,
        matrices: [&mut Matrix; N],
        scratch: &mut [Passengers],
        work: impl Fn(usize, Range<usize>, [BlockMut; N], &mut Passengers) -> Result<(), Fault> + Sync,
    ) -> Result<(), Fault> {
        let (size, threads) = (self.cuts[self.cuts.len() - 1], scratch.len());
        // Measured: the work down to a row grows as its index to the power 1.5.
        let first_row = |thread: usize| (size as f64 * (thread as f64 / threads as f64).powf(0.65)) as usize;
        let on_thread = |thread: usize, mut blocks: [BlockMut; N], scratch: &mut Passengers| {
            let (first, last) = (first_row(thread), first_row(thread + 1));
            self.cuts.windows(2).enumerate().try_for_each(|(index, ends)| {
                let rows = ends[0].max(first)..ends[1].min(last);
                if rows.is_empty() {
                    return Ok(());
                }
                work(index, rows.clone(), blocks.each_mut().map(|block| block.at_mut(rows.start - first, 0)), scratch)
            })
        };
        share(0, matrices.map(|matrix| matrix.at_mut(0, 0)), scratch, &first_row, &on_thread)
    }
}

/// Gives its rows of the blocks to each of the threads from `first` on: as many as there is scratch for.
fn share<const N: usize>(
    first: usize,
    mut blocks: [BlockMut; N],
    scratch: &mut [Passengers],
    first_row: &(impl Fn(usize) -> usize + Sync),
    work: &(impl Fn(usize, [BlockMut; N], &mut Passengers) -> Result<(), Fault> + Sync),
) -> Result<(), Fault> {
    if let [scratch] = scratch {
        return work(first, blocks, scratch);
    }
    let (upper_scratch, lower_scratch) = scratch.split_at_mut(scratch.len() / 2);
    let middle = first + upper_scratch.len();
    let upper = blocks.each_mut().map(|block| block.take_rows(first_row(middle) - first_row(first)));
    let (mut above, mut below) = (Ok(()), Ok(()));
    both(
        2,
        || above = share(first, upper, upper_scratch, first_row, work),
        || below = share(middle, blocks, lower_scratch, first_row, work),
    );
    above.and(below)
}
