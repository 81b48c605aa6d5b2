import assert from "node:assert/strict";
import { join } from "node:path";
import { COMMANDS } from "../../src/commands/program/table.ts";
import { installed, sharedBuild, VERSION, withoutPrivileges } from "../support/builds.ts";
import { assertOneError, ROOT, waitFor } from "../support/cli.ts";
import { codecsOf, episode, plainMp4 } from "../support/media.ts";
import { listFiles, scratchFolder } from "../support/scratch.ts";
import { freePort, service, startRedis } from "../support/service.ts";
import { tool, tryTool } from "../support/tools.ts";

const BUILD = join(ROOT, "scripts/build");
const namesIn = (folder) => [...Deno.readDirSync(folder)].map(({ name }) => name).sort();

function newUser(files) {
  const box = installed(sharedBuild().path, files);
  delete box.env.XDG_CACHE_HOME;
  box.env.TMPDIR = scratchFolder();
  return { ...box, cache: join(box.home, ".cache/ffx") };
}

Deno.test("PACK-2 first runs at once share one folder, which is mended when a file goes missing", async () => {
  const box = newUser();
  const results = await Promise.all([box.ffx("--version"), box.ffx("--version")]);
  assert.deepEqual(results.map(({ stdout, stderr }) => stdout + stderr), Array(2).fill(`ffx ${VERSION}\n`));
  const [id, ...others] = namesIn(box.cache);
  assert.deepEqual([others, namesIn(join(box.cache, id)).includes(id)], [[], false]);

  const inode = () => Deno.statSync(join(box.cache, id, "deno")).ino;
  const first = inode();
  await box.expect(0, "convert --help");
  assert.equal(inode(), first);
  const chunk = namesIn(join(box.cache, id)).find((name) => name.startsWith("convert-"));
  Deno.removeSync(join(box.cache, id, chunk));
  await box.expect(0, "convert --help");
  assert.deepEqual(namesIn(box.cache), [id]);
});

Deno.test("PACK-3 unpacking removes old builds, but for the newest and any that is running", async () => {
  const box = newUser();
  for (const [day, name] of ["exe-running", "exe-old", "npm-1", ".new.killed", "exe-newest"].entries()) {
    Deno.mkdirSync(join(box.cache, name), { recursive: true });
    Deno.writeTextFileSync(join(box.cache, name, "main.js"), "");
    Deno.utimeSync(join(box.cache, name), day * 86_400, day * 86_400);
  }
  await using _running = new Deno.Command("tail", { args: ["-f", join(box.cache, "exe-running/main.js")] }).spawn();
  await box.expect(0, "--version");
  const kept = namesIn(box.cache).filter((name) => !/^exe-[\da-f]{16}$/.test(name));
  assert.deepEqual(kept, ["exe-newest", "exe-running", "npm-1"]);
});

Deno.test("PACK-4 with a read-only or unset HOME it runs from a private temporary folder, and else says why not", async () => {
  const box = newUser({ "a.mkv": episode() });
  Deno.chmodSync(box.home, 0o555);
  const { code, stdout, stderr } = await withoutPrivileges(box, "inspect a.mkv");
  assert.deepEqual([code, stderr, JSON.parse(stdout).tracks.length], [0, "", 5]);
  assert.equal(Deno.statSync(join(box.env.TMPDIR, `ffx-${Deno.uid()}`)).mode & 0o777, 0o700);
  const edit = await withoutPrivileges(box, "edit a.mkv --edit info --set title=T --database-file ffx.db");
  assert.equal(edit.code, 0, edit.stderr);
  delete box.env.HOME;
  await box.expect(0, "--version");
  box.env.TMPDIR = box.path("a.mkv");
  assertOneError(await box.ffx("--version"), /no cache folder .* set XDG_CACHE_HOME/);
});

Deno.test("PACK-2 a cut file says so, and leaves nothing in the cache", async () => {
  const box = newUser();
  Deno.truncateSync(box.program, 1 << 20);
  const { stderr } = await box.expect(2, "--version");
  assert.match(stderr, /ffx: error: cannot unpack into .* download ffx again\n$/);
  assert.deepEqual([namesIn(box.cache), listFiles(box.env.TMPDIR)], [[], []]);
});

Deno.test("PACK-5 arguments, stdin, signals and the exit code pass through", async () => {
  const name = `it's "$HOME" *.mp4`;
  const box = installed(sharedBuild().path, { [name]: plainMp4() });
  assert.equal((await box.expect(0, "inspect", [name])).records[0].path, name);
  await box.expect(2, "inspect", [""]);

  const rules = JSON.stringify({ version: 1, shows: [{ id: 7, name: "Piped" }] });
  tool("sh", ["-c", 'printf %s "$1" | "$0" import - --yes', box.program, rules], { env: box.env, clearEnv: true });
  assert.equal((await box.expect(0, "show list --json")).records[0].name, "Piped");

  box.wrapFfmpeg(`: >"$HOME/started"; exec sleep 60`);
  const { child, result } = box.start("convert", [name]);
  await waitFor(() => namesIn(box.home).includes("started"));
  child.kill("SIGTERM");
  assert.deepEqual([(await result).code, box.list()], [130, [name]]);
});

