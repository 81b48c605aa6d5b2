/** The Deno of each target, from Deno's own packages on npm. */
import { createHash } from "node:crypto";
import { join } from "node:path";
import { FfxError } from "../../src/model/error.ts";
import { entryAt } from "../../src/platform/files/identity.ts";
import { mustRun } from "./script.ts";

export const DENO_PACKAGES: Readonly<Record<string, string>> = {
  "x86_64-unknown-linux-gnu": "linux-x64-glibc",
  "aarch64-unknown-linux-gnu": "linux-arm64-glibc",
  "x86_64-apple-darwin": "darwin-x64",
  "aarch64-apple-darwin": "darwin-arm64",
  "x86_64-pc-windows-msvc": "win32-x64",
};

/** Fetches another system's package once, and checks it against the lock file. Returns the path of the program. */
export async function denoFor(root: string, target: string, work: string): Promise<string> {
  if (target === Deno.build.target) return Deno.execPath();
  const name = `@deno/${DENO_PACKAGES[target]}`;
  const { packages } = JSON.parse(Deno.readTextFileSync(join(root, "package-lock.json")));
  const { version, integrity }: { version: string; integrity: string } = packages[`node_modules/${name}`];
  const [cache, program] = [
    join(root, "node_modules/.cache/runtimes"),
    target.includes("windows") ? "deno.exe" : "deno",
  ];
  const path = join(cache, `${target}-${version}`);
  if (entryAt(path)) return path;

  const hint = `check that npm can fetch ${name}`;
  const archive = (await mustRun(["npm", "pack", "--silent", `${name}@${version}`], { cwd: work }, hint)).trim();
  if (`sha512-${createHash("sha512").update(Deno.readFileSync(join(work, archive))).digest("base64")}` !== integrity) {
    throw new FfxError(`${name} does not have the checksum in package-lock.json`, { hint: "clear npm's cache" });
  }
  await mustRun(["tar", "-xzf", archive, `package/${program}`], { cwd: work });
  Deno.mkdirSync(cache, { recursive: true });
  Deno.copyFileSync(join(work, "package", program), `${path}.${Deno.pid}`);
  Deno.chmodSync(`${path}.${Deno.pid}`, 0o755);
  Deno.renameSync(`${path}.${Deno.pid}`, path);
  return path;
}
