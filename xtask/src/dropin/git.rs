//! git writes, packs and clones a repository, and stock zlib checks it. Then the other way round.

use anyhow::Result;

use super::lab::{Job, Lab, Zlib};

/// git in the folder `repository`, with none of the user's settings.
pub fn git(lab: &Lab, zlib: Zlib, repository: &str, line: &str) -> Job {
    let settings = "-c user.name=test -c user.email=test@example.invalid -c init.defaultBranch=main -c gc.auto=0";
    let job = lab.command(
        zlib,
        &format!("env -u GIT_DIR -u GIT_WORK_TREE -u GIT_INDEX_FILE git -C {repository} {settings} {line}"),
    );
    job.env("GIT_CONFIG_GLOBAL", "/dev/null").env("GIT_CONFIG_NOSYSTEM", "1")
}

pub fn check(lab: &Lab) -> Result<()> {
    for (name, writer, reader) in [("ours", Zlib::Ours, Zlib::Stock), ("stock", Zlib::Stock, Zlib::Ours)] {
        lab.write_samples(name)?;
        git(lab, writer, name, "init -q").run()?;
        // Files of all sizes that grow from commit to commit, so that packs hold deltas.
        for round in 1..=3 {
            for (index, sample) in lab.samples.iter().cycle().take(120).enumerate() {
                lab.write(&format!("{name}/small/{index}"), &sample.data[index * 999..][..index * index * round])?;
            }
            git(lab, writer, name, "add .").run()?;
            git(lab, writer, name, "commit -q -m round").run()?;
        }
        git(lab, reader, name, "fsck --full --strict").run()?;
        git(lab, writer, name, "gc -q --prune=now").run()?;
        git(lab, reader, name, "fsck --full --strict").run()?;
        let clone = &format!("{name}-clone");
        git(lab, Zlib::Ours, ".", &format!("clone -q --no-local {name} {clone}")).run()?;
        git(lab, Zlib::Stock, clone, "fsck --full --strict").run()?;
        lab.expect_samples(clone)?;
    }
    Ok(())
}
