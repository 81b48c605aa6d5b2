import assert from "node:assert/strict";
import { createHash, createPrivateKey, generateKeyPairSync } from "node:crypto";
import { join } from "node:path";
import { signManifest } from "../../src/services/upgrade/manifest.ts";
import { installed, script, sharedBuild, VERSION, withoutPrivileges } from "../support/builds.ts";
import { assertOneError, ROOT, sandbox, sha256, waitFor } from "../support/cli.ts";
import { once } from "../support/media.ts";
import { assertKept, json } from "../support/promises.ts";
import { listFiles, scratchFolder } from "../support/scratch.ts";
import { tryTool } from "../support/tools.ts";

const NEW = "99.0.0";
const TARGET = Deno.build.target;
const site = scratchFolder();
/** Answers in the place of the release folder, by path. */
const faults = new Map();

const address = once(() => {
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen: () => {} }, async ({ url }) => {
    const { pathname } = new URL(url);
    if (faults.has(pathname)) return faults.get(pathname)();
    return await Deno.open(join(site, pathname)).then(
      (file) => new Response(file.readable),
      () => new Response(null, { status: 404 }),
    );
  });
  server.unref();
  return `http://127.0.0.1:${server.addr.port}`;
});

/** The shared build is on the channel stable, and a newer one, which knows the address, on beta. */
const newer = once(() => {
  const { path, key, publicKey } = sharedBuild();
  const output = join(scratchFolder(), "ffx");
  const settings = `--version ${NEW} --channel beta --release-url ${address()} --public-key ${publicKey}`;
  script("build", "--offline", settings, "-o", [output]);
  script("release", "--key", [key], "-o", [site, path, output]);
  return output;
});

function oldInstall() {
  newer();
  const box = installed(sharedBuild().path);
  box.env.FFX_RELEASE_URL = address();
  return box;
}

/** Serves the channel `trial`, whose one release is `content`. Gives that file's path on the server. */
function offer(content, { key = createPrivateKey(Deno.readTextFileSync(sharedBuild().key)), ...changes } = {}) {
  const sum = createHash("sha256").update(content).digest("hex");
  const releases = [{ version: NEW, target: TARGET, size: content.length, sha256: sum, ...changes }];
  const path = `/trial/${NEW}/ffx-${TARGET}`;
  faults.set("/trial/manifest.json", () => new Response(signManifest({ channel: "trial", releases }, key)));
  faults.set(path, () => new Response(content));
  return path;
}

const SOUND = `#!/bin/sh\necho ffx ${NEW}\n`;
const partial = (end) => () =>
  new Response(new ReadableStream({ start: (stream) => (stream.enqueue(Uint8Array.of(35, 33)), end(stream)) }));
const versionOf = async (box) => (await box.expect(0, "--version")).stdout.trim();

async function assertUntouched(box) {
  assert.deepEqual([listFiles(box.bin), sha256(box.program)], [["ffx"], sha256(sharedBuild().path)]);
  assert.equal(await versionOf(box), `ffx ${VERSION}`);
}

Deno.test("PROM-1 upgrade keeps its JSON", async () => {
  const box = oldInstall();
  const promises = Object.entries(json("services.json")).filter(([line]) => line.startsWith("upgrade"));
  assert.equal(promises.length, 4);
  for (const [line, promised] of promises) assertKept(await box.ffx(line, "--json"), promised, line);
});

Deno.test("PACK-9 PACK-10 an upgrade through a link swaps the file, stays on its channel, and can be rolled back", async () => {
  const box = oldInstall();
  assert.equal((await box.expect(0, "upgrade")).stdout, `ffx ${VERSION} (channel stable) is up to date\n`);
  assertOneError(await box.ffx("upgrade --rollback"), /no earlier version was kept/);
  for (const flag of ["--check", "--dry-run"]) {
    const { records } = await box.expect(0, "upgrade --branch beta --json", flag);
    assert.deepEqual(records, [{ path: box.program, from: VERSION, to: NEW, channel: "beta", status: "planned" }]);
  }
  await assertUntouched(box);

  Deno.symlinkSync(box.program, box.path("link"));
  const linked = sandbox({}, box.path("link"));
  linked.env.FFX_RELEASE_URL = `${address()}/`;
  assert.match((await linked.expect(0, "self-update --channel beta")).stdout, /^ffx 99\.0\.0 \(channel beta\) is inst/);
  assert.deepEqual([sha256(box.program), listFiles(box.bin)], [sha256(newer()), [".ffx.previous", "ffx"]]);
  delete box.env.FFX_RELEASE_URL;
  assert.equal((await box.expect(0, "upgrade")).stdout, `ffx ${NEW} (channel beta) is up to date\n`);

  await box.expect(0, "upgrade --rollback");
  assert.equal(await versionOf(box), `ffx ${VERSION}`);
  await box.expect(0, "upgrade --rollback");
  assert.equal(await versionOf(box), `ffx ${NEW}`);
});

