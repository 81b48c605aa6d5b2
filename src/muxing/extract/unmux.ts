import { resolve } from "node:path";
import type { WriteContext } from "../../journal/file-change.ts";
import type { Episode } from "../../model/episode/episode.ts";
import { FfxError } from "../../model/error.ts";
import { foldPath } from "../../model/identity.ts";
import { failureAt, type Outcome } from "../../model/outcome.ts";
import type { Finding, Source } from "../../model/plan.ts";
import { writeOutputs } from "../write-outputs.ts";
import { producedOutcome } from "./outcome.ts";
import { planUnmux, type UnmuxPlan, type UnmuxRequest } from "./unmux-plan.ts";

type SourceResult = { value: { source: Source; episode: Episode } } | { failure: Outcome };

const keyOf = (path: string): string => foldPath(resolve(path));

/** Each source is all or nothing, and one that fails never stops the others. */
export async function unmux(
  files: AsyncIterable<SourceResult>,
  request: UnmuxRequest,
  context: WriteContext,
  finished: (outcome: Outcome) => void,
): Promise<void> {
  const { signal } = context;
  const fail = (outcome: Outcome): void => finished({ ...outcome, files: [] });
  const { plans, failures } = await planAll(files, request);
  failures.forEach(fail);
  if (context.dryRun || plans.length > 1) {
    context.space.announce(plans.map(({ size, folder }) => ({ ...size, folder })));
  }
  const claims = Map.groupBy(
    plans.flatMap(({ source, targets }) => targets.map((target) => ({ target, by: source.media.path }))),
    ({ target }) => keyOf(target),
  );
  for (const plan of plans) {
    const { path } = plan.source.media;
    try {
      const conflict = plan.targets.flatMap((target) => claims.get(keyOf(target)) ?? []).find(({ by }) => by !== path);
      if (conflict) {
        const hint = "rename one of them, or unmux them one at a time with another --label or -o";
        throw new FfxError(`${conflict.by} would produce the same file, ${conflict.target}`, { path, hint });
      }
      finished(await runPlan(plan, request, context));
    } catch (error) {
      signal.throwIfAborted();
      fail(failureAt(path, error));
    }
  }
}

/** Many outputs of an earlier run are media files themselves. They are not treated as sources. */
async function planAll(
  files: AsyncIterable<SourceResult>,
  request: UnmuxRequest,
): Promise<{ plans: UnmuxPlan[]; failures: Outcome[] }> {
  const [plans, failures]: [UnmuxPlan[], Outcome[]] = [[], []];
  for await (const result of files) {
    if ("failure" in result) failures.push(result.failure);
    else {
      const { source, episode } = result.value;
      await planUnmux(source, episode, request).then(
        (plan) => plans.push(plan),
        (error) => failures.push(failureAt(source.media.path, error)),
      );
    }
  }
  const targets = new Set(plans.flatMap((each) => each.targets.map(keyOf)));
  return {
    plans: plans.filter(({ source }) => !targets.has(keyOf(source.media.path))),
    failures: failures.filter(({ source }) => !targets.has(keyOf(source))),
  };
}

async function runPlan(
  { source: { media: { path, warnings }, identity }, folder, targets, commands, size, write }: UnmuxPlan,
  { force, subtitlesOnly }: UnmuxRequest,
  context: WriteContext,
): Promise<Outcome> {
  const { signal, log, notice, dryRun } = context;
  if (targets.length === 0) {
    const missing = subtitlesOnly ? "subtitles" : "tracks";
    notice([`${path}: the file has no ${missing}`, ...warnings].join("; "));
    return producedOutcome(path, null, [], []);
  }
  const findings: Finding[] = [];
  const existing = force ? "update" : "protect";
  const order = { sources: [{ path, identity }], targets, size, findings, existing } as const;
  const files = await writeOutputs(context, order, async (stage) => {
    findings.push(...await write(stage, { signal, log, notice, fully: false }));
  });
  return { ...producedOutcome(path, folder, files, findings), commands: dryRun ? commands : [] };
}
