/** Writes a plan's new file into its work folder, and verifies it. */
import { readMatroska } from "../matroska/read.ts";
import { trailingData } from "../matroska/refusals.ts";
import { isMatroska } from "../model/media.ts";
import type { Finding, Plan } from "../model/plan.ts";
import { needsFfmpeg } from "../plan/plan.ts";
import type { FactCache } from "../store/cache.ts";
import { Verdicts } from "./condition/verdicts.ts";
import type { SafetyOptions } from "./preflight.ts";
import { remuxNatively } from "./remux.ts";
import type { WorkContext, Written } from "./work-context.ts";

/** Throws `Declined` if the plan's condition is not met. */
export async function writeVerified(
  plan: Plan,
  work: WorkContext,
  safety: SafetyOptions,
  cache: FactCache | null,
): Promise<Written & { readonly details: readonly string[] }> {
  const judge = plan.condition &&
    new (await import("./condition/judge.ts")).Judge(plan, plan.condition, work, new Verdicts(cache, work.profiles));
  const mayReplace = plan.inPlace || safety.replace;
  const file = isMatroska(plan.source.media) && !plan.cut ? readMatroska(plan.source.media.path) : null;
  const trailing = file ? trailingData(file) : [];
  judge?.checkFindings(trailing);
  const written = await writeStaged(await judge?.beforeEncode() ?? plan, { ...work, mayReplace });
  await judge?.checkSize();
  const findings = [...trailing, ...written.findings, ...await verifyOutput(plan, work.staged, work, safety)];
  judge?.checkFindings(findings);
  const score = await judge?.checkScore();
  return { ...written, findings: [...findings, ...score?.findings ?? []], details: score?.details ?? [] };
}

async function writeStaged(plan: Plan, work: WorkContext): Promise<Written> {
  if (plan.timing) return await (await import("./timing/write.ts")).writeTiming(plan, plan.timing, work);
  if (!needsFfmpeg(plan)) return await remuxNatively(plan, work);
  const findings = plan.container === "source"
    ? await (await import("./transcode/relabel-copy.ts")).relabelCopy(plan, work)
    : plan.container === "mp4"
    ? await (await import("./transcode/mp4.ts")).writeMp4(plan, work)
    : await (await import("./transcode/transcode.ts")).transcode(plan, work);
  return { findings };
}

/** The checks that cost a decode. An encoded track that replaces its source is always decoded. */
export async function verifyOutput(
  plan: Plan,
  path: string,
  work: WorkContext,
  { replace, verify }: SafetyOptions,
): Promise<Finding[]> {
  const [isFull, encodesInPlace] = [replace || verify === "full", plan.inPlace && plan.route === "encode"];
  const findings = isFull || encodesInPlace
    ? await (await import("./transcode/decode.ts")).decodeFully(plan, path, work, !isFull)
    : [];
  if (!replace && !encodesInPlace && !plan.condition?.isByRule) return findings;
  return [...findings, ...await (await import("./transcode/losses.ts")).lossesOf(plan, path, work.signal)];
}
