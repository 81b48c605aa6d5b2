/** A library that belongs to other users, and small file systems. Both need root. */
import assert from "node:assert/strict";
import { join } from "node:path";
import { PROGRAM, sandbox } from "./cli.ts";
import { SCRATCH } from "./scratch.ts";
import { tool, tryTool, words } from "./tools.ts";

export const [OWNER, MEMBER, SERVER, GROUP] = [4001, 4002, 4005, 4100];

const playing = (uid, groups) => words(`--reuid ${uid} --regid ${uid} --groups ${groups}`);

export const canPlayUsers = Deno.uid() === 0 &&
  tryTool("setpriv", [...playing(OWNER, GROUP), "test", "-x", PROGRAM]).code === 0;

/** A sandbox whose folder and files belong to OWNER and GROUP. */
export function sharedLibrary(files, { folderMode = 0o775, fileMode = 0o664 } = {}) {
  const box = sandbox(files);
  for (const folder of [SCRATCH, box.home]) Deno.chmodSync(folder, 0o755);
  tool("chown", ["-R", `${OWNER}:${GROUP}`, box.folder]);
  tool("find", [box.folder, "-type", "d", "-exec", "chmod", folderMode.toString(8), "{}", "+"]);
  for (const name of Object.keys(files)) Deno.chmodSync(box.path(name), fileMode);
  /** Runs ffx as a user in GROUP, with a home and a journal of their own. */
  const as = async (uid, code, ...parts) => {
    const home = join(box.home, String(uid));
    Deno.mkdirSync(home, { recursive: true });
    Deno.chownSync(home, uid, uid);
    const env = { HOME: home, DENO_DIR: join(SCRATCH, `deno-${uid}`), XDG_CACHE_HOME: join(home, "cache") };
    Deno.mkdirSync(env.DENO_DIR, { recursive: true });
    Deno.chownSync(env.DENO_DIR, uid, uid);
    const result = await box.spawn("setpriv", [...playing(uid, GROUP), PROGRAM, ...words(...parts)], env).result;
    assert.equal(result.code, code, `${words(...parts).join(" ")}\n${result.stdout}${result.stderr}`);
    return result;
  };
  const canRead = (uid, name) => tryTool("setpriv", [...playing(uid, uid), "test", "-r", box.path(name)]).code === 0;
  return { ...box, as, canRead };
}

export const ownerOf = (path) => tool("stat", ["-c", "%u:%g %a", path]).trim();

/** Owner, group, mode, ACL and extended attributes. */
export const accessOf = (path) =>
  ownerOf(path) + tool("getfattr", ["-d", "-m-", "-e", "hex", "--absolute-names", path]).replace(/^# file.*/, "");

/** Mounts a file system over a folder until it is disposed of. Null without the right to mount. */
export function mounted(folder, options) {
  Deno.mkdirSync(folder, { recursive: true });
  if (tryTool("mount", words(options, [folder])).code !== 0) return null;
  return { [Symbol.dispose]: () => tryTool("umount", [folder]) };
}

export const smallDisk = (folder, size) => mounted(folder, `-t tmpfs -o size=${size},mode=755 tmpfs`);

export function canMount() {
  using disk = smallDisk(sandbox().folder, "1m");
  return disk !== null;
}

/** Takes all the space but `spare` bytes. */
export function fill(path, spare) {
  using file = Deno.openSync(path, { write: true, create: true });
  assert.throws(() => {
    while (true) file.writeSync(new Uint8Array(4096));
  }, /No space left/);
  file.truncateSync(Math.max(0, file.statSync().size - spare));
}
