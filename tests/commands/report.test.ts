import assert from "node:assert/strict";
import { openPage } from "../support/browser.ts";
import { assertOneError, sandbox } from "../support/cli.ts";
import { generate, once, picture, tone } from "../support/media.ts";

const video = (seconds, options, extension = "mkv") => generate(extension, picture(seconds), tone(seconds), options);
const ENGLISH = "-metadata:s:a:0 language=eng -disposition:a:0 default";
const TWO = "-map 0 -map 1 -map 1 -metadata:s:a:1 language=fre";
const usual = once(() => video(4, ENGLISH));
const SEASON = "tv/Harbor Lights (2019)/Season 1/Harbor Lights - S01";
const MARKUP = `films/<img src=x onerror=alert(1)> <!-- & $& "é".mkv`;

const files = once(() => ({
  [`${SEASON}E01.mkv`]: usual(),
  [`${SEASON}E02-E03.mkv`]: video(8, ENGLISH),
  [`${SEASON}E05.mkv`]: usual(),
  [`${SEASON}E05 720p.mp4`]: video(4, ENGLISH, "mp4"),
  [`${SEASON}E05-sample.mkv`]: video(1, ENGLISH),
  [`${SEASON}E06.mkv`]: video(1, ENGLISH),
  [`${SEASON}E07.mkv`]: video(4, `${TWO} ${ENGLISH} -disposition:a:1 default`),
  "tv/Harbor Lights (2019)/Specials/Harbor Lights - S00E01.mkv": usual(),
  "tv/Harbor Lights (2019)/Specials/Harbor Lights - S00E04.mkv": usual(),
  "downloads/Low.Tide.S01E01.mkv": usual(),
  "downloads/Old.Pier.S01E01.part1.mkv": usual(),
  "downloads/Old.Pier.S01E01.part2.mkv": usual(),
  "films/Blade Runner 2049 (2017).mkv": video(4, "-disposition:a 0"),
  [MARKUP]: video(4, [
    ...`${TWO} ${ENGLISH}`.split(" "),
    "-metadata:s:a:1",
    "title=</script><script>alert(2)</script>",
  ]),
}));

async function library() {
  const box = sandbox(files());
  box.write(`${SEASON}E08.mkv`, "not a video");
  await box.expect(0, "policy set . --keep-audio en,und");
  return box;
}

const reportOf = async (box) => (await box.expect(0, "report . --json")).records[0];

Deno.test("SCAN-8 the report adds a library up and finds each problem", async () => {
  const box = await library();
  const [before, report] = [box.snapshot(), await reportOf(box)];
  assert.deepEqual([report.files, report.bytes], [
    15,
    box.list().reduce((sum, name) => sum + box.read(name).length, 0),
  ]);
  const counts = (shares) => Object.fromEntries(shares.map(({ name, files }) => [name, files]));
  assert.deepEqual(counts(report.shows), { "Harbor Lights (2019)": 9, "Old Pier": 2, "Low Tide": 1 });
  assert.deepEqual([report.codecs, report.resolutions, report.audioLanguages].map(counts), [{ h264: 14 }, { SD: 14 }, {
    eng: 13,
    fre: 2,
    und: 1,
  }]);
  const found = Object.entries(report.details).map((
    [name, { items }],
  ) => [name, items.map(({ path }) => path.replace(SEASON, ""))]);
  assert.deepEqual(Object.fromEntries(found), {
    "unreadable": ["E08.mkv"],
    "missing-episodes": ["tv/Harbor Lights (2019)/Season 1"],
    "duplicate-episodes": ["E05.mkv"],
    "unusual-length": ["E06.mkv"],
    "unusual-tracks": ["E07.mkv"],
    "no-default-audio": ["films/Blade Runner 2049 (2017).mkv"],
    "several-defaults": ["E07.mkv"],
    "untagged-tracks": ["films/Blade Runner 2049 (2017).mkv"],
    "differs-from-rules": [MARKUP, "E07.mkv"],
  });
  assert.equal(report.details["missing-episodes"].items[0].detail, "Harbor Lights (2019) S01E04");
  assert.deepEqual(report.problems, Object.fromEntries(found.map(([name, items]) => [name, items.length])));
  assert.ok(report.reclaimableBytes > 0);
  const { stdout } = await box.expect(0, "report .");
  assert.match(stdout, /Size by show\n {2}Harbor Lights \(2019\) +[\d.]+ kB █{24}\n/);
  for (const { fix } of Object.values(report.details)) assert.ok(stdout.includes(`${fix}\n`), fix);
  assert.deepEqual(box.snapshot(), before);
});

Deno.test("SCAN-8 the commands in the report fix their problems, and damage that verify found is listed", async () => {
  const box = await library();
  Deno.removeSync(box.path(`${SEASON}E08.mkv`));
  const { details } = await reportOf(box);
  for (const name of ["no-default-audio", "differs-from-rules"]) {
    await box.expect(0, details[name].fix.replace("ffx ", ""));
  }
  const fixed = await reportOf(box);
  assert.deepEqual(Object.keys(fixed.problems), [
    "missing-episodes",
    "duplicate-episodes",
    "unusual-length",
    "untagged-tracks",
  ]);
  assert.equal(fixed.reclaimableBytes, 0);

  box.write("a.mkv", Deno.readFileSync(usual()).fill(7, 20_000, 20_010));
  assert.equal((await reportOf(box)).problems.damaged, undefined);
  await box.expect(1, "verify a.mkv --quick");
  assert.match((await reportOf(box)).details.damaged.items[0].detail, /checksum is wrong|damaged at/);
  box.write("a.mkv", Deno.readFileSync(usual()));
  assert.equal((await reportOf(box)).problems.damaged, undefined);
});

