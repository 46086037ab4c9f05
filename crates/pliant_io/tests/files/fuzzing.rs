//! Seeded runs of random damage. For a longer search, set `FUZZ_ROUNDS`, and `FUZZ_FIRST` for the
//! first seed; a failure names its seed.

use std::{
    env,
    panic::{AssertUnwindSafe, catch_unwind},
    sync::mpsc::{self, RecvTimeoutError::Timeout},
    thread,
    time::{Duration, Instant},
};

use fastrand::Rng;
use pliant_core::Progress;

/// Far more than a sound file takes, even on a busy machine.
const PATIENCE: Duration = Duration::from_secs(30);

/// Runs `case` with each of `count` seeds. It tells whether its file was accepted, and some must be.
pub fn fuzz(count: u64, case: impl Fn(&mut Rng, &Progress) -> bool) {
    let setting = |name, usual| env::var(name).map_or(usual, |text| text.parse().unwrap());
    let (first, count) = (setting("FUZZ_FIRST", 0), count * setting("FUZZ_ROUNDS", 1));
    let (mut accepted, mut failed) = (0, Vec::new());
    for seed in first..first + count {
        let (progress, started) = (&Progress::default(), Instant::now());
        let outcome = thread::scope(|scope| {
            let (_working, finished) = mpsc::channel::<()>();
            scope.spawn(move || {
                (finished.recv_timeout(PATIENCE) == Err(Timeout)).then(|| progress.cancel())
            });
            catch_unwind(AssertUnwindSafe(|| {
                case(&mut Rng::with_seed(seed), progress)
            }))
        });
        if started.elapsed() > PATIENCE / 20 {
            println!("seed {seed} took {:.1?}", started.elapsed());
        }
        match outcome {
            Ok(is_accepted) if started.elapsed() < PATIENCE => accepted += u64::from(is_accepted),
            _ => {
                println!("seed {seed} failed");
                failed.push(seed);
            }
        }
    }
    println!("{accepted} of {count} were accepted");
    assert!(
        failed.is_empty(),
        "these seeds panicked or hung: {failed:?}"
    );
    assert!((1..count).contains(&accepted));
}

const NUMBERS: [&str; 20] = [
    "0",
    "1",
    "2",
    "3",
    "-1",
    "8",
    "255",
    "0.5",
    "-0.0",
    "1e-30",
    "1e-6",
    "1e6",
    "-1e7",
    "3e38",
    "1e999",
    "NaN",
    "65536",
    "4294967295",
    "-9223372036854775808",
    "18446744073709551615",
];

/// A few random changes to a file's bytes, its numbers or its lines.
pub fn damaged(file: &[u8], chance: &mut Rng) -> Vec<u8> {
    let mut bytes = file.to_vec();
    for _ in 0..chance.usize(1..4) {
        let (place, length) = (chance.usize(..=bytes.len()), bytes.len());
        let next = |from: usize, is_wanted: fn(&u8) -> bool| {
            (bytes[from..].iter().position(is_wanted)).map_or(length, |offset| from + offset)
        };
        let number = next(place, u8::is_ascii_digit);
        let number = number..next(number, |byte| !byte.is_ascii_digit() && *byte != b'.');
        let line = next(place, |&byte| byte == b'\n');
        let line = line..next(length.min(line + 1), |&byte| byte == b'\n');
        let span = |most: usize| place..length.min(place + most);
        let word = chance.choice(NUMBERS).unwrap();
        let (gone, new) = match chance.u8(..12) {
            0 => (span(1), vec![chance.u8(..)]),
            1 => (span(chance.usize(..16)), Vec::new()),
            2 => (
                span(0),
                Vec::from_iter(
                    file.iter()
                        .copied()
                        .skip(chance.usize(..file.len()))
                        .take(24),
                ),
            ),
            3 => (span(4), word.parse::<f32>().unwrap().to_le_bytes().into()),
            4 => (span(length), Vec::new()),
            5 => (line.clone(), bytes[line].repeat(chance.usize(..3))),
            _ => (number, word.into()),
        };
        bytes.splice(gone, new);
    }
    bytes
}
