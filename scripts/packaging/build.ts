import { Buffer } from "node:buffer";
import { createPublicKey } from "node:crypto";
import { dirname, join, resolve } from "node:path";
import { Command, Option } from "@commander-js/extra-typings";
import { channelName, versionNumber } from "../../src/commands/upgrade/values.ts";
import { BUILD, type Build } from "../../src/model/build.ts";
import { FfxError } from "../../src/model/error.ts";
import { releaseBase } from "../../src/services/upgrade/download.ts";
import { bundle } from "./bundle.ts";
import { DENO_PACKAGES } from "./runtimes.ts";
import { mustRun, runScript } from "./script.ts";
import { writeSelfExtracting } from "./self-extracting.ts";

/** Stored next to an executable as NAME.json, because scripts/release cannot run a build for another system. */
export interface BuildRecord extends Build {
  readonly target: string;
}

const ROOT = resolve(import.meta.dirname ?? ".", "../..");
const TARGETS = Object.keys(DENO_PACKAGES);

function checkPublicKey(text: string): void {
  try {
    const key = createPublicKey({ key: Buffer.from(text, "base64"), format: "der", type: "spki" });
    if (key.asymmetricKeyType === "ed25519") return;
  } catch {
    // Not a key; reported below.
  }
  throw new FfxError("the public key is not an Ed25519 key", { hint: "use the output of scripts/release keygen" });
}

async function compile(work: string, target: string, output: string): Promise<void> {
  const flags = ["--allow-all", "--quiet", "--no-check", "--no-config", "--no-lock", "--no-npm", "--no-remote"];
  const rest = ["--v8-flags=--max-semi-space-size=8", "--target", target, "--output", output, "main.js"];
  const hint = "if it cannot download its runtime, use --offline";
  await mustRun([Deno.execPath(), "compile", ...flags, ...rest], { cwd: join(work, "app") }, hint);
}

async function build(record: BuildRecord, output: string, offline: boolean): Promise<void> {
  const { target, ...fixed } = record;
  if (fixed.publicKey !== null) checkPublicKey(fixed.publicKey);
  if (fixed.releaseUrl !== null) releaseBase(fixed.releaseUrl);
  if (offline && Deno.build.os === "windows") {
    throw new FfxError("--offline does not run on Windows", { hint: "remove --offline, or build on Linux or macOS" });
  }
  Deno.mkdirSync(dirname(output), { recursive: true });
  const work = Deno.makeTempDirSync({ dir: dirname(output), prefix: ".build-" });
  try {
    const staged = join(work, target.includes("windows") ? "ffx.exe" : "ffx");
    await bundle(ROOT, join(work, "app"), fixed);
    await (offline ? writeSelfExtracting(ROOT, work, target, staged) : compile(work, target, staged));
    Deno.renameSync(staged, output);
    Deno.writeTextFileSync(`${output}.json`, `${JSON.stringify(record, null, 2)}\n`);
  } finally {
    Deno.removeSync(work, { recursive: true });
  }
  console.log(output);
}

await runScript(
  new Command("scripts/build")
    .description("Builds ffx as one executable, with deno compile unless --offline.")
    .option("--offline", "pack the bundle and the Deno from npm into a self-extracting file")
    .addOption(new Option("--target <TARGET>", "the system to build for").choices(TARGETS).default(Deno.build.target))
    .option("-o, --output <FILE>", "default: dist/ffx, or dist/ffx.exe for Windows")
    .option("--version <VERSION>", "the version that it reports", versionNumber, BUILD.version)
    .option("--channel <NAME>", "the release channel that it upgrades from", channelName, BUILD.channel)
    .option("--release-url <URL>", "the URL that `ffx upgrade` downloads from")
    .option("--public-key <KEY>", "the key that `ffx upgrade` trusts, from scripts/release keygen")
    .action(({ offline = false, target, output, version, channel, releaseUrl, publicKey }) =>
      build(
        { kind: "executable", version, channel, releaseUrl: releaseUrl || null, publicKey: publicKey || null, target },
        resolve(output ?? join(ROOT, "dist", target.includes("windows") ? "ffx.exe" : "ffx")),
        offline,
      )
    ),
);
