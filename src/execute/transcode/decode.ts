import { readHeader } from "../../analyze/header.ts";
import { readThrough } from "../../ffmpeg/read-through.ts";
import { runFfmpeg } from "../../ffmpeg/run.ts";
import { decodeArguments } from "../../ffmpeg/side-jobs.ts";
import { surveySource } from "../../ffprobe/survey.ts";
import { scanTracks } from "../../matroska/scan.ts";
import { type Finding, isEncode, type Plan, plannedDuration } from "../../model/plan.ts";
import { verificationFailure } from "../verify.ts";
import type { WorkContext } from "../work-context.ts";

/** What ffmpeg says when it drops a frame, or fills in a part of one. */
const LOST_DATA = /corrupt|conceal|error while decoding|error submitting|decoding error|missing|damaged|crc/i;
/** An audio decoder swallows its encoder's delay. */
const DELAY_PACKETS = 2;

/** Decodes every frame. An error in a copied stream may come from the source, so it is only a finding. */
export async function decodeFully(
  plan: Plan,
  path: string,
  { signal, limits, log, progress }: WorkContext,
  skipsCopies = false,
): Promise<Finding[]> {
  const decodable = plan.tracks.filter(({ type, handling }) =>
    skipsCopies ? isEncode(handling) : type === "video" || type === "audio"
  );
  if (decodable.length === 0) return [];
  const source = { path: plan.source.media.path, tracks: [] };
  const duration = plannedDuration(plan);
  const onProgress = ({ seconds }: { seconds: number }): void =>
    progress({ phase: "verify", fraction: duration ? Math.min(1, seconds / duration) : null });
  const options = { source, signal, limits, log, onProgress };
  const streams = skipsCopies ? decodable.map((track) => plan.tracks.indexOf(track)) : undefined;
  const [problem] = await runFfmpeg(() => decodeArguments(path, streams), options);
  if (problem === undefined) return [];
  if (await decodesCompletely(path, { signal, limits })) {
    log(`${path}: every frame decodes, although ffmpeg says: ${problem.detail}`);
    return [];
  }
  if (decodable.some(({ handling }) => handling.kind === "copy")) {
    return [{ name: "decode-errors", detail: problem.detail }];
  }
  throw verificationFailure(plan, `the output does not decode (${problem.detail})`);
}

/** Each version of ffmpeg has new messages, so one that says nothing of lost data is judged by the frames that come out. */
async function decodesCompletely(path: string, options: Pick<WorkContext, "signal" | "limits">): Promise<boolean> {
  const { source: { media }, matroska } = await readHeader(path, options.signal);
  const stored = new Map(
    matroska
      ? (await scanTracks(matroska, options)).tracks.map(({ frames }, index) => [index, frames])
      : [...(await surveySource(media, options.signal)).streams].map((
        [index, { packets, blanks }],
      ) => [index, packets - blanks]),
  );
  const { complaints, tracks } = await readThrough(media, { ...options, decodes: true, onTime: () => {} });
  return !complaints.some(({ text }) => LOST_DATA.test(text)) &&
    [...tracks].every(([index, { frames }]) =>
      frames >= (stored.get(index) ?? 0) - (media.tracks[index]!.type === "audio" ? DELAY_PACKETS : 0)
    );
}
