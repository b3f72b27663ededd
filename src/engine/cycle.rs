//! Follows LF around the whole text without samples, and checks that it is one cycle (spec: rule
//! W1).
//!
//! A *stop* is a terminator's row, or a row at a multiple of some step. Walks from all stops run
//! side by side, each up to the next stop that it meets. These *links* are then chained from the
//! text's end, which gives each stop its position.

use alloc::{vec, vec::Vec};

use super::View;
use super::walker::Walker;
use crate::error::{Fallible, Fault, reserved};
use crate::progress::{Report, Stage};
use crate::sections::bwt::{Scratch, Walk};
use crate::sys::jobs;
use crate::sys::sort::sort_by_key;

/// The least spacing of the stops, besides the terminators' rows. It is raised if there would be
/// more stops than the file has bytes.
const MIN_ROW_STEP: u64 = 256;
/// The stops that a thread walks from at a time.
const JOB_STOPS: u64 = 4096;

/// Numbers the stops: first the terminators' rows, and then the later multiples of `1 << shift`.
#[derive(Clone, Copy)]
struct Stops {
    docs: u64,
    shift: u32,
    /// The number of multiples that are terminators' rows.
    skipped: u64,
    count: u64,
}

impl Stops {
    fn new(view: View) -> Self {
        let docs = view.document_count();
        let step = MIN_ROW_STEP.max((view.rows() / view.file_len()).next_power_of_two());
        let skipped = docs.div_ceil(step);
        let count = docs + view.rows().div_ceil(step) - skipped;
        Self { docs, shift: step.ilog2(), skipped, count }
    }

    fn row(self, stop: u64) -> u64 {
        if stop < self.docs { stop } else { (stop - self.docs + self.skipped) << self.shift }
    }

    fn at(self, row: u64) -> Option<u64> {
        if row < self.docs {
            return Some(row);
        }
        (row.trailing_zeros() >= self.shift).then(|| self.docs + (row >> self.shift) - self.skipped)
    }
}

/// The stop that a walk from another stop meets first, and the steps to it.
#[derive(Clone, Copy, Default)]
struct Link {
    next: u64,
    steps: u64,
}

/// A row that a long walk passes, some steps after its stop.
#[derive(Clone, Copy)]
struct Waypoint {
    stop: u64,
    steps: u64,
    row: u64,
}

impl View<'_> {
    pub(super) fn not_a_text(self) -> Fault {
        let at = self.sections.documents.enders.start;
        self.pages.broken("W1", at, "the LF walk does not pass each row and document in its place")
    }

    pub(super) fn is_terminator_at(self, row: u64, position: u64) -> Fallible<bool> {
        Ok(self.sections.documents.range(self.pages, row)?.end == position)
    }

    /// Checks that LF is one cycle with the terminators in their places.
    ///
    /// `visit` gets positions with their rows, from the last position down. They are at most
    /// `max_gap` apart, a power of two, and the lowest is below `max_gap`.
    pub(super) fn follow_cycle(
        self,
        threads: usize,
        max_gap: u64,
        report: Report,
        visit: &mut dyn FnMut(u64, u64),
    ) -> Fallible<()> {
        if self.rows() == 0 {
            return Ok(());
        }
        let stops = Stops::new(self);
        let (links, waypoints) = self.link_all(stops, threads, max_gap, report)?;
        let last = stops.docs - 1;
        let mut stop = last;
        let mut position = self.rows() - 1;
        loop {
            let Link { next, steps } = links[stop as usize];
            let is_closed = next == last && steps == position + 1;
            if steps > position && !is_closed {
                return Err(self.not_a_text());
            }
            visit(position, stops.row(stop));
            if steps > max_gap {
                let first = waypoints.partition_point(|waypoint| waypoint.stop < stop);
                for waypoint in waypoints[first..].iter().take_while(|point| point.stop == stop) {
                    visit(position - waypoint.steps, waypoint.row);
                }
            }
            if is_closed {
                return Ok(());
            }
            (stop, position) = (next, position - steps);
            if stop < stops.docs && !self.is_terminator_at(stop, position)? {
                return Err(self.not_a_text());
            }
        }
    }

    /// The link from each stop, and the waypoints in the order of their stops and steps.
    fn link_all(
        self,
        stops: Stops,
        threads: usize,
        max_gap: u64,
        report: Report,
    ) -> Fallible<(Vec<Link>, Vec<Waypoint>)> {
        let mut links: Vec<Link> = reserved(stops.count)?;
        let mut waypoints: Vec<Waypoint> = reserved(self.rows() / max_gap)?;
        let total = stops.count.div_ceil(JOB_STOPS);
        let mut done = 0;
        let mut steps = 0;
        report(Stage::WalkingText.at(done, total));
        let link = |job| self.link_from(stops, job * JOB_STOPS, max_gap);
        jobs::in_order(threads, 0..total, link, |(more_links, more_waypoints)| {
            steps += more_links.iter().map(|link| link.steps).sum::<u64>();
            if steps > self.rows() {
                return Err(self.not_a_text());
            }
            links.extend(more_links);
            waypoints.extend(more_waypoints);
            done += 1;
            report(Stage::WalkingText.at(done, total));
            Ok(())
        })?;
        Ok((links, waypoints))
    }

    /// Walks from up to `JOB_STOPS` stops, of which `first` is the lowest.
    fn link_from(
        self,
        stops: Stops,
        first: u64,
        max_gap: u64,
    ) -> Fallible<(Vec<Link>, Vec<Waypoint>)> {
        let mut lanes = 0..JOB_STOPS.min(stops.count - first);
        let mut links = vec![Link::default(); lanes.end as usize];
        let mut waypoints = Vec::new();
        let mut walks = Vec::new();
        let mut scratch = Scratch::default();
        // If LF is no permutation, a walk may never meet a stop.
        let mut steps_left = self.rows();
        loop {
            let more = lanes.by_ref().take(Walker::lanes(self) - walks.len());
            walks.extend(more.map(|lane| Walk::new(stops.row(first + lane), lane as usize)));
            if walks.is_empty() {
                sort_by_key(&mut waypoints, |point: &Waypoint| (point.stop, point.steps));
                return Ok((links, waypoints));
            }
            self.lf_many(&mut walks, &mut scratch)?;
            if steps_left < walks.len() as u64 || walks.iter().any(|walk| walk.row >= self.rows()) {
                return Err(self.not_a_text());
            }
            steps_left -= walks.len() as u64;
            walks.retain(|&Walk { row, lane, .. }| {
                let link = &mut links[lane as usize];
                link.steps += 1;
                if let Some(next) = stops.at(row) {
                    link.next = next;
                    return false;
                }
                if link.steps & (max_gap - 1) == 0 {
                    let stop = first + u64::from(lane);
                    waypoints.push(Waypoint { stop, steps: link.steps, row });
                }
                true
            });
        }
    }
}
