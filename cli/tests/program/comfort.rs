//! The help, the man page, the completions, and what is shown on a terminal.

use crate::sandbox::{Sandbox, gunzip, have, text};

#[test]
fn every_example_in_the_help_works() {
    if !have(&["tar"]) || !cfg!(target_os = "linux") {
        return;
    }
    let sandbox = Sandbox::new();
    for name in ["notes.txt", "logs/a", "src/a", "calls.vcf", "log"] {
        sandbox.write(name, text(1, 1000));
    }
    sandbox.write("big", vec![0; 3 << 20]).ok("hyflate log big");
    let help = sandbox.text("hyflate --help");
    assert!(help.lines().all(|line| line.len() <= 80), "{help}");
    let examples =
        Vec::from_iter(help.split_once("Examples:\n").unwrap().1.lines().take_while(|line| !line.is_empty()));
    assert!(examples.len() > 5);
    for example in examples {
        sandbox.ok(&example.trim().split("  ").next().unwrap().replace("less", "cat"));
    }
}

#[test]
fn the_man_page_and_the_completions_have_every_option_of_the_help() {
    let sandbox = Sandbox::new();
    let help = sandbox.text("hyflate --help");
    let options = help.lines().filter_map(|line| line.get(6..)?.strip_prefix("--")?.split(' ').next());
    let options = Vec::from_iter(options);
    assert!(options.len() > 25);
    for document in ["man", "bash", "elvish", "fish", "powershell", "zsh"] {
        let text = sandbox.text(&format!("hyflate --generate {document}")).replace("\\-", "-");
        for option in &options {
            assert!(
                text.contains(&format!("--{option}")) || text.contains(&format!("-l {option}")),
                "{document}: {option}"
            );
        }
    }
    if have(&["bash"]) {
        let complete = "source <(hyflate --generate bash); COMP_WORDS=(hyflate --rsy); COMP_CWORD=1; \
                        _hyflate hyflate --rsy hyflate; echo $COMPREPLY";
        assert_eq!(sandbox.text(&format!("bash -c '{complete}'")), "--rsyncable\n");
    }
}

#[test]
fn verbose_lines_have_gzips_form() {
    let sandbox = Sandbox::new();
    sandbox.write("a", [b'a'; 100_000]);
    sandbox.says("hyflate -v a", 0, "a:\t 99.9% -- replaced with a.gz\n");
    sandbox.says("hyflate -tv a.gz", 0, "a.gz:\t OK\n");
    sandbox.says("hyflate -dkv a.gz", 0, "a.gz:\t 99.9% -- created a\n");
}

/// Runs `script` on a terminal of its own, and gives what appeared there.
fn on_terminal(sandbox: &Sandbox, script: &str) -> String {
    sandbox.write("job", format!("stty cols 80 rows 24; {script}"));
    String::from_utf8_lossy(&sandbox.run("TERM=xterm script -qc 'sh job' /dev/null").stdout).into()
}

#[test]
fn compressed_data_is_kept_off_the_terminal() {
    if !have(&["script"]) || !cfg!(target_os = "linux") {
        return;
    }
    let sandbox = Sandbox::new();
    sandbox.write("a", "data");
    assert!(on_terminal(&sandbox, "hyflate <a; echo status $?").contains("not written to a terminal"));
    assert!(on_terminal(&sandbox, "hyflate -d; echo status $?").contains("not read from a terminal"));
    assert!(on_terminal(&sandbox, "hyflate -fc a").contains('\x1f'));
}

#[test]
fn only_long_work_on_a_terminal_shows_progress() {
    if !have(&["script"]) || !cfg!(target_os = "linux") {
        return;
    }
    let sandbox = Sandbox::new();
    // More than a pipe holds, so that the program has started before the pause does.
    let data = text(1, 200_000);
    sandbox.write("a", &data);
    let slowly = "(cat a; sleep 1.2; cat a; sleep 0.1; cat a) | hyflate";
    let script = format!("{slowly} -q >quiet.gz & {slowly} 2>log >logged.gz & wait; echo middle; {slowly} >shown.gz");
    let shown = on_terminal(&sandbox, &script);
    let bar = shown.strip_prefix("middle\r\n").unwrap_or_else(|| panic!("{shown:?}"));
    assert!(bar.contains("KiB read") && bar.ends_with("\x1b[2K"), "{bar:?}");
    assert!(sandbox.read("log").is_empty() && gunzip(&sandbox.read("shown.gz")) == data.repeat(3));
}
