//! `cargo xtask fuzz`.

#[derive(clap::Args)]
pub struct Args {}

pub fn main(_: Args) -> anyhow::Result<()> {
    anyhow::bail!("this task is not written yet")
}
