/** A channel's list of releases. The signature covers the `manifest` member as `JSON.stringify` writes it. */
import { Buffer } from "node:buffer";
import { createPublicKey, type KeyObject, sign, verify } from "node:crypto";
import { compareVersions } from "compare-versions";
import * as v from "valibot";
import { VERSION_FORM } from "../../model/build.ts";
import { FfxError } from "../../model/error.ts";

const ReleaseSchema = v.object({
  version: v.pipe(v.string(), v.regex(VERSION_FORM)),
  target: v.string(),
  size: v.pipe(v.number(), v.safeInteger()),
  sha256: v.string(),
});
const ManifestSchema = v.object({ channel: v.string(), releases: v.array(ReleaseSchema) });
const SignedSchema = v.pipe(v.string(), v.parseJson(), v.object({ manifest: v.unknown(), signature: v.string() }));

export type Release = v.InferOutput<typeof ReleaseSchema>;
export type Manifest = v.InferOutput<typeof ManifestSchema>;

export function manifestPath(channel: string): string {
  return `${channel}/manifest.json`;
}

export function executablePath(channel: string, { version, target }: Release): string {
  return `${channel}/${version}/ffx-${target}${target.includes("windows") ? ".exe" : ""}`;
}

function signedBytes(manifest: unknown): Uint8Array {
  return Buffer.from(JSON.stringify(manifest));
}

export function signManifest(manifest: Manifest, privateKey: KeyObject): string {
  const signature = sign(null, signedBytes(manifest), privateKey).toString("base64");
  return `${JSON.stringify({ manifest, signature }, null, 2)}\n`;
}

/** Verifies the signature before it trusts anything in the text. `path` is for error messages. */
export function readManifest(text: string, publicKey: string, channel: string, path: string): Manifest {
  const refusal = (reason: string, hint: string): FfxError => new FfxError(reason, { path, hint });
  const signed = v.safeParse(SignedSchema, text);
  if (!signed.success) throw refusal("not a release manifest", "check the release address");
  const key = createPublicKey({ key: Buffer.from(publicKey, "base64"), format: "der", type: "spki" });
  if (!verify(null, signedBytes(signed.output.manifest), key, Buffer.from(signed.output.signature, "base64"))) {
    throw refusal("the manifest's signature is invalid", "check the release address, and tell the publisher");
  }
  const manifest = v.safeParse(ManifestSchema, signed.output.manifest);
  if (!manifest.success) throw refusal("this ffx cannot read the manifest", "download the new ffx by hand");
  if (manifest.output.channel === channel) return manifest.output;
  throw refusal(`the manifest is for channel ${manifest.output.channel}, not ${channel}`, "tell the publisher");
}

/** Returns the wanted version for a platform, or the newest if `wanted` is null. */
export function chooseRelease({ channel, releases }: Manifest, target: string, wanted: string | null): Release {
  const offered = releases.filter((release) => release.target === target)
    .sort((a, b) => compareVersions(b.version, a.version));
  const release = offered.find(({ version }) => wanted === null || version === wanted);
  if (release) return release;
  throw new FfxError(`the channel ${channel} has no ${wanted ? `version ${wanted}` : "release"} for ${target}`, {
    hint: offered.length > 0
      ? `use one of ${offered.map(({ version }) => version).join(", ")}, or another --channel`
      : "try another channel",
  });
}
