//! Generators of text. Logs, JSON and markup are mostly long matches; tables and prose are mostly short ones.

use super::kind::{Kind, Knob, Pool, fill, named};
use crate::rng::Rng;

pub(super) const LOG: Kind = Kind {
    name: "log",
    about: "lines with a time, one of some hosts, paths and agents, and a random id of some digits",
    knobs: &[
        Knob("hosts", 1, 5000),
        Knob("paths", 1, 5000),
        Knob("agents", 1, 500),
        Knob("agent_len", 1, 600),
        Knob("id", 0, 32),
    ],
    make: log,
};

fn log(rng: &mut Rng, knobs: &[usize], len: usize) -> Vec<u8> {
    let ([hosts, paths, agents, agent_len, id], words) = (named(knobs), Pool::new(rng));
    let platform = words.word(usize::MAX, agent_len);
    fill(len, |data, serial| {
        let (host, path, mut agent) =
            (rng.below(hosts), words.word(rng.below(paths), 6), words.item(rng.below(agents)));
        let (minute, second, reply_len) = (serial / 480 % 60, serial / 8 % 60, rng.pick(&[0, 612, 20_480]));
        let (version, build, id) = (agent.below(40), agent.below(9000), hex(rng, id));
        let time = format!("[07/Jun/2025:14:{minute:02}:{second:02} +0200]");
        let request = format!("\"GET /shop/{path} HTTP/2.0\" 200 {reply_len} \"App/{version}.{build} ({platform})\"");
        data.extend(format!("10.8.{}.{} {time} {request} {id}\n", host / 256, host % 256).bytes());
    })
}

fn hex(rng: &mut Rng, digits: usize) -> String {
    (0..digits).map(|_| char::from(rng.pick(b"0123456789abcdef"))).collect()
}

pub(super) const JSON: Kind = Kind {
    name: "json",
    about: "indented objects whose keys hold one of some values, and are missing in some percent",
    knobs: &[
        Knob("keys", 1, 60),
        Knob("key_len", 1, 40),
        Knob("values", 1, 100_000),
        Knob("indent", 0, 40),
        Knob("missing", 0, 60),
    ],
    make: json,
};

fn json(rng: &mut Rng, knobs: &[usize], len: usize) -> Vec<u8> {
    let ([keys, key_len, values, indent, missing], words) = (named(knobs), Pool::new(rng));
    let names: Vec<_> = (0..keys).map(|key| words.word(!key, key_len)).collect();
    let margin = if indent == 0 { String::new() } else { format!("\n{:indent$}", "") };
    fill(len, |data, serial| {
        data.extend(format!("{{{margin}\"id\":{}", 40_000 + serial).bytes());
        for (key, name) in names.iter().enumerate() {
            let number = rng.size(values - 1);
            let value = match key % 3 {
                0 => number.to_string(),
                1 => format!("\"{}\"", words.word(number, 9)),
                _ => ["null", "true", "false"][number % 3].into(),
            };
            if rng.below(100) >= missing {
                data.extend(format!(",{margin}\"{name}\":{value}").bytes());
            }
        }
        data.extend_from_slice(b"},\n");
    })
}

pub(super) const MARKUP: Kind = Kind {
    name: "markup",
    about: "nested and indented tags with an attribute each, around up to some words",
    knobs: &[Knob("tags", 1, 200), Knob("attribute_len", 1, 200), Knob("depth", 1, 30), Knob("words", 0, 60)],
    make: markup,
};

fn markup(rng: &mut Rng, knobs: &[usize], len: usize) -> Vec<u8> {
    let ([tags, attribute_len, depth, words], pool) = (named(knobs), Pool::new(rng));
    let mut open: Vec<String> = Vec::new();
    fill(len, |data, _| {
        if let Some(name) = (open.len() == depth || rng.one_in(2)).then(|| open.pop()).flatten() {
            return data.extend(format!("{:1$}</{name}>\n", "", 2 * open.len()).bytes());
        }
        let tag = rng.size(tags - 1);
        let (name, class) = (pool.word(!tag, 5), pool.word(!(tags + tag), attribute_len));
        let text: Vec<_> = (0..rng.size(words)).map(|_| pool.word(rng.size(3000), 5)).collect();
        data.extend(format!("{:1$}<{name} class=\"{class}\">{2}\n", "", 2 * open.len(), text.join(" ")).bytes());
        open.push(name);
    })
}

pub(super) const TABLE: Kind = Kind {
    name: "table",
    about: "comma-separated numbers and words, of which some percent repeat the line above",
    knobs: &[Knob("columns", 1, 60), Knob("values", 1, 1_000_000), Knob("same", 0, 99)],
    make: table,
};

fn table(rng: &mut Rng, knobs: &[usize], len: usize) -> Vec<u8> {
    let ([columns, values, same], words) = (named(knobs), Pool::new(rng));
    let mut cells = vec![String::new(); columns];
    fill(len, |data, serial| {
        for (column, cell) in cells.iter_mut().enumerate() {
            if rng.below(100) >= same {
                let value = rng.below(values);
                *cell = if column % 4 == 3 { words.word(value % 300, 8) } else { value.to_string() };
            }
        }
        data.extend(format!("{serial},{}\n", cells.join(",")).bytes());
    })
}

pub(super) const PROSE: Kind = Kind {
    name: "prose",
    about: "sentences from a vocabulary, in which a few words are common",
    knobs: &[Knob("words", 2, 50_000), Knob("word_len", 2, 30)],
    make: prose,
};

fn prose(rng: &mut Rng, knobs: &[usize], len: usize) -> Vec<u8> {
    let ([words, word_len], pool) = (named(knobs), Pool::new(rng));
    fill(len, |data, _| {
        let sentence: Vec<_> = (0..rng.range(3..=20)).map(|_| pool.word(rng.size(words - 1), word_len)).collect();
        data.extend((sentence.join(" ") + rng.pick(&[". ", ", ", ".\n"])).bytes());
    })
}
