import assert from "node:assert/strict";
import { assertOneError, sandbox } from "../support/cli.ts";
import { episode, plainMp4, srt } from "../support/media.ts";
import { tool } from "../support/tools.ts";

async function harbor(files, ...patternOptions) {
  const box = sandbox(files);
  await box.expect(0, "show add 1 --year 2019 --name", ["Harbor: Lights"]);
  await box.expect(0, "pattern add 1 --from", [episode()], ...patternOptions);
  const matches = async (path = ".") =>
    (await box.ffx("inspect", [path])).records.map(({ match }) => match?.pattern ?? null);
  return { ...box, matches };
}

const REGEX = ["^harbor\\.(s\\d+e\\d+)"];

for (
  const line of [
    "rename . --layout jellyfin",
    "rename . -l hl",
    "convert . -v copy -o tv --replace",
    "check . --fix --rename",
  ]
) {
  Deno.test(`POL-11 after ${line}, a file stays under its pattern, also when that changes, and is not shifted again`, async () => {
    const box = await harbor({ "harbor.s01e01.mkv": episode() }, REGEX);
    await box.expect(0, "shift add --pattern 1 --season 1 --episode-offset 1");
    await box.expect(0, line);
    for (const change of ["--regex ^other\\.(e\\d+) --audio-title One", "--keep-audio de", "--audio-title Two"]) {
      await box.expect(0, "pattern set 1", change);
      const [{ match, numbering }] = (await box.expect(1, "check . --json")).records;
      assert.deepEqual([match.pattern, numbering.target.episodes], [1, [2]]);
      await box.expect(0, "check . --fix");
      await box.expect(0, "edit . -s", [`title=${change}`]);
    }
    assert.match((await box.expect(0, "check .")).stderr, /^1 conform/);
    assert.match((await box.expect(0, "check . --no-pattern")).stderr, /^0 conform/);
  });
}

Deno.test("POL-11 the pattern survives another program's rename or header edit, but does not pass to another release", async () => {
  const box = await harbor({
    "harbor.s01e01.mkv": episode(),
    "harbor.s01e02.mkv": episode(),
    "harbor.s01e03.mkv": episode(),
  }, REGEX);
  await box.expect(0, "rename . -l hl");
  Deno.renameSync(box.path("hl_S01E01.mkv"), box.path("a S01E01.mkv"));
  tool("mkvpropedit", ["-q", box.path("hl_S01E02.mkv"), "-s", "title=New"]);
  box.write("hl_S01E03.mkv", Deno.readFileSync(plainMp4()));
  assert.deepEqual(await box.matches(), [1, 1, null]);
});

Deno.test("POL-11 an output with imported subtitles is not put under a pattern that would remove them", async () => {
  const box = await harbor({ "harbor.s01e01.mkv": episode(), "subs/harbor.s01e01.fr.srt": srt() }, REGEX);
  await box.expect(0, "convert harbor.s01e01.mkv -v copy -o tv --subtitle-directory subs");
  assert.deepEqual(await box.matches("tv"), [null]);
});

Deno.test("POL-11 a pattern for any name covers the show's folder as Sonarr names it, and yields to a regex", async () => {
  const names = {
    "Harbor - Lights (2019) [tvdbid-7]/Season 01/Harbor Lights - S01E01 - Pilot WEBDL-1080p.mkv": 1,
    "Harbor Lights/Specials/S00E01.mkv": 1,
    "Harbor Lights/harbor.s01e02.mkv": 2,
    "Harbor Lights/Featurettes/Making of.mkv": null,
    "Harbor Lights (1987)/Season 1/S01E01.mkv": null,
    "Harbor Lights (2019) {tmdb-99}/S01E01.mkv": null,
    "Other/S01E01.mkv": null,
  };
  const box = await harbor(Object.fromEntries(Object.keys(names).map((name) => [name, episode()])), "--any-name");
  await box.expect(0, "pattern add 1 --from", [episode()], REGEX);
  for (const [name, pattern] of Object.entries(names)) assert.deepEqual(await box.matches(name), [pattern], name);
  assertOneError(await box.ffx("pattern add 1 --any-name --from", [episode()]), /only one pattern for any name/);
  await box.expect(0, "export rules.json");
  assert.deepEqual((await box.expect(0, "import rules.json --json")).records.map(({ action }) => action), [
    "unchanged",
  ]);
});
