import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { dirname, join } from "node:path";
import { listFiles, SCRATCH, scratchFolder } from "./scratch.ts";
import { words } from "./tools.ts";

export const ROOT = join(import.meta.dirname, "../..");

/** FFX_TEST_PROGRAM runs the tests against another build. */
export const PROGRAM = Deno.env.get("FFX_TEST_PROGRAM") ?? join(ROOT, "scripts/ffx");

/** A user of their own: an empty home, and a working folder that `files` (name to path) are copied into. */
export function sandbox(files = {}, executable = PROGRAM) {
  const [home, folder] = [scratchFolder(), scratchFolder()];
  const env = { HOME: home, PATH: Deno.env.get("PATH"), DENO_DIR: Deno.env.get("DENO_DIR") ?? "", LANG: "C.UTF-8" };
  // A build unpacks itself there, once for all tests.
  env.XDG_CACHE_HOME = join(SCRATCH, "cache");
  for (const name of ["QEMU_LD_PREFIX"].filter((name) => Deno.env.has(name))) env[name] = Deno.env.get(name);
  const path = (name) => join(folder, name);
  const place = (name) => (Deno.mkdirSync(dirname(path(name)), { recursive: true }), path(name));
  for (const [name, source] of Object.entries(files)) Deno.copyFileSync(source, place(name));

  const spawn = (program, args, extraEnv = {}) => {
    const options = { args, cwd: folder, env: { ...env, ...extraEnv }, clearEnv: true };
    const child = new Deno.Command(program, { ...options, stdin: "null", stdout: "piped", stderr: "piped" }).spawn();
    return { child, result: child.output().then(resultOf) };
  };
  /** Strings are split at spaces; what is in an array is passed as it is. */
  const start = (...parts) => spawn(executable, words(...parts));
  const ffx = (...parts) => start(...parts).result;
  return {
    home,
    folder,
    env,
    path,
    spawn,
    start,
    ffx,
    /** Runs a command that must end with this exit code. */
    expect: async (code, ...parts) => {
      const result = await ffx(...parts);
      assert.equal(result.code, code, `ffx ${words(...parts).join(" ")}\n${result.stdout}${result.stderr}`);
      return result;
    },
    /** Runs a command whose `point`th change to the disk goes wrong; see faults.ts. */
    withFault: (kind, point, ...parts) => {
      const deno = [
        "run",
        "-Aq",
        "--config",
        join(ROOT, "deno.json"),
        "--preload",
        join(ROOT, "tests/support/faults.ts"),
      ];
      return spawn(Deno.execPath(), [...deno, join(ROOT, "main.ts"), ...words(...parts)], { FAULT: `${kind} ${point}` })
        .result;
    },
    /** Every file's name and bytes, to compare before and after. */
    snapshot: () => Object.fromEntries(listFiles(folder).map((name) => [name, sha256(path(name))])),
    list: () => listFiles(folder),
    read: (name) => Deno.readFileSync(path(name)),
    write: (name, content) =>
      typeof content === "string"
        ? Deno.writeTextFileSync(place(name), content)
        : Deno.writeFileSync(place(name), content),
    configure: (config) => {
      Deno.mkdirSync(join(home, ".local/etc"), { recursive: true });
      Deno.writeTextFileSync(join(home, ".local/etc/ffx.json"), JSON.stringify(config));
    },
    /** Puts a shell script before ffmpeg's real work, for faults that cannot be provoked. `$@` is ffmpeg's arguments. */
    wrapFfmpeg: (script) => {
      env.FFX_FFMPEG = join(home, "ffmpeg");
      const text = `#!/bin/sh\ncase "$*" in *-progress*)\n${script}\n;; esac\nexec ffmpeg "$@"\n`;
      Deno.writeTextFileSync(env.FFX_FFMPEG, text, { mode: 0o755 });
    },
  };
}

export function sha256(path) {
  return createHash("sha256").update(Deno.readFileSync(path)).digest("hex");
}

function resultOf({ code, signal, stdout, stderr }) {
  const [out, err] = [stdout, stderr].map((bytes) => new TextDecoder().decode(bytes));
  return {
    code,
    signal,
    stdout: out,
    stderr: err,
    get records() {
      return out.split("\n").filter(Boolean).map((line) => JSON.parse(line));
    },
  };
}

/** One line on stderr, with no stack trace. */
export function assertOneError({ code, stderr }, pattern) {
  assert.equal(code, 2, stderr);
  assert.match(stderr, pattern);
  assert.match(stderr, /^ffx: error: [^\n]+\n$/);
}

export async function waitFor(condition, what = "the condition") {
  for (let tries = 0; tries < 3000; tries++) {
    const value = await condition();
    if (value) return value;
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
  assert.fail(`gave up waiting for ${what}`);
}

export function isRunning(pid) {
  try {
    return !/^\d+ \(.*\) Z/.test(Deno.readTextFileSync(`/proc/${pid}/stat`));
  } catch {
    return false;
  }
}
