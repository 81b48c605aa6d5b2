import assert from "node:assert/strict";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { pathWithout } from "../support/builds.ts";
import { assertOneError, ROOT, sandbox } from "../support/cli.ts";
import { episode } from "../support/media.ts";
import { scratchFolder } from "../support/scratch.ts";
import { tool } from "../support/tools.ts";

async function assertInstalls(source) {
  const prefix = join(scratchFolder(), "my prefix");
  const args = ["install", "-g", "--prefix", prefix, "--prefer-offline", "--no-audit", "--no-fund", source];
  tool("npm", args, { cwd: scratchFolder() });
  const box = sandbox({ "a.mkv": episode() }, join(prefix, "bin/ffx"));
  box.write("package.json", "{ broken");
  Object.assign(box.env, { XDG_CACHE_HOME: box.home, PATH: pathWithout("node", "nodejs", "npm") });
  await box.expect(0, "edit a.mkv --edit info --set title=Installed");
  assert.equal((await box.expect(0, "inspect a.mkv")).records[0].title, "Installed");
  assertOneError(await box.ffx("upgrade"), /installed by npm; upgrade it with npm install -g/);
}

Deno.test("PACK-8 the tarball from npm pack installs a working ffx", async () => {
  const folder = scratchFolder();
  const [{ filename }] = JSON.parse(tool("npm", ["pack", "--json", "--pack-destination", folder], { cwd: ROOT }));
  await assertInstalls(join(folder, filename));
});

Deno.test("PACK-8 the last commit installs a working ffx from a git+file address", async () => {
  await assertInstalls(`git+${pathToFileURL(ROOT)}`);
});

Deno.test("PACK-8 the lock file and .npmrc name no registry", () => {
  for (const name of ["package-lock.json", ".npmrc"]) {
    assert.doesNotMatch(Deno.readTextFileSync(join(ROOT, name)), /"resolved"|registry\s*=/);
  }
});
