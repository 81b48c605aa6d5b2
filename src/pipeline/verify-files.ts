/** `ffx verify`: looks for damage in many files at once, and remembers each result. It changes no media. */
import { type DamageSearch, findDamage } from "../analyze/damage/find-damage.ts";
import { explain } from "../model/error.ts";
import { sameIdentity } from "../model/identity.ts";
import type { Outcome } from "../model/outcome.ts";
import { type DamageFinding, VERIFICATION, type Verification } from "../model/verification.ts";
import { changedWhileRead } from "../platform/files/blocks.ts";
import { changeStamp, fileIdentity } from "../platform/files/identity.ts";
import { findMedia } from "../platform/files/find-media.ts";
import type { FactCache } from "../store/cache.ts";
import { eachFile } from "./each-file.ts";
import pLimit from "p-limit";

export interface VerifyRequest extends Omit<DamageSearch, "onProgress"> {
  readonly paths: readonly string[];
  readonly cache: FactCache;
  /** Reads files whose result is remembered, too. */
  readonly force: boolean;
  readonly jobs: number;
  readonly onStart: (files: number, bytes: number) => void;
  /** 1 when the file is finished. */
  readonly onProgress: (path: string, size: number, fraction: number) => void;
}

export interface Verified {
  readonly path: string;
  readonly findings: readonly DamageFinding[];
  readonly cached: boolean;
}

/** Results are in order, so this many files may wait behind a long film while the other cores go on. */
const FILES_AHEAD = 256;

const CHANGED_SILENTLY: DamageFinding = {
  name: "changed-silently",
  detail:
    "its bytes have changed since it was verified, but its modification time has not; if you changed it, touch it",
  time: null,
};

export async function* verifyFiles(request: VerifyRequest): AsyncGenerator<{ value: Verified } | { failure: Outcome }> {
  const { paths, signal, jobs, onStart } = request;
  const files = await Array.fromAsync(findMedia(paths));
  const sizes = await Array.fromAsync(eachFile(files, FILES_AHEAD, signal, ({ path }) => bytesToRead(path, request)));
  const unread = sizes.flatMap((size) => "value" in size ? size.value ?? [] : []);
  onStart(unread.length, unread.reduce((sum, size) => sum + size, 0));
  const inTurn = pLimit(jobs);
  yield* eachFile(files, FILES_AHEAD, signal, ({ path }) => inTurn(() => verifyFile(path, request)));
}

async function bytesToRead(path: string, request: VerifyRequest): Promise<number | null> {
  const info = await Deno.stat(path);
  return isUpToDate(rememberedFor(path, request.cache), info, request) ? null : info.size;
}

export function rememberedFor(path: string, cache: FactCache): Verification | null {
  return cache.get(VERIFICATION, path) as Verification | null;
}

function isUpToDate(earlier: Verification | null, info: Deno.FileInfo, { force, decodes }: VerifyRequest): boolean {
  return !force && earlier?.stamp === changeStamp(info) && (earlier.isDecoded || !decodes);
}

async function verifyFile(path: string, request: VerifyRequest): Promise<Verified> {
  const { cache, decodes, signal, onProgress } = request;
  signal.throwIfAborted();
  let size: number | undefined;
  try {
    const info = await Deno.stat(path);
    const [identity, stamp, earlier] = [fileIdentity(path, info), changeStamp(info), rememberedFor(path, cache)];
    if (earlier && isUpToDate(earlier, info, request)) return { path, findings: earlier.findings, cached: true };

    onProgress(path, size = info.size, 0);
    const found = await findDamage(path, {
      ...request,
      onProgress: (part) => onProgress(path, info.size, Math.min(part, 0.999)),
    });
    if (changeStamp(await Deno.stat(path)) !== stamp) throw changedWhileRead(path);
    const same = earlier && sameIdentity(earlier.identity, identity) ? earlier : null;
    const hasChanged = same !== null && same.checksum !== found.checksum;
    // A quick run cannot see the decode errors that a full run found in the same bytes.
    const keepsEarlier = same?.isDecoded && !decodes && !hasChanged &&
      !same.findings.some(({ name }) => name === CHANGED_SILENTLY.name);
    const findings = keepsEarlier ? same.findings : [...found.findings, ...hasChanged ? [CHANGED_SILENTLY] : []];
    const checksum = same?.checksum ?? found.checksum;
    cache.set(
      VERIFICATION,
      path,
      { identity, stamp, checksum, isDecoded: decodes || Boolean(keepsEarlier), findings } satisfies Verification,
    );
    cache.save();
    return { path, findings, cached: false };
  } catch (error) {
    signal.throwIfAborted();
    throw explain(error, "read the file", path);
  } finally {
    if (size !== undefined) onProgress(path, size, 1);
  }
}
