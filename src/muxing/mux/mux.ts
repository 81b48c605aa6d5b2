import { dirname, join } from "node:path";
import type { WriteContext } from "../../journal/file-change.ts";
import { trackEntries } from "../../matroska/header.ts";
import { mediaOf } from "../../matroska/media.ts";
import { checkAppendable } from "../../matroska/mux/fit.ts";
import { composeHeader, type Composition, gatherAttachments } from "../../matroska/mux/header.ts";
import { planTracks, type TrackPlan } from "../../matroska/mux/inputs.ts";
import type { Blueprint } from "../../matroska/mux/part-header.ts";
import { GET_ANOTHER_COPY } from "../../matroska/read.ts";
import { refuseAmbiguousNumbers, refuseDamagedHeader, trailingData } from "../../matroska/refusals.ts";
import { refuseNonWebm } from "../../matroska/remux.ts";
import { FfxError } from "../../model/error.ts";
import type { MuxRequest } from "../../model/mux/request.ts";
import { numbersParts, partName } from "../../model/mux/split.ts";
import type { Product } from "../../model/outcome.ts";
import type { Finding } from "../../model/plan.ts";
import { seedRandom } from "../../model/random.ts";
import type { KnownFile } from "../../model/step.ts";
import { cleanName, shorten } from "../../plan/names/file-name.ts";
import { addSizes, exactSize, type SizeEstimate, sizeOfTracks } from "../../plan/sizes.ts";
import { identityFrom } from "../../platform/files/identity.ts";
import { writeOutputs } from "../write-outputs.ts";
import type { OpenInput, StagedInput } from "./input.ts";
import { openInput } from "./open-input.ts";
import { readSideFiles } from "./side-files.ts";
import { linkSources } from "./sources.ts";
import { writeFiles } from "./write.ts";

interface Muxed {
  /** In a dry run, only the first part of a split. */
  readonly products: readonly Product[];
  readonly findings: readonly Finding[];
  /** The blueprint from before any file was written. */
  readonly blueprint: Blueprint;
}

const MAX_CHAPTER_NAME_BYTES = 150;

export async function mux(
  request: MuxRequest,
  context: WriteContext,
  onProgress: (fraction: number) => void,
): Promise<Muxed> {
  const { signal } = context;
  using _seeded = request.seed === undefined ? null : seedRandom(request.seed);
  const opened: OpenInput[] = [];
  for (const options of request.inputs) opened.push(await openInput(options, request, context));
  const sides = await readSideFiles(request, context);
  const findings = opened.flatMap(checkSource);
  const plans = planTracks(opened, request, findings);
  // Run all possible checks first, so that a dry run reports the errors and ffmpeg does no needless copying.
  const dryRunFindings: Finding[] = [];
  const blueprint = blueprintOf({ request, inputs: opened, plans, sides }, dryRunFindings);
  const sources = [
    ...opened.map(({ options: { path }, identity }) => ({ path, identity })),
    ...regularFiles(sides.paths),
  ];
  const [target, size] = [targetOf(request, 1, "%c"), outputSize(request, opened, plans)];
  const order = { sources, targets: [target], existing: "replace", size, findings } as const;
  if (context.dryRun) context.space.announce([{ ...size, folder: dirname(target) }]);

  const products = await writeOutputs(context, order, async ({ folder, add }) => {
    const inputs = await stageInputs(opened, plans, folder, findings);
    const staged = { ...blueprintOf({ request, inputs, plans, sides }, findings), inputs, sides };
    const { chains, header } = await linkSources(staged, findings, signal);
    const files = await writeFiles({ blueprint: { ...staged, header }, chains, folder, findings, signal, onProgress });
    const [warning] = findings;
    if (warning && request.abortOnWarnings) {
      throw new FfxError(warning.detail, { hint: "--abort-on-warnings was given, so nothing was written" });
    }
    files.forEach(({ path, chapter }, at) =>
      add(targetOf(request, at + 1, shorten(cleanName(chapter ?? ""), MAX_CHAPTER_NAME_BYTES) || "unnamed"), path)
    );
  });
  return { products, findings: context.dryRun ? [...findings, ...dryRunFindings] : findings, blueprint };
}

function targetOf({ output, split }: MuxRequest, number: number, chapter: string): string {
  return numbersParts(split) ? partName(output, number, chapter) : output;
}

function outputSize({ split }: MuxRequest, opened: readonly OpenInput[], plans: readonly TrackPlan[]): SizeEstimate {
  const size = addSizes(opened.map(({ file, tracks, identity }, position) => {
    const kept = tracks.filter((track) => plans.flat().some(({ file, id }) => file === position && id === track.id));
    if (file === null) {
      return { ...exactSize(identity.size), least: kept.length === tracks.length ? identity.size / 2 : 0 };
    }
    const entries = trackEntries(file.header);
    return sizeOfTracks(mediaOf(file), ({ index }) => kept.some(({ entry }) => entry === entries[index]));
  }));
  // A split may keep only some parts.
  const skips = split && "points" in split &&
    (split.skipsFirst || split.points.some(({ action }) => action === "skip"));
  return skips ? { ...size, least: 0 } : size;
}

function checkSource({ file }: OpenInput): Finding[] {
  if (file === null) return [];
  const { path, truncated, warnings } = file;
  if (truncated) throw new FfxError(warnings[0]!, { path, hint: GET_ANOTHER_COPY });
  refuseDamagedHeader(file);
  refuseAmbiguousNumbers(file);
  return trailingData(file).map(({ name, detail }) => ({ name, detail: `${path}: ${detail}` }));
}

/** A pipe can be neither locked nor overwritten. */
function regularFiles(paths: readonly string[]): KnownFile[] {
  return paths.flatMap((path) => {
    const info = Deno.statSync(path);
    return info.isFile ? { path, identity: identityFrom(info) } : [];
  });
}

function blueprintOf(composition: Composition, findings: Finding[]): Blueprint {
  const { request, inputs, plans } = composition;
  findings.push(...plans.flatMap((plan) => checkAppendable(inputs, plan)));
  const header = composeHeader(composition);
  const isKnown = plans.every(([{ file }]) => inputs[file]!.file !== null);
  if (header.docType === "webm" && isKnown) refuseNonWebm(request.output, header);
  return { ...composition, header, attachments: gatherAttachments(composition, findings) };
}

async function stageInputs(
  opened: readonly OpenInput[],
  plans: readonly TrackPlan[],
  folder: string,
  findings: Finding[],
): Promise<StagedInput[]> {
  const staged: StagedInput[] = [];
  for (const [position, input] of opened.entries()) {
    const ids = plans.flat().flatMap(({ file, id }) => file === position ? id : []).sort((a, b) => a - b);
    const own = join(folder, `input-${position}`);
    Deno.mkdirSync(own);
    staged.push(await input.stage(ids, own, findings));
  }
  return staged;
}
