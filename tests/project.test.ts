import assert from "node:assert/strict";
import { dirname, join } from "node:path";
import { ROOT } from "./support/cli.ts";
import { listFiles } from "./support/scratch.ts";

const filesIn = (folder) =>
  listFiles(join(ROOT, folder)).map((name) => ({ name, text: Deno.readTextFileSync(join(ROOT, folder, name)) }));
const sources = filesIn("src");
const importsOf = ({ text }) => [...text.matchAll(/(?:\bfrom |\bimport\()"([^"]+)"/g)].map((match) => match[1]);
const folderOf = (name) => name.split("/")[0];

/** A folder may use only those in the rows below its own. */
const LAYERS = [
  ["repl"],
  ["commands"],
  ["ui", "pipeline"],
  ["muxing"],
  ["execute"],
  ["analyze", "identify"],
  ["journal"],
  ["ffmpeg", "store", "services"],
  ["ffprobe", "matroska", "mp4", "migrations"],
  ["platform"],
  ["plan", "formats"],
  ["model"],
];
const layerOf = (name) => LAYERS.findIndex((row) => row.includes(folderOf(name)));
const graph = new Map(sources.map((file) => [
  file.name,
  importsOf(file).filter((path) => /^\..*\.ts$/.test(path)).map((path) => join(dirname(file.name), path)),
]));
const importsWhere = (isWrong) =>
  [...graph].flatMap(([from, all]) => all.filter((to) => isWrong(from, to)).map((to) => `${from} imports ${to}`));

Deno.test("PROJ-1 imports point one way", () => {
  assert.deepEqual(sources.filter(({ name }) => layerOf(name) < 0), []);
  assert.deepEqual(importsWhere((from, to) => folderOf(from) !== folderOf(to) && layerOf(to) <= layerOf(from)), []);
});

Deno.test("PROJ-1 no import forms a circle, not even one of types or a dynamic one", () => {
  const checked = new Set();
  const visit = (name, trail) => {
    assert.ok(!trail.includes(name), [...trail.slice(trail.indexOf(name)), name].join(" -> "));
    if (!checked.has(name)) graph.get(name).forEach((next) => visit(next, [...trail, name]));
    checked.add(name);
  };
  for (const name of graph.keys()) visit(name, []);
});

Deno.test("PROJ-1 commands and the shell read media and make plans only through the pipeline", () => {
  const isStage = /^(analyze\/(?!fact\.ts)|ffprobe\/|matroska\/read\.ts|plan\/(plan|content)\.ts|execute\/execute\.ts)/;
  assert.deepEqual(importsWhere((from, to) => /^(commands|repl)\//.test(from) && isStage.test(to)), []);
  assert.deepEqual(sources.filter(({ text }) => /\bmakePlan\(/.test(text)).map(({ name }) => name), [
    "pipeline/plan-files.ts",
    "plan/plan.ts",
  ]);
});

Deno.test("PROJ-1 each folder of tests has the name of a folder of the source", () => {
  const folders = new Set(sources.map(({ name }) => dirname(name)));
  const isMirrored = (folder) => folders.values().some((each) => `${each}/`.startsWith(`${folder}/`));
  const tested = listFiles(join(ROOT, "tests")).filter((name) => name.endsWith(".test.ts")).map(dirname);
  assert.deepEqual([...new Set(tested)].filter((folder) => !isMirrored(folder)), ["packaging", "."]);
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

Deno.test("PROJ-4 every link in the manual leads to a file and a heading", () => {
  const pages = ["README.md", "CONTRIBUTING.md", ...listFiles(ROOT, "docs").filter((name) => name.endsWith(".md"))];
  const read = (name) => Deno.readTextFileSync(join(ROOT, name));
  const anchorsOf = (name) =>
    [...read(name).matchAll(/^#+ (.*)/gm)].map(([, text]) =>
      text.toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-")
    );
  for (const page of pages) {
    for (const [link, file, anchor] of read(page).matchAll(/\]\((?!http)([\w./-]*)(?:#([\w-]+))?\)/g)) {
      const anchors = anchorsOf(file ? join(dirname(page), file) : page);
      assert.ok(!anchor || anchors.includes(anchor), `${page}: ${link}`);
    }
  }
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
