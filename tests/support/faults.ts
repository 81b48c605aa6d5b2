/**
 * Preloaded into ffx. With FAULT="kill 3" the process is killed at its third change to the disk, and with "fail 3" that
 * change throws an I/O error. A write that is hit gets half of its bytes out first.
 */
import { DatabaseSync } from "node:sqlite";

const [kind, point] = Deno.env.get("FAULT").split(" ");
const logLineStart = new TextEncoder().encode(String(new Date().getUTCFullYear()));
let changes = 0;

function watch(owner, name, { counts = () => true, first = () => {} } = {}) {
  const original = owner[name];
  owner[name] = function (...args) {
    if (counts(...args) && ++changes === Number(point)) {
      first(original.bind(this), ...args);
      Deno.stderr.writeSync(new TextEncoder().encode(`fault in ${name}\n`));
      if (kind === "kill") Deno.kill(Deno.pid, "SIGKILL");
      throw Object.assign(new Error("injected"), { code: "EIO" });
    }
    return original.apply(this, args);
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
