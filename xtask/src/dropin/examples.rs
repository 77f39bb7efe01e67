//! zlib's own example programs, compiled where Debian puts them against our header and library.

use std::process::Output;

use anyhow::{Result, ensure};

use super::lab::Lab;

const FOLDER: &str = "/usr/share/doc/zlib1g-dev/examples";
const PROGRAMS: [&str; 8] = ["example", "minigzip", "zran", "gun", "fitblk", "gzjoin", "gzappend", "zpipe"];
/// What zran extracts at once.
const ZRAN_LEN: usize = 16_384;

pub fn check(lab: &Lab) -> Result<()> {
    for name in PROGRAMS {
        let compile = lab.stock(&format!("cc -w -DTEST -o {name} {FOLDER}/{name}.c"));
        compile.arg("-I").arg(lab.library).arg("-L").arg(lab.library).arg("-lz").run()?;
    }
    lab.ours("./example").run()?;
    let data = lab.mixture(500_000);
    lab.write("data", &data)?;
    lab.write("stock.gz", lab.stock("gzip -c data").run()?)?;
    for options in ["-h", "-r", "-f", "-1", "-9", ""] {
        lab.write("ours.gz", lab.ours("./minigzip").args(options).input("data")?.run()?)?;
        expect_gzip(lab, "ours.gz", &data)?;
    }
    for name in ["stock.gz", "ours.gz"] {
        for reader in ["./minigzip -d", "./gun"] {
            ensure!(lab.ours(reader).input(name)?.run()? == data, "{reader} misreads {name}");
        }
        for offset in [0, 1_234_567, data.len() - ZRAN_LEN] {
            let piece = lab.ours(&format!("./zran {name} {offset}")).talkative().run()?;
            ensure!(piece == data[offset..][..ZRAN_LEN], "zran misreads {name} at {offset}");
        }
    }
    lab.write("joined.gz", lab.ours("./gzjoin ours.gz stock.gz ours.gz").run()?)?;
    expect_gzip(lab, "joined.gz", &data.repeat(3))?;
    append(lab, &data)?;
    fit_blocks(lab)
}

fn expect_gzip(lab: &Lab, name: &str, data: &[u8]) -> Result<()> {
    ensure!(lab.stock("gzip -dc").arg(name).run()? == data, "{name} holds the wrong data");
    Ok(())
}

/// Pieces of many lengths, so that the streams end at many bit positions.
fn append(lab: &Lab, data: &[u8]) -> Result<()> {
    let mut expected = data.to_vec();
    for index in 0..16 {
        let piece = &data[index * 200_000..][..1 + index * index * 397];
        lab.write("piece", piece)?;
        lab.ours(&format!("./gzappend -{} stock.gz piece", index % 10)).run()?;
        expected.extend(piece);
    }
    expect_gzip(lab, "stock.gz", &expected)
}

/// fitblk asserts that the start of an input, compressed alone, takes at most a few bytes more than it did as part of
/// the whole. No compressor promises that, and zlib breaks it too, though less often. So it may fail now and then.
fn fit_blocks(lab: &Lab) -> Result<()> {
    const SIZES: [usize; 3] = [512, 4096, 20_000];
    let (run_count, mut misfits) = (lab.samples.len() * SIZES.len(), 0);
    for (sample, size) in lab.samples.iter().flat_map(|sample| SIZES.map(|size| (sample, size))) {
        lab.write("sample", &sample.data)?;
        let mut job = lab.ours(&format!("./fitblk {size}")).input("sample")?;
        let Output { status, stdout: block, stderr } = job.attempt()?;
        job.check_loader()?;
        let complaint = String::from_utf8_lossy(&stderr);
        if complaint.contains("Assertion `ret == Z_STREAM_END'") {
            misfits += 1;
            continue;
        }
        ensure!(status.success() && (size * 3 / 4..=size).contains(&block.len()), "fitblk {size}: {complaint}");
        lab.write("block", block)?;
        let start = lab.stock("./zpipe -d").input("block")?.run()?;
        ensure!(sample.data.starts_with(&start), "fitblk changed {}", sample.name);
    }
    if misfits > 0 {
        println!("note: fitblk's margin was too small in {misfits} of {run_count} runs");
    }
    ensure!(misfits <= run_count / 8, "fitblk fails too often");
    Ok(())
}
