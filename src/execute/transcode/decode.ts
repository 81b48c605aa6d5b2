import { runFfmpeg } from "../../ffmpeg/run.ts";
import { decodeEverythingArguments } from "../../ffmpeg/side-jobs.ts";
import { type Finding, type Plan, plannedDuration } from "../../model/plan.ts";
import { verificationFailure } from "../verify.ts";
import type { WorkContext } from "../work-context.ts";

/** Decodes every frame. A complaint about a copied stream may be the source's own, so it is a finding. */
export async function decodeFully(
  plan: Plan,
  path: string,
  { signal, limits, log, progress }: WorkContext,
): Promise<Finding[]> {
  const decodable = plan.tracks.filter(({ type }) => type === "video" || type === "audio");
  if (decodable.length === 0) return [];
  const source = { path: plan.source.media.path, tracks: [] };
  const duration = plannedDuration(plan);
  const onProgress = ({ seconds }: { seconds: number }): void =>
    progress({ phase: "verify", fraction: duration ? Math.min(1, seconds / duration) : null });
  const [complaint] = await runFfmpeg(() => decodeEverythingArguments(path), {
    source,
    signal,
    limits,
    log,
    onProgress,
  });
  if (complaint === undefined) return [];
  if (decodable.some(({ handling }) => handling.kind === "copy")) {
    return [{ name: "decode-errors", detail: complaint.detail }];
  }
  throw verificationFailure(plan, `the output does not decode (${complaint.detail})`);
}
