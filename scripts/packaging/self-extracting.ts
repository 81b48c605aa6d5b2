/** The --offline builds: a launcher, followed by an archive of the bundle and Deno. */
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { prepareForLauncher } from "./bundle.ts";
import { denoFor } from "./runtimes.ts";
import { mustRun } from "./script.ts";

const namesIn = (folder: string): string[] => [...Deno.readDirSync(folder)].map(({ name }) => name).sort();

/** The bundle is in `work`/app. */
export async function writeSelfExtracting(root: string, work: string, target: string, output: string): Promise<void> {
  const [app, isWindows] = [join(work, "app"), target.includes("windows")];
  prepareForLauncher(app);
  const id = `exe-${fingerprint(app, target)}`;
  Deno.symlinkSync(await denoFor(root, target, work), join(app, isWindows ? "deno.exe" : "deno"));
  Deno.renameSync(app, join(work, id));
  await (isWindows ? writeProgram : writeScript)(root, work, id, output);
}

function fingerprint(folder: string, target: string): string {
  const hash = createHash("sha256").update(`${Deno.version.deno} ${target}`);
  for (const name of namesIn(folder)) hash.update(name).update(Deno.readFileSync(join(folder, name)));
  return hash.digest("hex").slice(0, 16);
}

const libraryFile = (root: string, name: string): string => Deno.readTextFileSync(join(root, "scripts/lib", name));

async function writeScript(root: string, work: string, id: string, output: string): Promise<void> {
  const body = ["launch.sh", "self-extract.sh"].map((name) => libraryFile(root, name));
  const script = (line: number): string => ["#!/bin/sh", `ffx_id=${id} ffx_line=${line}`, ...body].join("\n");
  Deno.writeTextFileSync(output, script(script(0).split("\n").length), { mode: 0o755 });
  // gzip, because every system can unpack it.
  await mustRun(["tar", "-chf", "app.tar", id], { cwd: work });
  await mustRun(["gzip", "-1", "app.tar"], { cwd: work });
  Deno.writeFileSync(output, Deno.readFileSync(join(work, "app.tar.gz")), { append: true });
}

/** windows-launcher.c describes the format. */
async function writeProgram(root: string, work: string, id: string, output: string): Promise<void> {
  const names = namesIn(join(work, id));
  const flags = /^ffx_flags="(.*)"$/m.exec(libraryFile(root, "launch.sh"))![1];
  await mustRun(
    [
      ...[
        "x86_64-w64-mingw32-gcc",
        "-Os",
        "-s",
        "-static",
        "-municode",
        "-Wall",
        "-Werror",
        "-Wl,--no-insert-timestamp",
      ],
      ...[`-DID=L"${id}"`, `-DFILE_COUNT=${names.length}`, `-DDENO_FLAGS=L"${flags}"`],
      ...[join(root, "scripts/packaging/windows-launcher.c"), "-lz", "-o", output],
    ],
    {},
    "install gcc-mingw-w64-x86-64-win32 and libz-mingw-w64-dev",
  );
  const records = names.flatMap((name) => {
    const bytes = Deno.readFileSync(join(work, id, name));
    return [Buffer.from(`${bytes.length} ${name}\n`), bytes];
  });
  const start = new Uint8Array(Uint32Array.of(Deno.statSync(output).size).buffer);
  Deno.writeFileSync(output, Buffer.concat([gzipSync(Buffer.concat(records), { level: 2 }), start]), { append: true });
}
