/** Decides, before and after an encode that has a condition, whether it is worth it. */
import { scoreSample } from "../../ffmpeg/score.ts";
import { probe } from "../../ffprobe/probe.ts";
import {
  type EncodeCondition,
  type Finding,
  type Plan,
  plannedDuration,
  type Prediction,
  withVideoChanges,
} from "../../model/plan.ts";
import { evenScale, formatScore, formatTarget } from "../../model/tuning.ts";
import { reasonAgainst, SHORT_SECONDS } from "../../plan/by-rule/saving.ts";
import { withTags } from "../../plan/tags.ts";
import { sampledVideo } from "../../plan/tuning.ts";
import { referenceOf, sampledSeconds } from "../samples.ts";
import type { WorkContext } from "../work-context.ts";
import { hiddenLoss, indexVideo, predictFromSamples, sourceSamples } from "./predict.ts";
import { Declined, type Verdicts } from "./verdicts.ts";

/** In dB. A sample starts with a fresh key frame, so it scores a little differently than that part of the whole encode. */
const SCORE_TOLERANCE = 0.3;

/** Other findings are about damage that the source has too. */
const LOSSES = /-lost$|^picture-|^(colours-change|not-copied|track-dropped)$/;

export class Judge {
  #prediction: Prediction;

  constructor(
    private readonly plan: Plan,
    private readonly condition: EncodeCondition,
    private readonly work: WorkContext,
    private readonly verdicts: Verdicts,
  ) {
    this.#prediction = condition.prediction;
  }

  /** Returns the plan with this file's own quality number. */
  async beforeEncode(): Promise<Plan> {
    const { plan, condition, work } = this;
    if (this.#prediction.basis === "header") {
      const refusal = condition.isByRule ? await hiddenLoss(plan, work.signal) : undefined;
      if (refusal) this.#learn({ refusal });
      if (condition.target || (condition.minSaving !== null && (plannedDuration(plan) ?? 0) > SHORT_SECONDS)) {
        const onProgress = (fraction: number): void => work.progress({ phase: "sample", fraction });
        this.#learn(await predictFromSamples(plan, condition, work, onProgress));
      }
    }
    const { quality } = this.#prediction;
    if (quality === undefined) return plan;
    const tags = withTags(plan.tags, { ENCODING_QUALITY: String(quality) });
    return { ...withVideoChanges(plan, { quality }), tags };
  }

  /** Dropped tracks do not count as a saving of the encode, and added ones do count against it. */
  async checkSize(): Promise<void> {
    const { plan, plan: { source: { media, identity } }, work: { staged, signal } } = this;
    if (this.condition.minSaving === null) return;
    let savedBytes = identity.size - Deno.statSync(staged).size;
    const keepsAll = media.tracks.every(({ index }) =>
      plan.tracks.some(({ origin }) => origin.kind === "source" && origin.index === index)
    );
    if (!keepsAll && this.condition.isByRule) {
      const before = await indexVideo(media.path, sampledVideo(plan).stream, 0, signal);
      savedBytes = Math.min(savedBytes, before.bytes - (await indexVideo(staged, this.#position(), 0, signal)).bytes);
    }
    this.#learn({ savedBytes, basis: "encode" });
  }

  /** Saving space is worth no doubt at all. Playing on a client is worth no loss. `not-stored` counts for neither. */
  checkFindings(findings: readonly Finding[]): void {
    const { isByRule, minSaving } = this.condition;
    const bad = findings.find(({ name }) => (minSaving !== null && name !== "not-stored") || LOSSES.test(name));
    if (isByRule && bad) this.#learn({ refusal: `the encoded file was not used: ${bad.detail}`, basis: "encode" });
  }

  /** Scores the result where the samples were taken. */
  async checkScore(): Promise<{ details: string[]; findings: Finding[] }> {
    const { plan, condition: { target }, work, work: { staged, signal } } = this;
    if (target === null || plan.cut) return { details: [], findings: [] };
    const { cuts, last } = await sourceSamples(plan, signal);
    const output = await indexVideo(staged, this.#position(), (await probe(staged, signal)).coding.start, signal);
    const options = { ...work, source: { path: plan.source.media.path, tracks: [], startsAtSeek: true } };
    let score = 0;
    for (const cut of cuts) {
      // An encode leaves out the unplayable first frames of a recording, so the two are lined up at their ends.
      const start = cut.start && cut.start + output.last - last;
      const reference = referenceOf({ ...cut, plan });
      score += await scoreSample(staged, start, reference, target.metric, options) * cut.duration /
        sampledSeconds(cuts);
    }
    const quality = this.#prediction.quality ?? "of the profile";
    const detail = `quality ${quality} gives ${formatScore(target.metric, score)} on samples of the result; ` +
      `the target is ${formatTarget(target)}`;
    return evenScale(target.metric, score) >= evenScale(target.metric, target.value) - SCORE_TOLERANCE
      ? { details: [detail], findings: [] }
      : { details: [], findings: [{ name: "target-not-met", detail }] };
  }

  #position(): number {
    return this.plan.tracks.findIndex(({ handling }) => handling.kind === "video");
  }

  #learn(news: Partial<Prediction>): void {
    this.#prediction = { ...this.#prediction, ...news };
    this.verdicts.remember(this.plan, this.#prediction);
    const reason = reasonAgainst(this.condition, this.#prediction, this.plan.source.identity.size);
    if (reason) throw new Declined(reason, this.#prediction);
  }
}
