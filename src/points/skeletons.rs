//! Recursive skeletonization (Martinsson and Rokhlin, J. Comput. Phys. 205, 2005; Ho and Greengard, SISC 34(5),
//! 2012): an HSS matrix with interpolative bases, built upward from O(k n) entries. O(k² n).
//!
//! On each level, a box keeps those of its surviving points that give the others' interactions with the rest. The
//! rest is a sample of the other boxes' survivors, which is dense near the box (Cai, Huang, Chow and Xi, SISC 46(2),
//! 2024). Each decomposition is checked on a fresh sample and on the nearest neighbours, which join the first
//! sample if it fails.

use crate::cluster::{Block, Tree};
use crate::dense::interpolation::Interpolation;
use crate::dense::random::Random;
use crate::dense::{Mat, Scalar, norm};
use crate::error::Result;
use crate::geometry::boxes::Boxes;
use crate::geometry::faces::Layer;
use crate::geometry::sample::{Sites, draw, nearest};
use crate::hss::{Basis, Branch, Hss};
use crate::lowrank::Symmetry;
use crate::lowrank::cross::side::sorted;
use crate::lowrank::entries::Entries;
use crate::runtime::try_map;
use crate::scaling::{Scaling, scale_rows_and_columns};
use std::ops::Range;
use std::sync::Arc;

/// A first sample has this many points for each expected rank, and `SPARE` more. Its check has `CHECKED` times as many.
const OVERSAMPLING: f64 = 2.4;
const SPARE: usize = 24;
const CHECKED: f64 = 1.4;
/// The rank that is expected of a leaf with more points.
const LEAF_RANK: usize = 48;
/// In units of the threshold, what a box may discard: of its block's norm, and for each point, of a typical entry.
const SHARES: [f64; 2] = [0.15, 3.0];
/// By how much the error on a fresh sample may exceed that on the fitted one.
const SLACK: f64 = 4.0;
/// Weights grow by this power of the norm of the coefficients, whose terms partly cancel.
const GROWTH: f64 = 0.7;
/// What rounding leaves of a block's norm.
const NOISE: f64 = 2e-15;

/// The points of one side that still stand for the others.
struct Survivors {
    points: Vec<usize>,
    /// For each, about the norm of the basis vector that it stands for.
    weights: Vec<f64>,
    /// How many lie below each point, and in all.
    before: Vec<usize>,
    /// The ascending places of those that lie in the problem's layer.
    in_layer: Vec<usize>,
}

impl Survivors {
    fn new(points: Vec<usize>, weights: Vec<f64>, size: usize, in_layer: Vec<usize>) -> Self {
        let mut before = vec![0; size + 1];
        points.iter().for_each(|&point| before[point + 1] = 1);
        (0..size).for_each(|point| before[point + 1] += before[point]);
        Self { points, weights, before, in_layer }
    }
}

/// What one side of a box keeps.
pub(crate) struct Skeleton<T> {
    pub basis: Basis<T>,
    pub points: Vec<usize>,
    pub weights: Vec<f64>,
}

/// The problem. Arrays of two hold the rows' side and then the columns'.
pub(crate) struct Skeletonizer<'a, T> {
    pub entries: Entries<'a, T>,
    pub boxes: [&'a Boxes<'a>; 2],
    /// The box that `tree` divides. The points after its own stand for surroundings, and always survive.
    pub root: usize,
    pub tree: &'a Tree,
    pub care: Care,
    /// The points near the faces, all of which a box samples if it has one of them.
    pub layers: Option<[&'a Layer; 2]>,
}

/// The settings that a failed check makes stricter.
#[derive(Clone, Copy)]
pub(crate) struct Care {
    pub symmetry: Symmetry,
    pub threshold: f64,
    /// The factor on the size of each sample.
    pub effort: usize,
    /// The thickness of the layer of points near the faces that sample one another, or 0.
    pub layer: usize,
}

/// One level's view of the problem.
struct Level<'a, T> {
    problem: &'a Skeletonizer<'a, T>,
    survivors: [&'a Survivors; 2],
    /// The least and the median of the leaves' largest entries.
    peaks: [f64; 2],
}

