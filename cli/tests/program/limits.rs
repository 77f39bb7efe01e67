//! Work under a limit on memory, as batch systems set one.

#![cfg(target_os = "linux")]

use crate::sandbox::{Sandbox, gunzip, text};

/// The least limit in KiB, to within 256, under which the program starts.
fn least_limit(sandbox: &Sandbox) -> usize {
    (4..).map(|step| step * 256).find(|kib| sandbox.run(&format!("ulimit -v {kib}; hyflate -V")).status == 0).unwrap()
}

#[test]
fn short_memory_costs_threads_or_gives_one_line() {
    let sandbox = Sandbox::new();
    let data = text(1, 400_000).repeat(16);
    sandbox.write("plain", &data).ok("hyflate -1 -c plain >one.gz; hyflate -1 -c --bgzf plain >blocks.gz");
    sandbox.ok("cp one.gz indexed.gz; hyflate --index indexed.gz");
    let least = least_limit(&sandbox);
    let jobs = [
        ("plain", "-1 a"),
        ("plain", "-1 --bgzf --synchronous a"),
        ("one.gz", "-d a.gz"),
        ("blocks.gz", "-d a.gz"),
        ("indexed.gz", "-d a.gz"),
    ];
    for (source, job) in jobs {
        let input = job.rsplit(' ').next().unwrap();
        for spare in [0, 512, 1024, 2048, 4096, 8 << 10, 16 << 10, 32 << 10, 128 << 10] {
            sandbox.ok(&format!("rm -f a a.*; cp {source} {input}; [ ! -e {source}.hyi ] || cp {source}.hyi a.gz.hyi"));
            let outcome = sandbox.run(&format!("ulimit -v {}; hyflate -p64 {job}", least + spare));
            let case = format!("{job} on {source} with {spare} KiB to spare: {outcome:?}");
            assert!(!sandbox.names().contains(".hyflate"), "{case}");
            assert_ne!(sandbox.path("a").exists(), sandbox.path("a.gz").exists(), "{case}");
            if outcome.status == 0 {
                assert!(sandbox.ok("[ -e a ] && cat a || zcat a.gz") == data, "{case}");
            } else {
                assert!(
                    outcome.status == 1 && outcome.stderr.ends_with("out of memory\n") && spare < 8 << 10,
                    "{case}"
                );
                assert!(sandbox.read(input) == sandbox.read(source), "{case}");
            }
        }
    }
}

#[test]
fn the_slow_levels_and_large_chunks_do_the_same() {
    let sandbox = Sandbox::new();
    let (data, least) = (vec![7; 3 << 20], least_limit(&sandbox));
    sandbox.write("a", &data);
    let limited = |spare_mib: usize, job: &str| format!("ulimit -v {}; hyflate -p64 {job}", least + (spare_mib << 10));
    assert_eq!(sandbox.says(&limited(8, "-10 a"), 1, "a: out of memory").stderr.lines().count(), 1);
    sandbox.says(&limited(64, "-b 1048576 </dev/zero >/dev/null"), 1, "stdin: out of memory");
    assert!(gunzip(&sandbox.ok(&limited(100, "-10 -c a"))) == data);
    assert_eq!(sandbox.names(), "a");
}

#[test]
fn a_huge_index_beside_a_small_file_is_refused_without_being_held() {
    let sandbox = Sandbox::new();
    let data = text(1, 200_000);
    sandbox.write("a", &data).ok("hyflate a; hyflate --index a.gz");
    let mut index = sandbox.read("a.gz.hyi")[..28].to_vec();
    index.extend(500_000u64.to_le_bytes());
    (1..=500_000u64).for_each(|place| index.extend([&place.to_le_bytes()[..], &[0; 13]].concat()));
    let limit = least_limit(&sandbox) + 4096;
    let outcome = sandbox.write("a.gz.hyi", index).says(&format!("ulimit -v {limit}; zcat a.gz"), 0, "a damaged one");
    assert!(outcome.stdout == data);
}
