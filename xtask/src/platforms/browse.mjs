// `node browse.mjs PAGE INPUT MODULE PROFILE` opens the example page in headless Chromium, has it compress INPUT and
// decompress the result and a damaged copy, and checks what it offers. PROFILE is an empty folder for Chromium.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { gunzipSync } from "node:zlib";

const [page, input, module] = process.argv.slice(2, 5).map((path) => readFileSync(path));

// Runs in the browser, and uses the page as a person would.
async function drive() {
  const page = document.querySelector("iframe").contentDocument;
  const [picker, status, link] = ["input", "output", "a"].map((tag) => page.querySelector(tag));
  async function choose(name, bytes) {
    const transfer = new DataTransfer();
    transfer.items.add(new File([new Uint8Array(bytes)], name));
    picker.files = transfer.files;
    picker.dispatchEvent(new Event("change"));
    while (!status.value) await new Promise((resume) => setTimeout(resume, 10));
    const offered = link.hidden ? null : [...new Uint8Array(await (await fetch(link.href)).arrayBuffer())];
    return { status: status.value, name: link.download, bytes: offered };
  }
  const packed = await choose("input", await (await fetch("input")).arrayBuffer());
  const results = [packed, await choose(packed.name, packed.bytes), await choose("cut.gz", packed.bytes.slice(0, -9))];
  await fetch("results", { method: "POST", body: JSON.stringify(results) });
}

const files = {
  "/": ["text/html", `<script>${drive}</script><iframe src="index.html" onload="drive()"></iframe>`],
  "/index.html": ["text/html", page],
  "/hyflate_web.wasm": ["application/wasm", module],
  "/input": ["text/plain", input],
};
const server = createServer(async (request, response) => {
  if (request.method === "POST") server.emit("results", await json(request));
  const [type, body] = files[request.url] ?? ["text/plain", ""];
  response.writeHead(200, { "content-type": type }).end(body);
});
await once(server.listen(0, "127.0.0.1"), "listening");

// Chromium's sandbox does not start for root. Nothing but this server can be reached.
const options = ["--headless", "--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"];
options.push("--no-proxy-server", `--user-data-dir=${process.argv[5]}`, ...(process.getuid() === 0 ? ["--no-sandbox"] : []));
const browser = spawn("chromium", [...options, `http://127.0.0.1:${server.address().port}/`], { stdio: "ignore" });
try {
  const [[packed, unpacked, cut]] = await once(server, "results", { signal: AbortSignal.timeout(90_000) });
  assert.deepEqual([packed.name, gunzipSync(Buffer.from(packed.bytes))], ["input.gz", input]);
  assert.deepEqual([unpacked.name, Buffer.from(unpacked.bytes)], ["input", input]);
  assert.equal(cut.bytes, null);
  console.log(`In Chromium: ${packed.status}; ${unpacked.status}; ${cut.status}`);
} finally {
  browser.kill();
  await once(browser, "exit");
  server.close().closeAllConnections();
}
