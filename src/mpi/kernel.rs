//! A distributed kernel matrix, by recursive skeletonization.
//!
//! Each process skeletonizes its own points, with a sample of the others' around them. A node above chooses among the
//! skeletons of its halves, with a sample of the other processes' skeletons around those. The result is checked against
//! whole rows and along the faces, as on one process.

use super::link::Processes;
use super::packet::Packet;
use super::parts::{Bases, Joint, Parts};
use super::sites::{Map, Sites};
use super::weights::Weights;
use crate::cluster::Tree;
use crate::dense::random::Random;
use crate::dense::{Dense, Mat, Scalar};
use crate::error::Result;
use crate::geometry::faces::Layer;
use crate::lowrank::Symmetry;
use crate::lowrank::entries::Entries;
use crate::options::Options;
use crate::points::Kernel;
use crate::points::skeletons::{Care, Skeleton, Skeletonizer};
use crate::points::verified::{
    Errors, FACE_PROBES, Known, Verdict, face_errors, failure, mirror, needs_reweighing, rows_at_once, symmetry_of,
    unrepeatability,
};
use crate::runtime::log_step;
use crate::scaling::{MAX_RESCALINGS, Scaling, scale_rows, scale_rows_and_columns};
use crate::verify::Checked;
use std::sync::Arc;

/// A kernel on this process's points, which are in the order of their `tree`.
pub(super) struct Problem<'a, T> {
    pub processes: &'a Processes,
    pub kernel: &'a Kernel<'a, T>,
    pub units: &'a [f64],
    pub x: &'a Mat<f64>,
    pub tree: &'a Tree,
    /// Where the rows of each process start, and then their end.
    pub starts: &'a [usize],
    pub known: Known,
}

/// How an attempt samples.
#[derive(Clone, Copy)]
struct Sampling<'a> {
    care: Care,
    periods: &'a [f64],
    layer: Option<&'a Layer>,
}

/// The first list is the rows', and the last the columns'.
fn ends<X>(sides: &[X]) -> [&X; 2] {
    [&sides[0], &sides[sides.len() - 1]]
}

fn kept<T>(sites: &[Sites], skeletons: &[Skeleton<T>]) -> Vec<Sites> {
    let one =
        |(sites, own): (&Sites, &Skeleton<T>)| Sites { weights: own.weights.clone(), ..sites.select(&own.points) };
    sites.iter().zip(skeletons).map(one).collect()
}

fn packed(sides: &[Sites]) -> Packet {
    sides.iter().fold(Packet::default(), |packet, sites| sites.put(packet))
}

