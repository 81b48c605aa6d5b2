/** Plays random sequences of commands and outside events. No command may lose an episode that was whole before it. */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { basename, dirname, join } from "node:path";
import fc from "fast-check";
import { runCommandLine } from "../../src/commands/program/program.ts";
import { listFiles, scratchFolder } from "./scratch.ts";
import { words } from "./tools.ts";

const SEED = Number(Deno.env.get("FFX_FAULT_SEED") ?? 14);
const FOLDERS = ["in", "lib"];
const NAMES = ["title_t00.mkv", "show.s01e01.mkv", "show.s01e02.mkv"];

const HISTORY = {
  undo: () => "undo",
  undoOlder: ({ number }) => `undo ${1 + number % 4}`,
  purge: () => "history purge",
  purgeFolder: ({ root }) => `history purge ${root}`,
};

const EVENTS = {
  arrive: ({ place, put }) => put(place),
  overwrite: ({ file, put }) => put(file),
  reuseName: ({ file, put }) => (Deno.removeSync(file), put(file)),
  delete: ({ file }) => Deno.removeSync(file),
  zero: ({ file }) => Deno.writeFileSync(file, Deno.readFileSync(file).fill(0)),
  zeroSecondHalf: ({ file }) =>
    Deno.writeFileSync(file, Deno.readFileSync(file).fill(0, Deno.statSync(file).size >> 1)),
  truncate: ({ file }) => Deno.truncateSync(file, Deno.statSync(file).size >> 1),
  moveFile: ({ file, place }) => (Deno.mkdirSync(dirname(place), { recursive: true }), Deno.renameSync(file, place)),
  moveFolder: ({ file, root }) =>
    Deno.renameSync(dirname(file), join(Deno.makeTempDirSync({ dir: root }), basename(dirname(file)))),
};

/** In this process, which is ten times as fast as starting ffx. Gives the exit code and what was printed. */
async function ffx(config, line) {
  let printed = "";
  Deno.stdout.writeSync = Deno.stderr.writeSync = (bytes) => (printed += Buffer.from(bytes), bytes.length);
  Deno.stdin.isTerminal = () => false;
  try {
    return {
      code: await runCommandLine(words("--config", [config], line), { signal: new AbortController().signal }),
      printed,
    };
  } finally {
    for (const stream of [Deno.stdout, Deno.stderr]) delete stream.writeSync;
  }
}

async function play({ episodes, wholeEpisodes, commands }, steps, results) {
  const put = (path, number) => {
    Deno.mkdirSync(dirname(path), { recursive: true });
    Deno.writeFileSync(path, episodes()[number % episodes().length].bytes);
  };
  const [root, state] = [scratchFolder(), scratchFolder()];
  const config = join(state, "ffx.json");
  Deno.writeTextFileSync(config, JSON.stringify({ databasePath: "ffx.db", logDirectory: "." }));
  NAMES.slice(0, 2).forEach((name, number) => put(join(root, "in", name), number));
  const story = [];
  for (const [kind, first, second, number] of [...steps, ["purge", 0, 0, 0], ["purgeFolder", 0, 0, 0]]) {
    const files = listFiles(root).filter((name) => !name.includes(".ffx-")).map((name) => join(root, name));
    if (files.length === 0 && !/^(arrive|purge|undo)/.test(kind)) continue;
    const folder = join(root, FOLDERS[second % FOLDERS.length]);
    const [file, other] = [first, second].map((pick) => files[pick % files.length]);
    const choice = { root, file, other, folder, number, place: join(folder, NAMES[first % NAMES.length]) };
    if (kind in EVENTS) {
      story.push(`${kind} ${JSON.stringify(choice)}`);
      EVENTS[kind]({ ...choice, put: (path) => put(path, number) });
      continue;
    }
    const [before, line] = [wholeEpisodes(root), { ...HISTORY, ...commands }[kind](choice)];
    const { code, printed } = await ffx(config, line);
    story.push(`$ ffx ${line}\n${printed}`);
    results.push({ kind, code, printed });
    assert.deepEqual(wholeEpisodes(root), before, story.join("\n").replaceAll(root, ""));
    assert.doesNotMatch(printed, /--debug for details/, story.join("\n"));
  }
  for (const folder of [root, state]) Deno.removeSync(folder, { recursive: true });
}

/**
 * Each of the library's `commands` gives a command line. `file` and `other` are visible files, `place` is any usual name, and
 * `folder` any folder. The kinds in `oftener` are drawn once more. Returns what each command printed, and its exit code.
 */
export async function playSequences(library, count) {
  const kinds = [...Object.keys({ ...library.commands, ...HISTORY, ...EVENTS }), ...library.oftener];
  const step = fc.noBias(fc.tuple(fc.constantFrom(...kinds), fc.nat(11), fc.nat(11), fc.nat(11)));
  const steps = fc.noBias(fc.array(step, { maxLength: 24, size: "max" }));
  const results = [];
  await fc.assert(fc.asyncProperty(steps, (each) => play(library, each, results)), { seed: SEED, numRuns: count });
  return results;
}
