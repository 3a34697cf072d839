//! Bounding boxes of ordered points, and the cells into which one box's surroundings fall.

use super::order::MIN_BOX_POINTS;
use crate::cluster::Tree;
use crate::dense::Dense;
use std::ops::Range;

/// A box is far from another if the gap between them is at least this share of its diameter.
const SEPARATION: f64 = 0.5;

struct Node {
    points: Range<usize>,
    /// The first of two adjacent children; 0 if there are none.
    child: usize,
    diameter: f64,
}

/// A binary tree of boxes, which starts as one side of a cluster tree. The root is box 0.
pub(crate) struct Boxes<'a> {
    pub sites: &'a Dense<f64>,
    /// The reciprocal of each coordinate's scale.
    pub units: &'a [f64],
    /// For each coordinate, the distance in those units at which opposite faces meet. It is empty if none do.
    pub periods: &'a [f64],
    nodes: Vec<Node>,
    /// For each box and coordinate, the least and the largest value, in units of the scale.
    bounds: Vec<[f64; 2]>,
}

/// A box to which a distance is measured, across the faces too if there are `periods`.
#[derive(Clone, Copy)]
struct Bounds<'a> {
    ends: &'a [[f64; 2]],
    periods: &'a [f64],
}

/// Points whose influence on a box varies little among them, or which are few.
pub(crate) struct Cell {
    /// Their places among the surviving points.
    pub places: Range<usize>,
    /// About the share of the box's rank that they account for, up to a common factor.
    pub importance: f64,
    /// About their least distance from the box's points, and no more.
    pub gap: f64,
}

/// The importance of a cell of this `diameter`, at this `gap` from a box of this `size`. The field of a cell varies
/// over the length of its gap, so one that touches the box counts point by point. The figures are fitted by trial.
fn importance(size: f64, gap: f64, diameter: f64) -> f64 {
    if gap <= diameter * SEPARATION {
        return 8.0;
    }
    (size / (size + 4.0 * gap)).powf(0.75).max(0.08) * (diameter / gap).max(0.5)
}

impl<'a> Boxes<'a> {
    /// The boxes of the `points`, which are the `columns` of `tree`, or else its rows.
    pub fn new(points: &'a Dense<f64>, units: &'a [f64], tree: &Tree, columns: bool) -> Self {
        let root = Node { points: 0..points.rows(), child: 0, diameter: 0.0 };
        let mut boxes = Self { sites: points, units, periods: &[], nodes: vec![root], bounds: Vec::new() };
        boxes.grow(0, Some(tree), columns);
        boxes.bounds = vec![[0.0; 2]; boxes.nodes.len() * units.len()];
        for id in (0..boxes.nodes.len()).rev() {
            let merge = |a: [f64; 2], b: [f64; 2]| [a[0].min(b[0]), a[1].max(b[1])];
            let mut square = 0.0;
            for (axis, unit) in units.iter().enumerate() {
                let own = match boxes.children(id) {
                    Some([first, second]) => merge(boxes.bounds(first)[axis], boxes.bounds(second)[axis]),
                    None => points.col(axis)[boxes.points(id)]
                        .iter()
                        .fold([f64::INFINITY, f64::NEG_INFINITY], |own, value| merge(own, [value * unit; 2])),
                };
                boxes.bounds[id * units.len() + axis] = own;
                square += (own[1] - own[0]).max(0.0).powi(2);
            }
            boxes.nodes[id].diameter = square.sqrt();
        }
        boxes
    }

    /// The same boxes, whose distances from others can be measured across opposite faces too.
    pub fn periodic(self, periods: &'a [f64]) -> Self {
        Self { periods, ..self }
    }

    /// Whether the nearest neighbours of box `id` may lie across a face: it is within its own diameter of one.
    pub fn is_near_face(&self, id: usize) -> bool {
        let is_near = |((own, all), period): ((&[f64; 2], &[f64; 2]), &f64)| {
            *period > 0.0 && (own[0] - all[0]).min(all[1] - own[1]) <= self.nodes[id].diameter
        };
        self.bounds(id).iter().zip(self.bounds(0)).zip(self.periods).any(is_near)
    }

