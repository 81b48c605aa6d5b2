import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { dirname, join } from "node:path";
import { sha256 } from "../support/cli.ts";
import { generate, once, rawOutput, textFile, tone } from "../support/media.ts";
import { listFiles, scratchFolder } from "../support/scratch.ts";
import { playSequences } from "../support/sequences.ts";
import { between, cuesFor, moved, sound, soundInput, srtOf } from "../support/timing.ts";
import { ffmpeg } from "../support/tools.ts";

/** FFX_SEQUENCES=2000 is the long run. */
const SEQUENCES = Number(Deno.env.get("FFX_SEQUENCES") ?? 40);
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
};

Deno.test("SAFE-14 no sequence of commands and outside events loses an episode", async () => {
  const oftener = ["convert", "replace", "fix", "purge", "undo"];
  const results = await playSequences({ episodes, wholeEpisodes, commands: COMMANDS, oftener }, SEQUENCES);
  const reached = results.flatMap(({ code, printed }) => [
    `exit ${code}`,
    ...printed.match(/^deleted|may be the only copy:/gm) ?? [],
  ]);
  // Otherwise the sequences never reached the decisions that matter.
  for (const key of ["exit 0", "deleted", "may be the only copy:"]) {
    assert.ok(reached.filter((each) => each === key).length >= SEQUENCES / 4, key);
  }
});

const SECONDS = 40;
const thumbnailsOf = (path) =>
  rawOutput(path, "-map 0:v:0 -vf scale=4:4:flags=area -fps_mode passthrough -pix_fmt gray -f rawvideo");
const rightCues = once(() => textFile("srt", srtOf(cuesFor(1, SECONDS))));
const dubbed = once(() => generate("mka", soundInput(between(sound(1, SECONDS, 2), 1)), "-c:a aac -b:a 24k"));

/** Long enough to be listened to, with late subtitles, and with coarse pictures that can be told apart after an encode. */
const spokenEpisodes = once(() =>
  [1, 2, 3].map((number) => {
    const path = generate(
      "mkv",
      `-f lavfi -i color=gray:4x4:r=1:d=${SECONDS},noise=alls=100:allf=t:all_seed=${number},scale=128:128:flags=neighbor`,
      soundInput(sound(1, SECONDS)),
      ["-i", textFile("srt", srtOf(moved(cuesFor(1, SECONDS), (time) => time + 3)))],
      "-c:v ffvhuff -c:a aac -b:a 24k -c:s srt -metadata:s:a language=eng",
    );
    return { bytes: Deno.readFileSync(path), thumbnails: thumbnailsOf(path) };
  })
);

const shown = new Map();

/** The episode of which ffmpeg shows every picture in this file, or -1. */
function episodeIn(path) {
  const found = thumbnailsOf(path);
  return spokenEpisodes().findIndex(({ thumbnails }) =>
    thumbnails.length === found.length && thumbnails.every((gray, at) => Math.abs(gray - found[at]) < 16)
  );
}

function watchableEpisodes(root) {
  const paths = listFiles(root).map((name) => join(root, name));
  const numbers = paths.map((path) => shown.getOrInsertComputed(sha256(path), () => episodeIn(path)));
  return [...new Set(numbers)].filter((number) => number >= 0).sort();
}

const REWRITES = {
  sync: ({ file }) => `sync ${file} --fix --reference ${rightCues()}`,
  dub: ({ file }) => `dub ${file} --from ${dubbed()} --audio de`,
  shrink: ({ file }) => `check ${file} --shrink h264 --fix --encode`,
  shrinkForGood: ({ file }) => `check ${file} --shrink h264 --fix --encode --no-trash`,
  playOn: ({ file }) => `check ${file} --play-on apple --fix --encode`,
  mp4: ({ file, folder }) => `convert ${file} -v h264 -p ultrafast --container mp4 -o ${folder} --replace`,
};

Deno.test("SAFE-14 no sequence with sync, dub and encodes loses an episode", async () => {
  const library = { episodes: spokenEpisodes, wholeEpisodes: watchableEpisodes, commands: REWRITES };
  const results = await playSequences({ ...library, oftener: Object.keys(REWRITES) }, Math.ceil(SEQUENCES / 5));
  const changing = results.filter(({ printed }) => /^(done|re-timed) /m.test(printed)).map(({ kind }) => kind);
  assert.deepEqual(Object.keys(REWRITES).filter((kind) => !changing.includes(kind)), []);
});
