//! Table C: decoding, on one thread.

use datasets::Set::{Small, Today};

use super::sheet::{MAIN_SETS, Sheet, decoding, on_tier, tiers};
use crate::check::measure::Measure;
use crate::check::verdict::{Goal, Group};
use crate::setting::{Engine, Setting};
use crate::task::Feed;

const LIBZ_FEEDS: [Feed; 8] = [
    Feed::Reads(16),
    Feed::Reads(64),
    Feed::Reads(1 << 10),
    Feed::Reads(16 << 10),
    Feed::Flushed(200),
    Feed::Messages(200),
    Feed::Streams(200),
    Feed::Streams(4 << 10),
];

pub fn table_c() -> Sheet {
    let mut sheet = Sheet::new(Group::C);
    for engine in tiers().into_iter().chain([Engine::Libz]) {
        for writer in Setting::STREAM_WRITERS {
            let name = format!("Decoding {writer}{}", on_tier(engine));
            let ours = |set| decoding(set, writer, Feed::Whole, engine);
            sheet.row(format!("{name}: gain"), Goal::Faster(1.25), &[Today], |set| Measure::Gain(ours(set)));
            sheet.row(format!("{name}: worst gain"), Goal::NO_SLOWER, &[Today], |set| Measure::WorstGain(ours(set), 0));
            if engine != Engine::Libz {
                let lead = |set| Measure::Lead(ours(set), Engine::decoding_peers().map(Engine::plain).collect());
                sheet.row(format!("{name}: lead"), Goal::Faster(1.35), &MAIN_SETS, lead);
                sheet.row(format!("{name}: lead"), Goal::Faster(1.10), &[Small], lead);
            }
        }
    }
    for feed in LIBZ_FEEDS {
        sheet.row(
            format!("Decoding through libz, {feed}: gain over zlib and zlib-rs"),
            Goal::Faster(1.10),
            &[Today],
            |set| Measure::Gain(decoding(set, Engine::Zlib.at(6), feed, Engine::Libz)),
        );
    }
    sheet
}
