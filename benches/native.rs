//! Times the Rust API on a nonsymmetric kernel with slow decay.
//!
//! `cargo bench --bench native -- [operations [n [filter]] | scaling | bandwidth]`

use hmx::{Factor, Format, Mat, Matrix, Options, Result, Session, Tree, toeplitz_solve};
use std::hint::black_box;
use std::time::Instant;

const FORMATS: [Format; 2] = [Format::Hodlr, Format::Hss];

type Operation = fn(&Matrix<f64>, &Matrix<f64>, &Options) -> Result<()>;

const OPERATIONS: [(&str, Operation); 9] = [
    ("apply", |a, _, _| a.apply(&Mat::identity(a.cols(), 1)).map(drop)),
    ("factor", |a, _, o| Factor::new(a, o).map(drop)),
    ("sum", |a, b, o| a.add(b, o).map(drop)),
    ("product", |a, b, o| a.mul(b, o).map(drop)),
    ("inverse", |a, _, o| a.inverse(o).map(drop)),
    ("lu", |a, _, o| a.lu(o).map(drop)),
    ("cholesky", |a, _, o| a.cholesky(o).map(drop)),
    ("hadamard", |a, b, o| a.hadamard(b, o).map(drop)),
    ("qr", |a, _, o| a.qr(o).map(drop)),
];

fn entry(d: f64, skew: f64) -> f64 {
    if d == 0.0 { 4.0 } else { (1.0 + skew.copysign(d)) / (1.0 + d.abs()) }
}

fn sampled(format: Format, n: usize, power: f64) -> Result<Matrix<f64>> {
    let table: Vec<f64> = (0..2 * n).map(|k| entry(k as f64 - n as f64, 0.3).powf(power)).collect();
    let entries = |i: &[usize], j: &[usize]| Ok(Mat::from_fn(i.len(), j.len(), |p, q| table[n + i[p] - j[q]]));
    Matrix::from_entries(format, &entries, false, &Tree::balanced(n, n, 256)?, &Options::default())
}

/// A sum of 16 exponentials, whose rank does not grow with n.
fn fixed_rank(n: usize) -> Result<Matrix<f64>> {
    let decay = |k: usize| (1..=8).map(|j| (-(k as f64) / 2f64.powi(j)).exp() / f64::from(j * j)).sum::<f64>();
    let column: Vec<f64> = (0..n).map(|k| decay(k) + f64::from(k == 0)).collect();
    let row: Vec<f64> = column.iter().map(|entry| entry / 2.0).collect();
    Matrix::toeplitz(Format::Hss, &column, &row, &Tree::balanced(n, n, 256)?, &Options::default())
}

/// The least of several times.
fn seconds(threads: usize, repeats: usize, work: impl Fn() -> Result<()> + Sync) -> Result<f64> {
    let mut session = Session::default();
    session.threads = threads;
    (0..repeats).try_fold(f64::INFINITY, |least, _| {
        let start = Instant::now();
        session.run(&work).map(|()| least.min(start.elapsed().as_secs_f64()))
    })
}

/// The least of each of two timings, taken in turns so that a slow spell of the machine falls on both.
fn in_turns(first: impl Fn() -> Result<f64>, second: impl Fn() -> Result<f64>) -> Result<[f64; 2]> {
    let (mut least, start) = ([f64::INFINITY; 2], Instant::now());
    while start.elapsed().as_secs_f64() < 8.0 {
        least = [least[0].min(first()?), least[1].min(second()?)];
    }
    Ok(least)
}

