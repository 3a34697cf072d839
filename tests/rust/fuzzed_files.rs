//! The reader, on files whose length and checksum are right and whose contents are not.

use crate::reference::*;
use hmx::halr::{AnyHalr, Halr};
use hmx::storage::{AnyMatrix, read, read_halr, write, write_halr};
use hmx::{C64, Error, Format, Mat, Matrix, Scalar};

/// Words that are flags, small sizes, sizes that would take seconds or gigabytes, and sizes that overflow.
const WORDS: [u64; 12] = [0, 0, 1, 2, 3, 1 << 16, 1 << 20, 1 << 29, 1 << 39, 1 << 40, u64::MAX, 0x7ff8 << 48];
const HEADER_WORDS: usize = 5;
const MAGIC: u64 = u64::from_le_bytes(*b"\x89HMX\r\n\x1a\n");

/// The file of these words, with the right length and checksum.
fn mended(mut words: Vec<u64>) -> Vec<u8> {
    words[2] = 8 * words.len() as u64 + 4;
    let mut bytes: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

/// Whether the file opens. If so, the matrix is no larger than the file, and a small one can be multiplied.
fn opens(words: Vec<u64>) -> bool {
    let (is_halr, bytes) = (words[3] == 2, mended(words));
    let found = if is_halr {
        read_halr(&bytes).map(|any| match any {
            AnyHalr::Real(a) => a.bytes(),
            AnyHalr::Complex(a) => a.bytes(),
        })
    } else {
        read(&bytes).map(|any| match any {
            AnyMatrix::Real(a) => after_use(&a),
            AnyMatrix::Complex(a) => after_use(&a),
        })
    };
    match found {
        Ok(stored) => assert!(stored <= bytes.len()),
        Err(ref error) => assert!(matches!(error, Error::Format(_)), "{error}"),
    }
    found.is_ok()
}

fn after_use<T: Scalar>(a: &Matrix<T>) -> usize {
    if a.rows().max(a.cols()) < 100 {
        assert_eq!(a.apply(&Mat::zeros(a.cols(), 1)).unwrap().rows(), a.rows());
    }
    a.bytes()
}

/// The words of a sound file of each kind.
fn sound_files<T: Scalar>(dice: &mut Dice) -> Vec<Vec<u64>> {
    let (tree, mut files) = (dice.tree(7, 7, false, 4), vec![Vec::new(); 3]);
    write(&dice.matrix::<T>(Format::Hodlr, &tree).0, &mut files[0]).unwrap();
    write(&dice.matrix::<T>(Format::Hss, &tree).0, &mut files[1]).unwrap();
    let dense = Halr::<T>::dense(&dice.block(2, 2)).unwrap();
    let low_rank = Halr::low_rank(&dice.block(2, 1), &dice.block(2, 1)).unwrap();
    write_halr(&Halr::branch([dense.clone(), low_rank.clone(), low_rank, dense]).unwrap(), &mut files[2]).unwrap();
    files.iter().map(|bytes| bytes.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word)).collect()).collect()
}

/// Appends a node whose arrays are all empty, so that any sizes are well formed and cost the file nothing.
fn push_empty_node(words: &mut Vec<u64>, kind: usize, large: u64, depth: usize, dice: &mut Dice) {
    let node = if depth == 0 { 0 } else { dice.below(if kind == 2 { 3 } else { 2 }) };
    let (arrays, children) = [[(1, 0), (4, 2), (0, 0)], [(3, 0), (4, 2), (0, 0)], [(1, 0), (0, 4), (2, 0)]][kind][node];
    words.push(node as u64);
    for _ in 0..arrays {
        words.extend([[0, 0], [0, large], [large, 0]][dice.below(3)]);
    }
    (0..children).for_each(|_| push_empty_node(words, kind, large, depth - 1, dice));
}

fn fuzz() {
    let (dice, mut opened) = (&mut Dice::new(9), [0; 2]);
    for sound in [sound_files::<f64>(dice), sound_files::<C64>(dice)].concat() {
        for _ in 0..sized(20000, 2000) {
            let mut words = sound.clone();
            for _ in 0..1 + dice.below(3) {
                let at = HEADER_WORDS + dice.below(words.len() - HEADER_WORDS);
                match dice.below(4) {
                    0 => words.insert(at, WORDS[dice.below(WORDS.len())]),
                    1 => drop(words.remove(at)),
                    _ => words[at] = WORDS[dice.below(WORDS.len())],
                }
            }
            opened[0] += usize::from(opens(words));
        }
    }
    for _ in 0..sized(60000, 6000) {
        let kind = dice.below(3);
        let mut words = vec![MAGIC, kind.max(1) as u64, 0, kind as u64, dice.below(2) as u64];
        push_empty_node(&mut words, kind, WORDS[dice.below(WORDS.len())], 2, dice);
        opened[1] += usize::from(opens(words));
    }
    assert!(opened[0] > 100 && opened[1] > 100, "the damage must often pass the parser: {opened:?}");
}

/// On Linux the test runs itself again, with a minute of processor time and 3 GB of address space.
#[test]
fn any_file_is_read_or_refused_in_little_time_and_memory() {
    if !cfg!(target_os = "linux") || is_small() || std::env::var_os("HMX_CAPPED").is_some() {
        return fuzz();
    }
    let mut capped = std::process::Command::new("sh");
    capped.args(["-c", "ulimit -t 60 && ulimit -v 3000000 && exec \"$0\" any_file_is_read_or_refused"]);
    let output = capped.arg(std::env::current_exe().unwrap()).env("HMX_CAPPED", "1").output().unwrap();
    let report = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success() && report.contains("1 passed"), "{}: {report}", output.status);
}

#[test]
fn a_huge_rank_without_rows_is_refused() {
    let found = read_halr(&mended(vec![MAGIC, 2, 0, 2, 0, 2, 0, 1 << 40, 0, 1 << 40]));
    assert!(matches!(found, Err(Error::Format(cause)) if cause.contains("no rows")));
}
