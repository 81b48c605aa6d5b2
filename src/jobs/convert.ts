import { dirname, resolve } from "node:path";
import { ffmpegCapabilities } from "../ffmpeg/capabilities.ts";
import { libraryOf, OPENH264, profileOf, type Profiles } from "../ffmpeg/encoders.ts";
import { identityOf } from "../files/identity.ts";
import { findMedia, type Found } from "../files/walk.ts";
import type { Episode } from "../model/episode/episode.ts";
import { FfxError } from "../model/error.ts";
import { type Crop, type Filters, type Plan, type SidecarFile, type Source, videoEncodes } from "../model/plan.ts";
import type { TagRules } from "../model/settings.ts";
import { needsCoding } from "../plan/conversion.ts";
import { labelStem } from "../plan/names.ts";
import { makePlan, needsFfmpeg } from "../plan/plan.ts";
import type { Conversion, Naming, TrackOptions } from "../plan/request.ts";
import type { Journal } from "../store/journal.ts";
import type { Batch } from "./batch.ts";
import { findCompanions } from "./companions.ts";
import { findCrop } from "./crop.ts";
import { planEach } from "./planning.ts";
import { readSource, withCoding, withLateStreams } from "./probe.ts";
import { findSidecars, folderLister, stemOf } from "./sidecars.ts";

export interface VideoRequest {
  readonly encoder: string;
  /** Each combination gives a file. An empty list leaves the choice to the rules. */
  readonly qualities: readonly number[];
  readonly presets: readonly string[];
  readonly filters: Omit<Filters, "crop"> & { readonly crop: Crop | "auto" | null };
}

/** What `convert` asks of every file. */
export interface ConvertRequest extends Pick<Conversion, "container" | "audio" | "cut"> {
  readonly video: VideoRequest | null;
  readonly tracks: TrackOptions;
  readonly tagRules: TagRules;
  readonly naming: Naming;
  readonly subtitles:
    | { readonly directory: string; readonly prefix: string | null; readonly encoding: string | null }
    | null;
  readonly identify: (path: string) => Promise<Episode>;
  /** The folder in which the paths were found, where the user did not name them. */
  readonly watched?: string;
  /** Then this machine needs none of the encoders. */
  readonly onWorkers?: boolean;
}

/** The part of a batch that planning needs. */
type Planning = Pick<Batch, "signal" | "limits" | "profiles"> & {
  readonly observer: Pick<Batch["observer"], "log" | "notice" | "finished">;
  readonly policy: Pick<Batch["policy"], "force">;
};

/** The plans for `paths`. Throws, before any work, if ffmpeg lacks what they need. */
export async function planConversions(
  paths: readonly string[],
  asked: ConvertRequest,
  batch: Planning,
  journal: Journal | null,
): Promise<Plan[]> {
  const { observer, signal } = batch;
  const request = {
    ...asked,
    video: asked.video && (asked.onWorkers ? asked.video : await withAvailableEncoder(asked.video, observer.notice)),
  };
  // Cropping runs ffmpeg while planning, where a missing one would be reported for every file.
  if (request.video?.filters.crop === "auto") await ffmpegCapabilities();
  const [list, companions] = [folderLister(), findCompanions()];
  const plans = await planEach(
    sourcesIn(paths, request.watched, journal, batch).filter(({ path }) =>
      !companions.isSound(path) || (paths.includes(path) && !request.watched)
    ),
    signal,
    observer.finished,
    async (path) => {
      // Asked while ffprobe reads the file; a failure is reported where the answer is needed.
      if (request.video || !/\.(mkv|mka|webm)$/i.test(path)) ffmpegCapabilities().catch(() => {});
      const read = await withLateStreams(await readSource(path, signal), signal);
      const episode = await request.identify(path);
      if (episode.isExtra) return [];
      if (episode.pattern === null && episode.show?.patterns.length) {
        observer.notice(
          `${path}: no pattern of ${episode.show.name} matches this name, so none is applied; --pattern names one`,
        );
      }
      const sidecars = sidecarsOf(path, episode, request, list);
      if (request.subtitles && sidecars.length === 0) {
        observer.notice(`${path}: no subtitle files for it in ${request.subtitles.directory}`);
      }
      const variants = variantsOf({ ...request, sidecars }, null, batch.profiles);
      const source = variants.some(({ conversion }) => needsCoding(read.media, conversion))
        ? await withCoding(read, signal)
        : read;
      const crop = await cropOf(source, request, batch);
      return variantsOf({ ...request, sidecars }, crop, batch.profiles).map(({ conversion, suffix }) =>
        makePlan(source, episode, { content: request, conversion, naming: { ...request.naming, suffix } })
      ).map((plan) => request.naming.replacesSource ? companions.following(plan) : plan);
    },
  );
  if (!request.onWorkers) await checkEncoders(plans, batch.profiles);
  return plans;
}

/**
 * An output is passed over where its own source lies within the paths or has been retired. Otherwise it was named for its
 * own sake, and is a source like any other.
 */
