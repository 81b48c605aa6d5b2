/** Runs only through `scripts/test-system arm64` or `windows`, which provide qemu or Wine. */
import assert from "node:assert/strict";
import { join } from "node:path";
import { script, VERSION } from "../support/builds.ts";
import { assertOneError, ROOT, sandbox, sha256, waitFor } from "../support/cli.ts";
import { episode, once, streamsOf } from "../support/media.ts";
import { listFiles, scratchFolder } from "../support/scratch.ts";
import { service } from "../support/service.ts";
import { tool, words } from "../support/tools.ts";

const SYSTEM = Deno.env.get("FFX_TEST_SYSTEM");
const TARGET = { arm64: "aarch64-unknown-linux-gnu", windows: "x86_64-pc-windows-msvc" }[SYSTEM];
const IS_WINDOWS = SYSTEM === "windows";
const onWindows = { ignore: !IS_WINDOWS };

const key = once(() => {
  const path = join(scratchFolder(), "key.pem");
  return { path, publicKey: script("release", "keygen", [path]) };
});

function build(version) {
  const output = join(scratchFolder(), "ffx");
  script("build", `--offline --target ${TARGET} --version ${version} --public-key ${key().publicKey} -o`, [output]);
  return output;
}
const current = once(() => build(VERSION));

const prefix = once(() => {
  const WINEPREFIX = scratchFolder();
  const options = { cwd: WINEPREFIX, env: { WINEPREFIX, WINEDEBUG: "-all" }, stdout: "null", stderr: "null" };
  const run = (program, ...args) => new Deno.Command(program, { ...options, args }).spawn().status;
  globalThis.addEventListener(
    "unload",
    () => new Deno.Command("wineserver", { ...options, args: ["-k"] }).outputSync(),
  );
  // Wine's services would otherwise start with the first command, and keep its pipes open.
  return run("wineserver", "-p").then(() => run("wine", "wineboot")).then(() => WINEPREFIX);
});

/** The build, alone in `box.bin`. On Windows, the working folder is also the drive `box.drive`. */
let drives = 0;
async function installed(files = {}) {
  const bin = join(scratchFolder(), "my bin");
  const program = join(bin, IS_WINDOWS ? "ffx.exe" : "ffx");
  Deno.mkdirSync(bin);
  Deno.copyFileSync(current(), program);
  const launcher = IS_WINDOWS ? join(scratchFolder(), "ffx") : program;
  const box = { ...sandbox(files, launcher), bin, program, launcher, drive: `${"EFGHIJKLMNOP"[drives++]}:` };
  box.service = (...parts) => service(launcher, words(...parts), { cwd: box.folder, env: box.env, clearEnv: true });
  if (!IS_WINDOWS) return box;
  Deno.writeTextFileSync(launcher, `#!/bin/sh\nexec wine "${program}" "$@"\n`, { mode: 0o755 });
  Object.assign(box.env, { WINEPREFIX: await prefix(), WINEDEBUG: "-all", FFX_HOME: `Z:${box.home}` });
  Deno.symlinkSync(box.folder, join(box.env.WINEPREFIX, "dosdevices", box.drive.toLowerCase()));
  return box;
}

const languagesOf = (path) => streamsOf(path).slice(1).map(({ tags }) => tags.language);

Deno.test("PACK-20 it upgrades and rolls back while another ffx is running", { ignore: !TARGET }, async () => {
  const [box, site, newer] = [await installed(), scratchFolder(), build("99.0.0")];
  script("release", "--key", [key().path], "-o", [site, current(), newer]);
  await using server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen: () => {} },
    async ({ url }) => new Response((await Deno.open(join(site, new URL(url).pathname))).readable),
  );
  box.env.FFX_RELEASE_URL = `http://127.0.0.1:${server.addr.port}`;
  assert.equal((await box.expect(0, "version --json")).records[0].target, TARGET);
  await using watch = box.service("watch . --fix --prefer-audio de --settle 0 --rescan 1");
  await watch.says(/watching/);
  for (const [line, wanted] of [["upgrade", newer], ["upgrade --rollback", current()], ["upgrade", newer]]) {
    await box.expect(0, line);
    assert.equal(sha256(box.program), sha256(wanted), line);
  }
  assert.equal((await box.expect(0, "--version")).stdout, "ffx 99.0.0\n");
  box.write("a.mkv", Deno.readFileSync(episode()));
  await watch.says(/a\.mkv/);
  await waitFor(() => streamsOf(box.path("a.mkv"))[2].disposition.default === 1, "the old ffx's fix");
  await watch.stop("SIGKILL");
  await box.expect(0, "upgrade --rollback");
  assert.equal(listFiles(box.bin).length, 2, `${listFiles(box.bin)}`);
});

