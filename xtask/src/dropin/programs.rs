//! CPython, Java, pigz, libpng, rsync and Spark.

use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::lab::{Lab, Zlib};

/// No test is excepted.
pub fn python(lab: &Lab, python: &Path) -> Result<()> {
    let tests = lab.ours("").arg(python).args("-B -m test -W test_zlib test_gzip test_zipfile test_tarfile");
    let report = tests.env("TMPDIR", lab.path("")).talkative().text()?;
    ensure!(report.contains("All 4 tests OK"), "not all four test files ran:\n{report}");
    Ok(())
}

pub fn java(lab: &Lab) -> Result<()> {
    // The JVM reports options from the environment on standard error.
    let run = |zlib, line: &str| lab.command(zlib, line).talkative().run();
    lab.write("Zips.java", include_str!("Zips.java"))?;
    lab.write_samples("samples")?;
    lab.write("data", lab.mixture(150_000))?;
    run(Zlib::Ours, "javac -d classes Zips.java")?;
    run(Zlib::Ours, "jar --create --file zips.jar --main-class Zips -C classes . samples")?;
    std::fs::remove_dir_all(lab.path("samples"))?;
    run(Zlib::Stock, "jar --extract --file zips.jar samples")?;
    lab.expect_samples("samples")?;
    for (writer, reader) in [(Zlib::Ours, Zlib::Stock), (Zlib::Stock, Zlib::Ours)] {
        run(writer, "java -jar zips.jar write")?;
        run(reader, "java -jar zips.jar read")?;
    }
    Ok(())
}

pub fn pigz(lab: &Lab) -> Result<()> {
    let data = [lab.mixture(200_000), far_matches()].concat();
    lab.write("data", &data)?;
    let levels = (0..=9).map(|level| format!("-{level} -p 3"));
    let others =
        ["-p 1", "-1 -p 1", "-i -p 2", "-R -p 2", "-R -p 1", "-b 32 -p 2", "-z -p 2", "-K -p 2", "-H -p 2", "-U -p 2"];
    for options in levels.chain(others.map(String::from)) {
        lab.write("ours", lab.ours("pigz -c data").args(&options).run()?)?;
        for reader in [Zlib::Stock, Zlib::Ours] {
            let found = lab.command(reader, "pigz -dc").input("ours")?.run()?;
            ensure!(found == data, "pigz {options}, read on {reader:?}, changed the data");
        }
    }
    lab.write("stock", lab.stock("pigz -c data").run()?)?;
    ensure!(lab.ours("pigz -dc").input("stock")?.run()? == data, "pigz misread its own file");
    lab.write("cut", &lab.read("stock")?[..100_000])?;
    let mut job = lab.ours("pigz -t").input("cut")?;
    let refusal = job.attempt()?;
    ensure!(refusal.status.code().is_some_and(|code| (1..100).contains(&code)), "pigz on a cut file: {refusal:?}");
    job.check_loader()
}

fn noise(state: &mut u64) -> usize {
    *state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
    (*state >> 33) as usize
}

/// Short matches, each followed by one from the far end of the window, which pigz also uses as its output buffer.
fn far_matches() -> Vec<u8> {
    let state = &mut 1;
    let mut data: Vec<_> = (0..1 << 15).map(|_| noise(state) as u8).collect();
    while data.len() < 300_000 {
        for (len, distance) in [(5, 1 + noise(state) % 20), (30, 32_500 + noise(state) % 269)] {
            (0..len).for_each(|_| data.push(data[data.len() - distance]));
        }
    }
    data
}

/// optipng drives libpng through all strategies, and through windows that it fits to the picture.
pub fn png(lab: &Lab) -> Result<()> {
    let state = &mut 2;
    for side in [3, 40, 300] {
        let pixels =
            (0..side * side * 3).map(|at| (at % (side * 3) / 5 + at / side / 9 + noise(state) % (1 + at % 3)) as u8);
        lab.write("picture.ppm", format!("P6 {side} {side} 255\n").bytes().chain(pixels).collect::<Vec<_>>())?;
        let convert = |zlib, options: &str, from: &str, to: &str| {
            lab.command(zlib, &format!("optipng -quiet -force -clobber -nx {options} -out {to} {from}")).run()?;
            lab.read(to)
        };
        let unpacked = |from| convert(Zlib::Stock, "-zc1 -zm8 -zs0 -f0", from, "same.png");
        convert(Zlib::Stock, "-o1", "picture.ppm", "stock.png")?;
        let expected = unpacked("stock.png")?;
        for options in ["-o3", "-zc1 -zm1 -zs1 -f5", "-zc6 -zm9 -zs3 -f1", "-zc9 -zm8 -zs0 -f4 -zw256"] {
            convert(Zlib::Ours, options, "stock.png", "ours.png")?;
            lab.stock("pngcheck ours.png").run()?;
            // It warns whenever the version differs from the one that it was built with.
            lab.ours("pngcheck ours.png").talkative().run()?;
            ensure!(unpacked("ours.png")? == expected, "optipng {options} changed the picture");
        }
    }
    Ok(())
}

/// rsync withholds the end of each sync flush, and asks `inflateSyncPoint` whether it may add it again.
pub fn rsync(lab: &Lab) -> Result<()> {
    lab.write_samples("source")?;
    for sample in lab.samples {
        let mut older = sample.data.clone();
        older.iter_mut().step_by(9001).for_each(|byte| *byte ^= 1);
        lab.write(&format!("target/{}", sample.name), &older[..older.len() / 2])?;
    }
    // With a system zlib, rsync offers only the kind that adds no matched data to the history.
    let report = lab.ours("rsync -rIz --no-whole-file --compress-choice=zlibx --debug=nstr source/ target/").text()?;
    ensure!(report.contains("compress: zlibx"), "rsync did not compress:\n{report}");
    lab.expect_samples("target")
}

pub fn spark(lab: &Lab, python: &Path) -> Result<()> {
    lab.write("spark.py", include_str!("spark.py"))?;
    // Only the recipe may bring the library to the executors, so nothing here has it on its path.
    let mut job = lab.stock("").arg(python).arg("spark.py").arg(lab.library).env("PYSPARK_PYTHON", python);
    let output = job.attempt()?;
    ensure!(output.status.success(), "Spark failed:\n{}", String::from_utf8_lossy(&output.stderr));
    print!("{}", String::from_utf8(output.stdout).context("Spark's report is no text")?);
    Ok(())
}
