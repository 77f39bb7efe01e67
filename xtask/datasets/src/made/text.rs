//! Generated text: logs, base64, and stand-ins for source code and HTML on machines that have none to sample.

use super::fill::fill;
use super::random::Random;

/// Made-up words, used with the frequencies of natural language.
struct Vocabulary(Vec<String>);

impl Vocabulary {
    fn new(random: &mut Random, size: usize) -> Self {
        let mut word = || {
            let syllables = random.between(1, 4);
            let mut syllable = || [*random.favourite(b"tnsrldcmphgbfvwk"), *random.favourite(b"eaiou")];
            (0..syllables).flat_map(|_| syllable()).map(char::from).collect()
        };
        Self((0..size).map(|_| word()).collect())
    }

    fn phrase(&self, random: &mut Random, most_words: usize, separator: &str) -> String {
        let words = random.between(1, most_words);
        (0..words).map(|_| random.favourite(&self.0).as_str()).collect::<Vec<_>>().join(separator)
    }
}

/// The structured log of a web service, one object to a line.
pub(super) fn json_logs(random: &mut Random, len: usize) -> Vec<u8> {
    const SERVICES: [&str; 6] = ["gateway", "catalog", "checkout", "accounts", "search", "billing"];
    const AGENTS: [&str; 4] = [
        "Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/126.0.0.0 Safari/537.36",
        "Mozilla/5.0 (iPhone; CPU iPhone OS 17_5 like Mac OS X) AppleWebKit/605.1.15 (KHTML, like Gecko) Mobile/15E148",
        "okhttp/4.12.0",
        "Mozilla/5.0 (X11; Linux x86_64; rv:127.0) Gecko/20100101 Firefox/127.0",
    ];
    let words = Vocabulary::new(random, 2000);
    let routes: Vec<_> = (0..60).map(|_| words.phrase(random, 3, "/")).collect();
    let messages: Vec<_> = (0..120).map(|_| words.phrase(random, 9, " ")).collect();
    let clients: Vec<_> =
        (0..3000).map(|_| (random.bytes(3), random.below(900_000), random.favourite(&AGENTS))).collect();
    let mut millis = 9 * 3_600_000;
    fill(len, |data| {
        millis += random.skewed(400);
        let (hour, minute, second) = (millis / 3_600_000 % 24, millis / 60_000 % 60, millis / 1000 % 60);
        let time = format!("2025-03-14T{hour:02}:{minute:02}:{second:02}.{:03}Z", millis % 1000);
        let level = random.favourite(&["info", "info", "info", "debug", "debug", "warn", "error"]);
        let (service, trace) = (random.favourite(&SERVICES), random.next());
        let (address, user, agent) = random.favourite(&clients);
        let details = if random.one_in(3) {
            let (message, key) = (random.favourite(&messages), words.phrase(random, 2, "-"));
            format!(r#""msg":"{message}","key":"{key}","attempt":{}"#, 1 + random.skewed(5))
        } else {
            format!(
                concat!(
                    r#""msg":"request completed","http":{{"method":"{}","path":"/api/v2/{}/{}","status":{},"bytes":{}}},"#,
                    r#""duration_ms":{}.{:02},"client_ip":"10.{}.{}.{}","user_agent":"{}""#,
                ),
                random.favourite(&["GET", "GET", "POST", "PUT", "DELETE"]),
                random.favourite(&routes),
                random.skewed(100_000),
                random.favourite(&[200, 200, 200, 200, 304, 201, 404, 401, 500]),
                random.skewed(200_000),
                random.skewed(900),
                random.below(100),
                address[0],
                address[1],
                address[2],
                agent,
            )
        };
        let common = format!(r#""time":"{time}","level":"{level}","service":"{service}","trace_id":"{trace:016x}""#);
        data.extend(format!("{{{common},\"user_id\":{user},{details}}}\n").bytes());
    })
}

/// In lines of 76 characters, as in mail. A last partial group of three bytes is dropped.
pub(super) fn base64(data: &[u8]) -> Vec<u8> {
    const DIGITS: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let digits = |group: &[u8]| {
        let bits = u32::from_be_bytes([0, group[0], group[1], group[2]]);
        [18, 12, 6, 0].map(|shift| DIGITS[(bits >> shift) as usize % 64])
    };
    data.chunks(57).flat_map(|line| line.chunks_exact(3).flat_map(digits).chain([b'\n'])).collect()
}

pub(super) fn source(random: &mut Random, len: usize) -> Vec<u8> {
    let words = Vocabulary::new(random, 4000);
    let globals: Vec<_> = (0..1500).map(|_| words.phrase(random, 3, "_")).collect();
    fill(len, |data| {
        let locals: Vec<_> = (0..6).map(|_| words.phrase(random, 2, "_")).collect();
        let (comment, name) = (words.phrase(random, 20, " "), random.pick(&globals));
        let mut function =
            format!("/* {comment}. */\nstatic int {name}(size_t {}, char *{})\n{{\n", locals[0], locals[1]);
        for _ in 0..random.between(2, 20) {
            let (a, b, callee) = (random.favourite(&locals), random.favourite(&locals), random.favourite(&globals));
            function += &match random.below(5) {
                0 => format!("    if ({a} == NULL || {b} < {})\n        return -1;\n", random.skewed(300)),
                1 => format!("    for (int i = 0; i < {a}; i++) {{\n        {b}[i] = {callee}(i);\n    }}\n"),
                2 => format!("    {a}->{callee} += sizeof({b});\n"),
                3 => format!("\n    /* {} */\n", words.phrase(random, 10, " ")),
                _ => format!("    {a} = {callee}({b});\n"),
            };
        }
        data.extend(function.bytes().chain(*b"    return 0;\n}\n\n"));
    })
}

pub(super) fn html(random: &mut Random, len: usize) -> Vec<u8> {
    let words = Vocabulary::new(random, 8000);
    let classes: Vec<_> = (0..40).map(|_| words.phrase(random, 2, "-")).collect();
    fill(len, |data| {
        let (class, link) = (random.favourite(&classes), words.phrase(random, 3, "/"));
        let (title, text) = (words.phrase(random, 4, " "), words.phrase(random, 50, " "));
        let element = match random.below(4) {
            0 => format!("<div class=\"{class}\">\n  <h2 id=\"{link}\">{title}</h2>\n  <p>{text}.</p>\n</div>\n"),
            1 => format!("<tr><td class=\"{class}\"><code>{title}</code></td><td>{}</td></tr>\n", random.skewed(9999)),
            _ => format!("<li class=\"{class}\"><a href=\"/{link}.html\" title=\"{title}\">{title}</a></li>\n"),
        };
        data.extend(element.bytes());
    })
}