impl<T: Scalar> Skeletonizer<'_, T> {
    /// The pairs of boxes on each level, from the root down.
    fn levels(&self) -> Vec<Vec<[usize; 2]>> {
        let mut levels = vec![vec![[self.root; 2]]];
        for depth in 0..self.tree.depth() {
            let below = |pair: &[usize; 2]| {
                let [rows, cols] = [0, 1].map(|side| self.boxes[side].children(pair[side]).expect("the tree is full"));
                [[rows[0], cols[0]], [rows[1], cols[1]]]
            };
            levels.push(levels[depth].iter().flat_map(below).collect());
        }
        levels
    }

    fn block(&self, pair: [usize; 2]) -> Block {
        Block { rows: self.boxes[0].points(pair[0]), cols: self.boxes[1].points(pair[1]) }
    }

    /// The diagonal blocks, in order.
    pub fn leaves(&self) -> Result<Vec<Arc<Mat<T>>>> {
        let pairs = self.levels().pop().expect("there is a root");
        try_map(pairs.len(), &|k| self.entries.block(&self.block(pairs[k])).map(Mat::into_leaf))
    }

    /// The least and the median of the leaves' largest entries.
    pub fn peaks(&self, leaves: &[Arc<Mat<T>>], weights: &Scaling) -> [f64; 2] {
        let peak = |(leaf, &pair): (&Arc<Mat<T>>, &[usize; 2])| {
            let Block { rows, cols } = self.block(pair);
            scale_rows_and_columns(leaf, &weights.rows[rows], &weights.cols[cols]).max_abs()
        };
        let mut peaks: Vec<f64> = leaves.iter().zip(&self.levels()[self.tree.depth()]).map(peak).collect();
        peaks.retain(|&peak| peak > 0.0);
        peaks.sort_by(f64::total_cmp);
        [0, peaks.len() / 2].map(|k| peaks.get(k).copied().unwrap_or(0.0))
    }

    /// The sides that have skeletons of their own.
    fn own_sides(&self) -> Range<usize> {
        usize::from(self.care.symmetry != Symmetry::None)..2
    }

    /// The `skeletons` of one side, and its points from `rest` on.
    fn survivors<'s>(
        &self,
        side: usize,
        skeletons: impl Iterator<Item = &'s Skeleton<T>> + Clone,
        rest: usize,
        weights: &Scaling,
    ) -> Survivors {
        let (size, others) = (self.boxes[side].points(0).end, &weights.side(side == 1)[rest..]);
        let points: Vec<usize> =
            skeletons.clone().flat_map(|skeleton| &skeleton.points).copied().chain(rest..size).collect();
        let in_layer = self.layers.map_or_else(Vec::new, |layers| {
            (0..points.len()).filter(|&place| layers[side].holds(self.boxes[side].sites, points[place])).collect()
        });
        let weights = skeletons.flat_map(|skeleton| &skeleton.weights).chain(others).copied().collect();
        Survivors::new(points, weights, size, in_layer)
    }

    /// The row basis and the column basis that go with the skeletons of a box.
    pub fn bases(&self, sides: &[Skeleton<T>]) -> [Basis<T>; 2] {
        let v = sides[sides.len() - 1].basis.clone();
        [if self.care.symmetry == Symmetry::Symmetric { v.map(T::conj) } else { sides[0].basis.clone() }, v]
    }

    /// The skeletons of the root, chosen among all its points at once. `hint` is the larger rank of its halves.
    #[cfg(feature = "mpi")]
    pub fn at_once(&self, weights: &Scaling, peaks: [f64; 2], hint: usize) -> Result<Vec<Skeleton<T>>> {
        let survivors = [0, 1].map(|side| self.survivors(side, [].iter(), 0, weights));
        let level = Level { problem: self, survivors: survivors.each_ref(), peaks };
        self.own_sides().map(|side| level.skeleton([self.root; 2], side, Some(hint))).collect()
    }

    /// The root with these `leaves`, whose errors are even under the `weights`, and its skeletons.
    pub fn build(
        &self,
        leaves: &[Arc<Mat<T>>],
        weights: &Scaling,
        peaks: [f64; 2],
    ) -> Result<(Hss<T>, Vec<Skeleton<T>>)> {
        let (levels, own_sides) = (self.levels(), self.own_sides());
        let mut survivors: Vec<_> = own_sides.clone().map(|side| self.survivors(side, [].iter(), 0, weights)).collect();
        let mut below: Vec<(Hss<T>, Vec<Skeleton<T>>)> = Vec::new();
        for pairs in levels.iter().rev() {
            let level = Level { problem: self, survivors: [&survivors[0], &survivors[survivors.len() - 1]], peaks };
            let node = |k: usize| {
                let children = below.get(2 * k..2 * k + 2);
                let skeleton = |side: usize| {
                    let rank = |child: &(Hss<T>, Vec<Skeleton<T>>)| child.1[side - own_sides.start].points.len();
                    level.skeleton(pairs[k], side, children.map(|both| rank(&both[0]).max(rank(&both[1]))))
                };
                let sides = own_sides.clone().map(skeleton).collect::<Result<Vec<_>>>()?;
                let [u, v] = self.bases(&sides);
                let Some([(a11, first), (a22, second)]) = children else {
                    return Ok((Hss::leaf(leaves[k].clone(), u, v), sides));
                };
                let coupling = |rows: &[Skeleton<T>], cols: &[Skeleton<T>]| {
                    self.entries.read(&rows[0].points, &cols[cols.len() - 1].points, false)
                };
                let (a11, b12, a22) = (a11.clone(), coupling(first, second)?, a22.clone());
                let blocks = match self.care.symmetry {
                    Symmetry::Hermitian => Branch::hermitian(a11, b12, a22),
                    Symmetry::Symmetric => Branch::new(a11, b12.clone(), b12.adjoint().map(T::conj), a22),
                    Symmetry::None => Branch::new(a11, b12, coupling(second, first)?, a22),
                };
                Ok((Hss::branch(blocks, u, v), sides))
            };
            let nodes = try_map(pairs.len(), &node)?;
            survivors.clear();
            survivors.extend(own_sides.clone().map(|side| {
                let skeletons = nodes.iter().map(|node| &node.1[side - own_sides.start]);
                self.survivors(side, skeletons, self.boxes[side].points(self.root).end, weights)
            }));
            below = nodes;
        }
        Ok(below.swap_remove(0))
    }
}

