import { join } from "node:path";
import { benchFolder, report, reportRatio, ROOT, shell } from "./measure.ts";

const ROUNDS = 61;
const LIMIT = 2.5;
const LAUNCHER_LIMIT_MS = 20;

/** The median seconds of each command, run in turns. No shell is used: its start-up would distort the ratio. */
function raceDirectly(folder: string, ...commands: string[][]): number[] {
  const env = { XDG_CACHE_HOME: folder, DENO_DIR: join(folder, "deno"), DENO_NO_UPDATE_CHECK: "1" };
  const times = commands.map((): number[] => []);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [at, [program = "", ...args]] of commands.entries()) {
      const start = performance.now();
      const { success } = new Deno.Command(program, { args, env, cwd: folder, stderr: "inherit" }).outputSync();
      if (!success) throw new Error(`${program} ${args.join(" ")} failed`);
      times[at]?.push((performance.now() - start) / 1000);
    }
  }
  return times.map((each) => each.sort((a, b) => a - b)[ROUNDS >> 1] ?? NaN);
}

/** A fresh self-extracting build against an empty script, and against its own bundle without the launcher. */
export function startup(): void {
  using folder = benchFolder(false);
  shell(`'${ROOT}/scripts/build' --offline -o built; : >empty.js; XDG_CACHE_HOME=$PWD ./built --version`, folder.path);
  const ffx = join(folder.path, "built");
  const main = shell("ls $PWD/ffx/*/main.js", folder.path).trim();
  const [empty = NaN, version = NaN, help = NaN, bare = NaN] = raceDirectly(
    folder.path,
    [Deno.execPath(), "run", "empty.js"],
    [ffx, "--version"],
    [ffx, "--help"],
    [Deno.execPath(), "run", "--allow-all", "--no-config", main, "--version"],
  );
  reportRatio("`ffx --version`, built", [version, empty], "an empty Deno script", LIMIT);
  reportRatio("`ffx --help`, built", [help, empty], "an empty Deno script", LIMIT);
  const added = (version - bare) * 1000;
  const target = `under ${LAUNCHER_LIMIT_MS} ms`;
  report("Added by the self-extracting file", `${added.toFixed(1)} ms`, target, added < LAUNCHER_LIMIT_MS);
}
