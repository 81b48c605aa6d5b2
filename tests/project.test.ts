import assert from "node:assert/strict";
import { dirname, join, relative } from "node:path";
import { ROOT } from "./support/cli.ts";
import { listFiles } from "./support/scratch.ts";

const filesIn = (folder) =>
  listFiles(join(ROOT, folder)).map((name) => ({ name, text: Deno.readTextFileSync(join(ROOT, folder, name)) }));
const sources = filesIn("src");
const importsOf = ({ text }) => [...text.matchAll(/(?:\bfrom |\bimport\()"([^"]+)"/g)].map((match) => match[1]);
const folderOf = (name) => name.split("/")[0];

/** A folder may use those in the rows below its own. */
const LAYERS = [
  ["commands", "repl"],
  ["jobs", "ui", "upgrade"],
  ["ffmpeg", "store", "config", "tmdb", "queue"],
  ["ffprobe", "matroska", "mp4", "migrations"],
  ["formats", "files", "process", "plan"],
  ["model"],
];
const layerOf = (folder) => LAYERS.findIndex((row) => row.includes(folder));

Deno.test("PROJ-1 imports point one way", () => {
  const wrong = sources.flatMap((file) =>
    importsOf(file).filter((path) => path.startsWith(".") && path.endsWith(".ts")).flatMap((path) => {
      const [from, to] = [file.name, relative(".", join(dirname(file.name), path))].map(folderOf);
      const allowed = from === to ||
        (layerOf(from) >= 0 && layerOf(to) > layerOf(from) && (to !== "plan" || layerOf(from) < 2)) ||
        (layerOf(from) === 0 && layerOf(to) === 0);
      return allowed ? [] : [`${file.name} imports ${path}`];
    })
  );
  assert.deepEqual(wrong, []);
});

Deno.test("PROJ-1 the model and the planner do no I/O, and only the front prints", () => {
  const offenders = (folders, pattern) =>
    sources.filter(({ name, text }) => folders(folderOf(name)) && pattern.test(text)).map(({ name }) => name);
  assert.deepEqual(offenders((folder) => ["model", "plan"].includes(folder), /\bDeno\.|"node:fs|\bfetch\(/), []);
  assert.deepEqual(
    offenders((folder) => !["commands", "repl", "ui"].includes(folder), /\bconsole\.|(Deno|process)\.std(out|err)/),
    [],
  );
});

Deno.test("PROJ-2 libraries that may be swapped stay in their places", () => {
  const usersOf = (library) =>
    sources.filter((file) => importsOf(file).some((path) => path.includes(library))).map(({ name }) => name);
  assert.deepEqual([...new Set(usersOf("commander").map(folderOf))], ["commands"]);
  assert.deepEqual(usersOf("node:sqlite").filter((name) => !/^(store|migrations)\//.test(name)), []);
  assert.deepEqual(usersOf("@clack/").filter((name) => name !== "ui/prompts.ts"), []);
});

Deno.test("PROJ-3 every rule is named by a test, and every named rule exists", () => {
  const rules = filesIn("requirements").flatMap(({ text }) =>
    [...text.matchAll(/^- \*\*([A-Z]+-\d+)\*\*/gm)].map((match) => match[1])
  );
  const named = filesIn("tests").filter(({ name }) => name.endsWith(".test.ts"))
    .flatMap(({ text }) =>
      [...text.matchAll(/(?:test\(\s*|name: )["`]((?:[A-Z]+-\d+ )+)/g)].flatMap((match) => match[1].trim().split(" "))
        .filter((word) => !/^(UTF|CRC|AC)-/.test(word))
    );
  assert.deepEqual([...new Set(named)].sort(), rules.sort());
});
