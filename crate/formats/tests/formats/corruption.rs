//! Damaged files never cause a panic, a hang or a huge allocation, and never stop good files from loading.

use crate::generated::{correlations, every_format, geographic, sac, zip};
use crate::support::{assert_skipped, import, seeded, streamed};
use phasefront_core::job::Unwatched;
use phasefront_formats::{ImportSettings, MemoryInput, scan};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::TestRunner;
use std::alloc::{GlobalAlloc, Layout, System};

/// No test here has a file of a tenth this size.
const LARGEST_ALLOCATION: usize = 128 << 20;

/// Refuses a huge request, which aborts the tests and prints its size.
struct Capped;

#[allow(unsafe_code)]
// SAFETY: every block comes from the system's allocator, and goes back to it.
unsafe impl GlobalAlloc for Capped {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if layout.size() > LARGEST_ALLOCATION { std::ptr::null_mut() } else { unsafe { System.alloc(layout) } }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Capped = Capped;

/// Whatever loads must be sound, and must stream as the scan promised.
fn check(files: &[MemoryInput]) {
    // Damage may move a station to the other side of the Earth, which is an error of the whole survey.
    let Ok(catalog) = scan(files, None, &ImportSettings::default(), &Unwatched) else { return };
    assert_eq!(streamed(files, &catalog), catalog.sample);
    assert_eq!(catalog.sample.len(), catalog.report.correlations);
    for pair in &catalog.sample {
        assert!(pair.source != pair.receiver && pair.source.max(pair.receiver) < catalog.stations.len() as u32);
        assert!(pair.waveform.interval > 0.0 && pair.waveform.samples.iter().all(|sample| sample.is_finite()));
    }
    for pick in catalog.picks.iter().flat_map(|period| &period.picks).filter(|pick| pick.is_kept()) {
        assert!(pick.time > 0.0 && pick.time.is_finite() && pick.source != pick.receiver);
    }
}

#[test]
fn every_format_loads_when_it_is_whole() {
    for files in every_format() {
        let report = import(&files).report;
        assert!(
            report.stations > 0 && report.skipped.is_empty() && report.questions.is_empty(),
            "{}: {report:?}",
            files[0].name
        );
    }
}

#[test]
fn truncated_files_do_no_harm() {
    for mut files in every_format() {
        let step = files[0].bytes.len() / 150 + 1;
        while let Some(length) = files[0].bytes.len().checked_sub(step) {
            files[0].bytes.truncate(length);
            check(&files);
        }
    }
}

#[test]
fn corrupted_files_do_no_harm() {
    let telling_bytes = prop::sample::select(b"\x00\x01\x7f\x80\xff\n\",-.e9 #".to_vec());
    let edit = (any::<Index>(), prop_oneof![any::<u8>(), telling_bytes], 1..5usize);
    for files in every_format() {
        // Much of a binary file is padding, so the damage is aimed at the bytes that hold something.
        let bytes = &files[0].bytes;
        let targets: Vec<usize> = (0..bytes.len())
            .filter(|&at| bytes[at.saturating_sub(3)..=at].iter().any(|byte| !b"\0 ".contains(byte)))
            .collect();
        let outcome = TestRunner::new(seeded(300)).run(&prop::collection::vec(edit.clone(), 1..6), |edits| {
            let mut files = files.clone();
            for (place, byte, length) in edits {
                files[0].bytes.iter_mut().skip(*place.get(&targets)).take(length).for_each(|old| *old = byte);
            }
            check(&files);
            Ok(())
        });
        assert!(outcome.is_ok(), "{}: {outcome:?}", files[0].name);
    }
}

#[test]
fn a_bad_file_is_named_and_the_rest_load() {
    let stations = geographic(4);
    let pairs = correlations(&stations, 200);
    let mut files = sac(&stations, &pairs, "ZZ");
    files[0].bytes.truncate(700);
    files[1].bytes[632..].fill(0);
    files[2].bytes[640..644].copy_from_slice(&f32::NAN.to_le_bytes());
    let mut archive = zip(&files);
    let name = files[3].name.as_bytes();
    let at = archive.bytes.windows(name.len()).position(|window| window == name).unwrap();
    archive.bytes[at + 1000] ^= 1;
    let catalog = import(&[archive]);
    for (file, words) in files.iter().zip(["17 of its 401 samples", "all zeros", "not numbers", "It is damaged"]) {
        assert_skipped(&catalog, &file.name, words);
    }
    assert_eq!(
        catalog.sample.iter().map(|pair| &pair.waveform).collect::<Vec<_>>(),
        [&pairs[4].waveform, &pairs[5].waveform]
    );
}
