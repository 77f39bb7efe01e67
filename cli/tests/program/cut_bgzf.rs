//! BGZF that was cut between two blocks, which only its missing end block shows.

use crate::sandbox::{Sandbox, text};

const WARNING: &str = "the BGZF end block is missing";
const END_BLOCK_LEN: usize = 28;

#[test]
fn the_data_is_delivered_with_a_warning_and_the_input_stays() {
    let (sandbox, data) = (Sandbox::new(), text(1, 1_000_000));
    let whole = sandbox.write("a", &data).ok("hyflate -1 --bgzf <a; rm a");
    sandbox.write("a.gz", &whole[..whole.len() - END_BLOCK_LEN]);
    for job in ["-t a.gz", "-l a.gz", "--range 999990: a.gz", "--index a.gz", "--range 999990:11 a.gz"] {
        sandbox.says(&format!("hyflate {job}"), 2, WARNING);
    }
    assert!(sandbox.ok("hyflate --range 0:10 a.gz; rm a.gz.gzi") == data[..10]);
    for threads in [1, 3] {
        assert!(sandbox.says(&format!("cat a.gz | zcat -p{threads}"), 2, WARNING).stdout == data);
        sandbox.says(&format!("gunzip -f -p{threads} a.gz"), 2, "not removed");
        assert!(sandbox.names() == "a a.gz" && sandbox.read("a") == data);
    }
    sandbox.write("a.gz", whole).ok("hyflate -t a.gz; hyflate --index a.gz; rm a.gz.gzi; gunzip -f a.gz");
    assert_eq!(sandbox.names(), "a");
}