fn operations(n: usize, filter: &str) -> Result<()> {
    println!("n = {n}: seconds on one thread, on all, and their ratio");
    for format in FORMATS {
        let (a, b) = (sampled(format, n, 1.0)?, sampled(format, n, 1.3)?);
        let build: Operation = |a, _, _| sampled(a.format(), a.rows(), 1.0).map(drop);
        for (name, operation) in [("build", build)].into_iter().chain(OPERATIONS) {
            let name = format!("{format:?} {name}").to_lowercase();
            if name.contains(filter) {
                let time = |threads| seconds(threads, 3, || operation(&a, &b, &Options::default()));
                let [one, all] = in_turns(|| time(1), || time(0))?;
                println!("  {name:16} {one:8.4} {all:8.4} {:5.2}", one / all);
            }
        }
    }
    Ok(())
}

fn scaling() -> Result<()> {
    let o = &Options::default();
    println!("HSS at fixed rank: n, rank, microseconds an unknown to factor, multiply and invert, bytes an unknown");
    for n in (14..=20).step_by(2).map(|power| 1 << power) {
        let a = fixed_rank(n)?;
        let [factor, product, inverse] = [1, 3, 4].map(|k| seconds(0, 2, || OPERATIONS[k].1(&a, &a, o)));
        let [factor, product, inverse] = [factor?, product?, inverse?].map(|time| 1e6 * time / n as f64);
        println!("  {n:8} {:3} {factor:6.2} {product:6.2} {inverse:6.2} {:6}", a.rank(), a.inverse(o)?.bytes() / n);
    }
    println!("Slow decay: seconds at n = 16384 and 163840, and their ratio");
    let report = |name: String, time: &dyn Fn(usize) -> Result<f64>| {
        let (small, large) = (time(16384)?, time(163840)?);
        println!("  {name:16} {small:8.4} {large:8.4} {:5.1}", large / small);
        Ok(())
    };
    for format in FORMATS {
        for (name, operation) in [1, 3, 4].map(|k| OPERATIONS[k]) {
            report(format!("{format:?} {name}"), &|n| {
                sampled(format, n, 1.0).and_then(|a| seconds(0, 3, || operation(&a, &a, o)))
            })?;
        }
    }
    report("toeplitz_solve".into(), &|n| {
        let column: Vec<f64> = (0..n).map(|k| entry(k as f64, 0.3)).collect();
        seconds(0, 3, || toeplitz_solve(&column, &column, &Mat::identity(n, 1), o).map(drop))
    })
}

fn bandwidth() -> Result<()> {
    let words = vec![1u64; 1 << 27];
    // Memory serves several streams faster than it does one.
    let sum = |part: &[u64]| {
        let [a, b, c, d] = [0, 1, 2, 3].map(|k| &part[k * (part.len() / 4)..][..part.len() / 4]);
        black_box(a.iter().zip(b).zip(c.iter().zip(d)).fold(0, |sum, ((a, b), (c, d))| sum ^ a ^ b ^ c ^ d))
    };
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    let stream = || {
        std::thread::scope(|scope| {
            words.chunks(words.len().div_ceil(threads)).for_each(|part| drop(scope.spawn(|| sum(part))))
        });
        Ok(())
    };
    println!("GB/s read by a product with a vector, and by a plain sum");
    for format in FORMATS {
        let a = sampled(format, 1 << 18, 1.0)?;
        let product = || OPERATIONS[0].1(&a, &a, &Options::default());
        let [ours, plain] = in_turns(|| seconds(0, 3, product), || seconds(1, 3, stream))?;
        let (ours, plain) = (1e-9 * a.bytes() as f64 / ours, 8e-9 * words.len() as f64 / plain);
        println!("  {:16} {ours:8.1} {plain:8.1}", format!("{format:?}"));
    }
    Ok(())
}

fn main() -> Result<()> {
    let given: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with("--")).collect();
    let word = |k: usize| given.get(k).map_or("", String::as_str);
    let operations = || operations(word(1).parse().unwrap_or(32768), word(2));
    match word(0) {
        "operations" => operations(),
        "scaling" => scaling(),
        "bandwidth" => bandwidth(),
        _ => operations().and_then(|()| bandwidth()).and_then(|()| scaling()),
    }
}
