//! HALR matrices: nodes, constructors and storage.

use super::arguments::{User, count, handle};
use super::arrays::{Array, Compressed, is_complex};
use super::callbacks::{Callback, Caller, EntriesFn, ProductFn, SupportFn};
use super::status::Outcome;
use super::storage::{borrowed, encode};
use super::{AnyMatrix, Argument, Indices, Input, Out, Owned, Ref, Settings, Slot, Typed, choose};
use crate::cluster::{MAX_DEPTH, Tree, check_limits};
use crate::dense::Scalar;
use crate::error::{Error, Result, ensure};
use crate::halr::{Adaptation, AnyHalr, Halr, Partition, Parts, Shape};
use crate::matrix::{Format, Matrix};
use crate::options::Options;
use crate::storage;
use std::ffi::c_void;
use std::path::PathBuf;

pub(super) type Operand = Ref<AnyHalr>;
pub(super) type Made = Out<AnyHalr>;

impl Typed for AnyHalr {
    fn is_complex(&self) -> bool {
        matches!(self, Self::Complex(_))
    }
}

impl AnyHalr {
    pub(super) fn to<T: Scalar>(&self) -> Halr<T> {
        match self {
            Self::Real(a) => a.cast(),
            Self::Complex(a) => a.cast(),
        }
    }
}

/// Runs `work`, and hands its matrix to the caller.
pub(super) fn give<T: Scalar>(
    settings: Settings,
    out: Made,
    work: impl FnOnce(&Options) -> Result<Halr<T>> + Send,
) -> Outcome {
    let result = settings.run(work)?;
    let outcome = super::status::warn_of_miss(result.warning());
    out.give(result.with_warning(None)).and(outcome)
}

/// A tree as the header lists it, or NULL.
struct Listed(Option<Partition>);

fn parse(list: &mut std::slice::ChunksExact<'_, usize>, depth: usize) -> Result<Partition> {
    let Some(&[kind @ 0..=2, rows, cols]) = list.next().filter(|_| depth <= MAX_DEPTH) else {
        return Err(Error::Tree("the list of a tree's nodes is cut short, too deep, or holds an unknown kind".into()));
    };
    check_limits(rows, cols, 0)?;
    if kind < 2 {
        return Ok(Partition::leaf(rows, cols, kind == 1));
    }
    let mut next = || parse(list, depth + 1);
    let tree = Partition::split([next()?, next()?, next()?, next()?])?;
    ensure!(
        tree.size() == (rows, cols),
        Tree,
        "sz must be [{} {}], to agree with the four blocks",
        tree.size().0,
        tree.size().1
    );
    Ok(tree)
}

fn listed(tree: &Partition) -> Vec<usize> {
    let (rows, cols) = tree.size();
    match tree.shape() {
        Shape::Split(blocks) => [2, rows, cols].into_iter().chain(blocks.iter().flat_map(listed)).collect(),
        leaf => vec![usize::from(*leaf == Shape::LowRank), rows, cols],
    }
}

impl Argument for Listed {
    type Raw = *const Array;
    unsafe fn new(raw: *const Array, name: &str) -> Result<Self> {
        // SAFETY: passed on.
        let Some(Indices(list)) = unsafe { <Option<Indices>>::new(raw, name) }? else { return Ok(Self(None)) };
        let mut nodes = list.chunks_exact(3);
        let tree = parse(&mut nodes, 0)?;
        ensure!(nodes.remainder().is_empty() && nodes.next().is_none(), Tree, "numbers follow the last node of {name}");
        Ok(Self(Some(tree)))
    }
}