impl<T: Scalar> Level<'_, T> {
    /// The skeleton of one side of a pair of boxes. `hint` is the larger rank of its children.
    fn skeleton(&self, pair: [usize; 2], side: usize, hint: Option<usize>) -> Result<Skeleton<T>> {
        let (own, range) = (self.survivors[side], self.problem.boxes[side].points(pair[side]));
        let places = own.before[range.start]..own.before[range.end];
        let (points, weights) = (&own.points[places.clone()], &own.weights[places]);
        let expected = hint.map_or(LEAF_RANK, |rank| rank + rank / 2).min(points.len());
        let mut found = self.decompose(pair, side, (points, weights), expected)?;
        let growth = |j: usize| 1f64.hypot(norm(found.coefficients.col(j))).powf(GROWTH);
        let grown = found.kept.iter().enumerate().map(|(j, &k)| weights[k] * growth(j)).collect();
        let inverses: Vec<f64> = found.dropped.iter().map(|&i| weights[i].recip()).collect();
        for (j, &k) in found.kept.iter().enumerate() {
            let column = found.coefficients.col_mut(j).iter_mut();
            column.zip(&inverses).for_each(|(entry, inverse)| *entry = entry.times(weights[k] * inverse));
        }
        let points = found.kept.iter().map(|&k| points[k]).collect();
        Ok(Skeleton { basis: found.into(), points, weights: grown })
    }

    /// The decomposition of the weighted `candidates`, whose rank is about `expected`.
    fn decompose(
        &self,
        pair: [usize; 2],
        side: usize,
        candidates: (&[usize], &[f64]),
        expected: usize,
    ) -> Result<Interpolation<T>> {
        let (Skeletonizer { boxes, care: Care { effort, .. }, .. }, others) = (self.problem, self.survivors[1 - side]);
        let cells_around = |across_faces: bool| {
            boxes[1 - side].cells(Some(pair[1 - side]), &others.before, boxes[side], pair[side], across_faces)
        };
        // Most kernels have no seam. Until a check finds one, only the nearest neighbours are sought across the faces.
        let cells = cells_around(self.problem.care.layer > 0);
        let mut random = Random::at(pair[side], 2 * effort + side);
        let mut sample = |count: usize| draw(&cells, count, random.index(1 << 30) as f64 / f64::from(1 << 30));
        let mut count = ((expected as f64 * OVERSAMPLING) as usize + SPARE).saturating_mul(*effort);
        let mut drawn = sample(count);
        let along_faces = self.along_faces(pair, side);
        if !along_faces.is_empty() {
            drawn.retain(|(place, _)| along_faces.binary_search(place).is_err());
            drawn.extend(along_faces.into_iter().map(|place| (place, 1.0)));
            drawn.sort_unstable_by_key(|&(place, _)| place);
        }
        let mut block = self.read(side, &drawn, candidates)?;
        let mut known: Vec<usize> = drawn.iter().map(|&(place, _)| place).collect();
        let own = boxes[side].sites.select_rows(candidates.0);
        let Boxes { sites, units, periods, .. } = boxes[1 - side];
        let sites = Sites { candidates: &own, others: sites, survivors: &others.points, units, periods: &[] };
        let across_faces =
            boxes[side].is_near_face(pair[side]).then(|| (Sites { periods, ..sites }, cells_around(true)));
        loop {
            let limit = self.limit(block.norm_fro(), boxes[side].points(pair[side]).len());
            let found = Interpolation::new(&block, limit);
            if 16 * found.dropped.len() <= own.rows() && own.rows() <= 2 * block.rows() {
                return Ok(Interpolation::whole(own.rows()));
            }
            let mut fresh = sample((count as f64 * CHECKED) as usize);
            fresh.retain(|(place, _)| known.binary_search(place).is_err());
            let by_chance = fresh.len();
            known.extend(fresh.iter().map(|&(place, _)| place));
            known.sort_unstable();
            let mut neighbours = nearest(&sites, &cells, &known, 0.0);
            neighbours.extend(across_faces.iter().flat_map(|(sites, cells)| nearest(sites, cells, &known, 0.0)));
            fresh.extend(sorted(neighbours).into_iter().map(|place| (place, 1.0)));
            let checked = self.read(side, &fresh, candidates)?;
            let residual = found.residual(&checked);
            if residual.norm_fro() <= SLACK * limit {
                return Ok(found);
            }
            if residual.row_range(0..by_chance).norm_fro() > SLACK * limit {
                count = count.saturating_mul(2);
            }
            block = Mat::stacked(&[&block, &checked]);
            known.extend(fresh[by_chance..].iter().map(|&(place, _)| place));
            known.sort_unstable();
        }
    }

    /// The places of the other side's survivors in the layer, outside the pair, if its own box has survivors there too.
    fn along_faces(&self, pair: [usize; 2], side: usize) -> Vec<usize> {
        let places = |side: usize| {
            let (before, points) = (&self.survivors[side].before, self.problem.boxes[side].points(pair[side]));
            before[points.start]..before[points.end]
        };
        let (own, opposite) = (places(side), places(1 - side));
        if !self.survivors[side].in_layer.iter().any(|place| own.contains(place)) {
            return Vec::new();
        }
        self.survivors[1 - side].in_layer.iter().copied().filter(|place| !opposite.contains(place)).collect()
    }

    /// What may be discarded from a block row of this Frobenius norm, for a box of so many points.
    ///
    /// That is a share of the norm, but no more for each point than a typical large entry allows: the small eigenvalues
    /// of a smooth kernel's matrix are set by its nugget, however large its norm. A faint block is not resolved further
    /// than the faintest leaf.
    fn limit(&self, norm: f64, points: usize) -> f64 {
        let [least, typical] = self.peaks;
        let most = if typical > 0.0 { SHARES[1] * typical * (points as f64).sqrt() } else { f64::INFINITY };
        (self.problem.care.threshold * (SHARES[0] * norm.max(least)).min(most)).max(NOISE * norm)
    }

    /// The weighted block with a row for each point `drawn` from the other side, and a column for each candidate.
    fn read(&self, side: usize, drawn: &[(usize, f64)], (points, weights): (&[usize], &[f64])) -> Result<Mat<T>> {
        let (others, entries) = (self.survivors[1 - side], &self.problem.entries);
        let sample: Vec<usize> = drawn.iter().map(|&(place, _)| others.points[place]).collect();
        let factors: Vec<f64> =
            drawn.iter().map(|&(place, stands_for)| others.weights[place] * stands_for.sqrt()).collect();
        let mut block =
            if side == 1 { entries.read(&sample, points, false)? } else { entries.read(points, &sample, true)? };
        for (j, weight) in weights.iter().enumerate() {
            block.col_mut(j).iter_mut().zip(&factors).for_each(|(entry, factor)| *entry = entry.times(factor * weight));
        }
        Ok(block)
    }
}
