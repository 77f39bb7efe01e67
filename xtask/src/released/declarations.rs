//! Reads the declarations on one of rustdoc's pages, in a form that changes only when a user's code could break.

/// What starts the item's own declaration, an `impl` line or a variant, and a member of an `impl`.
const ITEM: &str = r#"<pre class="rust item-decl">"#;
const IMPL: &str = r#"<h3 class="code-header">"#;
const MEMBER: &str = r#"<h4 class="code-header">"#;
/// The `impl`s from here on come from other crates.
const BLANKET_IMPLS: &str = r#"id="blanket-implementations""#;
/// A missing trait is no promise, and neither is one that stable Rust cannot name.
const NOT_PROMISED: [&str; 3] = [" !", " Freeze for ", " UnsafeUnpin for "];

pub fn on_page(page: &str) -> Vec<String> {
    let page = page.split(BLANKET_IMPLS).next().unwrap_or(page);
    let mut found = text_of_each(page, ITEM, "</pre>").flat_map(|item| parts_of_item(&item)).collect::<Vec<_>>();
    for section in page.split(IMPL).skip(1) {
        let title = on_one_line(&text(section, "</h3>"));
        if NOT_PROMISED.iter().any(|words| title.contains(words)) {
            continue;
        }
        // A trait decides its own functions, and an `impl` only its types.
        let members = text_of_each(section, MEMBER, "</h4>").map(|member| signature(&member));
        let members = members.filter(|member| !title.contains(" for ") || member.starts_with("type "));
        found.extend(members.map(|member| format!("{title} {{ {member} }}")));
        found.push(title);
    }
    found
}

/// A type that users cannot build or match in full may gain members, so each stands alone. Any other item is one whole.
fn parts_of_item(item: &str) -> Vec<String> {
    let may_grow = item.starts_with("#[non_exhaustive]") || item.contains("/* private fields */");
    if !may_grow {
        return vec![signature(item)];
    }
    let (name, members) = item.trim_start_matches("#[non_exhaustive]").split_once(['{', '(']).unwrap_or((item, ""));
    // Variants have titles of their own further down the page.
    let fields = members.lines().filter(|line| line.trim().starts_with("pub "));
    fields.chain([name]).map(on_one_line).collect()
}

/// A declaration without the value of a constant, and without the names of a function's parameters.
fn signature(declaration: &str) -> String {
    let line = on_one_line(declaration);
    if !line.contains("fn ") {
        return if line.starts_with("pub const ") { line.split(" = ").take(1).collect() } else { line };
    }
    let mut kept = String::new();
    for piece in line.split_inclusive(": ") {
        let before_name = piece.strip_suffix(": ").map(|piece| {
            piece.trim_end_matches(|letter: char| {
                letter.is_ascii_lowercase() || letter.is_ascii_digit() || letter == '_'
            })
        });
        kept += before_name.filter(|before| before.ends_with('(') || before.ends_with(", ")).unwrap_or(piece);
    }
    kept
}

/// Undoes the line breaks of a long declaration.
fn on_one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ").replace("( ", "(").replace(", )", ")")
}

fn text_of_each<'a>(html: &'a str, start: &'a str, end: &'a str) -> impl Iterator<Item = String> {
    html.split(start).skip(1).map(move |rest| text(rest, end))
}

/// The text of `html` up to `end`, without its tags.
fn text(html: &str, end: &str) -> String {
    let mut pieces = html.split(end).next().unwrap_or(html).split('<');
    let first = pieces.next().unwrap_or_default();
    let text: String = [first].into_iter().chain(pieces.filter_map(|piece| Some(piece.split_once('>')?.1))).collect();
    text.replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&")
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::process::Command;

    const RELEASED: &str = "
        #[derive(Clone)] pub struct Open { pub a: u8, b: u8 }
        pub enum Closed { A, B }
        #[non_exhaustive] pub enum Growing { A, B(u8) }
        impl Open { pub fn method(&self, first: u8) -> u8 { first + self.b } }
        pub fn free(value: u32) {}";

    fn declarations(source: &str) -> Vec<String> {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("sample.rs"), source).unwrap();
        let mut rustdoc = Command::new("rustdoc");
        assert!(rustdoc.current_dir(&folder).args(["--edition=2024", "sample.rs"]).status().unwrap().success());
        let pages = fs::read_dir(folder.path().join("doc/sample")).unwrap();
        pages.flat_map(|page| super::on_page(&fs::read_to_string(page.unwrap().path()).unwrap())).collect()
    }

    #[test]
    fn a_declaration_goes_missing_exactly_when_a_user_could_break() {
        let promised = declarations(RELEASED);
        for (old, new, breaks) in [
            ("first", "renamed", false),
            ("B(u8)", "B(u8), C", false),
            ("b: u8", "b: u8, pub c: u8, d: u8", false),
            ("A, B }", "A, B, C }", true),
            ("B(u8)", "B(u16)", true),
            ("pub a", "a", true),
            ("#[derive(Clone)]", "", true),
            ("b: u8", "b: u8, not_send: *const u8", true),
            ("&self", "&mut self", true),
            ("u32", "u64", true),
        ] {
            let kept = declarations(&RELEASED.replace(old, new));
            assert_eq!(promised.iter().any(|promise| !kept.contains(promise)), breaks, "{old} to {new}");
        }
    }
}
