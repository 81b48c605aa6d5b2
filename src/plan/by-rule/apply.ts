/** Turns a choice of codecs into the tracks and the conversion of a plan. */
import { isMatroska, type Media } from "../../model/media.ts";
import { type FieldCause, type Source, sourceIndexOf } from "../../model/plan.ts";
import { optionName } from "../../model/rules/policy.ts";
import type { Conversion, Rules } from "../../model/rules/resolved.ts";
import { futureTracks } from "../codecs/conversion.ts";
import { planContent, type WantedContent } from "../content.ts";
import type { Remarks } from "../remarks.ts";
import { withoutAddedTracks, withPlayableAudio } from "./added-audio.ts";
import { type CodecChoice, isMeantFor } from "./choose.ts";
import { containerByRule } from "./container.ts";
import { channelsOf, playingAudio, playsAfterRemux, playsAudio } from "./playback.ts";

function blame(setting: "playOn" | "shrink", rules: Rules, track: number | null, field: string): FieldCause {
  return { track, field, cause: { setting: optionName(setting), folder: rules[setting]?.origin.folder ?? null } };
}

export function contentForClients(
  source: Source,
  rules: Rules,
  choice: CodecChoice | null,
  remarks: Remarks,
): WantedContent {
  const servesClients = choice !== null && Boolean(rules.playOn?.value.length);
  const { media, earlier } = (servesClients || rules.patternTracks) && !rules.trackOrder
    ? withoutAddedTracks(source.media)
    : { media: source.media, earlier: new Map() };
  const content = planContent(media, source.sidecars ?? [], rules, remarks, source.subtitleContent);
  if (!servesClients) {
    if (earlier.size === 0) return content;
    return {
      ...content,
      tracks: withPlayableAudio(source, content.tracks, earlier, { clients: [], adds: false, settings: null }),
    };
  }
  const { chosen, audio = null } = rules.conversion?.value ?? {};
  const tracks = withPlayableAudio(source, content.tracks, earlier, {
    clients: choice.clients,
    adds: !rules.neverEncodes && !(chosen?.audio && audio === null),
    settings: chosen?.audio ? audio : null,
  });
  for (const track of tracks.filter((each) => !content.tracks.includes(each))) {
    remarks.causes.push(blame("playOn", rules, sourceIndexOf(track), track.encode ? "added" : "flags"));
  }
  return { ...content, tracks };
}

/** Undefined if the file can be fixed without one. */
export function conversionByRule(
  source: Source,
  { tracks, tags }: WantedContent,
  rules: Rules,
  asked: Conversion,
  { clients, video }: CodecChoice,
  remarks: Remarks,
): Conversion | undefined {
  // With --play-on, the original audio stays, and --audio-encoder is for the added track.
  const audio = asked.chosen?.audio && !rules.playOn?.value.length ? asked.audio : null;
  const conversion = { ...asked, video, audio };
  const future = futureTracks(tracks, conversion);
  const isRewritten = rules.conversion !== undefined || future.some(({ isEncoded }) => isEncoded) ||
    remuxMakesAudioPlay(source.media, tracks, clients);
  const container = asked.container ?? containerByRule(source, future, tags, clients, isRewritten, video, remarks);
  if (container === "source") return undefined;
  if (clients.length > 0) remarks.causes.push(blame("playOn", rules, null, "container"));
  for (const track of video?.cause ? tracks.filter(({ type }) => type === "video") : []) {
    remarks.causes.push(blame(video!.cause!, rules, sourceIndexOf(track), "codec"));
  }
  if (
    video?.cause && !isMeantFor(video.encoder, rules) &&
    (rules.quality?.origin.kind === "command line" || asked.video?.preset)
  ) {
    remarks.notices.push(
      `--quality and --preset are ignored, because the rules choose ${video.encoder}; add --shrink ${video.encoder} to use them`,
    );
  }
  return { ...conversion, container };
}

/** A recording cannot say that its AC-3 track is to be played instead of the MP2, and it may wrap its AAC in LATM. */
function remuxMakesAudioPlay(media: Media, tracks: WantedContent["tracks"], clients: CodecChoice["clients"]): boolean {
  const [first, wanted] = [tracks.find(({ type }) => type === "audio"), playingAudio(tracks)];
  if (!first || !wanted || isMatroska(media) || media.container === "mp4") return false;
  return !playsAudio(clients, first.codec, channelsOf(media, first)) && playsAfterRemux(clients, media, wanted);
}

/** The number of a pattern or a show was found for another encoder, so only the command line overrides the default. */
export function qualityByRule({ quality, encoder }: NonNullable<CodecChoice["video"]>, rules: Rules): Rules["quality"] {
  if (rules.quality?.origin.kind === "command line" && isMeantFor(encoder, rules)) return rules.quality;
  return quality === undefined ? undefined : { value: quality, origin: { kind: "default" } };
}
