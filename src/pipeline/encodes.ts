/** The step between planning a video encode and running it: the device, and what is known about its saving. */
import pLimit from "p-limit";
import { hiddenLoss, predictFromSamples } from "../execute/condition/predict.ts";
import { Verdicts } from "../execute/condition/verdicts.ts";
import { localScheduler } from "../execute/schedule/scheduler.ts";
import { checkMetric } from "../ffmpeg/score.ts";
import { FfxError, RunError } from "../model/error.ts";
import type { EncodeCondition, Plan, Prediction } from "../model/plan.ts";
import { reasonAgainst, withoutEncode } from "../plan/by-rule/saving.ts";
import { sampledVideo } from "../plan/tuning.ts";
import { thisMachine } from "../platform/process/machine.ts";
import { hardwareChooser } from "./hardware.ts";
import type { PlanContext, Request } from "./request.ts";

/** After this long, `check` starts no more samples. It remembers them, so the next `check` samples other files. */
const SAMPLING_MS = 60_000;
/** Shorter samples mostly measure how long ffmpeg takes to start. */
const SHORTEST_TIMING_MS = 5000;
const SPEED = "encode-speed";

export function encodeReviewer(request: Request, context: PlanContext): (plan: Plan) => Promise<Plan> {
  const { hardware, cache = null, encodes, force, task } = request;
  const { profiles, limits, signal, log, notice } = context;
  const withDevice = hardware && hardwareChooser(hardware, notice);
  const [verdicts, oneAtATime] = [new Verdicts(cache, profiles), pLimit(1)];
  const [metrics, speeds] = [new Map<string, Promise<void>>(), new Map<string, number>()];
  let samplingMs = 0;

  const speedKey = (plan: Plan): string => {
    const { encoder, preset, hardware: device } = sampledVideo(plan).video;
    return `/${encoder} ${device ?? preset}`;
  };
  /** A guess has the time of one usual core. Earlier samples have told how this machine compares. */
  const guess = (plan: Plan, prediction: Prediction): Prediction => {
    const stored = (key: string): number => Number(cache?.get(SPEED, key)) || 1 / thisMachine(limits).cores;
    return { ...prediction, seconds: prediction.seconds * speeds.getOrInsertComputed(speedKey(plan), stored) };
  };
  const sample = async (plan: Plan, condition: EncodeCondition): Promise<Prediction | null> => {
    if (samplingMs > SAMPLING_MS) return null;
    signal.throwIfAborted();
    const [since, folder] = [performance.now(), Deno.makeTempDirSync({ prefix: "ffx-samples-" })];
    try {
      context.onFile?.(plan.source.media.path);
      const refusal = condition.isByRule ? await hiddenLoss(plan, signal) : undefined;
      const backend = localScheduler(null, limits, profiles);
      const prediction = refusal ? { ...condition.prediction, refusal } : await predictFromSamples(
        plan,
        condition,
        { folder, signal, limits, log, encode: (job) => backend.run(job, plan) },
        () => {},
      );
      verdicts.remember(plan, prediction);
      const speed = prediction.seconds / condition.prediction.seconds;
      if (!refusal && Number.isFinite(speed) && performance.now() - since > SHORTEST_TIMING_MS) {
        cache?.set(SPEED, speedKey(plan), speed), speeds.set(speedKey(plan), speed);
      }
      return prediction;
    } catch (error) {
      if (!(error instanceof FfxError) || error instanceof RunError) throw error;
      notice(`${plan.source.media.path}: the saving is only a guess, because sampling failed: ${error.reason}`);
      return null;
    } finally {
      samplingMs += performance.now() - since;
      Deno.removeSync(folder, { recursive: true });
    }
  };

  return async (planned) => {
    const plan = withDevice ? await withDevice(planned) : planned;
    const { condition } = plan;
    if (!condition) return plan;
    const { target, minSaving } = condition;
    if (target && task !== "inspect" && encodes !== "skipped") {
      await metrics.getOrInsertComputed(target.metric, () => checkMetric(target));
    }
    const remembered = force ? null : verdicts.recall(plan);
    const sampled = !remembered && encodes === "listed" && minSaving !== null &&
      await oneAtATime(sample, plan, condition);
    const prediction = remembered ?? (sampled || guess(plan, condition.prediction));
    const reason = reasonAgainst(condition, prediction, plan.source.identity.size);
    return reason ? withoutEncode(condition, reason) : { ...plan, condition: { ...condition, prediction } };
  };
}
