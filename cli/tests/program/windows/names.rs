//! Unicode, long paths, wildcards, and the names that Windows keeps for itself.

use flate2::GzBuilder;

use crate::sandbox::{Sandbox, gunzip, gzip, gzip_with};

#[test]
fn a_name_in_any_script_comes_back_and_is_stored_as_utf8() {
    for name in ["Q3 report (final).csv", "données.txt", "日本語.log", "🙂", "-rf", "it's %x% & [y]", "Ωmega"] {
        let sandbox = Sandbox::new();
        assert!(sandbox.write(name, "data").command("gzip --").arg(name).status().unwrap().success(), "{name}");
        let file = sandbox.read(format!("{name}.gz"));
        assert!(file[10..].starts_with(name.as_bytes()), "{name}");
        assert!(sandbox.text("gzip -l *.gz").ends_with(&format!(" {name}\n")), "{name}");
        std::fs::rename(sandbox.path(format!("{name}.gz")), sandbox.path("z.GZ")).unwrap();
        sandbox.ok("gunzip -N z.GZ");
        assert_eq!((&*sandbox.names(), &*sandbox.read(name)), (name, &b"data"[..]));
    }
}

#[test]
fn paths_may_be_longer_than_260_characters() {
    let sandbox = Sandbox::new();
    let relative = vec!["n".repeat(100); 4].join("\\");
    let absolute = sandbox.write(&relative, "data").path(&relative).display().to_string();
    for path in [relative.replace('\\', "/"), format!(r"\\?\{absolute}"), absolute, relative.clone()] {
        assert!(sandbox.command("gzip").arg(&path).status().unwrap().success(), "{path}");
        assert_eq!(gunzip(&sandbox.read(format!("{relative}.gz"))), b"data");
        assert!(
            sandbox.command("gunzip --synchronous").arg(format!("{path}.g?")).status().unwrap().success(),
            "{path}"
        );
        assert!(!sandbox.path(format!("{relative}.gz")).exists());
    }
    sandbox.ok("gzip -rk . && gunzip -rf .");
    assert_eq!(sandbox.read(relative), b"data");
}

#[test]
fn a_name_with_no_room_for_the_suffix_is_shortened() {
    let (sandbox, name) = (Sandbox::new(), "n".repeat(254));
    sandbox.write(&name, "data").says("gzip n*", 0, "compressed to");
    sandbox.ok("gunzip -N n*");
    assert_eq!(sandbox.names(), name);
    sandbox.write("f.gz", gzip_with(GzBuilder::new().filename([b'x'; 3000]), b"data"));
    sandbox.says("gunzip -N f.gz", 1, "File name too long");
    assert_eq!(sandbox.names(), format!("f.gz {name}"));
}

#[test]
fn wildcards_take_the_names_that_they_spell_and_no_others() {
    let sandbox = Sandbox::new();
    for name in ["b.htm", "A.HTM", "longer.html", ".dot.htm", "plain", "-", "d1/x.log", "d2/x.log", "d3/y.log"] {
        sandbox.write(name, format!("{name} "));
    }
    for (patterns, expected) in [
        ("*.htm", "A.HTM b.htm "),
        ("?", "- "),
        (".*.htm pl*n", ".dot.htm plain "),
        (r"d?\x.log .\d*/y.*", "d1/x.log d2/x.log d3/y.log "),
        (r"-r *\", "d1/x.log d2/x.log d3/y.log "),
        ("-r *.*", "- A.HTM b.htm d1/x.log d2/x.log d3/y.log longer.html plain "),
    ] {
        assert_eq!(sandbox.text(&format!("zcat -f {patterns}")), expected);
    }
    sandbox.says("gzip *.none *.htm", 1, "*.none: no file matches");
    sandbox.says("gunzip *.none", 1, "*.none: no file matches");
    assert_eq!(sandbox.names(), "- .dot.htm A.HTM.gz b.htm.gz d1 d2 d3 longer.html plain");
}

#[test]
fn a_stored_name_gives_an_ordinary_file_beside_the_input() {
    let cases: [(&[u8], &str); 10] = [
        (br"..\out", "out"),
        (br"C:\Windows\out", "out"),
        (b"C:out", "C_out"),
        (b"f.gz:stream", "f.gz_stream"),
        (b"NUL", "_NUL"),
        (b"con", "_con"),
        (b"f.gz.", "f.gz_"),
        (b".. ", ".._"),
        (b"a<b>\"c\"|?*", "a_b__c____"),
        (b"caf\xe9\x9b", "café_"),
    ];
    for (stored, expected) in cases {
        let sandbox = Sandbox::new();
        sandbox.write("f.gz", gzip_with(GzBuilder::new().filename(stored), b"data")).ok("gunzip -Nf f.gz");
        assert_eq!((&*sandbox.names(), &*sandbox.read(expected)), (expected, &b"data"[..]));
    }
}

#[test]
fn the_output_is_no_device_no_stream_and_no_other_spelling_of_the_input() {
    let sandbox = Sandbox::new();
    let file = gzip_with(GzBuilder::new().filename("X.GZ"), b"data");
    sandbox.write("x.gz", &file).write("nul-gz", gzip(b"data")).write("a", "data");
    sandbox.says("gunzip -f nul-gz", 1, "the name of a device");
    // As `a:gz` it would be a path on drive A.
    sandbox.says(r"gzip -f -S :gz .\a", 1, "the name of a stream");
    sandbox.says("gzip -f -S . a", 1, "the same file");
    sandbox.says("gunzip -Nf x.gz", 1, "the same file");
    assert_eq!(sandbox.names(), "a nul-gz x.gz");
    assert!(sandbox.read("x.gz") == file && sandbox.read("a") == b"data");
}
