/** Decides which tracks are kept, their order, and which tracks are appended to which. */

import { FfxError } from "../../model/error.ts";
import { languageMatches } from "../../model/language.ts";
import { ALL_TRACKS, type InputOptions, type MuxRequest } from "../../model/mux/request.ts";
import type { Selection, TrackAddress } from "../../model/mux/values.ts";
import type { Finding } from "../../model/plan.ts";
import { kindOf } from "../edit/select.ts";
import type { Header } from "../header.ts";
import { labelsOf } from "../labels.ts";
import type { MatroskaFile } from "../read.ts";
import type { Master } from "../tree.ts";

export interface InputTrack {
  /** The track ID, numbered as in mkvmerge. */
  readonly id: number;
  readonly entry: Master;
  /** ffprobe's name. */
  readonly codec: string | null;
}

export interface MuxInput {
  readonly options: InputOptions;
  /** For a file of another format, this and the entries are a placeholder until it has been copied into Matroska. */
  readonly header: Header;
  readonly tracks: readonly InputTrack[];
  readonly file: MatroskaFile | null;
}

/** An output track is a source track, and those that are appended to it. */
export type TrackPlan = readonly [TrackAddress, ...TrackAddress[]];

export function trackAt(inputs: readonly MuxInput[], { file, id }: TrackAddress): InputTrack {
  return inputs[file]!.tracks.find((track) => track.id === id)!;
}

export function isSelected(selection: Selection | undefined, id: number, language: string | null = null): boolean {
  if (!selection) return true;
  const { ids, languages, inverted } = selection;
  return inverted !==
    (ids.includes(id) || ids.includes(ALL_TRACKS) || languages.some((wanted) => languageMatches(language, wanted)));
}

export function languageOf({ header }: MuxInput, { entry }: InputTrack): string | null {
  return labelsOf(header, [entry]).tracks[0]!.language;
}

/** For each input, the position of the file with which its chain of appended files starts. */
export function chainStarts(inputs: readonly MuxInput[]): number[] {
  let start = 0;
  return inputs.map(({ options }, file) => options.appended ? start : start = file);
}

export function planTracks(inputs: readonly MuxInput[], request: MuxRequest, findings: Finding[]): TrackPlan[] {
  findings.push(...inputs.flatMap(unknownIds));
  const kept = inputs.flatMap((input, file) => keptTracks(input).map(({ id }) => ({ file, id })));
  const plans: [TrackAddress, ...TrackAddress[]][] = [];
  for (const address of kept) {
    if (inputs[address.file]!.options.appended) continued(address, plans, inputs, request).push(address);
    else plans.push([address]);
  }
  const stray = request.appendTo?.find(({ from }) => !plans.some((plan) => plan.slice(1).some(isAt(from))));
  if (stray) {
    throw new FfxError(`--append-to names ${written(stray.from)}, which is not a selected track of an appended file`, {
      hint: "files and tracks count from 0",
    });
  }
  if (plans.length === 0) throw new FfxError("no track would be left", { hint: "keep at least one track" });
  // Scripts use one --track-order for many files, so it may list tracks that this file does not have.
  const listed = (request.trackOrder ?? []).flatMap((address) => plans.filter(([first]) => isAt(address)(first)));
  return [...new Set([...listed, ...plans])];
}

function isAt(wanted: TrackAddress): (address: TrackAddress) => boolean {
  return ({ file, id }) => file === wanted.file && id === wanted.id;
}

function written({ file, id }: TrackAddress): string {
  return `${file}:${id}`;
}

function keptTracks(input: MuxInput): InputTrack[] {
  return input.tracks.filter((track) => {
    const kind = kindOf(track.entry);
    return kind === "data" || isSelected(input.options.selections[kind], track.id, languageOf(input, track));
  });
}

function unknownIds({ options, tracks }: MuxInput): Finding[] {
  const { attachments: _, ...ofTracks } = options.selections;
  const named = [...Object.values(ofTracks).flatMap(({ ids }) => ids), ...options.tracks.map(({ id }) => id)];
  return [...new Set(named)].filter((id) => id >= 0 && !tracks.some((track) => track.id === id))
    .map((id) => ({ name: "no-such-track", detail: `${options.path} has no track ${id}` }));
}

function continued<Plan extends TrackPlan>(
  address: TrackAddress,
  plans: readonly Plan[],
  inputs: readonly MuxInput[],
  { appendTo }: MuxRequest,
): Plan {
  const { file, id } = address;
  const to = appendTo?.findLast(({ from }) => isAt(address)(from))?.to ?? { file: file - 1, id };
  const plan = plans.find((each) => isAt(to)(each.at(-1)!));
  const starts = chainStarts(inputs);
  if (plan && to.file < file && starts[to.file] === starts[file]) return plan;
  const reason = to.file >= file || starts[to.file] !== starts[file]
    ? `file ${to.file} is not an earlier file in the same append chain`
    : plans.some((each) => each.some(isAt(to)))
    ? `track ${written(to)} already has another track appended`
    : `${inputs[to.file]!.options.path} has no selected track ${to.id}`;
  throw new FfxError(`track ${id} cannot be appended: ${reason}`, {
    path: inputs[file]!.options.path,
    hint: "leave the track out, or use --append-to to choose the track that it continues",
  });
}