Deno.test(
  "PACK-21 the main job works with drive letters and backslashes, in the folders of Windows",
  onWindows,
  async () => {
    const name = "Shows/Tom & 100% Jérôme ^!/a.mkv";
    const box = await installed({ [name]: episode(), "Shows/b.mkv": episode() });
    delete box.env.FFX_HOME;
    const [before, shows] = [box.snapshot(), `${box.drive}\\Shows`];
    await box.expect(0, "policy set", [`${shows.toLowerCase()}\\`], "--keep-audio de,und --prefer-audio de");
    await box.expect(1, "check", [shows]);
    await box.expect(0, "edit", [`${box.drive}\\${name.replaceAll("/", "\\")}`], "--set", ['title=Say "hi" \\']);
    await box.expect(0, "check --fix", [`${box.drive}/Shows`]);
    assert.deepEqual(languagesOf(box.path(name)), ["ger", "eng", "ger"]);
    assert.equal((await box.expect(0, "inspect", [`${shows}\\Tom & 100% Jérôme ^!`])).records[0].title, 'Say "hi" \\');
    await box.expect(0, "check", [shows]);
    assert.equal((await box.expect(0, "report --json", [shows])).records[0].files, 2);
    await box.expect(0, "undo");
    await box.expect(0, "undo");
    assert.deepEqual(box.snapshot(), before);

    await box.expect(1, "setup");
    const own = listFiles(join(box.env.WINEPREFIX, "drive_c/users/root/AppData")).filter((path) =>
      !/\bcache\//.test(path)
    );
    for (const path of ["Roaming/ffx/ffx.json", "Local/ffx/ffx.db", "Local/ffx/logs/ffx.log"]) {
      assert.ok(
        own.includes(path),
        `${own}`,
      );
    }
  },
);

