use super::*;
use crate::effort::{Choice, Dense, Links, Precision, Search, Sparse};
use crate::prices::{Codes, Figures, ONE_BIT};

const EFFORT: Effort = Effort {
    search: Search::Anywhere,
    key_bits: 22,
    sparse: Sparse {
        min_depth: 2,
        max_depth: 100,
        first_depth: 10,
        late_wins: 20,
        pace: 16,
        precision: Precision::Outside { min_spacing: 8, max_depth: 11 },
    },
    dense: Dense {
        max_spacing: 12,
        links: Links::Kept,
        tables: &[],
        usual_table_count: 0,
        follows_back: true,
        choice: Choice::Lazy,
    },
    skims: false,
    min_len: 3,
};

/// The middle of a long text, whose last 8,000 bytes had these tokens.
fn text(literals: u32, matches: u32) -> Situation {
    Situation {
        offset: 1 << 20,
        history: 32_768,
        max_distance: 32_768,
        len: 8192,
        message_len: None,
        codes: Codes::Dynamic,
        entropy: 5 * ONE_BIT,
        looks_binary: false,
        has_wide_characters: false,
        depth: 4,
        allows_dense: true,
        allows_skimming: true,
        figures: Some(Figures { len: 8000, literals, matches, short_shares: [0, 30] }),
    }
}

fn prose() -> Situation {
    text(900, 1100)
}

fn log() -> Situation {
    text(400, 160)
}

fn precision(plan: Plan) -> Option<Precision> {
    if let Parser::Sparse(sparse) = plan.parser { Some(sparse.precision) } else { None }
}

#[test]
fn prose_is_parsed_densely_and_a_log_sparsely_whatever_came_before() {
    for before in [None, Some(plan(&EFFORT, &prose(), None)), Some(plan(&EFFORT, &log(), None))] {
        assert_eq!(precision(plan(&EFFORT, &prose(), before)), None);
        assert_eq!(precision(plan(&EFFORT, &log(), before)), Some(Precision::Never));
    }
}

#[test]
fn data_between_the_two_keeps_its_parser() {
    for start in [prose(), log()] {
        let before = plan(&EFFORT, &start, None);
        assert_eq!(precision(plan(&EFFORT, &text(500, 600), Some(before))), precision(before));
    }
}

#[test]
fn literals_that_have_candidates_by_chance_are_parsed_densely() {
    let base64 = Situation { entropy: 6 * ONE_BIT - 1, ..text(7500, 120) };
    let is_dense = |key_len| dense::suits(&EFFORT, &base64, base64.figures.unwrap(), key_len, false);
    assert!(is_dense(3) && !is_dense(4));
}

#[test]
fn crowded_data_is_skimmed_thoroughly_with_longer_keys() {
    let settings = |situation| match plan(&Effort { skims: true, ..EFFORT }, &situation, None).parser {
        Parser::Skim(settings) => (settings.is_thorough, settings.key_len),
        other => panic!("{other:?}"),
    };
    assert_eq!((settings(log()), settings(text(5, 160))), ((false, 5), (true, 6)));
}

#[test]
fn a_log_whose_literals_are_digits_keeps_the_quick_search_whatever_its_key() {
    let digits = Situation { entropy: 13 * ONE_BIT / 4, ..text(120, 70) };
    for key_len in 4..=8 {
        assert_eq!(sparse::fit(EFFORT.sparse, &digits, key_len).precision, Precision::Never);
    }
}

#[test]
fn messages_and_prose_without_memory_get_the_precise_search() {
    let message = Situation { len: 200, message_len: Some(200), ..log() };
    for situation in [message, Situation { allows_dense: false, ..prose() }] {
        assert_eq!(precision(plan(&EFFORT, &situation, None)), Some(Precision::Always));
    }
}

#[test]
fn keys_are_long_for_few_letters_and_short_under_the_fixed_codes() {
    assert!(plan(&EFFORT, &Situation { entropy: 2 * ONE_BIT, ..prose() }, None).key_len >= 10);
    assert_eq!(plan(&EFFORT, &Situation { codes: Codes::Fixed, ..log() }, None).key_len, 3);
}

#[test]
fn a_new_key_length_stays_for_longer_than_it_took_to_enter_the_history() {
    let few_letters = |len| Situation { offset: prose().offset + len, entropy: 2 * ONE_BIT, ..prose() };
    let changed = plan(&EFFORT, &prose(), Some(plan(&EFFORT, &few_letters(0), None)));
    let after = |len| plan(&EFFORT, &few_letters(len), Some(changed)).key_len;
    assert_eq!((changed.key_len, after(49_152), after(65_536)), (4, 4, 11));
}

#[test]
fn skimming_does_not_start_again_between_frequent_flushes() {
    let effort = Effort { skims: true, ..EFFORT };
    let skims = |situation: Situation, before| matches!(plan(&effort, &situation, before).parser, Parser::Skim { .. });
    let flushed = Some(plan(&effort, &Situation { len: 100, message_len: Some(100), ..log() }, None));
    assert!(skims(log(), None) && !skims(log(), flushed));
    assert!(skims(Situation { offset: 2 << 20, ..log() }, flushed));
}

#[test]
fn a_key_that_is_far_too_long_is_given_up_at_once() {
    let long = plan(&EFFORT, &Situation { entropy: 2 * ONE_BIT, ..prose() }, Some(plan(&EFFORT, &prose(), None)));
    assert_eq!(plan(&EFFORT, &Situation { offset: prose().offset + 8192, ..prose() }, Some(long)).key_len, 4);
}

#[test]
fn binary_literals_get_a_second_opinion_now_and_then() {
    let mut before = None;
    let mut is_doubted = |number: u64| {
        let situation = Situation { offset: number << 13, looks_binary: true, ..text(6000, 300) };
        let next = plan(&EFFORT, &situation, before);
        let parser = before.insert(next).parser;
        matches!(parser, Parser::Dense(Dense { choice: Choice::SecondOpinion, .. }))
    };
    assert_eq!((0..7).filter(|&number| is_doubted(number)).collect::<std::vec::Vec<_>>(), [0, 3, 6]);
}
