//! The built files themselves: exports, machine code, headers, the static library and the installation.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::{Result, ensure};

use super::lab::Lab;
use crate::libz::{self, SONAME, exports};

const RELEASED_SYMBOLS: &str = include_str!("../../../capi/released-symbols.txt");

pub fn check(lab: &Lab) -> Result<()> {
    let ours = lab.library.join(SONAME);
    compare_exports(lab, &ours)?;
    compile_header(lab)?;
    compare_offsets(lab)?;
    compare_calls(lab)?;
    contain_panic(lab)?;
    if cfg!(target_arch = "x86_64") { refuse_high_byte_stores(lab, &ours) } else { Ok(()) }
}

/// Every call fits a thread with 16 KiB of stack. The library picks its tier by the CPU, so the lower tiers get
/// emulated ones.
pub fn check_stack(lab: &Lab) -> Result<()> {
    /// An x86-64 with AVX2 and no AVX-512, and one with neither.
    const EMULATORS: [&str; 2] = ["qemu-x86_64 -cpu max", "qemu-x86_64 -cpu Nehalem"];

    lab.write("stack.c", include_str!("stack.c"))?;
    lab.write("data", lab.mixture(20_000))?;
    lab.stock("cc -O1 -Wall -pthread -o stack stack.c -lz").run()?;
    for emulator in EMULATORS.into_iter().filter(|_| cfg!(target_arch = "x86_64")).chain([""]) {
        lab.ours(emulator).arg("./stack").input("data")?.run()?;
    }
    Ok(())
}

/// Each symbol with its version, and each version node.
fn exported(lab: &Lab, library: &Path) -> Result<BTreeSet<String>> {
    let table = lab.stock("nm --dynamic --defined-only --with-symbol-versions").arg(library).text()?;
    Ok(table.lines().filter_map(|line| line.split(' ').next_back()).map(String::from).collect())
}

fn compare_exports(lab: &Lab, ours: &Path) -> Result<()> {
    let system = lab.stock("cc").arg(format!("-print-file-name={SONAME}")).text()?;
    let (system, exported) = (exported(lab, Path::new(system.trim()))?, exported(lab, ours)?);
    let is_later = |name: &&String| name.split_once("ZLIB_").is_some_and(|(_, version)| exports::is_later(version));
    let (later, missing): (Vec<_>, Vec<_>) = system.difference(&exported).partition(is_later);
    ensure!(missing.is_empty(), "the system's zlib exports {missing:?}, and ours does not");
    if !later.is_empty() {
        println!("note: the system's zlib is later than ours, and adds {later:?}");
    }
    let released = RELEASED_SYMBOLS.lines().filter(|line| !line.starts_with('#'));
    let lost: Vec<_> = released.filter(|&name| !exported.contains(name)).collect();
    ensure!(lost.is_empty(), "{lost:?} were released, and are no longer exported");
    let is_zlibs = |name: &str| {
        name.starts_with("ZLIB_") || exports::symbols().any(|symbol| name.split('@').next() == Some(symbol))
    };
    ensure!(exported.iter().all(|name| is_zlibs(name)), "the library exports more than zlib's symbols");
    let archive = lab.stock("nm --extern-only --defined-only --just-symbols").arg(lab.library.join("libz.a")).text()?;
    let leaked: Vec<_> =
        archive.lines().filter(|name| !(is_zlibs(name) || name.is_empty() || name.ends_with(':'))).collect();
    ensure!(leaked.is_empty(), "libz.a also defines {leaked:?}");
    let dynamic = lab.stock("readelf --dynamic").arg(ours).text()?;
    ensure!(dynamic.contains(&format!("soname: [{SONAME}]")) && !dynamic.contains("libgcc"), "unexpected: {dynamic}");
    Ok(())
}

