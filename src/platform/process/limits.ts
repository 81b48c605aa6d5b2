import { getPriority, setPriority } from "node:os";
import { FfxError } from "../../model/error.ts";
import { IS_WINDOWS } from "../system.ts";
import { type Exit, MissingProgram, type ProcessOptions, runProcess } from "./run.ts";

export interface Limits {
  readonly nice: number | null;
  /** In percent of one core. */
  readonly cpu: number | null;
}

export const NO_LIMITS: Limits = { nice: null, cpu: null };

const DIE_WITH_PARENT = ["setpriv", "--pdeathsig", "KILL"];

/** Rejects limits that cannot be applied, before any work starts. */
export async function checkLimits({ nice, cpu }: Limits): Promise<void> {
  if (cpu !== null && !await canStart(["cpulimit", "--help"], () => true)) {
    throw new FfxError("--cpu needs the program cpulimit", { hint: "install it, or leave the option out" });
  }
  if (nice === null || nice >= getPriority() || IS_WINDOWS) return;
  // `nice` does not fail when it may not raise the priority, so read back the level that it reached.
  let reached = "";
  await runProcess([...nicePrefix(nice), "nice"], { onStdout: (line) => reached = line });
  if (reached !== "" && Number(reached) !== nice) {
    throw new FfxError(`--nice ${nice} needs administrator rights`, { hint: `use ${getPriority()} or more` });
  }
}

/** Runs a long job within the limits. On Linux it also ends when ffx is killed. */
export async function runLimited(command: readonly string[], limits: Limits, options: ProcessOptions): Promise<Exit> {
  const { nice, cpu } = limits;
  const prefix = [...await orphanGuard(), ...nice === null || IS_WINDOWS ? [] : nicePrefix(nice)];
  const ended = new AbortController();
  let limiter: Promise<unknown> | undefined;
  const onStart = (pid: number): void => {
    if (nice !== null && IS_WINDOWS) setPriority(pid, nice);
    if (cpu === null) return;
    const words = ["cpulimit", "-z", "-p", String(pid), "-l", String(Math.max(1, Math.round(cpu)))];
    limiter = runProcess(words, { signal: ended.signal }).catch(() => {});
  };
  try {
    return await runProcess([...prefix, ...command], { ...options, onStart });
  } finally {
    ended.abort();
    await limiter;
  }
}

function nicePrefix(nice: number): string[] {
  return ["nice", "-n", String(nice - getPriority())];
}

let guardWorks: Promise<boolean> | undefined;

async function orphanGuard(): Promise<string[]> {
  if (Deno.build.os !== "linux") return [];
  return await (guardWorks ??= canStart([...DIE_WITH_PARENT, "true"], ({ code }) => code === 0)) ? DIE_WITH_PARENT : [];
}

async function canStart(command: readonly string[], accept: (exit: Exit) => boolean): Promise<boolean> {
  try {
    return accept(await runProcess(command, {}));
  } catch (error) {
    if (error instanceof MissingProgram) return false;
    throw error;
  }
}