function* sourcesIn(
  paths: readonly string[],
  watched: string | undefined,
  journal: Journal | null,
  { policy, observer }: Planning,
): Generator<Found> {
  const roots = new Set((watched === undefined ? paths : [watched]).map((path) => resolve(path)));
  const isWithin = (path: string): boolean => roots.has(path) || (path !== dirname(path) && isWithin(dirname(path)));
  let [sources, outputs] = [0, 0];
  for (const found of findMedia(paths)) {
    const source = journal && sourceOfOutput(found.path, journal);
    const isNamed = roots.has(resolve(found.path));
    const isSource = !source || (hasOtherSource(source, found.path) ? !isWithin(source) : isNamed && policy.force);
    if (isSource) {
      sources++;
      yield found;
    } else if (isNamed && !hasOtherSource(source, found.path)) {
      observer.notice(`${found.path} is ffx's own output and is passed over; --force converts it again`);
    } else outputs++;
  }
  if (sources === 0 && outputs > 0 && watched === undefined) {
    observer.notice("these files are all ffx's own outputs; name one with --force to convert it again");
  }
}

function hasOtherSource(source: string, output: string): boolean {
  return identityOf(source) !== null && source !== resolve(output);
}

function sourceOfOutput(path: string, journal: Journal): string | null {
  try {
    const identity = identityOf(path);
    return identity && ((journal.output(resolve(path), identity) ?? journal.outputLike(identity))?.source.path ?? null);
  } catch {
    // Reading it as a source will give the reason.
    return null;
  }
}

function sidecarsOf(
  path: string,
  episode: Episode,
  { subtitles, naming }: ConvertRequest,
  list: (folder: string) => string[],
): SidecarFile[] {
  if (subtitles === null) return [];
  const prefix = subtitles.prefix ?? naming.label;
  const digits = episode.show?.digits ?? naming.digits;
  const stems = [
    ...prefix === null ? [] : [labelStem(prefix, episode.numbering.target, digits, stemOf(path))],
    stemOf(path),
  ];
  return findSidecars(path, { ...subtitles, stems }, list(subtitles.directory));
}

function variantsOf(
  { container, audio, cut, sidecars, video }: ConvertRequest & Pick<Conversion, "sidecars">,
  crop: Crop | null,
  profiles: Profiles,
): { conversion: Conversion; suffix: string }[] {
  const shared = { container, audio, cut, sidecars };
  if (video === null) return [{ conversion: { ...shared, video }, suffix: "" }];
  const { encoder, qualities, presets } = video;
  const orDefault = <T>(values: readonly T[]): readonly (T | null)[] => values.length > 0 ? values : [null];
  return orDefault(qualities).flatMap((quality) =>
    orDefault(presets).map((preset) => ({
      conversion: {
        ...shared,
        video: { encoder, profile: profileOf(encoder, profiles), quality, preset, filters: { ...video.filters, crop } },
      },
      suffix: (qualities.length > 1 ? `_q${quality}` : "") + (presets.length > 1 ? `_p${preset}` : ""),
    }))
  );
}

async function cropOf(
  source: Source,
  { video }: ConvertRequest,
  { signal, limits, observer }: Planning,
): Promise<Crop | null> {
  const asked = video?.filters.crop ?? null;
  if (asked !== "auto") return asked;
  const found = await findCrop(source, { start: null, duration: null }, { signal, limits, log: observer.log });
  return found && (found.crop.width < found.picture.width || found.crop.height < found.picture.height)
    ? found.crop
    : null;
}

async function withAvailableEncoder(video: VideoRequest, notice: (text: string) => void): Promise<VideoRequest> {
  if (video.encoder !== "h264") return video;
  const { encoders } = await ffmpegCapabilities();
  if (encoders.has(libraryOf("h264", {})) || !encoders.has(OPENH264.library)) return video;
  notice(
    `this ffmpeg has no libx264, so H.264 is encoded with ${OPENH264.library}: 8 bits, no presets, and larger files`,
  );
  return { ...video, encoder: OPENH264.name, presets: [] };
}

async function checkEncoders(plans: readonly Plan[], profiles: Profiles): Promise<void> {
  if (!plans.some(needsFfmpeg)) return;
  const { encoders, version } = await ffmpegCapabilities();
  for (const plan of plans) {
    const needed = [
      ...videoEncodes(plan).map(({ encoder }) => libraryOf(encoder, profiles)),
      ...plan.tracks.some(({ handling }) => handling.kind === "opus") ? ["libopus"] : [],
    ];
    const missing = needed.find((library) => !encoders.has(library));
    if (missing === undefined) continue;
    const otherwise = missing === "libopus" ? "use --copy-audio" : "choose another with --video-encoder";
    throw new FfxError(`ffmpeg ${version} has no encoder ${missing}`, {
      hint: `install a build that has it, or ${otherwise}`,
    });
  }
}
