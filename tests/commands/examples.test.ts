/** Scripts from the manual, run as they stand there. */
import assert from "node:assert/strict";
import { dirname, join } from "node:path";
import { PROGRAM, ROOT, sandbox, sha256 } from "../support/cli.ts";
import { codecsOf, episode, generate, mkvmerged, picture, streamsOf, textFile, tone } from "../support/media.ts";
import { importHarbor, RETITLED } from "../support/rules.ts";
import { cuesFor, moved, sound, soundInput, srtOf, video } from "../support/timing.ts";
import { startTmdb } from "../support/tmdb.ts";

Deno.test("WATCH-7 the Sonarr script mends an import, leaves its seeding twin alone, and passes Sonarr's test", async () => {
  const [, script] = /```sh\n(#!\/bin\/sh\n.*?)```/s.exec(Deno.readTextFileSync(join(ROOT, "docs/unattended.md")));
  const box = sandbox({ "seeding.mkv": episode() });
  const imported = box.path("harbor.s01e01 - It's $5.mkv");
  Deno.linkSync(box.path("seeding.mkv"), imported);
  await importHarbor(box, RETITLED);
  const PATH = `${dirname(PROGRAM)}:${box.env.PATH}`;
  const run = async (variables) => (await box.spawn("sh", ["-c", script], { PATH, ...variables }).result).code;
  const importing = (path) => run({ sonarr_eventtype: "Download", sonarr_episodefile_path: path });
  assert.deepEqual([await run({ sonarr_eventtype: "Test" }), await importing(imported), await importing("gone.mkv")], [
    0,
    0,
    1,
  ]);
  const pack = [2, 3].map((number) => box.path(`harbor.s01e0${number} [*].mkv`));
  for (const path of pack) Deno.copyFileSync(episode(), path);
  assert.equal(await run({ sonarr_eventtype: "Download", sonarr_episodefile_paths: pack.join("|") }), 0);
  assert.match((await box.expect(0, "check", [imported, ...pack])).stderr, /^3 conform/);
  assert.equal(sha256(box.path("seeding.mkv")), sha256(episode()));
});

/** Types a guide's commands into `sh`, with the sandbox as the home folder. */
async function follow(name, box, after = () => {}) {
  const blocks = Deno.readTextFileSync(join(ROOT, `docs/guides/${name}.md`)).matchAll(/```sh\n(.*?)```/gs);
  const lines = [...blocks].flatMap(([, block]) => block.split("\n")).filter((line) => line.startsWith("ffx "));
  const env = { PATH: `${dirname(PROGRAM)}:${box.env.PATH}`, HOME: box.folder, FFX_HOME: box.home };
  for (const line of lines) {
    const result = await box.spawn("sh", ["-c", line.replace(/^ffx (init|history)/, "ffx --yes $1")], env).result;
    const leavesWork = /^ffx (check|sync) \S+$/.test(line) || (name === "play-on-tv" && line.endsWith("--fix"));
    assert.equal(result.code, leavesWork ? 1 : 0, `${line}\n${result.stdout}${result.stderr}`);
    after();
  }
}

Deno.test("PROJ-5 the guide to fixing tracks", async () => {
  const box = sandbox({ "media/a.mkv": episode(), "media/Anime/b.mkv": episode() });
  const counts = [];
  await follow("fix-tracks", box, () => counts.push(streamsOf(box.path("media/a.mkv")).length));
  assert.deepEqual(counts, [5, 5, 5, 5, 3, 5, 5]);
});

Deno.test("PROJ-5 the guide to filing downloads", async () => {
  const box = sandbox({ "downloads/Harbor.Lights.S01E02.720p.mkv": episode() });
  await using tmdb = startTmdb();
  Object.assign(box.env, tmdb.env);
  await follow("file-downloads", box);
  assert.match(box.list().join("\n"), /^downloads\/Harbor.*\ntv\/Harbor Lights.*\/Season 01\/.*S01E02 - Fog.mkv$/);
});

Deno.test("PROJ-5 the guides to playing on a TV and to saving space", async () => {
  const source = generate("mkv", picture(2, "160x120"), tone(2), "-c:v libx264 -qp 1 -pix_fmt yuv420p -c:a libvorbis");
  const dts = generate("mkv", picture(), tone(), "-pix_fmt yuv420p -ac 6 -c:a dca -strict -2");
  const [small, tv] = [source, dts].map((path) => sandbox({ "media/a.mkv": path }));
  await follow("make-it-smaller", small);
  assert.deepEqual([small.list(), codecsOf(small.path("media/a.mkv"))], [["media/a.mkv"], ["hevc", "vorbis"]]);
  await follow("play-on-tv", tv);
  assert.deepEqual(codecsOf(tv.path("media/a.mkv")), ["h264", "ac3", "dts"]);
});

Deno.test("PROJ-5 the guide to fixing subtitles", async () => {
  const subtitles = (shift) => textFile("srt", srtOf(moved(cuesFor(1, 100), (time) => time + shift)));
  const german = generate("mka", soundInput(sound(1, 100, 2)), "-c:a flac");
  const box = sandbox({
    "media/Ferry.mkv": video(sound(1, 100)),
    "media/Ferry.en.srt": subtitles(0),
    "media/Ferry.fr.srt": subtitles(4),
    "downloads/Ferry.German.mkv": mkvmerged("--language 0:de", [german], "--language 0:de", [subtitles(0)]),
  });
  await follow("fix-subtitles", box);
  assert.deepEqual(codecsOf(box.path("media/Ferry.mkv")), ["mpeg4", "flac", "flac", "subrip"]);
  assert.match((await box.expect(0, "sync media")).stderr, /3 in sync/);
});
