/**
 * Bundles the program, with a chunk for each lazy import. As a program: bundle.ts ROOT FOLDER [container|checkout].
 * An npm install runs a copy of this file, since Deno refuses TypeScript under node_modules, so it loads no other.
 */
import { createRequire, isBuiltin } from "node:module";
import { dirname, join, relative, resolve, sep } from "node:path";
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

/** Only functions, each of which loads the module when it is first called. */
function lazyFunctions(module: string): string {
  const names = Object.keys(createRequire(import.meta.url)(module)).filter((name) => /^[a-z]/.test(name));
  return `let loaded; const load = () => loaded ??= globalThis.process.getBuiltinModule("${module}");` +
    names.map((name) => `export const ${name} = (...args) => load().${name}(...args);`).join("");
}

/** node:path would load node:process to learn the working folder. */
const LIGHT_PATH = `import { isAbsolute, relative as between, resolve as joined } from "node:path";
export { basename, dirname, extname, isAbsolute, join, parse, sep } from "node:path";
export const resolve = (...paths) => paths.some(isAbsolute) ? joined(...paths) : joined(Deno.cwd(), ...paths);
export const relative = (from, to) => between(resolve(from), resolve(to));`;

/** For ffx's own sources. Each of these modules would add 10 to 25 ms to runs that do not need it. */
const lightNodeModules: Esbuild.Plugin = {
  name: "light-node-modules",
  setup(build): void {
    const sources = join(realRoot(build), "src");
    build.onResolve(
      { filter: /^node:(crypto|path|util|zlib)$/ },
      ({ path, importer }) => importer.startsWith(sources) ? { path, namespace: "light" } : null,
    );
    build.onLoad(
      { filter: /./, namespace: "light" },
      ({ path }) => ({ contents: path === "node:path" ? LIGHT_PATH : lazyFunctions(path) }),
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

/**
 * esbuild makes a chunk for each set of lazy imports that share a module, and a remux would load 160 of them. So these
 * modules each get one chunk, with all that they need and that no earlier one needs.
 */
const CHUNKS: readonly string[] = [
  "src/commands/program/main.ts",
  "src/commands/program/invocation.ts",
  "src/commands/inspect.ts",
  "src/commands/running/writing.ts",
  "src/matroska/remux.ts",
  "src/journal/placement.ts",
  "src/plan/sizes.ts",
  "src/ui/outcome.ts",
  "src/plan/plan.ts",
  "src/commands/check.ts",
  "src/commands/convert.ts",
];

/** Makes a lazy import that needs a part of a chunk import all of it. */
function fewChunks({ inputs }: Esbuild.Metafile): Esbuild.Plugin {
  const neededBy = (...paths: string[]): Set<string> => {
    const found = new Set(paths);
    for (const each of found) {
      for (const { path, kind, external } of inputs[each]!.imports) {
        if (kind !== "dynamic-import" && !external) found.add(path);
      }
    }
    return found;
  };
  const chunks = CHUNKS.map((root, at) => ({ root, own: neededBy(root).difference(neededBy(...CHUNKS.slice(0, at))) }));
  return {
    name: "few-chunks",
    setup(build): void {
      const resolveDir = realRoot(build);
      build.onResolve({ filter: /^\..*\.ts$/ }, ({ path, kind, resolveDir: folder }) => {
        const fromRoot = relative(resolveDir, resolve(folder, path)).replaceAll(sep, "/");
        return kind === "dynamic-import" && fromRoot in inputs ? { path: fromRoot, namespace: "lazy" } : null;
      });
      build.onLoad({ filter: /./, namespace: "lazy" }, ({ path }) => {
        const roots = chunks.reduceRight<string[]>(
          (later, { root, own }) => own.isDisjointFrom(neededBy(path, ...later)) ? later : [root, ...later],
          [],
        );
        const imports = roots.map((root) => `import "./${root}";`).join("");
        return { contents: `${imports}export * from "./${path}";`, resolveDir };
      });
    },
  };
}

function realRoot(build: Esbuild.PluginBuild): string {
  return Deno.realPathSync(build.initialOptions.absWorkingDir!);
}

/** The packages are known only after bundling, so their licences then replace this mark. */
const [LICENSES_FILE, LICENSES_MARK] = ["src/model/licenses.ts", '"the licences go here"'];

/** Those of ffx, of each package that has code in the bundle, and of what runs it. */
function licensesOf(root: string, inputs: readonly string[]): string {
  const packages = inputs.flatMap((path) => /^(?:[\w-]+:)?(.*node_modules\/(@[^/]+\/)?[^/]+)/.exec(path)?.[1] ?? []);
  const deno = dirname(createRequire(join(root, "package.json")).resolve("deno/package.json"));
  const sections = [...new Set([".", ...packages.sort(), deno])].map((path) => {
    const folder = resolve(root, path);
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
  const options = {
    absWorkingDir: root,
    entryPoints: ["main.ts"],
    outdir: folder,
    bundle: true,
    format: "esm",
    platform: "node",
    mainFields: ["module", "main"],
    tsconfigRaw: {},
    metafile: true,
    logLevel: "error",
  } satisfies Esbuild.BuildOptions;
  try {
    const graph = await esbuild.build({ ...options, packages: "external", write: false });
    const { metafile } = await esbuild.build({
      ...options,
      splitting: true,
      // Names stay, for the stack traces of --debug.
      minifyWhitespace: true,
      minifySyntax: true,
      define: { FFX_BUILD: JSON.stringify(build), FFX_LICENSES: LICENSES_MARK },
      banner: { js: REQUIRE },
      plugins: [lightCommander, lightNodeModules, prefixedNodeModules, fewChunks(graph.metafile)],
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
