//! Measures real programs on both libraries, and fails if one is worse off on ours.
//!
//! The libraries take turns, and each keeps its best round.

mod tasks;

use std::path::Path;

use anyhow::{Result, ensure};

use self::tasks::Figure;
use super::lab::{Lab, Zlib};

const ROUNDS: usize = 11;
/// How much larger than zlib's the output may be.
const MAX_GROWTH_PERCENT: f64 = 1.0;

pub fn measure(lab: &Lab, python: &Path) -> Result<()> {
    tasks::prepare(lab, python)?;
    let version = lab.stock("").arg(python).arg("-c").arg("import zlib; print(zlib.ZLIB_RUNTIME_VERSION)").text()?;
    println!("| Task | zlib {} | hyflate | Speed | Size |\n|---|--:|--:|--:|--:|", version.trim());
    let mut faults = Vec::new();
    for program in tasks::PROGRAMS {
        let [stock, ours] = best_rounds(|zlib| program(lab, zlib, python))?;
        for (stock, ours) in stock.iter().zip(&ours) {
            let (before, after, growth) = (stock.seconds * 1e3, ours.seconds * 1e3, growth_percent(stock, ours));
            let size = growth.map(|growth| format!("{growth:+.1}%")).unwrap_or_default();
            println!("| {} | {before:.0} ms | {after:.0} ms | {:.2} times | {size} |", stock.task, before / after);
            faults.extend(faults_of(stock, ours).map(|fault| format!("{}: {fault}", stock.task)));
        }
    }
    ensure!(faults.is_empty(), "some programs are worse off than on zlib:\n{}", faults.join("\n"));
    Ok(())
}

/// The figures for stock zlib, and those for ours.
fn best_rounds(run: impl Fn(Zlib) -> Result<Vec<Figure>>) -> Result<[Vec<Figure>; 2]> {
    let mut best: [Vec<Figure>; 2] = Default::default();
    for _ in 0..ROUNDS {
        for (best, zlib) in best.iter_mut().zip([Zlib::Stock, Zlib::Ours]) {
            let mut round = run(zlib)?;
            round.iter_mut().zip(&*best).for_each(|(new, old)| new.seconds = new.seconds.min(old.seconds));
            *best = round;
        }
    }
    Ok(best)
}

/// `None` for a task that only reads.
fn growth_percent(stock: &Figure, ours: &Figure) -> Option<f64> {
    (stock.compressed_len > 0).then(|| (ours.compressed_len as f64 / stock.compressed_len as f64 - 1.0) * 100.0)
}

fn faults_of(stock: &Figure, ours: &Figure) -> impl Iterator<Item = &'static str> {
    let is_larger = growth_percent(stock, ours).is_some_and(|growth| growth > MAX_GROWTH_PERCENT);
    [(ours.seconds > stock.seconds).then_some("slower"), is_larger.then_some("larger")].into_iter().flatten()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_task_fails_if_it_is_slower_at_all_or_more_than_one_percent_larger() {
        let figure = |seconds, compressed_len| Figure { task: String::new(), seconds, compressed_len };
        let faults = |ours| faults_of(&figure(1.0, 1000), &ours).collect::<Vec<_>>();
        assert_eq!(faults(figure(0.99, 1009)), [""; 0]);
        assert_eq!(faults(figure(1.01, 900)), ["slower"]);
        assert_eq!(faults(figure(0.5, 1011)), ["larger"]);
    }
}
