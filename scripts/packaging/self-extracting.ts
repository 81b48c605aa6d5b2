import { createHash } from "node:crypto";
import { join } from "node:path";
import { prepareForLauncher } from "./bundle.ts";
import { mustSucceed } from "./script.ts";

/** Writes a shell script, followed by an archive of the bundle in `work`/app and the Deno that runs this. */
export async function writeSelfExtracting(root: string, work: string, output: string): Promise<void> {
  const app = join(work, "app");
  prepareForLauncher(app);
  const id = `exe-${fingerprint(app)}`;
  Deno.symlinkSync(Deno.execPath(), join(app, "deno"));
  Deno.renameSync(app, join(work, id));

  const body = ["launch.sh", "self-extract.sh"].map((name) => Deno.readTextFileSync(join(root, "scripts/lib", name)));
  const script = (line: number): string => ["#!/bin/sh", `ffx_id=${id} ffx_line=${line}`, ...body].join("\n");
  Deno.writeTextFileSync(output, script(script(0).split("\n").length), { mode: 0o755 });

  // gzip, because every system can unpack it.
  const tar = new Deno.Command("tar", { args: ["-chf", "-", id], cwd: work, stdout: "piped" }).spawn();
  const gzip = new Deno.Command("gzip", { args: ["-1"], stdin: "piped", stdout: "piped" }).spawn();
  await Promise.all([
    tar.stdout.pipeTo(gzip.stdin),
    Deno.writeFile(output, gzip.stdout, { append: true }),
    mustSucceed(tar, "tar"),
    mustSucceed(gzip, "gzip"),
  ]);
}

function fingerprint(folder: string): string {
  const hash = createHash("sha256").update(`${Deno.version.deno} ${Deno.build.target}`);
  for (const name of [...Deno.readDirSync(folder)].map(({ name }) => name).sort()) {
    hash.update(name).update(Deno.readFileSync(join(folder, name)));
  }
  return hash.digest("hex").slice(0, 16);
}
