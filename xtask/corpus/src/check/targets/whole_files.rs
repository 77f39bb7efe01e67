//! Table A: whole files, compressed in one call.

use datasets::Set::{self, Classic, Cliffs, Mixed, Silesia, Small, Snappy, Today};
use hyflate::Tier;

use super::sheet::{MAIN_SETS, Sheet, Source, ZLIB_LEVELS, on_tier, tiers, whole};
use crate::check::measure::{Measure, Slack};
use crate::check::trials::{Input, Trial};
use crate::check::verdict::{Goal, Group};
use crate::setting::Engine;

const EVERY_SET: [Set; 7] = [Today, Classic, Silesia, Mixed, Small, Cliffs, Snappy];
/// On a shorter file, the time is mostly that of setting up.
const MIN_FILE_LEN: usize = 16 << 10;

pub fn table_a() -> Sheet {
    let mut sheet = Sheet::new(Group::A);
    for engine in tiers() {
        gains(&mut sheet, engine);
        leads(&mut sheet, engine);
    }
    sheet.no_larger(1, Engine::Zlib.at(1), &[Today, Silesia]);
    sheet.no_larger(2, Engine::Libdeflate.at(1), &[Today, Classic, Silesia, Mixed]);
    for level in 3..=9 {
        sheet.no_larger(level, Engine::Libdeflate.at(level), &[Today, Classic, Silesia, Mixed, Small, Cliffs]);
    }
    every_file(&mut sheet);
    hunt(&mut sheet);
    let trial = Trial::Program(Input::Logs, "Level 6, 2 threads: speed over pigz -p2");
    sheet.trial("The program on logs, level 6, 2 threads: speed over pigz", Goal::Faster(3.0), Today, trial);
    sheet
}

fn gains(sheet: &mut Sheet, engine: Engine) {
    let tier = on_tier(engine);
    for level in [6, 9] {
        let ours = |set| whole(set, engine.at(level));
        sheet.row(format!("Level {level}{tier}: gain"), Goal::Faster(1.5), &[Today], |set| Measure::Gain(ours(set)));
        sheet.row(
            format!("Level {level}{tier}: worst gain"),
            Goal::NO_SLOWER,
            &[Today, Classic, Silesia, Mixed],
            |set| Measure::WorstGain(ours(set), MIN_FILE_LEN),
        );
    }
    sheet.row(format!("Level 1{tier}: speed over ISA-L 1"), Goal::NO_SLOWER, &[Today, Silesia], |set| {
        Measure::Speed(whole(set, engine.at(1)), vec![Engine::Isal.at(1)])
    });
}

fn leads(sheet: &mut Sheet, engine: Engine) {
    let (usual, at_level_6) = if engine == Engine::Hyflate(Tier::Avx512) { (1.5, 2.5) } else { (1.25, 1.75) };
    sheet.lead(engine, 2, 1.5, &[Today, Silesia]);
    sheet.lead(engine, 2, usual, &[Classic, Mixed]);
    for level in 3..=9 {
        sheet.lead(engine, level, 1.25, &[Today]);
        sheet.lead(engine, level, if level == 6 { at_level_6 } else { usual }, &MAIN_SETS);
    }
}

fn every_file(sheet: &mut Sheet) {
    let ours = |set, level| whole(set, Engine::best().at(level));
    for level in ZLIB_LEVELS {
        sheet.row(format!("Level {level}: files over zlib"), Goal::NoException, &EVERY_SET, |set| {
            Measure::LargerFiles(ours(set, level), whole(set, Engine::Zlib.at(level)), Slack::ZLIB)
        });
        for engine in tiers() {
            let what = format!("Level {level}{}: worst speed over zlib", on_tier(engine));
            sheet.row(what, Goal::NO_SLOWER, &EVERY_SET, |set| Measure::WorstOverZlib(whole(set, engine.at(level))));
        }
    }
    for (level, lower) in [(6, 1), (9, 6)] {
        sheet.row(
            format!("Level {level}: files 0.2% larger than at level {lower}"),
            Goal::NoException,
            &EVERY_SET,
            |set| Measure::LargerFiles(ours(set, level), ours(set, lower), Slack { per_mille: 2, bytes: 0 }),
        );
    }
}

fn hunt(sheet: &mut Sheet) {
    let mut row = |what: &str, goal, trial| sheet.cell(what, "generated", None, goal, Source::Trial(trial));
    row("Worst input of a hunt: size against zlib, or 2% of the input", Goal::Larger(5.0), Trial::Largest);
    for engine in tiers() {
        if let Engine::Hyflate(tier) = engine {
            row(
                &format!("Worst input of a hunt{}: speed over zlib", on_tier(engine)),
                Goal::NO_SLOWER,
                Trial::Slowest(tier),
            );
        }
    }
}
