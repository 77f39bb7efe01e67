//! Tables D, E and F: the portable tier, and all that must not be lost while the other tables are pursued.

use std::ops::RangeInclusive;

use datasets::Set::{self, Classic, Cliffs, Mixed, Silesia, Small, Snappy, Today};
use hyflate::{HuffmanBuilder, Tier};

use super::sheet::{MAIN_SETS, Sheet, ZLIB_LEVELS, decoding, on_tier, tiers, whole};
use crate::check::measure::{Measure, Run};
use crate::check::trials::{Input, Trial};
use crate::check::verdict::{Goal, Group};
use crate::setting::{Engine, Setting};
use crate::task::{Feed, Task};

const PORTABLE: Engine = Engine::Hyflate(Tier::Portable);
const LIBZ_GOAL: Goal = Goal::Faster(1.4);

pub fn table_d() -> Sheet {
    let mut sheet = Sheet::new(Group::D);
    sheet.row("Level 6, portable tier: gain", Goal::NO_SLOWER, &[Today], |set| {
        Measure::Gain(whole(set, PORTABLE.at(6)))
    });
    sheet
}

pub fn table_e() -> Sheet {
    let mut sheet = Sheet::new(Group::E);
    smallest(&mut sheet);
    for level in [1, 6] {
        sheet.no_larger(level, Engine::Zlib.at(level), &[Small]);
        tiers().into_iter().for_each(|engine| sheet.lead(engine, level, 1.10, &[Small]));
    }
    libz_speed(&mut sheet, 6);
    libz_speed(&mut sheet, 9);
    for writer in Engine::Zlib.at_each(ZLIB_LEVELS) {
        let what = format!("Decoding {writer}, libz in 32 KiB pieces: speed over zlib-rs and zlib-ng");
        sheet.row(what, LIBZ_GOAL, &MAIN_SETS, |set| over_rivals(decoding(set, writer, Feed::Pieces, Engine::Libz)));
    }
    let program = [
        ("speed over pigz", Goal::Faster(4.0), "Level 6, 2 threads: speed over pigz -p2"),
        ("speed over 1 thread", Goal::Faster(1.8), "Level 6, 2 threads: speed over 1 thread"),
        ("peak memory", Goal::Mebibytes(32.0), "Level 6: peak memory, MiB"),
    ];
    for (what, goal, row) in program {
        sheet.trial(
            format!("The program, level 6, 2 threads: {what}"),
            goal,
            Silesia,
            Trial::Program(Input::Silesia, row),
        );
    }
    let builders = [("Default", HuffmanBuilder::default(), 2.0), ("Hybrid", HuffmanBuilder::HeapOrArrayMin, 1.8)];
    for (name, builder, speed) in builders {
        let what = |what| format!("{name} Huffman builder, 285 symbols: {what}");
        sheet.trial(what("codes that are not optimal"), Goal::NoException, Classic, Trial::BuilderNotOptimal(builder));
        sheet.trial(what("speed over the heap"), Goal::Faster(speed), Classic, Trial::BuilderSpeed(builder));
    }
    sheet
}

fn smallest(sheet: &mut Sheet) {
    let zopflis = [Engine::ZopfliCrate.plain(), Engine::ZopfliProgram.plain()];
    let rows = [
        (10, "libdeflate 10", &[Engine::Libdeflate.at(10)][..], 0.0, 1.25, &MAIN_SETS[..]),
        (11, "zopfli", &zopflis, 0.0, 10.0, &[Classic]),
        (12, "zopfli", &zopflis, -0.1, 1.0, &[Classic]),
    ];
    for (level, name, rivals, excess, speed, sets) in rows {
        sheet.row(format!("Level {level}: size against {name}"), Goal::Larger(excess), sets, |set| {
            Measure::Excess(
                whole(set, Engine::best().at(level)),
                rivals.iter().map(|&rival| whole(set, rival)).collect(),
            )
        });
        for engine in tiers() {
            sheet.row(
                format!("Level {level}{}: speed over {name}", on_tier(engine)),
                Goal::Faster(speed),
                sets,
                |set| Measure::Speed(whole(set, engine.at(level)), rivals.into()),
            );
        }
    }
}

