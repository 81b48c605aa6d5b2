import assert from "node:assert/strict";
import { setTimeout as delay } from "node:timers/promises";
import { assertOneError, sandbox, waitFor } from "../support/cli.ts";
import { episode, generate, picture, plainMp4 } from "../support/media.ts";
import { importHarbor, RETITLED } from "../support/rules.ts";
import { scratchFolder } from "../support/scratch.ts";
import { ffxService } from "../support/service.ts";
import { identify } from "../support/tools.ts";

const bytes = () => Deno.readFileSync(plainMp4());
const reported = (watch) => watch.records().map(({ source, status }) => `${source} ${status}`).sort();

/** Lets a later file go through, which shows that everything before it has had its turn. */
async function marker(box, watch, name) {
  box.write(`in/${name}.mp4`, bytes());
  await watch.says(new RegExp(`in/${name}.mp4`));
}

Deno.test("WATCH-1 it converts what is there and what arrives in new folders, but no partial download and no output", async () => {
  const box = sandbox({ "in/a.mp4": plainMp4() });
  await using watch = ffxService(box, "watch in -v copy --settle 0.2 --json");
  await watch.says(/a\.mkv/);
  for (const name of ["new/deep/b.mp4", "c.mp4.part", "d.part.mp4", "e.mp4", "e.mp4.aria2", "_UNPACK_x/f.mp4"]) {
    box.write(`in/${name}`, bytes());
  }
  await watch.says(/b\.mkv/);
  await marker(box, watch, "g");
  assert.deepEqual(reported(watch), ["in/a.mp4 done", "in/g.mp4 done", "in/new/deep/b.mp4 done"]);
  Deno.renameSync(box.path("in/c.mp4.part"), box.path("in/c.mp4"));
  Deno.removeSync(box.path("in/e.mp4.aria2"));
  await Promise.all([watch.says(/c\.mkv/), watch.says(/e\.mkv/)]);
  assert.equal(await watch.stop("SIGTERM"), 0);
});

Deno.test("WATCH-2 it waits until a file has stopped growing", async () => {
  const box = sandbox({ "in/.keep": plainMp4() });
  await using watch = ffxService(box, "watch in -v copy --settle 2 --json");
  await watch.says(/watching in/);
  for (let part = 1; part <= 30; part++) {
    box.write("in/a.mp4", bytes().subarray(0, bytes().length * part / 30));
    await delay(100);
  }
  await watch.says(/a\.mp4/);
  assert.deepEqual(reported(watch), ["in/a.mp4 done"]);
});

Deno.test("WATCH-3 a rescan finds what sent no event", async () => {
  const [box, outside] = [sandbox({ "in/.keep": plainMp4() }), scratchFolder()];
  Deno.symlinkSync(`${outside}/a.mp4`, box.path("in/a.mp4"));
  await using watch = ffxService(box, "watch in -v copy --settle 0 --rescan 0.5 --json");
  await watch.says(/watching in/);
  await marker(box, watch, "b");
  await delay(1500);
  Deno.copyFileSync(plainMp4(), `${outside}/a.mp4`);
  await watch.says(/"target":"in\/a\.mkv","route":"remux","status":"done"/);
});

Deno.test("WATCH-4 a file that failed is tried again only when it changes", async () => {
  const box = sandbox();
  box.write("in/a.mp4", "broken");
  await using watch = ffxService(box, "watch in -v copy --settle 0 --rescan 0.2 --json");
  await watch.says(/a\.mp4/);
  await marker(box, watch, "b");
  await marker(box, watch, "c");
  assert.deepEqual(reported(watch), ["in/a.mp4 failed", "in/b.mp4 done", "in/c.mp4 done"]);
  box.write("in/a.mp4", bytes());
  await watch.says(/a\.mkv/);
});

Deno.test("WATCH-5 with --fix it picks up changed rules", async () => {
  const box = sandbox({ "in/harbor.s01e01.mkv": episode() });
  assertOneError(await box.ffx("watch in --fix -q 20"), /--quality cannot be used with --fix/);
  await using watch = ffxService(box, "watch in --fix --settle 0 --json");
  await watch.says(/"status":"unchanged"/);
  await importHarbor(box, RETITLED);
  await watch.says(/"route":"edit","status":"done"/);
  assert.equal(identify(box.path("in/harbor.s01e01.mkv")).tracks[2].properties.track_name, "German");
});

for (
  const [route, options, name] of [
    ["remux", "--fix --keep-audio de", "a.mkv"],
    ["edit", "--fix --prefer-audio de", "a.mkv"],
    ["rename", "--rename-only -l hl", "a.s01e01.mkv"],
    ["remux", "-v copy -o out", "a.mkv"],
  ]
) {
  Deno.test(`WATCH-8 watch ${options} does not repeat its change after an undo`, async () => {
    const box = sandbox({ [`in/${name}`]: episode() });
    await importHarbor(box, RETITLED);
    const line = `watch in ${options} --settle 1 --json`;
    const done = new RegExp(`"route":"${route}","status":"done"`);
    const skipped = /in.a[.\w]+: skipped, because its change was undone/;
    await using first = ffxService(box, line);
    await first.says(done);
    if (!options.includes("--keep-audio")) await first.stop("SIGTERM");
    assert.equal((await box.ffx("undo")).code, 0);
    if (options.includes("--keep-audio")) {
      await first.says(skipped);
      await first.stop("SIGTERM");
    }

    assert.equal((await box.ffx("show add 77 --name Ferry")).code, 0);
    await using second = ffxService(box, line);
    await second.says(skipped);
    await second.stop("SIGTERM");
    assert.deepEqual(second.records(), []);
    assert.deepEqual(Deno.readFileSync(box.path(`in/${name}`)), Deno.readFileSync(episode()));

    await using other = ffxService(box, line.replace("--settle 1", "--settle 0"));
    await other.says(done);
  });
}

Deno.test("WATCH-6 it stops cleanly on SIGTERM, and resumes afterwards", async () => {
  const box = sandbox({ "in/a.mkv": generate("mkv", picture(32), "-g 20") });
  const line = "watch in -o out -v h264 -p ultrafast -j 1 --settle 0 --json";
  box.wrapFfmpeg(`echo >>"$HOME/started"; if [ $(wc -l <"$HOME/started") = 3 ]; then touch held; exec sleep 100; fi`);
  await using first = ffxService(box, line);
  await waitFor(() => box.list().includes("held"), "the third chunk");
  assert.equal(await first.stop("SIGTERM"), 0);
  delete box.env.FFX_FFMPEG;
  await using second = ffxService(box, line);
  await second.says(/"status":"done"/);
  assert.match(second.printed.stderr, /resuming/);
  await second.stop("SIGTERM");
  assert.deepEqual(box.list(), ["held", "in/a.mkv", "out/a.mkv"]);
});

Deno.test("WATCH-1 with --fix it passes over its own results, and refuses an order that would never be reached", async () => {
  const box = sandbox({ "in/harbor.s01e01.mkv": episode() });
  await importHarbor(box, RETITLED);
  assertOneError(
    await box.ffx("watch in --fix --track-order 0,2,1"),
    /--track-order would reorder a file again each time/,
  );
  await using watch = ffxService(box, "watch in --fix --settle 0.2 --json");
  await watch.says(/"done"/);
  await marker(box, watch, "later");
  assert.deepEqual(reported(watch), ["in/harbor.s01e01.mkv done", "in/later.mp4 unchanged"]);
});