Deno.test("PACK-6 a project in the working folder has no effect", async () => {
  const box = installed(sharedBuild().path);
  for (const name of ["deno.json", "deno.lock", "package.json", "tsconfig.json", ".npmrc"]) box.write(name, "{ broken");
  box.write(".env", "FFX_FFPROBE=/nowhere");
  box.write("node_modules/commander/index.js", "throw 1");
  const before = box.snapshot();
  const { records, stderr } = await box.ffx("setup --check --json");
  assert.deepEqual([records.find(({ item }) => item === "ffprobe").status, stderr, box.snapshot()], ["ok", "", before]);
});

Deno.test("PACK-1 every chunk loads, whichever path needs it", async () => {
  const box = newUser();
  await box.expect(0, "--version");
  const app = join(box.cache, namesIn(box.cache)[0]);
  const chunks = namesIn(app).filter((name) => name.endsWith(".js") && name !== "main.js");
  const imports = chunks.map((name) => `import "./${name}";\n`).join("");
  Deno.writeTextFileSync(join(app, "all.js"), `${imports}console.log("loaded");`);
  assert.ok(chunks.length > COMMANDS.length);
  assert.equal(tool(join(app, "deno"), ["run", "-A", "--no-config", "--no-npm", "all.js"], { cwd: app }), "loaded\n");
});

Deno.test("QUEUE-10 a build holds the queue's code, and loads it only for the queue", async () => {
  const box = newUser({ "a.mp4": plainMp4() });
  const convert = "convert a.mp4 -v h264 -p ultrafast -o";
  await using redis = await startRedis();
  await using worker = service(box.program, ["worker", "--json", "--root", ".", "--queue", redis.url], {
    cwd: box.folder,
    env: box.env,
    clearEnv: true,
  });
  await worker.says(/ready for/);
  await box.expect(0, convert, "remote --queue", redis.url);
  await worker.stop("SIGTERM");
  assert.deepEqual([worker.records().length, codecsOf(box.path("remote/a.mkv"))], [1, ["h264", "opus"]]);

  const app = join(box.cache, namesIn(box.cache)[0]);
  for (const chunk of namesIn(app).filter((name) => name.endsWith(".js")).map((name) => join(app, name))) {
    const code = Deno.readTextFileSync(chunk);
    if (/node_modules\/(bullmq|ioredis)\//.test(code)) Deno.writeTextFileSync(chunk, `Deno.exit(77);${code}`);
  }
  await box.expect(0, convert, "local");
  await box.expect(77, convert, "again --queue", redis.url);
});

// With Deno itself for a runtime, the result cannot run, but nothing is downloaded and the graph is checked and embedded.
Deno.test("PACK-7 deno compile takes the whole module graph", () => {
  const output = join(scratchFolder(), "ffx");
  tool(BUILD, ["-o", output], { env: { DENORT_BIN: Deno.execPath() } });
  const marks = [...COMMANDS.map(({ name }) => `ffx ${name}`.replace(" repl", " ")), "CREATE TABLE shows", "geplant"];
  assert.deepEqual(marks.filter((mark) => tryTool("grep", ["-qF", mark, output], { env: { LC_ALL: "C" } }).code), []);
});

Deno.test("PACK-7 if deno compile cannot get its runtime, that is one line", () => {
  const folder = scratchFolder();
  const nowhere = `http://127.0.0.1:${freePort()}`;
  const env = {
    DENO_DIR: scratchFolder(),
    HTTPS_PROXY: nowhere,
    https_proxy: nowhere,
    NO_PROXY: "",
    no_proxy: "",
    RUST_BACKTRACE: "1",
  };
  const { code, stderr } = tryTool(BUILD, ["-o", join(folder, "ffx")], { env });
  assert.match(stderr, /^scripts\/build: deno compile failed [^\n]*use --offline\n$/);
  assert.deepEqual([code, listFiles(folder)], [2, []]);
});

Deno.test("PACK-19 a build has the licence of each package that it has code from", async () => {
  const box = installed(sharedBuild().path);
  const sections = (await box.expect(0, "version --licenses")).stdout.split(/^== /m).slice(1);
  const { dependencies } = JSON.parse(Deno.readTextFileSync(join(ROOT, "package.json")));
  // esbuild only makes the bundle, and msgpackr is a dependency of a dependency.
  for (const name of ["ffx", "msgpackr", ...Object.keys(dependencies).filter((name) => name !== "esbuild")]) {
    assert.match(
      sections.find((text) => text.startsWith(`${name} `)) ?? "",
      /Permission|Apache License|Redistribution/,
      name,
    );
  }
});

Deno.test("PACK-7 a build with bad settings is refused before it starts", () => {
  const folder = scratchFolder();
  const cases = {
    "--target sparc": /Allowed choices are/,
    "--public-key abc": /not an Ed25519 key/,
    "--release-url releases": /not a web address/,
    "--version 1": /such as 1\.2\.0/,
  };
  for (const [options, message] of Object.entries(cases)) {
    const { code, stderr } = tryTool(BUILD, ["--offline", "-o", join(folder, "ffx"), ...options.split(" ")]);
    assert.notEqual(code, 0);
    assert.match(stderr, message);
  }
  assert.deepEqual(listFiles(folder), []);
});
