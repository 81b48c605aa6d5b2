import { type CommandUnknownOpts, Option } from "@commander-js/extra-typings";
import { AUDIO_CODECS, AUDIO_ENCODERS, type AudioCodec } from "../../model/encoders.ts";
import { FfxError } from "../../model/error.ts";
import type { Cut, NewContainer } from "../../model/plan.ts";
import type { PolicySettings } from "../../model/rules/policy.ts";
import type { Conversion, Naming, Settings } from "../../model/rules/resolved.ts";
import type { Request } from "../../pipeline/request.ts";
import type { Config } from "../../platform/config/config.ts";
import { isFolder } from "../../platform/files/walk.ts";
import { notice } from "../../ui/terminal.ts";
import { withOptionalValue } from "../program/optional-values.ts";
import { addNamingOptions, namePart, type NamingFlags, namingOf, subtitleFolderOf } from "./naming.ts";
import { addTrackOptions, type TrackFlags, trackSettingsOf } from "./tracks.ts";
import { nonEmpty, oneOf, positiveSeconds, refuse, seconds } from "./values.ts";
import { addVideoOptions, encoderOf, encodingFlagsGiven, type VideoFlags, videoSettingsOf } from "./video.ts";

export interface ConversionFlags
  extends NamingFlags, VideoFlags, TrackFlags, Pick<PolicySettings, "shrink" | "playOn"> {
  readonly container?: NewContainer;
  readonly audioEncoder?: AudioCodec;
  readonly copyVideo?: true;
  readonly copyAudio?: true;
  readonly stereoBitrate?: number;
  readonly surroundBitrate?: number;
  readonly cut?: Cut;
  readonly subtitleDirectory?: string;
  readonly subtitlePrefix?: string;
  readonly subtitleEncoding?: string;
  readonly sync?: true;
  readonly replace?: true;
}

function cut(text: string): Cut {
  const [first = "", second, ...rest] = text.split(",");
  if (rest.length > 0) refuse("DURATION or START,DURATION");
  return second === undefined
    ? { start: 0, duration: positiveSeconds(first) }
    : { start: seconds(first), duration: positiveSeconds(second) };
}

/** A small number without a unit means kilobits. */
function bitrate(text: string): number {
  const [, amount, kilo] = /^(\d+(?:\.\d+)?) ?(k)?(?:b|bps|bit\/s)?$/i.exec(text.trim()) ?? [];
  const value = Number(amount) * (kilo || Number(amount) < 6000 ? 1000 : 1);
  return value >= 6000 && value <= 1_536_000 ? value : refuse("a bit rate from 6k to 1536k");
}

export function addConversionOptions(command: CommandUnknownOpts): void {
  addNamingOptions(command);
  addVideoOptions(command);
  const cutOption = new Option(
    "--cut [[START,]DURATION]",
    "convert only this part, in seconds or MM:SS (alone: 60,180)",
  )
    .argParser(cut);
  command.optionsGroup("Streams:")
    .option("--container <webm|mkv|mp4>", "the file format (default: WebM if possible)", oneOf("webm", "mkv", "mp4"))
    .option("--audio-encoder <CODEC>", `${AUDIO_CODECS.join(", ")} (default: opus)`, oneOf(...AUDIO_CODECS))
    .option("--copy-video", "do not encode the video")
    .option("--copy-audio", "do not encode the audio")
    .option("--stereo-bitrate <RATE>", "audio bit rate for stereo (default for Opus: 112k)", bitrate)
    .option("--surround-bitrate <RATE>", "for 5.1, scaled for other layouts (default for Opus: 256k)", bitrate)
    .addOption(withOptionalValue(cutOption, /^\d[\d:.,]*$/, "60,180"))
    .option("--subtitle-directory <DIR>", "import subtitle files from this folder", nonEmpty)
    .option("--subtitle-prefix <P>", "import files named like P_S01E02_3_deu.vtt (default: the label)", namePart)
    .option("--subtitle-encoding <E>", "the subtitle files' character encoding, if ffx guesses it wrongly")
    .option("--sync", "re-time the imported subtitles to fit the speech");
  addTrackOptions(command);
}

