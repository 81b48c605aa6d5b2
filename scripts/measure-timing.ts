/**
 * Prints the accuracy figures of docs/timing.md: measure-timing.ts subtitles|dubs|languages FIRST_SEED LAST_SEED.
 * FFX_MEASURE_FOLDER keeps the decoded clips between runs.
 */
import { join } from "node:path";
import { measureDubs } from "./timing/dubs.ts";
import { measureLanguages } from "./timing/languages.ts";
import { measureSubtitles } from "./timing/subtitles.ts";
import type { Trials } from "./timing/trials.ts";

const MEASURES: Readonly<Record<string, (trials: Trials) => void | Promise<void>>> = {
  subtitles: measureSubtitles,
  dubs: measureDubs,
  languages: measureLanguages,
};

const [name = "", first = "", last = ""] = Deno.args;
const measure = MEASURES[name];
if (!measure || !(Number(last) >= Number(first)) || first === "") {
  console.error(`Usage: measure-timing.ts ${Object.keys(MEASURES).join("|")} FIRST_SEED LAST_SEED`);
  Deno.exit(2);
}
const folder = Deno.makeTempDirSync({ prefix: "ffx-measure-" });
const results = new Map<string, boolean[]>();
try {
  await measure({
    seeds: Array.from({ length: Number(last) - Number(first) + 1 }, (_, at) => Number(first) + at),
    folder,
    clips: Deno.env.get("FFX_MEASURE_FOLDER") ?? join(folder, "clips"),
    count: (what, holds, details) => {
      results.getOrInsert(what, []).push(holds);
      if (!holds) console.error(`not ${what}: ${details}`);
    },
  });
} finally {
  Deno.removeSync(folder, { recursive: true });
}
for (const [what, all] of results) console.log(`| ${what} | ${all.filter(Boolean).length} of ${all.length} |`);