export! {
    fn hmx_halr_leaf(f: Input, out: Made) {
        typed!([f] T => out.give(Halr::dense(&f.to::<T>())?))
    }

    fn hmx_halr_low_rank(u: Input, v: Input, out: Made) {
        typed!([u, v] T => out.give(Halr::low_rank(&u.to::<T>(), &v.to())?))
    }

    fn hmx_halr_branch(a11: Operand, a12: Operand, a21: Operand, a22: Operand, out: Made) {
        typed!([a11, a12, a21, a22] T => out.give(Halr::branch([a11, a12, a21, a22].map(|a| a.to::<T>()))?))
    }

    fn hmx_halr_parts(a: Operand, kind: Slot<i32>, arrays: Slot<Array>, blocks: Slot<*mut AnyHalr>) {
        fn describe<T: Scalar>(a: &Halr<T>) -> (i32, Vec<Array>, [*mut AnyHalr; 4]) {
            match a.parts() {
                Parts::Dense(f) => (0, vec![Array::of(f)], [std::ptr::null_mut(); 4]),
                Parts::LowRank(own) => (1, vec![Array::of(own.u()), Array::of(own.v())], [std::ptr::null_mut(); 4]),
                Parts::Branch(blocks) => (2, Vec::new(), blocks.clone().map(handle)),
            }
        }
        let (own, views, children) = typed!([a] T => describe(&a.to::<T>()));
        // SAFETY: the caller has room for two arrays and four handles.
        unsafe {
            arrays.0.copy_from(views.as_ptr(), views.len());
            blocks.0.copy_from(children.as_ptr(), 4);
        }
        kind.set(own)
    }

    fn hmx_halr_query(a: Operand, what: i32, value: Slot<i64>) {
        typed!([a] T => {
            let facts: [fn(&Halr<T>) -> usize; 9] = [
                Halr::rows, Halr::cols, |_| 2, |_| T::COMPLEX.into(), Halr::depth, Halr::rank, Halr::bytes, |_| 0,
                |a| a.is_zero().into(),
            ];
            value.set(choose(what, "query", facts)?(&a.to()) as i64)
        })
    }

    fn hmx_halr_tree(a: Operand, tree: Out<Owned>) {
        tree.give(typed!([a] T => listed(&a.to::<T>().partition())))
    }

    fn hmx_halr_from_dense(a: Input, tree: Listed, options: Settings, out: Made) {
        typed!([a] T => give(options, out, |o| Halr::from_dense(&a.to::<T>(), tree.0.as_ref(), o)))
    }

    fn hmx_halr_from_sparse(a: Ref<Compressed>, exact: bool, tree: Listed, options: Settings, out: Made) {
        typed!([a.is_complex()?] T => {
            let a = a.read::<T>()?;
            give(options, out, |o| Halr::from_sparse(&a, exact, tree.0.as_ref(), o))
        })
    }

    fn hmx_halr_identity(rows: usize, cols: usize, tree: Listed, options: Settings, out: Made) {
        give(options, out, |o| Halr::<f64>::identity(rows, cols, tree.0.as_ref(), o))
    }

    fn hmx_halr_from_entries(
        kind: i32, rows: usize, cols: usize, entries: Callback<EntriesFn>, user: User, tree: Listed,
        options: Settings, out: Made,
    ) {
        let (entries, caller) = (entries.required("entries")?, Caller::new(&options));
        typed!([is_complex(kind)?] T => give(options.calling_back(), out, |o| {
            Halr::<T>::from_entries(&|i, j| caller.entries(entries, user, i, j), (rows, cols), tree.0.as_ref(), o)
        }))
    }

    fn hmx_halr_adaptive(
        kind: i32, rows: usize, cols: usize, entries: Callback<EntriesFn>, support: Callback<SupportFn>, user: User,
        max_rank: usize, norm: f64, options: Settings, out: Made,
    ) {
        let (entries, caller) = (entries.required("entries")?, &Caller::new(&options));
        let ask = support.0.map(|support| move |rows, cols| caller.support(support, user, rows, cols));
        let mut how = Adaptation::default();
        (how.max_rank, how.norm) = ((max_rank > 0).then_some(max_rank), (norm != 0.0).then_some(norm));
        how.support = ask.as_ref().map(|ask| ask as _);
        typed!([is_complex(kind)?] T => give(options.calling_back(), out, |o| {
            Halr::<T>::adaptive(&|i, j| caller.entries(entries, user, i, j), (rows, cols), &how, o)
        }))
    }

    fn hmx_halr_from_products(
        kind: i32, rows: usize, cols: usize, products: Callback<ProductFn>, user: User, max_rank: usize, tree: Listed,
        options: Settings, out: Made,
    ) {
        let (products, caller) = (products.required("products")?, Caller::new(&options));
        typed!([is_complex(kind)?] T => give(options, out, |o| {
            let apply = |adjoint, x: &_| caller.product(products, user, adjoint, x, if adjoint { cols } else { rows });
            Halr::<T>::from_products(&apply, (rows, cols), (max_rank > 0).then_some(max_rank), tree.0.as_ref(), o)
        }))
    }

    fn hmx_halr_from_matrix(a: Ref<AnyMatrix>, tree: Listed, options: Settings, out: Made) {
        typed!([a] T => give(options, out, |o| Halr::from_matrix(&a.to::<T>(), tree.0.as_ref(), o)))
    }

    fn hmx_halr_to_matrix(format: Format, a: Operand, tree: Option<Ref<Tree>>, options: Settings, out: Out<AnyMatrix>) {
        typed!([a] T => out.give(options.run(|o| -> Result<Matrix<T>> {
            let a = a.to::<T>();
            let own = tree.map_or_else(|| Tree::balanced(a.rows(), a.cols(), o.block_size), |tree| Ok(tree.clone()))?;
            a.to_matrix(format, &own, o)
        })?))
    }

    fn hmx_halr_repartition(a: Operand, tree: Listed, max_rank: i64, options: Settings, out: Made) {
        let max_rank = Some(count(max_rank, "the largest rank")?).filter(|&rank| rank > 0);
        typed!([a] T => give(options, out, |o| match &tree.0 {
            Some(tree) => a.to::<T>().on_tree(tree, o),
            None => a.to().repartition(max_rank, o),
        }))
    }

    fn hmx_halr_save(a: Operand, path: PathBuf, options: Settings) {
        Ok(typed!([a] T => options.run(|_| storage::save_halr(&a.to::<T>(), &path)))?)
    }

    fn hmx_halr_load(path: PathBuf, options: Settings, out: Made) {
        out.give(options.run(|_| storage::load_halr(&path))?)
    }

    fn hmx_halr_encode(a: Operand, buffer: User, capacity: usize, options: Settings, length: Slot<i64>) {
        typed!([a] T => encode::<T>(&a.to::<T>(), buffer, capacity, options, length))
    }

    fn hmx_halr_decode(buffer: *const c_void, length: usize, options: Settings, out: Made) {
        // SAFETY: the caller's buffer holds `length` bytes.
        let bytes = unsafe { borrowed(buffer, length) }?;
        out.give(options.run(|_| storage::read_halr(bytes))?)
    }
}
export_free!(hmx_halr_free: AnyHalr);