impl<T: Scalar> Problem<'_, T> {
    fn between(&self, y: &Dense<f64>, z: &Dense<f64>) -> Result<Mat<T>> {
        let read =
            |rows: &[usize], cols: &[usize]| self.kernel.block(&y.select_rows(rows), &z.select_rows(cols), self.units);
        Entries(&read).block(&crate::cluster::Block::whole(y.rows(), z.rows()))
    }

    /// Lets `work` skeletonize the `own` sites of each side, which `trees` divide, among those `around` them.
    fn among<R>(
        &self,
        (own, around): (&[Sites], &[Sites]),
        trees: [&Tree; 2],
        Sampling { care, periods, layer }: Sampling<'_>,
        work: impl FnOnce(&Skeletonizer<'_, T>, &Scaling) -> Result<R>,
    ) -> Result<R> {
        let sites: Vec<Sites> = own.iter().zip(around).map(|(own, around)| Sites::joined(&[own, around])).collect();
        let boxes: Vec<_> =
            sites.iter().zip(trees).map(|(sites, tree)| sites.boxes(tree, self.units).periodic(periods)).collect();
        let [y, z] = ends(&sites);
        let read = |rows: &[usize], cols: &[usize]| {
            self.kernel.block(&y.points.select_rows(rows), &z.points.select_rows(cols), self.units)
        };
        let problem = Skeletonizer {
            entries: Entries(&read),
            boxes: ends(&boxes),
            root: 1,
            tree: trees[0],
            care,
            layers: layer.map(|layer| [layer; 2]),
        };
        work(&problem, &Scaling { rows: y.weights.clone(), cols: z.weights.clone() })
    }

    fn sites(&self, weights: &Scaling, symmetry: Symmetry) -> Vec<Sites> {
        let sides = if symmetry == Symmetry::None { &[false, true][..] } else { &[true] };
        sides.iter().map(|&columns| Sites { points: self.x.clone(), weights: weights.side(columns).into() }).collect()
    }

    /// The diagonal blocks, and the symmetry that all processes see in those and in their surroundings.
    fn leaves(&self, map: &Map<'_>, options: &Options) -> Result<(Vec<Arc<Mat<T>>>, Symmetry)> {
        let (known, n) = (self.known.symmetry, self.x.rows());
        let own = self.sites(&Scaling::none(n, n), Symmetry::Hermitian);
        let around = map.surroundings(&own, &|process| known.is_none().then_some(process..process + 1), 1, None)?;
        let sampling = Sampling { care: Care::new(Symmetry::None, self.known, options), periods: &[], layer: None };
        let (mut leaves, seen) = self.among((&own, &around), [self.tree; 2], sampling, |problem, all| {
            let leaves = problem.leaves()?;
            let seen = known.map_or_else(|| symmetry_of(&problem.entries, &leaves, all.rows.len()), Ok)?;
            Ok((leaves, seen))
        })?;
        let kinds = [Symmetry::Hermitian, Symmetry::Symmetric];
        let objections = self.processes.fold(&kinds.map(|kind| f64::from(n > 0 && kind != seen)), f64::max)?;
        let symmetry = (0..2).find(|&k| objections[k] == 0.0).map_or(Symmetry::None, |k| kinds[k]);
        if known.is_none() && symmetry == Symmetry::Hermitian {
            mirror(&mut leaves);
        }
        Ok((leaves, symmetry))
    }

    fn attempt(&self, map: &Map<'_>, leaves: &[Arc<Mat<T>>], weights: &Scaling, care: Care) -> Result<Parts<T>> {
        let (processes, own) = (self.processes, self.sites(weights, care.symmetry));
        let layer = (care.layer > 0).then(|| self.layer(care.layer)).transpose()?;
        let sampling = Sampling { care, periods: &map.periods, layer: layer.as_ref() };
        let around = map.surroundings(&own, &|process| Some(process..process + 1), care.effort, sampling.layer)?;
        let (node, skeletons, peaks) = self.among((&own, &around), [self.tree; 2], sampling, |problem, weights| {
            let peaks = problem.peaks(leaves, weights).map(|peak| if peak > 0.0 { peak } else { f64::INFINITY });
            let peaks = processes.fold(&peaks, f64::min)?;
            let peaks = [0, 1].map(|k| if peaks[k].is_finite() { peaks[k] } else { 0.0 });
            problem.build(leaves, weights, peaks).map(|(node, skeletons)| (node, kept(&own, &skeletons), peaks))
        })?;
        let around =
            map.surroundings(&skeletons, &|process| processes.kept_by(process), care.effort, sampling.layer)?;
        let mut joint = None;
        processes.climb(packed(&skeletons), |packets| {
            let [first, second] =
                packets.map(|mut packet| own.iter().map(|_| Sites::take(&mut packet)).collect::<Vec<_>>());
            let coupling = |rows: &[Sites], cols: &[Sites]| self.between(&ends(rows)[0].points, &ends(cols)[1].points);
            let b12 = coupling(&first, &second)?;
            let b21 = match care.symmetry {
                Symmetry::Hermitian => None,
                Symmetry::Symmetric => Some(b12.adjoint().map(T::conj)),
                Symmetry::None => Some(coupling(&second, &first)?),
            };
            let both: Vec<Sites> =
                first.iter().zip(&second).map(|(first, second)| Sites::joined(&[first, second])).collect();
            let trees = ends(&both).map(|sites| Tree::leaf(sites.len(), sites.len()));
            self.among((&both, &around), trees.each_ref(), sampling, |problem, weights| {
                let skeletons = problem.at_once(weights, peaks, b12.rows().max(b12.cols()))?;
                joint = Some(Arc::new(Joint { b12, b21, translations: problem.bases(&skeletons) }));
                Ok(packed(&kept(&both, &skeletons)))
            })
        })?;
        Ok(Parts { processes: processes.clone(), block: node.clone().into(), bases: Bases::Nested(node), joint })
    }

    /// The layer of this `thickness` among the points of all processes.
    fn layer(&self, thickness: usize) -> Result<Layer> {
        let own = Layer::new(self.x, self.starts[self.processes.size], thickness);
        let merge =
            |mut a: Packet, mut b: Packet| Packet::of(&Layer { keys: a.take() }.merged(&Layer { keys: b.take() }).keys);
        Ok(Layer { keys: self.processes.reduce(Packet::of(&own.keys), &merge)?.take() })
    }

    /// [`face_errors`] of the rows of all processes.
    fn face_errors(&self, parts: &Parts<T>, weights: &Scaling, care: &Care) -> Result<[f64; 2]> {
        let (processes, own) = (self.processes, self.layer(care.checked_layer())?.points(self.x));
        let equilibration: Vec<f64> = own.iter().map(|&j| weights.cols[j]).collect();
        let probes = scale_rows(&Random::at(processes.rank, 16).matrix::<T>(own.len(), FACE_PROBES), &equilibration);
        let found = parts.times(false, &probes.scatter_rows(&own, self.x.rows()))?;
        let stack = |mut a: Packet, mut b: Packet| {
            let points = Mat::<f64>::stacked(&[&a.take(), &b.take()]);
            Packet::of(&points).with(&Mat::<T>::stacked(&[&a.take(), &b.take()]))
        };
        let mut all = processes.reduce(Packet::of(&self.x.select_rows(&own)).with(&probes), &stack)?;
        let (points, probes) = (all.take::<f64>(), all.take::<T>());
        let read = |rows: &[usize], cols: &[usize]| {
            self.kernel.block(&self.x.select_rows(rows), &points.select_rows(cols), self.units)
        };
        let cols: Vec<usize> = (0..points.rows()).collect();
        let sizes =
            processes.fold(&face_errors(&Entries(&read), [&own, &cols], &probes, &found, &weights.rows)?, f64::max)?;
        Ok([sizes[0], sizes[1]])
    }

    /// The largest [`unrepeatability`] that a process sees among its own points.
    fn unrepeatability(&self) -> Result<f64> {
        let (x, n) = (self.x, self.x.rows());
        let read =
            |rows: &[usize], cols: &[usize]| self.kernel.block(&x.select_rows(rows), &x.select_rows(cols), self.units);
        let own = unrepeatability(&Entries(&read), n, n)?;
        Ok(self.processes.fold(&[own], f64::max)?[0])
    }

    /// The errors of the matrix under the `weights`.
    fn errors(&self, parts: &Parts<T>, weights: &Scaling, care: &Care) -> Result<Errors> {
        let (processes, (n, dimension)) = (self.processes, (self.x.rows(), self.x.cols()));
        let (first, mut errors, mut lengths) = (self.starts[processes.rank], Vec::new(), Vec::new());
        let order = self.starts[processes.size];
        let (rows, at_once) = (care.checked_rows((order, order), self.known), rows_at_once(order));
        let own = |row: usize| row.checked_sub(first).filter(|&i| i < n);
        let record = |i: usize| (0..dimension).map(move |axis| self.x[(i, axis)]).chain([weights.rows[i]]);
        let records =
            processes.concatenate(&rows.iter().filter_map(|&row| own(row)).flat_map(record).collect::<Vec<_>>())?;
        for (rows, records) in rows.chunks(at_once).zip(records.chunks(at_once * (dimension + 1))) {
            let records = Mat::from_fn(rows.len(), dimension + 1, |k, j| records[k * (dimension + 1) + j]);
            let exact = self.between(&records.col_range(0..dimension), self.x)?.adjoint();
            let found =
                parts.times(true, &Mat::from_fn(n, rows.len(), |i, k| T::from(f64::from(own(rows[k]) == Some(i)))))?;
            let lines = [&exact.minus(&found), &exact]
                .map(|lines| scale_rows_and_columns(lines, &weights.cols, records.col(dimension)));
            let both = processes.lengths(&Mat::beside(&[&lines[0], &lines[1]]))?;
            errors.extend(&both[..rows.len()]);
            lengths.extend(&both[rows.len()..]);
        }
        let errors = Errors::of_rows(&errors, &lengths);
        Ok(if self.known.is_radial { errors } else { errors.with_faces(self.face_errors(parts, weights, care)?) })
    }

    /// A lower bound on the norm of the matrix, from its diagonal blocks.
    fn norm(&self, parts: &Parts<T>) -> Result<f64> {
        let own = if self.x.rows() == 0 { 0.0 } else { parts.block.rough_norm() };
        Ok(self.processes.fold(&[own], f64::max)?[0])
    }

    /// The weights that equilibrate the matrix, if it needs any.
    pub fn scaling(&self, parts: &Parts<T>, symmetric: bool, options: &Options) -> Result<Option<Scaling>> {
        let mut weights = Weights::of_blocks(self.processes, &parts.block, options)?;
        if symmetric {
            weights.factoring = weights.factoring.symmetric();
        }
        weights.settle(parts, symmetric)?;
        self.processes.unless_even(&weights.factoring)
    }

    /// The matrix of the kernel alone, and whether it is Hermitian.
    pub fn build(&self, options: &Options) -> Result<(Checked<Parts<T>>, bool)> {
        let (known, n) = (self.known, self.x.rows());
        let map = &Map::new(self.processes, self.x, self.units, known.is_radial)?;
        let (leaves, symmetry) = self.leaves(map, options)?;
        let (mut care, mut weights) = (Care::new(symmetry, known, options), Scaling::none(n, n));
        let (mut reweighings, mut is_scaled) = (if known.is_even { 0 } else { MAX_RESCALINGS }, false);
        for pass in 1.. {
            let parts = self.attempt(map, &leaves, &weights, care)?;
            if reweighings > 0
                && let Some(own) = self.scaling(&parts, care.symmetry != Symmetry::None, options)?
            {
                let change = self.processes.spread_of(&weights.inverse().then(&own))?;
                (weights, is_scaled) = (own, true);
                if needs_reweighing(change, reweighings) {
                    reweighings -= 1;
                    continue;
                }
            }
            let errors = self.errors(&parts, &weights, &care)?;
            log_step("kernel matrix", pass, errors.relative());
            match care.judge(errors, self.starts[self.processes.size], known, options) {
                Verdict::Accepted(warning) => {
                    let none = Scaling::none(n, n);
                    if !is_scaled || self.errors(&parts, &none, &care)?.are_right_in_norm(self.norm(&parts)?, options) {
                        return Ok((Checked { value: parts, warning }, care.symmetry == Symmetry::Hermitian));
                    }
                    (weights, is_scaled, reweighings) = (none, false, 0);
                }
                Verdict::Again => {}
                Verdict::Failed => return Err(failure(errors, self.unrepeatability()?)),
            }
        }
        unreachable!("the passes have no end")
    }
}
