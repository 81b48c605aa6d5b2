import assert from "node:assert/strict";
import { setTimeout as delay } from "node:timers/promises";
import fc from "fast-check";
import { sandbox, sha256 } from "../support/cli.ts";
import { episode, generate, mkvmerged, once, picture, srt, tone } from "../support/media.ts";
import { oldDatabase, query, versionIn } from "../support/old-database.ts";
import { tryTool, words } from "../support/tools.ts";
import { canMount, fill, smallDisk } from "../support/users.ts";

/** Kills in all; FFX_FAULT_ROUNDS=200 is the long run. */
const ROUNDS = Number(Deno.env.get("FFX_FAULT_ROUNDS") ?? 12);
const SEED = Number(Deno.env.get("FFX_FAULT_SEED") ?? 10);

const episodes = once(() =>
  Object.fromEntries([1, 2, 3, 4, 5, 6].flatMap((number) => [
    [`a.s01e0${number}.mkv`, mkvmerged(`--title ${number}`, [episode()])],
    [`a.s01e0${number}.de.srt`, srt()],
  ]))
);
const videos = (box) => box.list().filter((name) => /^[^.].*\.(mkv|mp4)$/.test(name));
const numberOf = (name) => /s01e(\d+)/i.exec(name)[1];

const forms = new Map();

/** What ffprobe finds in a file, down to each packet's checksum, with any complaint. */
function formOf(path) {
  const entries = "packet=stream_index,pts,data_hash:stream_tags=title,language:stream_disposition:format_tags=title";
  const [key, probe] = [
    sha256(path),
    () => tryTool("ffprobe", words(`-v warning -show_data_hash crc32 -show_entries ${entries}`, [path])),
  ];
  if (!forms.has(key)) forms.set(key, (({ stdout, stderr }) => stdout + stderr.replace(/ @ 0x\w+/g, ""))(probe()));
  return forms.get(key);
}

const stateOf = (box) => videos(box).map((name) => [name, formOf(box.path(name))]);

/** Every episode is there under a visible name, and no visible file is anything but an old or a new form. */
function assertWhole(box, before, after) {
  const present = stateOf(box);
  assert.deepEqual(
    [...new Set(present.map(([name]) => numberOf(name)))].sort(),
    before.map(([name]) => numberOf(name)).sort(),
  );
  for (const [name, form] of present) {
    assert.ok(
      [...before, ...after].some(([known, other]) => numberOf(known) === numberOf(name) && other === form),
      `${name} is damaged`,
    );
  }
}

const EDIT = `edit . -e track:a1 -s name=${"x".repeat(200)}`;
const FIX = "check . --fix --keep-audio de --rename -l x";
const SCENARIOS = [
  {
    name: "convert --replace",
    line: "convert . -v h264 -p ultrafast -j 1 -l x --replace",
    files: once(() => ({ "a.s01e01.mkv": episode(), "a.s01e02.mp4": generate("mp4", picture(), tone()) })),
  },
  { name: "check --fix", line: FIX },
  { name: "edit", line: EDIT },
  { name: "rename", line: "rename . --prefix p -o moved" },
  { name: "undo", line: "undo", first: FIX, mayHaveEnded: /nothing to undo/ },
];

async function prepared({ files = episodes, first }) {
  const box = sandbox(files());
  if (first) await box.expect(0, first);
  return box;
}

async function timed(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** Seeded moments between the end of ffx's start-up and the end of a run that was left in peace. */
async function moments(count, salt, wholeRun) {
  const startUp = Math.min(wholeRun / 2, await timed(() => sandbox().ffx("--version")));
  return fc.sample(fc.noBias(fc.integer({ min: 0, max: 1000 })), { seed: SEED + salt, numRuns: count })
    .map((share) => startUp + (wholeRun - startUp) * share / 1000);
}

async function killAfter(box, line, milliseconds) {
  const { child, result } = box.start(line);
  if (await Promise.race([result, delay(milliseconds, null)]) === null) {
    try {
      child.kill("SIGKILL");
    } catch {
      // It has just ended.
    }
  }
  return (await result).signal === "SIGKILL";
}

/** A run that ends before its kill proves nothing, so it is repeated with an earlier one. */
async function killed(prepare, line, moment) {
  for (let attempt = 0; attempt < 8; attempt++) {
    const box = await prepare();
    if (await killAfter(box, line, moment * 0.8 ** attempt)) return box;
  }
  assert.fail(`no kill landed in ffx ${line}`);
}

const share = (position) => Math.floor((ROUNDS + position) / (SCENARIOS.length + 1));

for (const [position, scenario] of SCENARIOS.entries()) {
  Deno.test(`SAFE-8 ${scenario.name}, killed at random moments, leaves every episode whole, and the next run finishes`, async () => {
    const reference = await prepared(scenario);
    const before = stateOf(reference);
    const wholeRun = await timed(() => reference.expect(0, scenario.line));
    const [after, names] = [stateOf(reference), reference.list().filter((name) => !name.startsWith(".ffx-trash"))];
    for (const moment of await moments(share(position + 1), position, wholeRun)) {
      const box = await killed(() => prepared(scenario), scenario.line, moment);
      assertWhole(box, before, after);
      const { code, stderr } = await box.ffx(scenario.line);
      assert.ok(code === 0 || scenario.mayHaveEnded?.test(stderr), stderr);
      assert.deepEqual([stateOf(box), box.list().filter((name) => !name.startsWith(".ffx-trash"))], [after, names]);
    }
  });
}

Deno.test("SAFE-8 a migration, killed at random moments, leaves a whole database, and the next run finishes", async () => {
  const line = "--database-file ffx.db --yes export";
  const reference = sandbox({ "ffx.db": oldDatabase() });
  let rules;
  const wholeRun = await timed(async () => rules = (await reference.expect(0, line)).stdout);
  for (const moment of await moments(share(0), SCENARIOS.length, wholeRun)) {
    const box = await killed(() => sandbox({ "ffx.db": oldDatabase() }), line, moment);
    assert.deepEqual(query(box.path("ffx.db"), "PRAGMA integrity_check"), [["ok"]]);
    assert.equal((await box.expect(0, line)).stdout, rules);
    // Version 4 is read as it is, so only a change takes the last step.
    await box.expect(0, "--database-file ffx.db policy set . --prefer-audio en");
    assert.deepEqual([versionIn(box.path("ffx.db")), versionIn(box.path("ffx.db.v2-to-v5.bak"))], ["5", "2"]);
  }
});

Deno.test({
  name: "SAFE-2 on a full file system every episode stays whole, and the next run with space finishes the job",
  // Mounting needs root.
  ignore: !canMount(),
  fn: async () => {
    const cover = `edit . --attachment-name a.mkv --add-attachment ${episode()}`;
    for (
      const scenario of [SCENARIOS[0], SCENARIOS[1], { line: cover }, { line: `--database-file state/ffx.db ${EDIT}` }]
    ) {
      const reference = await prepared(scenario);
      const before = stateOf(reference);
      await reference.expect(0, scenario.line);
      const box = sandbox();
      using _disk = smallDisk(box.folder, "2m");
      for (const [name, source] of Object.entries((scenario.files ?? episodes)())) {
        Deno.copyFileSync(source, box.path(name));
      }
      fill(box.path(".ballast"), 12_288);
      const { stderr } = await box.expect(2, scenario.line);
      assert.match(stderr, /the disk is full; free some space/);
      assertWhole(box, before, stateOf(reference));
      Deno.removeSync(box.path(".ballast"));
      await box.expect(0, scenario.line);
      assert.deepEqual(stateOf(box), stateOf(reference));
    }
  },
});
