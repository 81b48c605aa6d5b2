import { createHash, createPrivateKey, createPublicKey, generateKeyPairSync, type KeyObject } from "node:crypto";
import { dirname, join } from "node:path";
import { Command } from "@commander-js/extra-typings";
import { orAbsent } from "../../src/platform/files/identity.ts";
import { explain, FfxError } from "../../src/model/error.ts";
import {
  executablePath,
  type Manifest,
  manifestPath,
  readManifest,
  type Release,
  signManifest,
} from "../../src/services/upgrade/manifest.ts";
import type { BuildRecord } from "./build.ts";
import { runScript } from "./script.ts";

function publicKeyOf(key: KeyObject): string {
  return createPublicKey(key).export({ format: "der", type: "spki" }).toString("base64");
}

function attempt<T>(action: string, path: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw explain(error, action, path);
  }
}

function keygen(path: string): void {
  const { privateKey } = generateKeyPairSync("ed25519");
  const text = String(privateKey.export({ format: "pem", type: "pkcs8" }));
  attempt("write the key", path, () => Deno.writeTextFileSync(path, text, { createNew: true, mode: 0o600 }));
  console.log(publicKeyOf(privateKey));
}

/** Writes through a rename, so that a web server never serves a partial file. */
function put(path: string, bytes: Uint8Array, mode: number): void {
  Deno.mkdirSync(dirname(path), { recursive: true });
  Deno.writeFileSync(`${path}.part`, bytes, { mode });
  Deno.renameSync(`${path}.part`, path);
}

function publishedManifest(folder: string, channel: string, publicKey: string): Manifest {
  const path = join(folder, manifestPath(channel));
  const text = orAbsent(() => Deno.readTextFileSync(path));
  return text === null ? { channel, releases: [] } : readManifest(text, publicKey, channel, path);
}

function publish(executable: string, folder: string, key: KeyObject): void {
  const recordPath = `${executable}.json`;
  const record: BuildRecord = attempt("read it", recordPath, () => JSON.parse(Deno.readTextFileSync(recordPath)));
  const { version, channel, target, publicKey } = record;
  if (publicKey !== publicKeyOf(key)) {
    throw new FfxError("this build does not trust this key, so it could never upgrade", {
      path: executable,
      hint: `build it with --public-key ${publicKeyOf(key)}`,
    });
  }
  const bytes = attempt("read it", executable, () => Deno.readFileSync(executable));
  const sha256 = createHash("sha256").update(bytes).digest("hex");
  const release: Release = { version, target, size: bytes.length, sha256 };
  const { releases } = publishedManifest(folder, channel, publicKey);
  const earlier = releases.find((each) => each.version === version && each.target === target);
  if (earlier && earlier.sha256 !== sha256) {
    throw new FfxError(`${version} for ${target} is already released, with different content`, {
      path: executable,
      hint: "build it with a new --version",
    });
  }
  const path = join(folder, executablePath(channel, release));
  put(path, bytes, 0o755);
  const signed = signManifest({ channel, releases: earlier ? releases : [...releases, release] }, key);
  put(join(folder, manifestPath(channel)), new TextEncoder().encode(signed), 0o644);
  console.log(path);
}

const command = new Command("scripts/release")
  .description("Adds builds to a release folder, and signs the manifest of each one's channel.");
command.command("keygen")
  .description("write a new private key, and print its public key")
  .argument("<FILE>", "keep it out of the repository")
  .action(keygen);
command.command("add", { isDefault: true })
  .description("add builds; the default")
  .argument("<EXECUTABLE...>", "from scripts/build, each with its .json file beside it")
  .requiredOption("--key <FILE>", "the private key")
  .option("-o, --output <FOLDER>", "the release folder; existing releases are kept", "dist/release")
  .action((executables, { key: path, output }) => {
    const key = attempt("read the key", path, () => createPrivateKey(Deno.readTextFileSync(path)));
    for (const executable of executables) publish(executable, output, key);
  });
await runScript(command);