    fn grow(&mut self, id: usize, tree: Option<&Tree>, columns: bool) {
        let (Range { start, end }, subtrees) = (self.points(id), tree.and_then(Tree::children));
        let middle = match subtrees {
            Some([first, _]) => start + if columns { first.cols() } else { first.rows() },
            None if end - start > MIN_BOX_POINTS => start + (end - start).div_ceil(2),
            None => return,
        };
        let child = self.nodes.len();
        self.nodes[id].child = child;
        self.nodes.extend([start..middle, middle..end].map(|points| Node { points, child: 0, diameter: 0.0 }));
        (0..2).for_each(|k| self.grow(child + k, subtrees.map(|both| &both[k]), columns));
    }

    pub fn points(&self, id: usize) -> Range<usize> {
        self.nodes[id].points.clone()
    }

    pub fn children(&self, id: usize) -> Option<[usize; 2]> {
        let child = self.nodes[id].child;
        (child > 0).then_some([child, child + 1])
    }

    fn bounds(&self, id: usize) -> &[[f64; 2]] {
        &self.bounds[id * self.units.len()..][..self.units.len()]
    }

    /// The squared distance from box `id` to other bounds. It is infinite for an empty box.
    fn squared_gap(&self, id: usize, other: Bounds<'_>) -> f64 {
        let gap = |(axis, (a, b)): (usize, (&[f64; 2], &[f64; 2]))| {
            let across =
                other.periods.get(axis).map_or(f64::INFINITY, |period| period - (a[1] - b[0]).max(b[1] - a[0]));
            (a[0] - b[1]).max(b[0] - a[1]).min(across).max(0.0).powi(2)
        };
        self.bounds(id).iter().zip(other.ends).enumerate().map(gap).sum()
    }

    /// The same to the points in box `id`, as told by its parts of at most this `diameter`, or `best` if that is less.
    fn squared_distance(&self, id: usize, other: Bounds<'_>, diameter: f64, best: f64) -> f64 {
        let gap = self.squared_gap(id, other);
        let is_told = gap >= best || self.nodes[id].diameter <= diameter.max(gap.sqrt());
        let Some([first, second]) = self.children(id).filter(|_| !is_told) else { return gap.min(best) };
        let is_first_nearer = self.squared_gap(first, other) <= self.squared_gap(second, other);
        let [near, far] = if is_first_nearer { [first, second] } else { [second, first] };
        self.squared_distance(far, other, diameter, self.squared_distance(near, other, diameter, best))
    }

    /// The cells that these boxes' surviving points, except those of box `own`, form around box `target` of `targets`.
    /// `before[i]` counts the survivors below point i. Distances may be measured `across_faces` too.
    pub fn cells(
        &self,
        own: Option<usize>,
        before: &[usize],
        targets: &Self,
        target: usize,
        across_faces: bool,
    ) -> Vec<Cell> {
        let periods = if across_faces { targets.periods } else { &[] };
        let (mut cells, mut open, excluded) = (Vec::new(), vec![0], own.map_or(0..0, |own| self.points(own)));
        let size = targets.nodes[target].diameter;
        while let Some(id) = open.pop() {
            let Node { points, diameter, .. } = &self.nodes[id];
            let places = before[points.start]..before[points.end];
            if Some(id) == own || places.is_empty() {
                continue;
            }
            let holds_own = points.start < excluded.end && excluded.start < points.end;
            let gap = match holds_own {
                true => 0.0,
                false => targets
                    .squared_distance(target, Bounds { ends: self.bounds(id), periods }, *diameter, f64::INFINITY)
                    .sqrt(),
            };
            let is_cell = !holds_own && (gap >= SEPARATION * diameter || places.len() <= MIN_BOX_POINTS / 2);
            match self.children(id).filter(|_| !is_cell) {
                Some([first, second]) => open.extend([second, first]),
                None => {
                    cells.push(Cell { places, importance: importance(size, gap, *diameter), gap });
                }
            }
        }
        cells
    }
}
