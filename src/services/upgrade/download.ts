import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { FfxError } from "../../model/error.ts";
import { writeAll } from "../../platform/files/bytes.ts";
import { executablePath, type Manifest, manifestPath, readManifest, type Release } from "./manifest.ts";

export interface ReleaseServer {
  readonly base: URL;
  readonly channel: string;
  readonly signal: AbortSignal;
}

const MAX_MANIFEST_BYTES = 8 << 20;
const STALL_MS = 30_000;

/** Parses the URL of the release folder, with or without a trailing slash. */
export function releaseBase(address: string): URL {
  const url = URL.parse(address.trim());
  if (url === null || !/^https?:$/.test(url.protocol)) {
    throw new FfxError("the release address is not a web address", { hint: "use one that starts with https://" });
  }
  url.pathname = url.pathname.replace(/\/*$/, "/");
  return url;
}

export async function fetchManifest({ base, channel, signal }: ReleaseServer, publicKey: string): Promise<Manifest> {
  const url = new URL(manifestPath(channel), base);
  const chunks = await Array.fromAsync(receive(url, MAX_MANIFEST_BYTES, signal));
  return readManifest(new TextDecoder().decode(Buffer.concat(chunks)), publicKey, channel, shown(url));
}

/** Downloads to a new file. Throws unless its size and checksum match the release. */
export async function downloadRelease(
  { base, channel, signal }: ReleaseServer,
  release: Release,
  path: string,
  onProgress: (bytes: number) => void,
): Promise<void> {
  const url = new URL(executablePath(channel, release), base);
  const hash = createHash("sha256");
  let size = 0;
  using file = await Deno.open(path, { write: true, createNew: true, mode: 0o700 });
  for await (const chunk of receive(url, release.size, signal)) {
    await writeAll(file, chunk);
    hash.update(chunk);
    onProgress(size += chunk.length);
  }
  if (size < release.size) throw failure(url, "the download is incomplete");
  if (hash.digest("hex") !== release.sha256) throw failure(url, "the SHA-256 checksum does not match the signed one");
  await file.sync();
}

/** Leaves out the password that a URL may contain. */
function shown(url: URL): string {
  return `${url.origin}${url.pathname}`;
}

function failure(url: URL, reason: string, hint = "try again later", cause?: unknown): FfxError {
  return new FfxError(reason, { path: shown(url), hint, cause });
}

async function* receive(url: URL, maxBytes: number, signal: AbortSignal): AsyncGenerator<Uint8Array> {
  const ended = new AbortController();
  const watch = (): ReturnType<typeof setTimeout> => setTimeout(() => ended.abort(), STALL_MS);
  let [timer, size] = [watch(), 0];
  try {
    const { ok, status, body } = await fetch(url, { signal: AbortSignal.any([signal, ended.signal]) });
    if (status === 404) throw failure(url, "the server has no such file", "check the release address and the channel");
    if (!ok) throw failure(url, `the server answers with HTTP status ${status}`);
    for await (const chunk of body ?? []) {
      clearTimeout(timer);
      size += chunk.length;
      if (size > maxBytes) throw failure(url, "the download is larger than it should be");
      yield chunk;
      timer = watch();
    }
  } catch (error) {
    signal.throwIfAborted();
    if (error instanceof FfxError) throw error;
    const reason = size > 0 ? "the download is incomplete" : "the server cannot be reached";
    throw failure(url, reason, "check the connection, and try again", error);
  } finally {
    clearTimeout(timer);
    ended.abort();
  }
}