fn libz_in_pieces(set: Set, level: u8) -> Run {
    Run { set, task: Task::compression(Feed::Pieces), setting: Engine::Libz.at(level) }
}

fn libz_speed(sheet: &mut Sheet, level: u8) {
    let what = format!("Level {level}, libz in 32 KiB pieces: speed over zlib-rs and zlib-ng");
    sheet.row(what, LIBZ_GOAL, &MAIN_SETS, |set| over_rivals(libz_in_pieces(set, level)));
}

fn over_rivals(ours: Run) -> Measure {
    Measure::Speed(ours, ours.task.rivals(ours.setting.level))
}

pub fn table_f() -> Sheet {
    let mut sheet = Sheet::new(Group::F);
    sheet.no_larger(1, Engine::Zlib.at(1), &[Classic, Mixed]);
    tiers().into_iter().for_each(|engine| sheet.lead(engine, 1, 1.10, &[Classic, Mixed]));
    sheet.row(
        "Levels 2 to 9: larger than the level below",
        Goal::NoException,
        &[Today, Classic, Silesia, Mixed],
        |set| Measure::Growing(at_levels(set, Engine::best(), 1..=9)),
    );
    sheet.row("Levels 10 to 12 (Silesia: 10): larger than the level below", Goal::NoException, &MAIN_SETS, |set| {
        Measure::Growing(at_levels(set, Engine::best(), 9..=highest_level(set)))
    });
    let what = "Slowest file and level: speed over that level's on classic";
    sheet.row(what, Goal::Faster(0.1), &[Classic, Silesia, Mixed, Cliffs, Snappy], |set| {
        Measure::Slowest(at_levels(set, Engine::best(), 1..=highest_level(set)))
    });
    other_tiers(&mut sheet);
    libz_speed(&mut sheet, 1);
    for level in ZLIB_LEVELS {
        let zlib = Engine::Zlib.at(level);
        sheet.row(
            format!("Level {level}, libz in 32 KiB pieces: size against {zlib}"),
            Goal::NO_LARGER,
            &MAIN_SETS,
            |set| Measure::Excess(libz_in_pieces(set, level), vec![whole(set, zlib)]),
        );
    }
    sheet
}

fn other_tiers(sheet: &mut Sheet) {
    for engine in tiers() {
        sheet.row(format!("Level 1{}: lead over libdeflate", on_tier(engine)), Goal::NO_SLOWER, &MAIN_SETS, |set| {
            Measure::Lead(whole(set, engine.at(1)), Engine::Libdeflate.usual_levels(9))
        });
    }
    sheet.row("Level 6, portable tier: speed over miniz_oxide 6", Goal::Faster(2.0), &MAIN_SETS, |set| {
        Measure::Speed(whole(set, PORTABLE.at(6)), vec![Engine::Miniz.at(6)])
    });
    for writer in Setting::STREAM_WRITERS {
        sheet.row(
            format!("Decoding {writer}, portable tier: speed over miniz_oxide"),
            Goal::NO_SLOWER,
            &MAIN_SETS,
            |set| Measure::Speed(decoding(set, writer, Feed::Whole, PORTABLE), vec![Engine::Miniz.plain()]),
        );
    }
    sheet.row("Tiers whose bytes differ", Goal::NoException, &[Today, Classic, Silesia, Mixed], |set| {
        let lower_tiers = tiers().into_iter().skip(1).flat_map(|engine| at_levels(set, engine, 1..=9));
        Measure::OtherBytes(lower_tiers.chain([whole(set, PORTABLE.at(6))]).collect())
    });
}

fn at_levels(set: Set, engine: Engine, levels: RangeInclusive<u8>) -> Vec<Run> {
    levels.map(|level| whole(set, engine.at(level))).collect()
}

/// Levels 11 and 12 would take minutes on Silesia, where they have no target of their own.
fn highest_level(set: Set) -> u8 {
    if set == Set::Silesia { 10 } else { 12 }
}
