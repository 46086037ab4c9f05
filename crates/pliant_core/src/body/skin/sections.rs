//! Where the deformed points go among the vertices.
//!
//! Points are put into groups only within a section, which is a run of the vertices. Its output then
//! stays in the cache while it is written out of order, and no other thread writes there.

use std::ops::Range;

use crate::{
    geometry::Welded,
    lanes::{WIDTH, sort_into_clusters},
};

const POINTS_PER_SECTION: usize = 1024 * WIDTH;

#[derive(Debug)]
pub(super) struct Sections {
    pub point_of_vertex: Vec<u32>,
    /// The first vertex that each point is.
    vertex_of_point: Vec<u32>,
    /// The vertices that are not the first of their point.
    copies: Vec<u32>,
    /// The first vertex of each section.
    starts: Vec<usize>,
}

/// The part of the output that one section writes.
pub(super) struct Section<'a, T> {
    pub groups: Range<usize>,
    vertex_of_point: &'a [u32],
    first_vertex: usize,
    output: &'a mut [T],
}

impl Sections {
    /// Also gives the welded points in the order in which they are to be stored.
    pub fn new(welded: &Welded) -> (Self, Vec<usize>) {
        let mut order: Vec<_> = (0..welded.points.len()).collect();
        for section in order.chunks_mut(POINTS_PER_SECTION) {
            sort_into_clusters(section, &|point| welded.points[point]);
        }
        let mut places = vec![0; order.len()];
        for (place, &point) in order.iter().enumerate() {
            places[point] = place as u32;
        }
        // Welded points are numbered as their first vertices come.
        let (mut firsts, mut copies) = (Vec::with_capacity(order.len()), Vec::new());
        for (vertex, &point) in (0..).zip(&welded.point_of_vertex) {
            if point as usize == firsts.len() {
                firsts.push(vertex);
            } else {
                copies.push(vertex);
            }
        }
        let starts = firsts.iter().step_by(POINTS_PER_SECTION);
        let sections = Self {
            point_of_vertex: (welded.point_of_vertex.iter())
                .map(|&point| places[point as usize])
                .collect(),
            vertex_of_point: order.iter().map(|&point| firsts[point]).collect(),
            copies,
            starts: starts.map(|&vertex| vertex as usize).collect(),
        };
        (sections, order)
    }

    pub fn point_count(&self) -> usize {
        self.vertex_of_point.len()
    }

    /// Gives `output` an item for each vertex. `deform` must put each group of a section.
    pub fn fill<T: Copy + Default + Send>(
        &self,
        output: &mut Vec<T>,
        deform: impl Fn(Section<T>) + Sync,
    ) {
        output.resize(self.point_of_vertex.len(), T::default());
        self.share_out(0..self.starts.len(), output, &deform);
        for &copy in &self.copies {
            let point = self.point_of_vertex[copy as usize];
            output[copy as usize] = output[self.vertex_of_point[point as usize] as usize];
        }
    }

    fn share_out<T: Send>(
        &self,
        Range { start, end }: Range<usize>,
        output: &mut [T],
        deform: &(impl Fn(Section<T>) + Sync),
    ) {
        let first_vertex = self.starts[start];
        if end - start == 1 {
            let last = self.point_count().min(end * POINTS_PER_SECTION);
            return deform(Section {
                groups: start * POINTS_PER_SECTION / WIDTH..last.div_ceil(WIDTH),
                vertex_of_point: &self.vertex_of_point,
                first_vertex,
                output,
            });
        }
        let middle = start.midpoint(end);
        let (low, high) = output.split_at_mut(self.starts[middle] - first_vertex);
        rayon::join(
            || self.share_out(start..middle, low, deform),
            || self.share_out(middle..end, high, deform),
        );
    }
}

impl<T> Section<'_, T> {
    /// Writes the item in each lane of `group` to its vertex.
    #[inline(always)]
    pub fn put(&mut self, group: usize, item: impl Fn(usize) -> T) {
        for (lane, &vertex) in (0..WIDTH).zip(&self.vertex_of_point[group * WIDTH..]) {
            self.output[vertex as usize - self.first_vertex] = item(lane);
        }
    }
}
