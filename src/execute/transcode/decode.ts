import { runFfmpeg } from "../../ffmpeg/run.ts";
import { decodeEverythingArguments } from "../../ffmpeg/side-jobs.ts";
import { type Finding, type Plan, plannedDuration } from "../../model/plan.ts";
import { verificationFailure } from "../verify.ts";
import type { WorkContext } from "../work-context.ts";

/** Decodes every frame. An error in a copied stream may come from the source, so it is only a finding. */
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
  const options = { source, signal, limits, log, onProgress };
  const [problem] = await runFfmpeg(() => decodeEverythingArguments(path), options);
  if (problem === undefined) return [];
  if (decodable.some(({ handling }) => handling.kind === "copy")) {
    return [{ name: "decode-errors", detail: problem.detail }];
  }
  throw verificationFailure(plan, `the output does not decode (${problem.detail})`);
}
