//! No file makes the reader of bakes panic, hang or run out of memory.

use std::{fs, sync::LazyLock};

use pliant_core::Progress;
use pliant_io::{Bake, BakeError};
use proptest::{prelude::*, sample::Index, test_runner::RngSeed};

use crate::{
    assert_refused,
    bake::{SOLVED, fixture, played},
};

const HEADER: usize = 24;

static FILE: LazyLock<Vec<u8>> =
    LazyLock::new(|| fs::read(fixture("version-1.pliant.bake")).unwrap());

fn contents() -> Vec<u8> {
    contents_of(&FILE).to_vec()
}

pub fn contents_of(file: &[u8]) -> &[u8] {
    &file[HEADER..file.len() - blake3::OUT_LEN]
}

/// A file with a sound frame, written as the manual describes it.
pub fn sealed(version: u32, contents: &[u8]) -> Vec<u8> {
    let mut bytes = b"PLIANTBK\r\n\x1a\n".to_vec();
    bytes.extend(version.to_le_bytes());
    bytes.extend((contents.len() as u64).to_le_bytes());
    bytes.extend(contents);
    bytes.extend(blake3::hash(&bytes).as_bytes());
    bytes
}

/// Does all that a game would with whatever is accepted.
fn try_out(contents: &[u8]) -> Result<(), BakeError> {
    let bake = Bake::parse(&sealed(1, contents))?;
    let mut restored = bake.restore(&SOLVED.scene, &SOLVED.models)?;
    played(&restored.stage, &restored.plan, 1.8);
    for (actor, trajectory) in restored
        .stage
        .actors
        .iter_mut()
        .zip(restored.plan.trajectories)
    {
        actor.previous = Some(trajectory);
    }
    // Nonsense may well be refused by the planner.
    let _ = restored.stage.plan(&Progress::default());
    Ok(())
}

#[test]
fn the_frame_is_as_documented() {
    assert!(sealed(1, &contents()) == *FILE);
    assert_eq!(try_out(&contents()), Ok(()));
}

#[test]
fn each_kind_of_bad_file_is_named() {
    let as_text: Vec<_> = FILE.iter().copied().filter(|&byte| byte != b'\r').collect();
    // One name, a gravity, and then 2^62 bodies.
    let boastful = [&[2, b'a', b'\n'][..], &[0; 12], &[0x80; 8], &[0x40]].concat();
    for (bytes, words) in [
        (b"(version: 1, bodies: [])".to_vec(), ["not a bake", ""]),
        (Vec::new(), ["damaged", "ends after 0 bytes"]),
        (FILE[..1000].to_vec(), ["damaged", "ends after 1000 bytes"]),
        ([&FILE[..], &[0]].concat(), ["damaged", "checksum"]),
        (as_text, ["damaged", "line endings"]),
        (sealed(2, b"anything"), ["version 2", "update Pliant"]),
        (sealed(0, &contents()), ["damaged", "version 0"]),
        (sealed(1, &boastful), ["damaged", "do not decode"]),
        (
            sealed(1, &[contents(), vec![0]].concat()),
            ["damaged", "more after"],
        ),
    ] {
        assert_refused(Bake::parse(&bytes), &words);
    }
}

/// Values that are the likeliest to get past a check, or to do harm if they do.
fn nonsense() -> impl Strategy<Value = Vec<u8>> {
    let floats = [0.0, -1.0, 1e-30, 1e11, f32::MAX, f32::INFINITY, f32::NAN];
    prop_oneof![
        prop::collection::vec(any::<u8>(), 1..4),
        prop::sample::select(floats.to_vec()).prop_map(|float| float.to_le_bytes().to_vec()),
        prop::sample::select(vec![
            vec![0],
            vec![0x7f],
            vec![0xff, 0xff, 0xff, 0xff, 0x0f]
        ]),
    ]
}

fn config(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(config(512))]

    #[test]
    fn a_file_that_is_cut_short_is_refused(length: Index) {
        let cut = &FILE[..length.index(FILE.len())];
        prop_assert!(matches!(Bake::parse(cut), Err(BakeError::Damaged(_))));
        let resealed = sealed(1, &contents()[..length.index(contents().len())]);
        prop_assert!(matches!(Bake::parse(&resealed), Err(BakeError::Damaged(_))));
    }

    #[test]
    fn a_flipped_bit_is_noticed(place: Index, in_header: bool, bit in 0..8u8) {
        let mut bytes = FILE.clone();
        bytes[place.index(if in_header { HEADER } else { FILE.len() })] ^= 1 << bit;
        let parsed = Bake::parse(&bytes);
        prop_assert!(matches!(parsed, Err(BakeError::Damaged(_) | BakeError::NotABake)));
    }

    #[test]
    fn noise_under_a_sound_checksum_is_refused(noise in prop::collection::vec(any::<u8>(), 0..2000)) {
        prop_assert!(matches!(Bake::parse(&sealed(1, &noise)), Err(BakeError::Damaged(_))));
    }
}

proptest! {
    #![proptest_config(config(96))]

    /// The ends hold most kinds of record, and the middle mostly weights and voxels.
    #[test]
    fn a_forged_value_is_refused_or_harmless(
        place: Index,
        part in 0..3,
        forgery in nonsense(),
    ) {
        let mut contents = contents();
        let room = contents.len() - forgery.len();
        let start = [place.index(2000), place.index(room), room - place.index(6000)][part as usize];
        contents[start..][..forgery.len()].copy_from_slice(&forgery);
        let tried = try_out(&contents);
        prop_assert!(matches!(tried, Ok(()) | Err(BakeError::Damaged(_) | BakeError::Stale { .. })), "{tried:?}");
    }
}
