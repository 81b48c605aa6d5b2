import { join } from "node:path";
import { benchFolder, race, report, ROOT, shell } from "./measure.ts";
import { FFMPEG } from "./media.ts";

const LIMIT_SECONDS = 0.5;
const LAUNCHER_LIMIT_MS = 20;

/** Compares ffx with the ffmpeg commands that its dry run prints. */
export function overhead(): void {
  using folder = benchFolder(false);
  shell(`${FFMPEG} -f lavfi -i testsrc2=320x180:r=24:d=2 -f lavfi -i sine=d=2 a.mp4`, folder.path);
  for (const [work, options] of [["encode", ""], ["copy", "-v copy"]]) {
    const convert = `"$FFX" convert a.mp4 -o out ${options}`;
    const { commands }: { commands: string[] } = JSON.parse(
      shell(`rm -rf out; ${convert} --dry-run --json`, folder.path),
    );
    const workFolder = /file:(\S+)\/staged/.exec(commands.join(" "))?.[1];
    const bare = { before: `rm -rf out; mkdir -p ${workFolder}`, line: commands.join("; ") };
    const [ours = NaN, theirs = NaN] = race(folder.path, 7, { before: "rm -rf out", line: convert }, bare);
    const figures = `${(ours - theirs).toFixed(2)} s over ${theirs.toFixed(2)} s`;
    report(
      `Overhead over bare ffmpeg, one ${work}`,
      figures,
      `under ${LIMIT_SECONDS} s`,
      ours - theirs < LIMIT_SECONDS,
    );
  }
  const direct = {
    line: `${Deno.execPath()} run -Aq --config ${join(ROOT, "deno.json")} ${join(ROOT, "main.ts")} --version`,
  };
  const [launched = NaN, plain = NaN] = race(
    folder.path,
    41,
    { line: `${join(ROOT, "scripts/ffx")} --version` },
    direct,
  );
  const added = (launched - plain) * 1000;
  report(
    "Added by `scripts/ffx`",
    `${added.toFixed(1)} ms`,
    `under ${LAUNCHER_LIMIT_MS} ms`,
    added < LAUNCHER_LIMIT_MS,
  );
}
