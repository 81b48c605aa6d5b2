import assert from "node:assert/strict";
import { join } from "node:path";
import { withoutPrivileges } from "../support/builds.ts";
import { ROOT, sandbox } from "../support/cli.ts";
import { scratchFolder } from "../support/scratch.ts";
import { tool } from "../support/tools.ts";

/** It shares the packages, but not the cache. */
function copyOfCheckout() {
  const root = join(scratchFolder(), "my ffx");
  Deno.mkdirSync(join(root, "node_modules"), { recursive: true });
  const files = ["LICENSE", "deno.json", "main.ts", "package.json", "package-lock.json", "scripts", "src"];
  tool("cp", ["-a", ...files.map((name) => join(ROOT, name)), root]);
  for (const { name } of Deno.readDirSync(join(ROOT, "node_modules"))) {
    if (name !== ".cache") Deno.symlinkSync(join(ROOT, "node_modules", name), join(root, "node_modules", name));
  }
  const box = sandbox({}, join(root, "scripts/ffx"));
  const source = join(root, "src/commands/program/program.ts");
  const { mtime } = Deno.statSync(source);
  /** As rsync and tar do, this keeps the old modification time. */
  const replace = (text, by) => {
    Deno.writeTextFileSync(source, Deno.readTextFileSync(source).replace(text, by));
    Deno.utimeSync(source, mtime, mtime);
  };
  return { ...box, program: join(root, "scripts/ffx"), bundles: join(root, "node_modules/.cache/ffx"), replace };
}

Deno.test("PACK-23 a checkout is bundled once, again after a change, and not while it has an error", async () => {
  const box = copyOfCheckout();
  const bundles = () => [...Deno.readDirSync(box.bundles)].filter(({ isDirectory }) => isDirectory).length;
  await Promise.all([box.expect(0, "--version"), box.expect(0, "--version")]);
  assert.match((await box.expect(0, "--help")).stdout, /Fixes the tracks/);
  assert.equal(bundles(), 1);
  box.replace("Fixes the tracks", "Mends the tracks");
  assert.match((await box.expect(0, "--help")).stdout, /Mends the tracks/);
  assert.equal(bundles(), 2);
  box.replace("const EXIT_FAILED", "const const EXIT_FAILED");
  assert.match((await box.expect(1, "--help")).stderr, /program\.ts/);
});

Deno.test("PACK-23 a checkout that cannot be written runs its sources, and not an older bundle", async () => {
  const box = copyOfCheckout();
  await box.expect(0, "--version");
  box.replace("Fixes the tracks", "Mends the tracks");
  Deno.chmodSync(box.bundles, 0o555);
  const { code, stdout, stderr } = await withoutPrivileges(box, "--help");
  Deno.chmodSync(box.bundles, 0o755);
  assert.deepEqual([code, stderr], [0, ""]);
  assert.match(stdout, /Mends the tracks/);
});
