/** `rename --hardlink` and `--copy`: the files get their library names, and the download stays as it is. */
import { dirname, join, resolve } from "node:path";
import type { FileChange } from "../journal/file-change.ts";
import type { Placement } from "../journal/placement.ts";
import { errorCode, FfxError } from "../model/error.ts";
import type { Plan } from "../model/plan.ts";
import type { Step } from "../model/step.ts";
import { movesOf } from "../plan/rename-order.ts";
import { fileIdentity } from "../platform/files/identity.ts";
import { copyVerified, tryLink } from "../platform/files/move.ts";

/** Media servers write into these, which would damage the download through a hardlink. */
const ALWAYS_COPIED = /\.(?:nfo|xml|jpe?g|png|webp|tbn)$/i;

export async function stageDuplicates(plan: Plan, change: FileChange, signal: AbortSignal): Promise<Placement> {
  const steps: Step[] = [];
  for (const { from, to } of movesOf(plan)) {
    const staged = join(change.workFolder(plan.target), `${steps.length}.part`);
    const source = { path: resolve(from), identity: fileIdentity(from) };
    if (plan.keepsSource === "hardlink" && !ALWAYS_COPIED.test(from)) link(from, staged, dirname(plan.target));
    else {
      await copyVerified(from, staged, signal);
      await change.sync(staged, null);
    }
    steps.push({
      kind: "create",
      from: resolve(staged),
      to: resolve(to),
      identity: fileIdentity(staged),
      sources: [source],
    });
  }
  return { target: plan.target, steps };
}

function link(path: string, staged: string, folder: string): void {
  let why = "this file system has no hardlinks, or the file belongs to another user";
  try {
    if (tryLink(Deno.realPathSync(path), staged)) return;
  } catch (error) {
    if (errorCode(error) !== "EXDEV") throw error;
    why = "it is on another file system";
  }
  throw new FfxError(`cannot make a hardlink in ${folder}, because ${why}`, { path, hint: "use --copy" });
}