Deno.test("PACK-21 a rename avoids reserved names, and extract, mux and a purge work", onWindows, async () => {
  const box = await installed({ "in/a.s01e01.mkv": episode() });
  await box.expect(0, "show add 7 --name CON");
  await box.expect(0, "rename in --show 7 --no-tmdb --layout jellyfin -o", [`${box.drive}\\tv`]);
  await box.expect(0, "show add 8 --name", ['Aux. What? A: "B" <C>|D*.']);
  await box.expect(0, "rename tv --show 8 --no-tmdb --layout plex --copy -o plex");
  assert.equal(box.list().length, 2);
  for (const part of box.list().flatMap((path) => path.split("/"))) {
    assert.doesNotMatch(part, /^(con|aux)(\.|$)|[<>:"|?*]|[. ]$/i);
  }
  const file = box.list()[0].replaceAll("/", "\\");
  await box.expect(0, "extract", [file], "tracks", [`3:${box.drive}\\out\\a.srt`]);
  await box.expect(0, "mux -o out\\b.mkv", [file], "--language 0:fr out\\a.srt");
  assert.deepEqual(languagesOf(box.path("out/b.mkv")), ["eng", "ger", "eng", "ger", "fre"]);
  await box.expect(0, "check out --fix --keep-audio en");
  await box.expect(0, "history purge --yes");
  assert.deepEqual(box.list().filter((path) => path.startsWith("out")), ["out/a.srt", "out/b.mkv"]);
  assertOneError(await box.ffx("mux -o out\\nul.mkv", [file]), /reserved/);
  assertOneError(await box.ffx("convert out -o more"), /ffmpeg/);
});

Deno.test("PACK-21 a file that a player holds open fails and stays, and the others are fixed", onWindows, async () => {
  const box = await installed({ "a.mkv": episode(), "b.mkv": episode() });
  const deno = join(scratchFolder(), "deno.exe");
  Deno.copyFileSync(join(ROOT, `node_modules/.cache/runtimes/${TARGET}-${Deno.version.deno}`), deno);
  // As most players do, it lets others only read the file.
  const hold = `const { symbols } = Deno.dlopen("kernel32.dll", {
      CreateFileA: { parameters: ["buffer", "u32", "u32", "pointer", "u32", "u32", "pointer"], result: "i64" } });
    console.log(symbols.CreateFileA(new TextEncoder().encode("a.mkv\\0"), 0x80000000, 1, null, 3, 0, null) > 0);
    setInterval(() => {}, 1000);`;
  await using player = service("wine", [deno, "eval", hold], {
    cwd: box.folder,
    env: { ...box.env, DENO_DIR: `Z:${box.home}` },
  });
  await player.says(/true/);
  for (const line of ["check . --fix --prefer-audio de", "check . --fix --keep-audio de"]) {
    const { records } = await box.expect(2, line, "--json");
    const [held, free] = records.sort((a, b) => a.source.localeCompare(b.source));
    assert.deepEqual([held.status, free.status], ["failed", "done"]);
    assert.match(held.error, /another program has the file open/);
  }
  assert.match(
    (await box.expect(2, "rename a.mkv --prefix x --episode 1")).stderr,
    /another program has the file open/,
  );
  assert.deepEqual([sha256(box.path("a.mkv")), box.list().filter((name) => !name.endsWith("b.mkv"))], [
    sha256(episode()),
    ["a.mkv"],
  ]);
  await player.stop("SIGKILL");
  await box.expect(0, "check . --fix --keep-audio de");
});

Deno.test("PACK-21 Ctrl-C in a console ends a run cleanly", onWindows, async () => {
  const box = await installed(Object.fromEntries(Array.from({ length: 300 }, (_, at) => [`${at}.mkv`, episode()])));
  const before = box.snapshot();
  const tmux = (...args) => tool("tmux", ["-S", join(box.home, "tmux"), ...args], { cwd: box.folder, env: box.env });
  tmux("-f", "/dev/null", "new-session", "-d", "-x", "200", "bash", "--norc");
  try {
    tmux("send-keys", `${box.launcher} check . --fix --keep-audio de; echo ended with $?`, "Enter");
    await waitFor(() => [...Deno.readDirSync(box.folder)].some(({ name }) => name === ".ffx-trash"), "the first fix");
    tmux("send-keys", "C-c");
    await waitFor(() => /ended with \d/.test(tmux("capture-pane", "-p")), "the end");
    assert.match(tmux("capture-pane", "-p"), /interrupted[^]*ended with 130/);
  } finally {
    tmux("kill-server");
  }
  assert.deepEqual(box.list().filter((name) => name.includes(".ffx-work")), []);
  await box.expect(0, "undo");
  assert.deepEqual(box.snapshot(), before);
});

Deno.test(
  "PACK-21 the shell takes a backslash as part of a path, and import reads standard input",
  onWindows,
  async () => {
    const box = await installed({ "my tv/a.mkv": episode() });
    const piped = (text, line) =>
      box.spawn("sh", ["-c", `printf '%s\\n' "$1" | "$0" ${line}`, box.launcher, text]).result;
    assert.match((await piped(`inspect "${box.drive}\\my tv\\"\\a.mkv`, "")).stdout, /subrip/);
    await piped(JSON.stringify({ shows: [{ id: 7, name: "Fog" }] }), "import -");
    assert.match((await box.expect(0, "show list")).stdout, /Fog/);
  },
);

Deno.test("PACK-2 PACK-21 ffx.exe replaces a damaged cache, and says so if it is cut short", onWindows, async () => {
  const box = await installed();
  await box.expect(0, "--version");
  const cache = join(box.env.WINEPREFIX, "drive_c/users/root/AppData/Local/ffx/cache");
  const breakCache = () =>
    listFiles(cache).filter((name) => /^exe-\w+\/convert-/.test(name)).forEach((name) =>
      Deno.removeSync(join(cache, name))
    );
  breakCache();
  await Promise.all([box.expect(0, "convert --help"), box.expect(0, "convert --help")]);
  breakCache();
  Deno.truncateSync(box.program, 1 << 20);
  assert.match((await box.expect(2, "--version")).stderr, /^ffx: error: cannot unpack into .* download ffx again\s*$/);
});
