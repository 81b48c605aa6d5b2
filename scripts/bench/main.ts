/** `deno task bench [NAME...]` prints the rows of docs/performance.md. Run it on an otherwise idle machine. */
import { damage } from "./damage.ts";
import { handbrake, largeBatch, longFile, otherEncoders, season, tune, wholeStream } from "./encode.ts";
import { extract } from "./extract.ts";
import { frontier } from "./frontier.ts";
import { check, edit, inspect, policies } from "./library.ts";
import { mux } from "./mux.ts";
import { overhead } from "./overhead.ts";
import { remux, remuxMemory } from "./remux.ts";
import { mixed, scanMemory, share } from "./scan.ts";
import { deciding, predictions, shrink } from "./shrink.ts";
import { startup } from "./startup.ts";
import { timing } from "./timing.ts";
import { workers } from "./workers.ts";

const BENCHMARKS: Readonly<Record<string, () => void | Promise<void>>> = {
  startup,
  overhead,
  inspect,
  edit,
  check,
  policies,
  mixed,
  share,
  "scan-memory": scanMemory,
  damage,
  remux,
  "remux-memory": remuxMemory,
  mux,
  extract,
  season,
  "whole-stream": wholeStream,
  "long-file": longFile,
  "other-encoders": otherEncoders,
  handbrake,
  frontier,
  shrink,
  deciding,
  predictions,
  "large-batch": largeBatch,
  tune,
  workers,
  timing,
};

const unknown = Deno.args.find((name) => !(name in BENCHMARKS));
if (unknown) {
  console.error(`There is no benchmark ${unknown}. Use some of: ${Object.keys(BENCHMARKS).join(" ")}`);
  Deno.exit(2);
}
console.log("| Work | Measured | Target | |\n| --- | --- | --- | --- |");
for (const name of Deno.args.length > 0 ? Deno.args : Object.keys(BENCHMARKS)) await BENCHMARKS[name]?.();