Deno.test("PACK-11 an older version is installed only when it is named", async () => {
  const box = installed(newer());
  assertOneError(await box.ffx("upgrade --channel stable"), /older than this 99\.0\.0; use --to/);
  assertOneError(await box.ffx("upgrade --to 5.0.0"), /has no version 5\.0\.0 .*; use one of 99\.0\.0/);
  assert.equal(await versionOf(box), `ffx ${NEW}`);
  await box.expect(0, `upgrade --channel stable --to v${VERSION}`);
  assert.equal(await versionOf(box), `ffx ${VERSION}`);
});

Deno.test("PACK-11 a release that is not as signed, or does not run, leaves the old file working", async () => {
  const box = oldInstall();
  const beta = Deno.readTextFileSync(join(site, "beta/manifest.json"));
  const manifest = (text) => faults.set("/trial/manifest.json", () => new Response(text));
  const cases = [
    [/signature is invalid/, () => offer(SOUND, { key: generateKeyPairSync("ed25519").privateKey })],
    [/signature is invalid/, () => manifest(beta.replace('"beta"', '"trial"'))],
    [/is for channel beta, not trial/, () => manifest(beta)],
    [/not a release manifest/, () => manifest("<html>Sign in</html>")],
    [/checksum does not match the signed one/, () => offer(SOUND, { sha256: "0".repeat(64) })],
    [/download is incomplete/, () => faults.set(offer(SOUND), partial((stream) => stream.close()))],
    [/larger than it should be/, () => offer(SOUND, { size: 5 })],
    [/HTTP status 503/, () => faults.set(offer(SOUND), () => new Response(null, { status: 503 }))],
    [/has no release for/, () => offer(SOUND, { target: "another" })],
    [/does not run here/, () => offer(`${SOUND}exit 1\n`)],
    [/reports version 1\.0\.0/, () => offer(SOUND.replace(NEW, "1.0.0"))],
    [/no such file; check the release address and the channel/, () => faults.clear()],
  ];
  for (const [message, arrange] of cases) {
    arrange();
    assertOneError(await box.ffx("upgrade --channel trial"), message);
    assert.deepEqual(listFiles(box.bin), ["ffx"]);
  }
  await assertUntouched(box);
});

Deno.test("PACK-11 an upgrade shuts out a second one, and after an interruption or a kill the next one works", async () => {
  const box = oldInstall();
  for (const signal of ["SIGINT", "SIGKILL"]) {
    await assertUntouched(box);
    faults.set(offer(SOUND), partial(() => {}));
    const { child, result } = box.start("upgrade --channel trial");
    await waitFor(() => listFiles(box.bin).includes(".ffx.new"));
    assertOneError(await box.ffx("upgrade --channel trial"), /another upgrade is running/);
    child.kill(signal);
    assert.equal((await result).code, signal === "SIGINT" ? 130 : 137);
  }
  offer(SOUND);
  await box.expect(0, "upgrade --channel trial");
  assert.deepEqual([await versionOf(box), listFiles(box.bin)], [`ffx ${NEW}`, [".ffx.previous", "ffx"]]);
});

Deno.test("PACK-11 an unwritable folder leaves the old file working", async () => {
  const box = oldInstall();
  Deno.chmodSync(box.bin, 0o555);
  const result = await withoutPrivileges(box, "upgrade --channel beta");
  Deno.chmodSync(box.bin, 0o755);
  assertOneError(result, /my bin: the folder is not writable; /);
  await assertUntouched(box);
});

Deno.test("PACK-12 without an address, or in a checkout, upgrade says what to do", async () => {
  assertOneError(await installed(sharedBuild().path).ffx("upgrade"), /set FFX_RELEASE_URL, or "releaseUrl" in /);
  assertOneError(
    await sandbox({}, join(ROOT, "scripts/ffx")).ffx("upgrade"),
    /checkout; upgrade it there with git pull/,
  );
});

Deno.test("PACK-9 a release lists size and sum, and refuses a foreign key or other content for its version", () => {
  const output = newer();
  const { releases } = JSON.parse(Deno.readTextFileSync(join(site, "beta/manifest.json"))).manifest;
  assert.deepEqual(releases, [{
    version: NEW,
    target: TARGET,
    size: Deno.statSync(output).size,
    sha256: sha256(output),
  }]);

  const box = sandbox({ "ffx.json": `${output}.json` });
  box.write("ffx", "other content");
  script("release", "keygen", [box.path("other.pem")]);
  const release = (...args) => tryTool(join(ROOT, "scripts/release"), args, { cwd: box.folder }).stderr;
  assert.match(release("--key", "other.pem", "-o", site, "ffx"), /does not trust this key/);
  assert.match(release("--key", sharedBuild().key, "-o", site, "ffx"), /already released, with different content/);
  assert.match(release("keygen", "other.pem"), /a file or folder with that name already exists/);
  assert.equal(sha256(join(site, "beta", NEW, `ffx-${TARGET}`)), sha256(output));
});