/** Rejects options that conflict, and warns once about those that have no effect. */
export async function conversionOf(
  flags: ConversionFlags,
  config: Config,
): Promise<{ settings: Settings & { conversion: Conversion; naming: Naming }; variants: Request["variants"] }> {
  const { audioEncoder, shrink = "none" } = flags;
  const choosesVideo = Boolean(flags.videoEncoder || flags.copyVideo);
  if (choosesVideo && shrink !== "none") {
    throw new FfxError(
      `--shrink and ${flags.copyVideo ? "--copy-video" : "--video-encoder"} both decide the video codec`,
      {
        hint: "remove one of them",
      },
    );
  }
  // --quality and --preset are checked against the encoder that will use them.
  const ruled = shrink !== "none" ? shrink : flags.playOn?.length ? "h264" : undefined;
  const encoder = encoderOf({ videoEncoder: flags.videoEncoder ?? ruled }, config.encoders);
  const copiesVideo = flags.copyVideo || encoder === "copy";
  const copiesAudio = flags.copyAudio || (encoder === "copy" && !audioEncoder);
  const ignored = [
    ...copiesVideo && encoder !== "copy" && flags.videoEncoder ? ["--video-encoder"] : [],
    ...copiesVideo ? encodingFlagsGiven(flags) : [],
    ...copiesAudio && audioEncoder ? ["--audio-encoder"] : [],
    ...copiesAudio && flags.stereoBitrate ? ["--stereo-bitrate"] : [],
    ...copiesAudio && flags.surroundBitrate ? ["--surround-bitrate"] : [],
  ];
  if (ignored.length > 0) notice(`warning: ignored, because the streams are copied: ${ignored.join(", ")}`);
  const { video = null, variants } = copiesVideo ? {} : videoSettingsOf(flags, encoder, config.encoders);
  if (flags.replace && (flags.cut || (variants && Math.max(variants.qualities.length, variants.presets.length) > 1))) {
    const why = flags.cut ? "--cut keeps only a part of the source" : "quality or preset lists write several files";
    throw new FfxError(`--replace is not allowed, because ${why}`, { hint: "remove one of these options" });
  }
  const usual = AUDIO_ENCODERS[audioEncoder ?? "opus"];
  const { stereoBitrate = usual.stereo, surroundBitrate = usual.surround } = flags;
  const naming = { ...await namingOf(flags, config), replacesSource: flags.replace ?? false };
  const conversion = {
    container: flags.container ?? null,
    video,
    audio: copiesAudio ? null : { stereoBitrate, surroundBitrate, ...audioEncoder && { codec: audioEncoder } },
    chosen: { video: choosesVideo, audio: Boolean(copiesAudio || audioEncoder) },
    cut: flags.cut ?? null,
    subtitles: await subtitlesOf(flags, config),
  };
  return { settings: { ...trackSettingsOf(flags), conversion, naming }, variants };
}

async function subtitlesOf(flags: ConversionFlags, config: Config): Promise<Conversion["subtitles"]> {
  const { subtitleDirectory: named, subtitlePrefix: prefix = null, subtitleEncoding: encoding = null, label = prefix } =
    flags;
  if (encoding !== null) (await import("../../formats/text/encoding.ts")).checkEncoding(encoding);
  if (named !== undefined && !isFolder(named)) {
    throw new FfxError("no such folder", { path: named, hint: "check --subtitle-directory" });
  }
  const configured = subtitleFolderOf(config, label);
  const directory = named ?? (configured !== null && isFolder(configured) ? configured : null);
  if (directory !== null) return { directory, prefix, encoding };
  if (prefix === null) return null;
  throw new FfxError("--subtitle-prefix has no folder to look in", { hint: "add --subtitle-directory" });
}
