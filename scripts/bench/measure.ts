import { createHash } from "node:crypto";
import { join } from "node:path";

export const ROOT = join(import.meta.dirname ?? ".", "../..");
/** FFX_BENCH_PROGRAM measures another build, such as dist/ffx. */
const FFX = Deno.env.get("FFX_BENCH_PROGRAM") ?? join(ROOT, "scripts/ffx");

/** A shell line, in which `$FFX` is the program. `before` runs before each round and is not timed. */
export interface Contender {
  readonly line: string;
  readonly before?: string;
}

/** Outside each benchmark's home folder, so that a built ffx is unpacked only once. */
const XDG_CACHE_HOME = join(ROOT, "node_modules/.cache/bench");

function command(line: string, folder: string): Deno.Command {
  const env = {
    FFX,
    HOME: join(folder, ".home"),
    XDG_CACHE_HOME,
    LC_ALL: "C.UTF-8",
    SVT_LOG: "1",
    TMDB_API_KEY: "",
    FFX_CONFIG: "",
  };
  return new Deno.Command("sh", {
    args: ["-ec", line],
    cwd: folder,
    env,
    stdin: "null",
    stdout: "piped",
    stderr: "piped",
  });
}

/** Returns what the line printed. Throws if it fails. */
export function shell(line: string, folder: string): string {
  const { success, stdout, stderr } = command(line, folder).outputSync();
  if (!success) throw new Error(`${line}\n${new TextDecoder().decode(stderr).slice(-2000)}`);
  return new TextDecoder().decode(stdout);
}

/** The median seconds of each command. They run in turns, so that a slow moment affects all of them equally. */
export function race(folder: string, rounds: number, ...contenders: Contender[]): number[] {
  const times = contenders.map((): number[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [at, { line, before }] of contenders.entries()) {
      if (before) shell(before, folder);
      const start = performance.now();
      shell(line, folder);
      times[at]?.push((performance.now() - start) / 1000);
    }
  }
  return times.map((each) => each.sort((a, b) => a - b)[each.length >> 1] ?? NaN);
}

/** The peak resident memory of ffx itself in MB, without the programs that it starts. */
export async function peakMemory(folder: string, args: string, exitCode = 0): Promise<number> {
  const child = command(`exec "$FFX" ${args} >/dev/null`, folder).spawn();
  let kilobytes = 0;
  const timer = setInterval(() => {
    try {
      kilobytes = Number(/VmHWM:\s*(\d+)/.exec(Deno.readTextFileSync(`/proc/${child.pid}/status`))?.[1] ?? kilobytes);
    } catch {
      // It has just ended.
    }
  }, 2);
  const { code, stderr } = await child.output();
  clearInterval(timer);
  if (code !== exitCode) throw new Error(`ffx ${args}\n${new TextDecoder().decode(stderr).slice(-2000)}`);
  return kilobytes * 1024 / 1e6;
}

export function report(work: string, figures: string, target: string, met: boolean | null): void {
  console.log(`| ${work} | ${figures} | ${target} | ${met === null ? "" : met ? "met" : "MISSED"} |`);
}

export function reportRatio(
  work: string,
  [ours = NaN, theirs = NaN]: readonly number[],
  peer: string,
  limit: number,
): void {
  const figures = `${ours.toPrecision(3)} s; ${peer} ${theirs.toPrecision(3)} s; ratio ${
    (ours / theirs).toPrecision(ours < theirs ? 2 : 3)
  }`;
  report(work, figures, `at most ${limit}`, ours / theirs <= limit);
}

const MEMORY_LIMIT_MB = 200;

export function reportMemory(work: string, megabytes: readonly number[]): void {
  const figures = megabytes.map((each) => `${each.toFixed(0)} MB`).join(", ");
  report(work, figures, `under ${MEMORY_LIMIT_MB} MB`, Math.max(...megabytes) < MEMORY_LIMIT_MB);
}

/** A folder that is removed on disposal; on the RAM disk if `inMemory`. */
export function benchFolder(inMemory: boolean): Disposable & { path: string } {
  const path = Deno.makeTempDirSync({ prefix: "ffx-bench-", ...inMemory && { dir: "/dev/shm" } });
  return { path, [Symbol.dispose]: () => Deno.removeSync(path, { recursive: true }) };
}

/** A number from 0 to below 1, the same in every run. */
export function seeded(...words: (string | number)[]): number {
  return createHash("md5").update(words.join()).digest().readUInt32BE() / 2 ** 32;
}
