import assert from "node:assert/strict";
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { setTimeout as delay } from "node:timers/promises";
import { readHeader } from "../../src/analyze/header.ts";
import { scanHeader } from "../../src/analyze/scan.ts";
import { findMedia } from "../../src/platform/files/find-media.ts";
import { FactCache } from "../../src/store/cache.ts";
import { sandbox } from "../support/cli.ts";
import { episode, generate, mkvmerged, picture, textFile, tone } from "../support/media.ts";
import { seededRandom } from "../support/random.ts";
import { listFiles } from "../support/scratch.ts";

Deno.test("SCAN-3 folders are listed ahead, and give each file once, in natural order", async () => {
  const box = sandbox();
  for (let show = 1; show <= 20; show++) {
    for (const name of ["a.mkv", "S2/e10.mp4", "S2/e2.mkv", "S10/.h.mkv", "S10/x.txt", "z.avi", "@eaDir/a.mkv"]) {
      box.write(`show${show}/${name}`, "x");
    }
  }
  for (
    const [link, to] of [["show3/loop", ""], ["show1/b", "show9/S2"], ["gone.mkv", "no"], ["l.mkv", "show1/a.mkv"]]
  ) {
    Deno.symlinkSync(box.path(to), box.path(link));
  }
  const found = (...paths) =>
    Array.fromAsync(findMedia(paths.map(box.path)), ({ path }) => path.slice(box.folder.length + 1));
  const show = (number) => ["a.mkv", "S2/e2.mkv", "S2/e10.mp4", "z.avi"].map((name) => `show${number}/${name}`);
  const others = (...skipped) =>
    Array.from({ length: 20 }, (_, at) => at + 1).filter((number) => !skipped.includes(number)).flatMap(show)
      .filter((path) => !path.startsWith("show9/S2"));
  const linked = ["show1/b/e2.mkv", "show1/b/e10.mp4"];
  assert.deepEqual(await found(""), ["gone.mkv", "l.mkv", ...others().toSpliced(1, 0, ...linked)]);
  assert.deepEqual(
    await found("show2/a.mkv", "show2", "missing", "show1/b", ""),
    [...show(2), "missing", ...linked, "gone.mkv", "l.mkv", ...others(2)],
  );
});

Deno.test("SCAN-3 a Matroska header is the same when it is read in blocks", async () => {
  const long = generate("mkv", picture(100), tone(100), "-g 5 -cluster_time_limit 500");
  const fonts = (count) => Array(count).fill(["--attach-file", textFile("ttf", new Uint8Array(30_000))]).flat();
  const files = [
    episode(),
    long,
    generate("mkv", ["-i", long], "-c copy -live 1 -cluster_time_limit 500"),
    mkvmerged(fonts(5), [long]),
    mkvmerged(fonts(80), [long]),
    textFile("mkv", Deno.readFileSync(long).subarray(0, 100_000)),
  ];
  for (const path of files) {
    assert.deepEqual(
      (await scanHeader(path, null, new AbortController().signal)).source,
      (await readHeader(path)).source,
    );
  }
});

const CHECK = "check . --json --keep-audio de";
const cacheOf = (box) => join(box.home, ".local/var/ffx/ffx.cache.db");

/** Only a file that has not changed for two seconds is cached. */
async function settledLibrary() {
  const box = sandbox({ "a.mkv": episode(), "b.avi": generate("avi", picture(), tone()) });
  await delay(2100);
  return box;
}

Deno.test("SCAN-4 an unchanged file is not read again, and a changed one is, even with its old time and size", async () => {
  const box = await settledLibrary();
  const { stdout } = await box.expect(1, CHECK, "--dry-run");
  await box.expect(1, CHECK, "--no-cache");
  assert.deepEqual(listFiles(box.home), []);
  assert.equal((await box.expect(1, CHECK)).stdout, stdout);

  box.env.FFX_FFPROBE = "/bin/false";
  assert.equal((await box.expect(1, CHECK)).stdout, stdout);
  await box.expect(2, CHECK, "--no-cache");

  const [{ mtime }, bytes] = [Deno.statSync(box.path("a.mkv")), box.read("a.mkv")];
  bytes.set(new TextEncoder().encode("Changed"), new TextDecoder("latin1").decode(bytes).indexOf("Deutsch"));
  box.write("a.mkv", bytes);
  Deno.utimeSync(box.path("a.mkv"), mtime, mtime);
  assert.match((await box.expect(1, "check a.mkv --audio-title A --audio-title B")).stdout, /"Changed" -> "B"/);
});

Deno.test("SCAN-5 a fix goes by the file, whatever the cache says", async () => {
  const box = await settledLibrary();
  const [before, line] = [box.snapshot(), "check a.mkv --keep-audio de,en"];
  await box.expect(0, line);
  {
    using cache = new FactCache(cacheOf(box), false);
    const entry = cache.get("header", box.path("a.mkv"));
    entry.media.tracks[1].language = "fr";
    cache.set("header", box.path("a.mkv"), entry);
  }
  await box.expect(1, line);
  await box.expect(0, line, "--fix");
  assert.deepEqual(box.snapshot(), before);
});

Deno.test("SCAN-5 a damaged, locked or unwritable cache changes no result", async () => {
  const box = await settledLibrary();
  const { stdout, stderr } = await box.expect(1, CHECK);
  const assertSame = async () => {
    const result = await box.expect(1, CHECK);
    assert.deepEqual([result.stdout, result.stderr], [stdout, stderr]);
  };
  const [whole, random] = [Deno.readFileSync(cacheOf(box)), seededRandom()];
  const otherLanguage = whole.slice();
  otherLanguage.set([0x64, 0x65], new TextDecoder("latin1").decode(whole).indexOf('"language":"en"') + 12);
  const scrambled = () => whole.map((byte) => random() < 0.003 ? random() * 256 : byte);
  for (
    const bytes of [otherLanguage, whole.subarray(0, 5000), new Uint8Array(0), ...Array.from({ length: 8 }, scrambled)]
  ) {
    Deno.writeFileSync(cacheOf(box), bytes);
    await assertSame();
  }

  Deno.writeTextFileSync(cacheOf(box), "no database".repeat(100));
  await assertSame();
  const database = new DatabaseSync(cacheOf(box));
  assert.equal(database.prepare("SELECT count(*) AS files FROM facts").get().files, 2, "it was built again");
  database.exec("BEGIN EXCLUSIVE");
  await assertSame();
  database.close();

  Deno.removeSync(cacheOf(box));
  Deno.mkdirSync(join(cacheOf(box), "x"), { recursive: true });
  await assertSame();
});
