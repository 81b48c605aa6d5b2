/** Random sequences of commands and outside events. No command may lose an episode that was whole before it. */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { basename, dirname, join } from "node:path";
import fc from "fast-check";
import { runCommandLine } from "../../src/commands/program/program.ts";
import { generate, once, tone } from "../support/media.ts";
import { listFiles, scratchFolder } from "../support/scratch.ts";
import { ffmpeg, words } from "../support/tools.ts";

/** FFX_SEQUENCES=2000 is the long run. */
const SEQUENCES = Number(Deno.env.get("FFX_SEQUENCES") ?? 40);
const SEED = Number(Deno.env.get("FFX_FAULT_SEED") ?? 14);
const FOLDERS = ["in", "lib"];
const NAMES = ["title_t00.mkv", "show.s01e01.mkv", "show.s01e02.mkv"];
const MATROSKA = Buffer.from("1a45dfa3", "hex");

/** Each has frames of its own. All but one are equally long, so that the length cannot tell them apart. */
const episodes = once(() =>
  [1, 2, 3, 4, 5, 6].map((number) => {
    const seconds = number === 6 ? 0.8 : 0.4;
    const path = generate(
      "mkv",
      `-f lavfi -i color=gray:32x32:r=10:d=${seconds},noise=alls=60:allf=t:all_seed=${number}`,
      tone(seconds),
      "-map 0 -map 1 -map 1 -c:v mjpeg -c:a ac3 -metadata:s:a:0 language=ger -metadata:s:a:1 language=eng",
    );
    const folder = scratchFolder();
    ffmpeg(["-i", path], "-map 0:v -c copy", [join(folder, "%d.jpg")]);
    return {
      bytes: Deno.readFileSync(path),
      frames: listFiles(folder).map((name) => Deno.readFileSync(join(folder, name))),
    };
  })
);

/** Looks for the frames' bytes, so that it depends on none of ffx's code. */
function wholeEpisodes(root) {
  const files = listFiles(root).map((name) => Buffer.from(Deno.readFileSync(join(root, name))));
  return episodes().flatMap(({ frames }, number) =>
    files.some((file) => file.indexOf(MATROSKA) === 0 && frames.every((frame) => file.includes(frame))) ? number : []
  );
}

/** Each gives a command line. `file` and `other` are visible files, `place` is any usual name, and `folder` any folder. */
const COMMANDS = {
  convert: ({ file, folder }) => `convert ${file} -v copy -o ${folder}`,
  convertFolder: ({ file, folder }) => `convert ${dirname(file)} -v copy --keep-audio de -o ${folder}`,
  convertForced: ({ file, folder }) => `convert ${file} -v copy -o ${folder} --force`,
  convertLabelled: ({ file, folder }) => `convert ${file} -v copy -o ${folder} -l show --season 1 --episode 1 --force`,
  replace: ({ file, folder }) => `convert ${file} -v copy -o ${folder} --replace`,
  replaceForGood: ({ file, folder }) => `convert ${file} -v copy -o ${folder} --replace --no-trash`,
  cut: ({ file, folder }) => `convert ${file} -v copy -o ${folder} --cut 0.2 --force`,
  fix: ({ file }) => `check ${file} --fix --track-order 0,2,1`,
  fixFolder: ({ folder }) => `check ${folder} --fix --keep-audio de`,
  fixForGood: ({ file }) => `check ${file} --fix --keep-audio de --no-trash`,
  edit: ({ file, number }) => `edit ${file} -s title=${number}`,
  rename: ({ file, folder }) => `rename ${file} --prefix show --episode 1 -o ${folder}`,
  hardlink: ({ file, folder }) => `rename ${file} --prefix show --episode 2 -o ${folder} --hardlink`,
  copy: ({ file, folder }) => `rename ${file} --prefix show --episode 2 -o ${folder} --copy`,
  mux: ({ file, other }) => `mux -o ${other} ${file}`,
  muxNew: ({ file, place }) => `mux -o ${place} ${file}`,
  muxAudio: ({ file, other }) => `mux -o ${other} -D ${file}`,
  extract: ({ file, other }) => `extract ${file} tracks 1:${other}`,
  undo: () => "undo",
  undoOlder: ({ number }) => `undo ${1 + number % 4}`,
  purge: () => "history purge",
  purgeFolder: ({ root }) => `history purge ${root}`,
};

const put = (path, number) => {
  Deno.mkdirSync(dirname(path), { recursive: true });
  Deno.writeFileSync(path, episodes()[number % episodes().length].bytes);
};

const EVENTS = {
  arrive: ({ place, number }) => put(place, number),
  overwrite: ({ file, number }) => put(file, number),
  reuseName: ({ file, number }) => (Deno.removeSync(file), put(file, number)),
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

async function play(steps, tally) {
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
      EVENTS[kind](choice);
      continue;
    }
    const [before, line] = [wholeEpisodes(root), COMMANDS[kind](choice)];
    const { code, printed } = await ffx(config, line);
    story.push(`$ ffx ${line}\n${printed}`);
    for (const key of [`exit ${code}`, ...printed.match(/^deleted|may be the only copy:/gm) ?? []]) {
      tally[key] = (tally[key] ?? 0) + 1;
    }
    assert.deepEqual(wholeEpisodes(root), before, story.join("\n").replaceAll(root, ""));
    assert.doesNotMatch(printed, /--debug for details/, story.join("\n"));
  }
  for (const folder of [root, state]) Deno.removeSync(folder, { recursive: true });
}

Deno.test("SAFE-14 no sequence of commands and outside events loses an episode", async () => {
  const kinds = [...Object.keys(COMMANDS), ...Object.keys(EVENTS), "convert", "replace", "fix", "purge", "undo"];
  const step = fc.noBias(fc.tuple(fc.constantFrom(...kinds), fc.nat(11), fc.nat(11), fc.nat(11)));
  const tally = {};
  await fc.assert(
    fc.asyncProperty(fc.noBias(fc.array(step, { maxLength: 24, size: "max" })), (steps) => play(steps, tally)),
    {
      seed: SEED,
      numRuns: SEQUENCES,
    },
  );
  // Otherwise the sequences never reached the decisions that matter.
  for (const key of ["exit 0", "deleted", "may be the only copy:"]) {
    assert.ok(tally[key] >= SEQUENCES / 4, JSON.stringify(tally));
  }
  if (SEQUENCES > 40) console.log(tally);
});
