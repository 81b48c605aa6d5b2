/**
 * Bundles the program, with a chunk for each lazy import. As a program: bundle.ts ROOT FOLDER [container|checkout].
 * An npm install runs a copy of this file, since Deno refuses TypeScript under node_modules, so it loads no other.
 */
import { createRequire, isBuiltin } from "node:module";
import { dirname, join, resolve } from "node:path";
import type * as Esbuild from "esbuild";
import type { Build } from "../../src/model/build.ts";

/** CommonJS packages ask for Node's modules in this way. */
const REQUIRE = `var require = (name) => {
  const found = globalThis.process.getBuiltinModule(name);
  if (found) return found;
  throw Object.assign(new Error(name + " is not in the bundle"), { code: "MODULE_NOT_FOUND" });
};`;

const lazily = (name: string): string =>
  `export default new Proxy({}, { get: (_, key) => globalThis.process.getBuiltinModule("${name}")[key] });`;

/** Loading commander's Node modules takes longer than starting Deno. It needs only the first two for ffx. */
const COMMANDER_IMPORTS: Readonly<Record<string, string>> = {
  "node:events": 'export { EventEmitter } from "events/events.js";',
  "node:util": 'export { default as stripVTControlCharacters } from "strip-ansi";',
  ...Object.fromEntries(["child_process", "fs", "path", "process"].map((name) => [`node:${name}`, lazily(name)])),
};

const lightCommander: Esbuild.Plugin = {
  name: "light-commander",
  setup(build): void {
    build.onResolve(
      { filter: /^node:/ },
      ({ path, importer }) =>
        path in COMMANDER_IMPORTS && /node_modules[/\\]commander[/\\]/.test(importer)
          ? { path, namespace: "commander" }
          : null,
    );
    build.onLoad(
      { filter: /./, namespace: "commander" },
      ({ path }) => ({ contents: COMMANDER_IMPORTS[path], resolveDir: build.initialOptions.absWorkingDir }),
    );
  },
};

/** Outside node_modules, Deno knows `crypto` only as `node:crypto`. */
const prefixedNodeModules: Esbuild.Plugin = {
  name: "prefixed-node-modules",
  setup(build): void {
    build.onResolve(
      { filter: /^[\w/]+$/ },
      ({ path }) => isBuiltin(path) ? { path: `node:${path}`, external: true } : null,
    );
  },
};

/** The packages are known only after bundling, so their licences then replace this mark. */
const [LICENSES_FILE, LICENSES_MARK] = ["src/model/licenses.ts", '"the licences go here"'];

/** Those of ffx, of each package that has code in the bundle, and of what runs it. */
function licensesOf(root: string, inputs: readonly string[]): string {
  const packages = inputs.flatMap((path) => /^(?:[\w-]+:)?(.*node_modules\/(@[^/]+\/)?[^/]+)/.exec(path)?.[1] ?? []);
  const deno = dirname(createRequire(join(root, "package.json")).resolve("deno/package.json"));
  const sections = [...new Set([".", ...packages.sort(), deno])].map((relative) => {
    const folder = resolve(root, relative);
    const { name, version, license, author } = JSON.parse(Deno.readTextFileSync(join(folder, "package.json")));
    const files = [...Deno.readDirSync(folder)].filter((each) =>
      each.isFile && /^(licen[cs]e|copying|notice)/i.test(each.name)
    );
    const readme = (): string => Deno.readTextFileSync(join(folder, "README.md"));
    const text = files.map((file) => Deno.readTextFileSync(join(folder, file.name))).join("\n") ||
      (/^#+ *licen[cs]e\b([^]*)/im.exec(readme())?.[1] ?? `By ${author?.name ?? author}.`);
    return `== ${name} ${version} (${license})\n\n${text.trim()}\n`;
  });
  return [...sections, Deno.readTextFileSync(join(root, "scripts/packaging/runtime-licenses.txt"))].join("\n");
}

/** Writes main.js and its chunks, side by side. */
export async function bundle(root: string, folder: string, build: Partial<Build>): Promise<void> {
  const esbuild: typeof Esbuild = createRequire(join(root, "package.json"))("esbuild");
  try {
    const { metafile } = await esbuild.build({
      absWorkingDir: root,
      entryPoints: ["main.ts"],
      outdir: folder,
      bundle: true,
      splitting: true,
      format: "esm",
      platform: "node",
      mainFields: ["module", "main"],
      tsconfigRaw: {},
      // Names stay, for the stack traces of --debug.
      minifyWhitespace: true,
      minifySyntax: true,
      define: { FFX_BUILD: JSON.stringify(build), FFX_LICENSES: LICENSES_MARK },
      metafile: true,
      banner: { js: REQUIRE },
      plugins: [lightCommander, prefixedNodeModules],
      logLevel: "error",
    });
    const [chunk = ""] = Object.entries(metafile.outputs).find(([, { inputs }]) => LICENSES_FILE in inputs) ?? [];
    const [path, text] = [resolve(root, chunk), JSON.stringify(licensesOf(root, Object.keys(metafile.inputs)))];
    Deno.writeTextFileSync(path, Deno.readTextFileSync(path).replace(LICENSES_MARK, () => text));
  } finally {
    await esbuild.stop();
  }
}

/** Prepares a bundle for scripts/lib/launch.sh. */
export function prepareForLauncher(folder: string): void {
  const paths = [...Deno.readDirSync(folder)].filter(({ name }) => name.endsWith(".js"))
    .map(({ name }) => join(folder, name));
  for (const path of paths) {
    // `deno run` reads every module that an import names literally, even a lazy one, before it runs the first.
    const code = Deno.readTextFileSync(path).replace(/\bimport\(("\.\/[\w.-]+\.js")\)/g, "import(String($1))");
    Deno.writeTextFileSync(path, code);
  }
  Deno.writeTextFileSync(join(folder, "count"), `${paths.length}\n`);
  // Without it, a package.json in some folder above could declare these files CommonJS.
  Deno.writeTextFileSync(join(folder, "package.json"), '{"type": "module"}\n');
}

if (import.meta.main) {
  const [root = "", folder = "", kind] = Deno.args;
  await bundle(root, folder, { kind: kind === "container" || kind === "checkout" ? kind : "npm" });
  prepareForLauncher(folder);
}
