import assert from "node:assert/strict";
import fc from "fast-check";
import { readCues } from "../../../src/matroska/cues.ts";
import { planPatches } from "../../../src/matroska/edit/patch.ts";
import { labelsOf } from "../../../src/matroska/labels.ts";
import { mediaOf } from "../../../src/matroska/media.ts";
import { readMatroska } from "../../../src/matroska/read.ts";
import { relabel } from "../../../src/matroska/relabel.ts";
import { remux } from "../../../src/matroska/remux.ts";
import { scanTracks } from "../../../src/matroska/scan.ts";
import { FfxError } from "../../../src/model/error.ts";
import { sortFlags, TRACK_FLAGS } from "../../../src/model/media.ts";
import { assertSoundLayout, layoutOf } from "../../support/matroska-layout.ts";
import { applyWrites, fileOf, newPath, plainFile, richFile } from "../../support/matroska.ts";

const RUNS = { seed: 20_261, numRuns: 300 };
const source = fc.constantFrom(plainFile, richFile);

/** Bytes are changed near the starts of elements, where the structure is, and the file may be cut. */
const mutant = fc.record({
  source,
  changes: fc.array(fc.tuple(fc.nat(99), fc.nat(250), fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 0x80, 0xff))), {
    maxLength: 4,
  }),
  cut: fc.option(fc.nat(30_000), { freq: 2 }),
}).map(({ source, changes, cut }) => {
  const { data, elements } = layoutOf(source());
  const starts = [0, ...elements.map(({ start }) => start)];
  for (const [element, offset, byte] of changes) data[starts[element % starts.length] + offset] = byte;
  return data.subarray(0, cut ?? data.length);
});

const text = fc.oneof(
  fc.string({ unit: "grapheme", minLength: 1 }).filter((it) => !it.includes("\0")),
  fc.integer({ min: 1, max: 150 }).map((length) => "x".repeat(length)),
);
const tags = fc.dictionary(
  fc.constantFrom("GENRE", "SOURCE", "BPS", "SUMMARY-GER", "Ä B"),
  fc.oneof(text, fc.nat(3000).map((length) => "y".repeat(length))),
  { noNullPrototype: true },
);
const track = fc.record({
  language: fc.constantFrom(null, "en", "de", "pt-BR", "yue"),
  title: fc.option(text),
  flags: fc.subarray([...TRACK_FLAGS]).map(sortFlags),
  tags,
}, { noNullPrototype: true });
const labels = fc.record({ title: fc.option(text), tags, tracks: fc.tuple(track, track, track) }, {
  noNullPrototype: true,
});

/** Null for a clear refusal. Any other error fails the test. */
async function attempt(action) {
  try {
    return await action();
  } catch (error) {
    if (error instanceof FfxError) return null;
    throw error;
  }
}

Deno.test("MKV-28 a mutated file is read or refused, and whatever is done to it keeps its frames", async () => {
  let edited = 0;
  await fc.assert(
    fc.asyncProperty(mutant, async (bytes) => {
      const file = await attempt(() => readMatroska(fileOf(bytes)));
      if (!file) return;
      const media = mediaOf(file);
      const scan = await scanTracks(file);
      await attempt(() => readCues(file));
      const copy = await attempt(() => remux(file, file.header, newPath()));
      // A remux does not unpack frames, so that is the one damage that only the scan sees.
      if (copy && !scan.damage?.includes("unpacked")) {
        assert.deepEqual([copy.frames, scan.damage], [scan.tracks.map(({ frames }) => frames), null]);
      }

      const wanted = { ...media, title: "t".repeat(150) };
      const plan = await attempt(() => planPatches(file, relabel(file.header, wanted)));
      if (plan?.kind !== "patch") return;
      applyWrites(file.path, plan.writes, plan.size);
      const patched = readMatroska(file.path);
      assert.deepEqual(labelsOf(patched.header), { ...labelsOf(file.header), title: wanted.title });
      assert.deepEqual((await scanTracks(patched)).tracks, scan.tracks);
      edited++;
    }),
    RUNS,
  );
  assert.ok(edited > 30, `${edited} mutants were edited`);
});

Deno.test("MKV-29 edits in a row read back as wanted, and their old bytes give back the file", () => {
  let edits = 0;
  fc.assert(
    fc.property(source, fc.array(labels, { minLength: 1, maxLength: 3 }), (source, steps) => {
      const path = fileOf(Deno.readFileSync(source()));
      const undo = [];
      for (const wanted of steps) {
        const file = readMatroska(path);
        const plan = planPatches(file, relabel(file.header, wanted));
        if (plan.kind !== "patch") continue;
        const before = Deno.readFileSync(path);
        const old = plan.writes.map(({ offset, bytes }) => ({
          offset,
          bytes: before.subarray(offset, offset + bytes.length),
        }));
        undo.unshift({ old, size: file.size });
        applyWrites(path, plan.writes, plan.size);
        assertSoundLayout(path);
        assert.deepEqual(labelsOf(readMatroska(path).header), wanted);
        edits++;
      }
      for (const { old, size } of undo) applyWrites(path, old, size);
      assert.deepEqual(Deno.readFileSync(path), Deno.readFileSync(source()));
    }),
    RUNS,
  );
  assert.ok(edits > 300, `${edits} edits were made`);
});
