//! A compressor's memory: how much, when, from where, and that nothing outside it is touched.

use hyflate::{CompressError, CompressOptions, Compressor, Format, GzipHeader, Level, Strategy};
use interop::{Calls, FLUSHES, STRATEGIES, Script, affordable_len, levels};
use testkit::{Rng, Shape, heap, structured};

use crate::allocators::Watched;
use crate::{all_sizes, raw, sized};

/// The heap that a compressor takes, and its own size.
fn footprint(options: CompressOptions) -> usize {
    heap::measure(|| Compressor::new(options)).1.peak + size_of::<Compressor>()
}

#[test]
fn levels_up_to_9_keep_their_budgets() {
    for (size, budget) in [((15, 9), 1 << 20), ((15, 8), 320 << 10), ((11, 3), 32 << 10)] {
        for level in levels(0..=9) {
            let taken = footprint(sized(raw(level), size));
            assert!(taken <= budget, "{taken} bytes at level {level} and {size:?}");
        }
    }
}

#[test]
fn low_memory_levels_take_about_what_zlib_takes() {
    for size @ (window_bits, memory_level) in all_sizes().filter(|&(_, memory_level)| memory_level < 8) {
        let zlib: usize = (4 << window_bits) + (512 << memory_level) + (6 << 10);
        let taken = footprint(sized(raw(Level::DEFAULT), size));
        assert!(taken <= (zlib + (14 << 10)).max(32 << 10), "{taken} bytes at {size:?}");
    }
}

#[test]
fn smaller_settings_never_take_more() {
    let taken = |size| footprint(sized(raw(Level::DEFAULT), size));
    for size @ (window_bits, memory_level) in all_sizes() {
        for smaller in [((window_bits - 1).max(8), memory_level), (window_bits, (memory_level - 1).max(1))] {
            assert!(taken(smaller) <= taken(size), "{smaller:?} takes more than {size:?}");
        }
    }
}

#[test]
fn no_call_allocates() {
    let mut rng = Rng::new(1);
    let mut room = vec![0; 200_000];
    for level in levels(0..=12) {
        let input = structured(&mut rng, affordable_len(level, 120_000));
        let pieces = rng.split(&input, 60_000);
        let mut compressor = Compressor::new(sized(raw(level), rng.pick(&[(15, 9), (15, 8), (11, 3)])));
        let ((), usage) = heap::measure(|| {
            compressor.set_dictionary(&input[..500]).unwrap();
            for piece in &pieces {
                let _ = compressor.compress(piece, &mut room, rng.pick(&FLUSHES)).unwrap();
                if level <= Level::BEST {
                    compressor.set_level(Level::new(rng.below(10) as u8).unwrap(), rng.pick(&STRATEGIES)).unwrap();
                }
            }
            compressor.set_level(level, Strategy::Default).unwrap();
            compressor.compress_to_slice(&input, &mut room).unwrap();
            compressor.reset();
        });
        assert_eq!(usage.allocations, 0, "level {level}");
    }
}

#[test]
fn all_memory_comes_from_the_given_allocator_and_goes_back() {
    for level in levels([0, 6, 12]) {
        let (options, allocator) = (CompressOptions::new(Format::Gzip).level(level), Watched::filled_with(vec![0]));
        let (compressors, usage) = heap::measure(|| {
            let mut compressor = Compressor::new_in(options, allocator).unwrap();
            let mut header = GzipHeader::default();
            header.name = Some(b"name");
            compressor.set_gzip_header(&header).unwrap();
            (compressor.try_clone_in(allocator).unwrap(), compressor)
        });
        assert_eq!(usage.held as usize, allocator.held_bytes(), "level {level}");
        drop(compressors);
        assert_eq!(allocator.held_bytes(), 0, "level {level}");
    }
}

#[test]
fn any_refused_allocation_is_an_error_and_leaks_nothing() {
    let allocator = Watched::filled_with(vec![0]);
    for level in levels([6, 10]) {
        let options = sized(raw(level), (11, 3));
        let original = Compressor::new(options);
        for make in
            [&|| Compressor::new_in(options, allocator), &|| original.try_clone_in(allocator)] as [&dyn Fn() -> _; 2]
        {
            let needed = (0..).find(|&requests| {
                assert_eq!(allocator.held_bytes(), 0);
                allocator.allow(requests);
                make().is_ok()
            });
            assert!(needed > Some(0));
        }
    }
}

#[test]
fn a_refused_gzip_header_leaves_the_stream_usable() {
    let (script, allocator) = (Script::new(CompressOptions::new(Format::Gzip), "data"), Watched::filled_with(vec![0]));
    let mut compressor = Compressor::new_in(script.options, allocator).unwrap();
    allocator.allow(0);
    let mut header = GzipHeader::default();
    header.comment = Some(b"comment");
    assert_eq!(compressor.set_gzip_header(&header), Err(CompressError::OutOfMemory));
    script.verify(&script.run_on(&mut compressor, Calls::whole()));
}

/// Memory that is never written costs neither time nor resident pages.
#[test]
#[allow(unsafe_code)]
fn a_short_message_writes_to_little_memory() {
    let message = Shape::Text.generate(&mut Rng::new(2), 100);
    for level in levels(0..=9) {
        let allocator = Watched::filled_with(vec![0xa5]);
        let mut compressor = Compressor::new_in(raw(level), allocator).unwrap();
        for _ in 0..3 {
            compressor.compress_to_slice(&message, &mut [0; 200]).unwrap();
        }
        // SAFETY: the compressor is idle.
        let changed = unsafe { allocator.changed_bytes() };
        assert!(changed <= 24 << 10, "{changed} bytes at level {level}");
    }
}

#[test]
#[cfg(unix)]
fn nothing_outside_its_buffers_is_touched() {
    use crate::allocators::Guarded;
    use crate::random_script;

    for seed in 0..120 {
        let script = random_script(seed, if seed % 4 == 0 { 200_000 } else { 20_000 });
        let allocator = if seed % 3 == 0 { &Guarded::Start } else { &Guarded::End };
        script.verify(&script.run_on(&mut Compressor::new_in(script.options, allocator).unwrap(), Calls::whole()));
    }
}

#[test]
#[cfg(unix)]
fn input_and_output_may_lie_against_a_guard_page() {
    use hyflate::Flush;
    use interop::{TIERS, assert_same_bytes};

    use crate::allocators::Guarded;

    let mut rng = Rng::new(3);
    for level in levels(0..=12) {
        for (tier, allocator) in TIERS.into_iter().flat_map(|tier| [(tier, Guarded::Start), (tier, Guarded::End)]) {
            let guarded = |bytes: &[u8]| {
                let mut copy = allocator_api2::vec::Vec::with_capacity_in(bytes.len(), allocator);
                copy.extend_from_slice(bytes);
                copy
            };
            let len = rng.size(affordable_len(level, 50_000));
            let script =
                Script::new(raw(level).format(rng.pick(&interop::FORMATS)).max_tier(tier), structured(&mut rng, len));
            let expected = script.run(Calls::whole()).stream;
            let mut output = guarded(&vec![0; expected.len()]);
            let progress =
                Compressor::new(script.options).compress(&guarded(&script.input), &mut output, Flush::Finish);
            assert_eq!(progress.unwrap().status, hyflate::Status::Finished, "{script:?}");
            assert_same_bytes(&output, &expected, &script);
        }
    }
}