Deno.test("SCAN-8 neither a season pack in a show's folder nor numbered movies make episodes missing", async () => {
  const names = [
    "Low Tide (2020)/Low.Tide.S01.720p/Low.Tide.S01E01.mkv",
    "Low Tide (2020)/Season 1/Low.Tide.S01E02.mkv",
    "Low Tide (2020)/Low.Tide.S01.720p/Low.Tide.S01E03.mkv",
    "Movies/Saga Episode 1 - The Start (1999).mkv",
    "Movies/Saga Episode 4 - The Middle (1977).mkv",
  ];
  const box = sandbox(Object.fromEntries(names.map((name) => [name, usual()])));
  assert.equal((await box.expect(0, "report . --json")).records[0].problems["missing-episodes"] ?? 0, 0);
  Deno.removeSync(box.path(names[1]));
  assert.equal((await box.expect(0, "report . --json")).records[0].problems["missing-episodes"], 1);
});

Deno.test("SCAN-9 --html overwrites only an earlier report, and a dry run writes none", async () => {
  const box = sandbox({ "a.mkv": usual() });
  const before = box.snapshot();
  assertOneError(await box.ffx("report . --html a.mkv"), /not an earlier report/);
  await box.expect(2, "report missing --html r.html");
  await box.expect(0, "report . --html r.html --dry-run");
  assert.deepEqual(box.snapshot(), before);
  for (const language of ["en", "de"]) await box.expect(0, "report . --html r.html --language", language);
  assert.match(new TextDecoder().decode(box.read("r.html")), /<html lang="de">/);
});

Deno.test({
  name: "SCAN-9 the page works in Chromium at a phone's width and in dark mode, loads nothing, and shows names as text",
  sanitizeOps: false,
  sanitizeResources: false,
  fn: async () => {
    const box = await library();
    for (let number = 1; number <= 120; number++) {
      box.write(`more/Film ${number} (2001).mkv`, Deno.readFileSync(usual()));
    }
    await box.expect(0, "report . --html r.html");
    await using opened = await openPage(box.path("r.html"), {
      viewport: { width: 360, height: 700 },
      colorScheme: "dark",
    });
    const { page, requests, errors } = opened;
    const [paths, cells] = [
      () => page.locator("td.path").allTextContents(),
      page.locator(".season", { hasText: "S01" }).first().locator(".cell"),
    ];
    assert.deepEqual(
      await cells.evaluateAll((all) => all.map((cell) => cell.classList[1])),
      "ok ok ok missing review review review broken".split(" "),
    );
    assert.equal(await page.evaluate("document.documentElement.scrollWidth"), 360);
    assert.equal(await page.evaluate("getComputedStyle(document.body).backgroundColor"), "rgb(20, 23, 28)");

    assert.equal((await paths()).length, 100);
    await page.locator(".more:visible").click();
    assert.equal((await paths()).length, 135);
    await page.getByRole("button", { name: "Size" }).click();
    assert.equal((await paths())[0], `${SEASON}E08.mkv`);
    await page.getByRole("button", { name: "Size" }).click();
    assert.equal((await paths())[0], `${SEASON}E02-E03.mkv`);
    await cells.nth(4).click();
    assert.deepEqual((await paths()).map((path) => path.replace(SEASON, "")).sort(), [
      "E05 720p.mp4",
      "E05-sample.mkv",
      "E05.mkv",
    ]);
    await page.getByRole("searchbox").fill('ONERROR "e"');
    assert.deepEqual(await paths(), [MARKUP]);
    assert.match(await page.locator("tbody").textContent(), /<\/script><script>alert\(2\)/);
    await page.getByRole("searchbox").fill("");
    await page.getByRole("combobox").selectOption({ label: "several default tracks" });
    assert.deepEqual(await paths(), [`${SEASON}E07.mkv`]);
    assert.deepEqual([await page.locator("img").count(), errors, requests], [0, [], [`file://${box.path("r.html")}`]]);
  },
});

Deno.test("SCAN-8 a healthy file that the rules cannot place is an error of the rules, and not unreadable", async () => {
  const box = sandbox({ "fog.s01e01.mkv": usual() });
  for (const [id, regex] of [[7, "fog"], [8, "s01"]]) {
    await box.expect(0, `show add ${id} --name Show${id}`);
    await box.expect(0, `pattern add ${id} ${regex} --from fog.s01e01.mkv`);
  }
  const { records: [{ problems }], stderr } = await box.expect(2, "report . --json");
  assert.match(stderr, /pattern/);
  assert.equal(problems.unreadable ?? 0, 0);
});

Deno.test("SCAN-8 two shows in one season folder stay two, and an unreadable episode is not missing too", async () => {
  const names = ["Low.Tide.S02E01", "Old.Pier.S02E01", "harbor.s02e01", "harbor.s02e03"];
  const box = sandbox(Object.fromEntries(names.map((name) => [`downloads/Season 2/${name}.mkv`, usual()])));
  box.write("downloads/Season 2/harbor.s02e02.mkv", "not a video");
  await box.expect(0, "show add 7 --name Seaside");
  await box.expect(0, "pattern add 7 ^harbor --from", ["downloads/Season 2/harbor.s02e01.mkv"]);
  const { problems } = await reportOf(box);
  assert.deepEqual(Object.keys(problems).filter((name) => problems[name] > 0), ["unreadable"]);
});
