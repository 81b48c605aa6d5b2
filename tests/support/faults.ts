/**
 * Preloaded into ffx. With FAULT="kill 3" the process is killed at its third change to the disk, and with "fail 3" that
 * change throws an I/O error. A write that is hit gets half of its bytes out first. With "garble 1", the first
 * header edit writes other bytes than it should, as a failing disk would.
 */
import { DatabaseSync } from "node:sqlite";

const [kind, point] = Deno.env.get("FAULT").split(" ");
const logLineStart = new TextEncoder().encode(String(new Date().getUTCFullYear()));
let changes = 0;

function watch(owner, name, { counts = () => true, first = () => {} } = {}) {
  const original = owner[name];
  owner[name] = function (...args) {
    if (kind !== "garble" && counts(...args) && ++changes === Number(point)) {
      first(original.bind(this), ...args);
      Deno.stderr.writeSync(new TextEncoder().encode(`fault in ${name}\n`));
      if (kind === "kill") Deno.kill(Deno.pid, "SIGKILL");
      throw Object.assign(new Error("injected"), { code: "EIO" });
    }
    return original.apply(this, args);
  };
}

if (kind === "garble") {
  const { writeSync } = Deno.FsFile.prototype;
  let writes = 0;
  Deno.FsFile.prototype.writeSync = function (bytes) {
    const isHit = !logLineStart.every((byte, at) => bytes[at] === byte) && ++writes === Number(point);
    return writeSync.call(this, isHit ? bytes.map((byte, at) => at === bytes.length >> 1 ? byte ^ 1 : byte) : bytes);
  };
}

watch(Deno.FsFile.prototype, "writeSync", {
  counts: (bytes) => !logLineStart.every((byte, at) => bytes[at] === byte),
  first: (write, bytes) => write(bytes.subarray(0, bytes.length >> 1)),
});
for (const name of ["truncateSync", "syncData", "sync"]) watch(Deno.FsFile.prototype, name);
for (const name of ["linkSync", "renameSync", "utimeSync"]) watch(Deno, name);
watch(Deno, "removeSync", { counts: (path) => /\.(mkv|mp4|srt|part)$/.test(path) });
watch(DatabaseSync.prototype, "exec", { counts: (sql) => sql === "COMMIT" });
