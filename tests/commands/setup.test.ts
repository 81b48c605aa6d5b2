import assert from "node:assert/strict";
import { join } from "node:path";
import { pathWithout } from "../support/builds.ts";
import { ROOT, sandbox, sha256 } from "../support/cli.ts";
import { once } from "../support/media.ts";
import { oldDatabase, versionIn } from "../support/old-database.ts";
import { listFiles } from "../support/scratch.ts";
import { tryTool } from "../support/tools.ts";

const byItem = ({ records }) => Object.fromEntries(records.map((record) => [record.item, record]));
const withoutCpulimit = once(() => pathWithout("cpulimit", "apt-get", "sudo"));

Deno.test("PACK-13 setup --check and a dry run report everything and create nothing", async () => {
  const box = sandbox();
  const found = byItem(await box.expect(0, "setup --check --json"));
  assert.deepEqual(Object.values(found).map(({ item, status }) => `${item} ${status}`), [
    ...["ffmpeg", "ffprobe", ...["vp9", "av1", "h264", "hevc", "opus"].map((name) => `encoder ${name}`), "cpulimit"]
      .map((item) => `${item} ok`),
    ...["configuration optional", "database ok", "TMDB key optional"],
  ]);
  assert.match(found.ffprobe.detail, /\d+\.\d+/);
  assert.match(found["TMDB key"].remedy, /TMDB_API_KEY/);
  assert.match((await box.expect(0, "setup --dry-run")).stderr, /would create .*ffx\.json/);
  assert.deepEqual([...Deno.readDirSync(box.home), ...box.list()], []);
});

Deno.test("PACK-13 whatever is missing or broken gets its remedy, and exit code 1", async () => {
  const box = sandbox({ "ffx.db": oldDatabase() });
  const before = box.snapshot();
  box.configure({ encoders: { odd: ["-c:v", "no_such_encoder"] } });
  box.env.FFX_FFPROBE = join(box.home, "nowhere/ffprobe");
  const found = byItem(await box.expect(1, "setup --check --json --database-file ffx.db --yes"));
  assert.match(found.ffprobe.remedy, /FFX_FFPROBE/);
  assert.match(found["encoder odd"].remedy, /an ffmpeg with no_such_encoder/);
  assert.match(`${found.database.detail} ${found.database.remedy}`, /^version 2, not 5.* migrates it/);
  assert.deepEqual(box.snapshot(), before);

  delete box.env.FFX_FFPROBE;
  box.write("broken.json", "{");
  const { stdout } = await box.expect(1, "setup --config broken.json");
  assert.match(stdout, /^ok +ffmpeg[^]*^missing +configuration +\S*broken\.json: line 1/m);
  assert.equal(Deno.readTextFileSync(box.path("broken.json")), "{");
});

Deno.test("PACK-14 setup writes a valid starter configuration and the folders, and never overwrites", async () => {
  const box = sandbox();
  await box.expect(0, "configure_workstation");
  assert.deepEqual(listFiles(box.home), [".local/etc/ffx.json"]);
  for (const folder of ["ffx", "log"]) assert.ok(Deno.statSync(join(box.home, ".local/var", folder)).isDirectory);
  assert.equal((await box.expect(0, "setup")).stderr, "");
  box.configure({ language: "de" });
  const own = sha256(join(box.home, ".local/etc/ffx.json"));
  await box.expect(0, "setup --yes");
  assert.equal(sha256(join(box.home, ".local/etc/ffx.json")), own);
});

Deno.test("PACK-14 setup installs and migrates only with consent", async () => {
  const box = sandbox({ "ffx.db": oldDatabase() });
  const standIn = (name, text) => Deno.writeTextFileSync(box.path(name), `#!/bin/sh\n${text}\n`, { mode: 0o755 });
  box.env.PATH = `${box.folder}:${withoutCpulimit()}`;
  assert.match((await box.expect(1, "setup")).stderr, /install cpulimit with your package manager/);

  standIn("sudo", 'shift; exec "$@"');
  standIn("apt-get", '[ "$1" != install ] || { echo "$*" >asked; ln -s /bin/true cpulimit; }');
  const { stderr } = await box.expect(1, "setup --database-file ffx.db");
  assert.match(stderr, /use --yes to run .*apt-get install .* cpulimit\n.*use --yes to migrate/);
  await box.expect(1, "setup --database-file ffx.db --yes --dry-run");
  assert.deepEqual([box.list(), versionIn(box.path("ffx.db"))], [["apt-get", "ffx.db", "sudo"], "2"]);

  await box.expect(0, "setup --database-file ffx.db --yes");
  assert.equal(Deno.readTextFileSync(box.path("asked")), "install -y --no-install-recommends cpulimit\n");
  assert.equal(versionIn(box.path("ffx.db")), "5");
});

Deno.test("PACK-18 the demo names a missing ffmpeg, without apt-get and after one that left it off the PATH", () => {
  const box = sandbox();
  const bare = pathWithout("ffmpeg", "apt-get", "sudo");
  Deno.writeTextFileSync(box.path("apt-get"), "#!/bin/sh\n", { mode: 0o755 });
  for (const PATH of [bare, `${box.path(".")}:${bare}`]) {
    const { code, stderr } = tryTool(join(ROOT, "scripts/demo"), [box.path("demo")], { env: { PATH } });
    assert.equal(code, 2, stderr);
    assert.match(stderr.trim().split("\n").at(-1), /^ffx: .* ffmpeg\b/);
  }
});
