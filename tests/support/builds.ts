import { join } from "node:path";
import { ROOT, sandbox } from "./cli.ts";
import { SCRATCH, scratchFolder } from "./scratch.ts";
import { tool, words } from "./tools.ts";

export const VERSION = JSON.parse(Deno.readTextFileSync(join(ROOT, "package.json"))).version;

export const script = (name, ...parts) => tool(join(ROOT, "scripts", name), words(...parts)).trim();

/** One self-extracting build for all test files. It has a key of its own, and no release address. */
export function sharedBuild() {
  const [path, key] = ["ffx", "key.pem"].map((name) => join(SCRATCH, name));
  using lock = Deno.openSync(join(SCRATCH, "build.lock"), { write: true, create: true });
  lock.lockSync(true);
  if (![...Deno.readDirSync(SCRATCH)].some(({ name }) => name === "key.pem")) {
    script("build", "--offline --public-key", script("release", "keygen", [key]), "-o", [path]);
  }
  return { path, key, publicKey: JSON.parse(Deno.readTextFileSync(`${path}.json`)).publicKey };
}

/** A sandbox whose ffx is a copy of `source`, alone in the folder `box.bin`. */
export function installed(source, files = {}) {
  const bin = join(scratchFolder(), "my bin");
  const program = join(bin, Deno.build.os === "windows" ? "ffx.exe" : "ffx");
  Deno.mkdirSync(bin);
  Deno.copyFileSync(source, program);
  return { ...sandbox(files, program), bin, program };
}

/** Runs `ffx …` so that a file's permissions count, as they do not for root. */
export function withoutPrivileges(box, ...parts) {
  const [program, ...args] = Deno.uid() === 0 ? ["setpriv", "--bounding-set=-dac_override"] : ["env"];
  return box.spawn(program, [...args, box.program, ...words(...parts)]).result;
}

/** The PATH, less these programs. */
export function pathWithout(...names) {
  const isUnwanted = ({ name }) => names.includes(name.replace(/\.(exe|cmd)$/, ""));
  const separator = Deno.build.os === "windows" ? ";" : ":";
  return Deno.env.get("PATH").split(separator).flatMap((folder) => {
    const entries = entriesOf(folder);
    if (!entries.some(isUnwanted)) return [folder];
    if (Deno.build.os === "windows") return [];
    const links = scratchFolder();
    for (const { name } of entries.filter((entry) => !isUnwanted(entry))) {
      Deno.symlinkSync(join(folder, name), join(links, name));
    }
    return [links];
  }).join(separator);
}

function entriesOf(folder) {
  try {
    return [...Deno.readDirSync(folder)];
  } catch {
    return [];
  }
}
