//! Joining the reduced windows of a layer into one reduced factor and one transform.
//!
//! It is Seysen's recursion, with the windows as its leaves. The two halves share nothing until the
//! lower is reduced against the upper, so little passes between the caches of their threads.

use super::gemm::{Product, Reach};
use super::head::Head;
use super::merge::{Merge, Rows, Seats, Strip};
use super::part::Part;
use super::passengers::Leader;
use super::reducer::Job;
use crate::engine::digits::Digits;
use crate::engine::matrix::{LINE, Matrix};
use crate::engine::tier::{Factor, Fault};

/// Memory for what a join makes, and for each window.
#[derive(Default)]
pub struct Joiner {
    mu: Matrix,
    inverse: Matrix,
    digits: Matrix,
    seats: Vec<Seats>,
}

/// What a fed layer adds to its windows.
pub struct Feeding<'a> {
    pub head: &'a Head,
    pub digits: &'a mut Digits,
}

impl Joiner {
    pub fn join(
        &mut self,
        job: Job,
        parts: &[Part],
        feeding: Option<Feeding>,
        factor: &mut Factor,
        transform: &mut Matrix,
    ) -> Result<(), Fault> {
        let (Self { mu, inverse, digits, seats }, size) = (self, factor.size());
        [&mut *mu, inverse, transform].iter_mut().for_each(|matrix| matrix.reshape(size, size));
        digits.reshape(size, feeding.as_ref().map_or(LINE, |feeding| feeding.digits.places.columns()));
        seats.resize_with(seats.len().max(parts.len()), Seats::default);
        let (level, old) = (job.level, &factor.mu);
        let leader = feeding.as_ref().map(|Feeding { head, digits }| Leader { level, head, old, digits });
        join(
            job,
            Span { parts, old, leader, wants_inverse: false },
            seats,
            Rows::of([mu, transform, inverse, digits]),
        )?;

        std::mem::swap(&mut factor.mu, mu);
        for part in parts {
            factor.squares[part.rows.clone()].copy_from_slice(&part.factor.squares);
        }
        if let Some(feeding) = feeding {
            std::mem::swap(&mut feeding.digits.matrix, digits);
        }
        Ok(())
    }

    /// Of the transform, after joining a fed layer of this many windows.
    pub fn row_sum(&self, windows: usize) -> f64 {
        self.seats[..windows].iter().map(|seats| seats.row_sum).fold(0.0, f64::max)
    }
}

/// Some neighbouring windows.
#[derive(Clone, Copy)]
struct Span<'a> {
    parts: &'a [Part],
    /// μ before the layer.
    old: &'a Matrix,
    /// If the first window is a head.
    leader: Option<Leader<'a>>,
    wants_inverse: bool,
}

/// Fills the span's diagonal block. `seats` and `rows` start with those of its first window.
fn join(job: Job, span: Span, seats: &mut [Seats], mut rows: Rows) -> Result<(), Fault> {
    let (Job { level, crew, .. }, Span { parts, old, leader, wants_inverse }) = (job, span);
    if let [part] = parts {
        part.write_back(wants_inverse, old.columns(), &mut rows);
        return leader.map_or(Ok(()), |leader| leader.carry_own(&mut seats[0], &mut rows));
    }
    let (start, end) = (parts[0].rows.start, parts[parts.len() - 1].rows.end);
    let halfway = (1..parts.len()).min_by_key(|&k| (2 * parts[k].rows.start).abs_diff(start + end)).unwrap_or(1);
    let ((earlier, later), (upper_seats, seats)) = (parts.split_at(halfway), seats.split_at_mut(halfway));
    let (middle, merge) = (later[0].rows.start, Merge { level, earlier, old, leader, wants_inverse });
    let mut top = rows.take(middle - start);

    let [upper_job, lower_job] = crew.halves().map(|crew| Job { crew, ..job });
    let mut lower = || {
        join(lower_job, Span { parts: later, leader: None, ..span }, seats, rows.borrowed())?;
        lower_job.crew.try_each(strips(later, seats, rows.borrowed()), |strip| merge.approach(strip))
    };
    let mut upper =
        || join(upper_job, Span { parts: earlier, wants_inverse: true, ..span }, upper_seats, top.borrowed());
    let (mut above, mut below) = (Ok(()), Ok(()));
    // This thread keeps the lower rows, since it goes on with them.
    crew.both(|| below = lower(), || above = upper());
    above.and(below)?;

    let (count, width) = (end - middle, middle - start);
    let largest = level.largest_of((0..width).map(|i| top.step.at(0, start).row(i, width)));
    crew.try_each(strips(later, seats, rows.borrowed()), |strip| merge.reduce(strip, &top, largest))?;
    if wants_inverse {
        // The corner of the inverse is W₂₂ times the negated fractions, which it holds so far. The
        // lowest rows go first, since each needs the fractions of those above it.
        for (part, Seats { quotients: corner, .. }) in later.iter().zip(seats).rev() {
            let (first, size) = (part.rows.start - middle, part.rows.len());
            Product::new(rows.inverse.at(first, middle), rows.inverse.at(0, start), [size, count, width])
                .reaching(Reach::Lower { offset: first })
                .write_shared(level, crew.threads, corner.at_mut(0, start));
            rows.inverse.at_mut(first, start).take_over_from(corner.at(0, start), size, width);
        }
    }
    Ok(())
}

/// `seats` and `rows` start with those of the first window.
fn strips<'a>(parts: &'a [Part], seats: &'a mut [Seats], mut rows: Rows<'a>) -> impl Iterator<Item = Strip<'a>> + Send {
    parts.iter().zip(seats).map(move |(part, seats)| Strip {
        window: part.rows.clone(),
        seats,
        rows: rows.take(part.rows.len()),
    })
}
