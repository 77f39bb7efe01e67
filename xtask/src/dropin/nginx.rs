//! nginx serves gzip to curl on loopback. It gives zlib one pool, and logs an alert if that is too small.

use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::process::Child;
use std::time::Duration;

use anyhow::{Result, bail, ensure};

use super::lab::{Job, Lab, Zlib};

/// The levels that the folder `site` is served at, each under its number.
pub const LEVELS: [u8; 3] = [1, 6, 9];

/// One nginx process, which ends with this.
pub struct Server {
    job: Job,
    process: Child,
    port: u16,
}

impl Server {
    pub fn start(lab: &Lab, zlib: Zlib) -> Result<Self> {
        let port = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?.local_addr()?.port();
        let temporaries =
            ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map(|kind| format!("{kind}_temp_path .;"));
        let locations = LEVELS.map(|level| format!("location /{level}/ {{ gzip_comp_level {level}; alias site/; }}"));
        let settings = format!(
            "daemon off; master_process off; pid {port}.pid; error_log error.log warn; events {{}}\n\
             http {{ access_log off; {} gzip on; gzip_types *; gzip_min_length 1;\n\
             server {{ listen 127.0.0.1:{port}; {}\n\
             location /packed/ {{ gzip off; gzip_static always; gunzip on; alias site/; }} }} }}\n",
            temporaries.concat(),
            locations.concat()
        );
        lab.write(&format!("{port}.conf"), settings)?;
        let mut job =
            lab.server(zlib, "nginx").arg("-p").arg(lab.path("")).args(&format!("-e error.log -c {port}.conf"));
        let mut server = Self { process: job.spawn()?, job, port };
        for _ in 0..3000 {
            if let Some(status) = server.process.try_wait()? {
                bail!("nginx ended with {status}");
            } else if TcpStream::connect((Ipv4Addr::LOCALHOST, port)).is_ok() {
                server.job.check_loader()?;
                return Ok(server);
            }
            std::thread::sleep(Duration::from_millis(10));
        }
        bail!("nginx does not listen")
    }

    /// curl, set to fetch `path`.
    pub fn fetch(&self, lab: &Lab, zlib: Zlib, path: &str) -> Job {
        lab.command(zlib, &format!("curl -q -fsS --noproxy * http://127.0.0.1:{}/{path}", self.port))
    }

    pub fn expect_empty_log(&self, lab: &Lab) -> Result<()> {
        let log = lab.read("error.log")?;
        ensure!(log.is_empty(), "nginx logged:\n{}", String::from_utf8_lossy(&log));
        Ok(())
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

pub fn check(lab: &Lab) -> Result<()> {
    let data = lab.mixture(200_000);
    // nginx shrinks the window, the memory level and the pool to each reply's length.
    let lens = [1, 200, 700, 1700, 3800, 7900, 16_000, 30_000, data.len()];
    lens.iter().try_for_each(|&len| lab.write(&format!("site/{len}"), &data[..len]))?;
    let server = Server::start(lab, Zlib::Ours)?;
    // The first overrun only makes nginx size later pools for zlib-ng, so each length comes several times.
    for (level, len) in LEVELS.iter().flat_map(|level| lens.map(|len| (level, len))) {
        let path = &format!("{level}/{len}");
        lab.write("reply.gz", server.fetch(lab, Zlib::Stock, path).args("-H Accept-Encoding:gzip").run()?)?;
        ensure!(lab.stock("gzip -dc reply.gz").run()? == data[..len], "nginx served the wrong data for {path}");
        ensure!(server.fetch(lab, Zlib::Ours, path).arg("--compressed").run()? == data[..len], "curl misread {path}");
    }
    lab.write("site/all.gz", lab.read("reply.gz")?)?;
    ensure!(server.fetch(lab, Zlib::Stock, "packed/all").run()? == data, "nginx decompressed wrongly");
    server.expect_empty_log(lab)
}
