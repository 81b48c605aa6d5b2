import { join } from "node:path";

/** scripts/test removes this folder when the run ends. */
export const SCRATCH = Deno.env.get("FFX_TEST_SCRATCH") ?? Deno.makeTempDirSync({ prefix: "ffx-test-" });

export function scratchFolder() {
  return Deno.realPathSync(Deno.makeTempDirSync({ dir: SCRATCH }));
}

/** Every file below a folder, hidden ones too, as sorted relative paths. */
export function listFiles(folder, prefix = "") {
  return [...Deno.readDirSync(join(folder, prefix))]
    .flatMap((entry) => entry.isDirectory ? listFiles(folder, join(prefix, entry.name)) : [join(prefix, entry.name)])
    .sort();
}
