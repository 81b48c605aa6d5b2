import assert from "node:assert/strict";
import { join } from "node:path";
import { openHistory } from "../../src/repl/history.ts";
import { scratchFolder } from "../support/scratch.ts";

const opener = (folder) => (dryRun = false) =>
  openHistory({ config: { databasePath: join(folder, "ffx.db") }, dryRun });

Deno.test("SHELL-3 the history keeps the last thousand lines of all shells", () => {
  const folder = scratchFolder();
  Deno.writeTextFileSync(
    join(folder, "shell-history"),
    Array.from({ length: 1000 }, (_, n) => `line ${n}\r\n`).join(""),
  );
  const open = opener(folder);
  const [one, other] = [open(), open()];
  one.add("one");
  other.add("other");
  const stored = Deno.readTextFileSync(join(folder, "shell-history")).trimEnd().split("\n");
  assert.deepEqual([stored.length, stored[0], ...stored.slice(-2)], [1000, "line 2", "one", "other"]);
});

Deno.test("SHELL-3 a repeated line, a password, a line after a space and a dry run's lines are not stored", () => {
  const open = opener(scratchFolder());
  ["a", "a", "", " b", "worker --queue redis://:secret@localhost"].forEach(open().add);
  open(true).add("c");
  assert.deepEqual(open().lines, ["a"]);
});