fn refuse_high_byte_stores(lab: &Lab, ours: &Path) -> Result<()> {
    let listing = lab.stock("objdump --disassemble --demangle --no-show-raw-insn").arg(ours).text()?;
    for function in listing.split("\n\n") {
        let title = function.lines().next().unwrap_or_default();
        // The rest is the Rust runtime, which touches no data.
        let is_ours = title.contains("hyflate") || exports::symbols().any(|name| title.contains(&format!("<{name}")));
        let stores: Vec<_> = function.lines().filter(|line| testkit::stores_high_byte(line)).collect();
        ensure!(!is_ours || stores.is_empty(), "{title} stores from a high-byte register: {stores:?}");
    }
    Ok(())
}

/// The header declares every symbol, in old and new C and with each choice of offsets.
fn compile_header(lab: &Lab) -> Result<()> {
    let uses: String = exports::symbols().map(|symbol| format!("(any){symbol},\n")).collect();
    lab.write("all.c", format!("#include <zlib.h>\ntypedef void (*any)(void);\nany all[] = {{\n{uses}0}};\n"))?;
    lab.write("none.c", "#include <zlib.h>\n")?;
    for options in [
        "all.c -std=c89 -D_LARGEFILE64_SOURCE",
        "all.c -std=c17 -D_FILE_OFFSET_BITS=64 -DZLIB_CONST",
        "all.c -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64",
        "none.c",
    ] {
        lab.stock("cc -fsyntax-only -Wall -Wextra -pedantic -Werror -I").arg(lab.library).args(options).run()?;
    }
    Ok(())
}

/// Code that uses offsets compiles to the same with our header as with the system's: to the same widths, and to calls of
/// the same symbols. On x86-64, that is also tried for 32 bits, where the large-file macros matter.
fn compare_offsets(lab: &Lab) -> Result<()> {
    lab.write("offsets.c", include_str!("offsets.c"))?;
    let machines: &[&str] = if cfg!(target_arch = "x86_64") { &["-m64", "-m32"] } else { &[""] };
    let macros = ["", "-D_LARGEFILE64_SOURCE", "-D_FILE_OFFSET_BITS=64", "-D_GNU_SOURCE -D_FILE_OFFSET_BITS=64"];
    for options in machines.iter().flat_map(|machine| macros.map(|macros| format!("{machine} {macros}"))) {
        let compile = || lab.stock("cc -O1 -S -o - offsets.c").args(&options);
        let (expected, found) = (compile().text()?, compile().arg("-I").arg(lab.library).text()?);
        ensure!(found == expected, "with {options}, zlib's header gives\n{expected}and ours\n{found}");
    }
    Ok(())
}

/// One program gives the same answers on stock zlib, on ours without being rebuilt, and linked with our archive.
fn compare_calls(lab: &Lab) -> Result<()> {
    lab.write("calls.c", include_str!("calls.c"))?;
    lab.stock("cc -O1 -Wall -pthread -o shared calls.c -lz").run()?;
    let expected = lab.stock("./shared").text()?;
    let found = lab.ours("./shared").text()?;
    ensure!(found == expected, "zlib says\n{expected}and ours\n{found}");

    libz::install(lab.library, &lab.path("prefix"))?;
    let flags =
        lab.stock("pkg-config --static --cflags --libs zlib").env("PKG_CONFIG_PATH", lab.path("prefix/lib/pkgconfig"));
    let flags = flags.text()?;
    ensure!(flags.contains("prefix/lib"), "pkg-config does not name the installation: {flags}");
    lab.stock("cc -O1 -Wall -pthread -o static calls.c").args(&flags.replace("-lz", "-l:libz.a")).run()?;
    let found = lab.stock("./static").text()?;
    ensure!(found == expected, "zlib says\n{expected}and libz.a\n{found}");
    Ok(())
}

/// Only the built library has its own unwinder and `unwind.c`, so the crate's tests cannot show this.
fn contain_panic(lab: &Lab) -> Result<()> {
    lab.write("panic.c", include_str!("panic.c"))?;
    lab.stock("cc -Wall -o panic panic.c -lz").run()?;
    let report = lab.ours("./panic").text()?;
    ensure!(report == "-1 <fd:0>: internal error", "a panic gave: {report}");
    Ok(())
}
