/** Carries out `unmux`. */

import { resolve } from "node:path";
import { findMedia } from "../../files/walk.ts";
import { FfxError } from "../../model/error.ts";
import { foldPath } from "../../model/identity.ts";
import { failureAt, type Outcome } from "../../model/outcome.ts";
import type { Finding } from "../../model/plan.ts";
import type { Observer } from "../../model/progress.ts";
import { eachFile } from "../planning.ts";
import { readSource } from "../probe.ts";
import { produce } from "../produce.ts";
import type { WriteContext } from "../write.ts";
import { producedOutcome } from "./outcome.ts";
import { planUnmux, type UnmuxPlan, type UnmuxRequest } from "./unmux-plan.ts";

const keyOf = (path: string): string => foldPath(resolve(path));

/** Each source is all or nothing, and one that fails never stops the others. */
export async function unmux(
  paths: readonly string[],
  request: UnmuxRequest,
  producer: WriteContext,
  { finished, log }: Pick<Observer, "finished" | "log">,
): Promise<void> {
  const { signal } = producer;
  const fail = (outcome: Outcome): void => finished({ ...outcome, files: [] });
  const { plans, failures } = await planAll(paths, request, signal);
  failures.forEach(fail);
  if (producer.dryRun || plans.length > 1) {
    producer.space.announce(plans.map(({ size, folder }) => ({ ...size, folder })));
  }
  const claims = Map.groupBy(
    plans.flatMap(({ source, targets }) => targets.map((target) => ({ target, by: source.media.path }))),
    ({ target }) => keyOf(target),
  );
  for (const plan of plans) {
    const { path } = plan.source.media;
    try {
      const rival = plan.targets.flatMap((target) => claims.get(keyOf(target)) ?? []).find(({ by }) => by !== path);
      if (rival) {
        const hint = "rename one of them, or take them one at a time with another --label or -o";
        throw new FfxError(`${rival.by} would give the same file, ${rival.target}`, { path, hint });
      }
      finished(await carryOut(plan, request, producer, log));
    } catch (error) {
      signal.throwIfAborted();
      fail(failureAt(path, error));
    }
  }
}

/** Many of the files that an earlier run wrote are media themselves. They are not taken for sources. */
async function planAll(
  paths: readonly string[],
  request: UnmuxRequest,
  signal: AbortSignal,
): Promise<{ plans: UnmuxPlan[]; failures: Outcome[] }> {
  const [plans, failures]: [UnmuxPlan[], Outcome[]] = [[], []];
  const plan = async (path: string): Promise<UnmuxPlan> => planUnmux(await readSource(path, signal), request);
  for await (const result of eachFile(findMedia(paths), signal, plan)) {
    if ("value" in result) plans.push(result.value);
    else failures.push(result.failure);
  }
  const targets = new Set(plans.flatMap((each) => each.targets.map(keyOf)));
  return {
    plans: plans.filter(({ source }) => !targets.has(keyOf(source.media.path))),
    failures: failures.filter(({ source }) => !targets.has(keyOf(source))),
  };
}

async function carryOut(
  { source: { media: { path, warnings }, identity }, folder, targets, commands, size, write }: UnmuxPlan,
  { force, subtitlesOnly }: UnmuxRequest,
  producer: WriteContext,
  log: (line: string) => void,
): Promise<Outcome> {
  const { signal, notice, dryRun } = producer;
  if (targets.length === 0) {
    notice(
      `${path}: it has no ${subtitlesOnly ? "subtitles" : "tracks"}${warnings.map((text) => `; ${text}`).join("")}`,
    );
    return producedOutcome(path, null, [], []);
  }
  const findings: Finding[] = [];
  const order = {
    sources: [{ path, identity }],
    targets,
    size,
    findings,
    existing: force ? "update" : "protect",
  } as const;
  const files = await produce(producer, order, async (stage) => {
    findings.push(...await write(stage, { signal, log, notice, fully: false }));
  });
  return { ...producedOutcome(path, folder, files, findings), commands: dryRun ? commands : [] };
}
