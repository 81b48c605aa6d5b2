/** `--play-on` and `--shrink`: decides whether the video is encoded, and which clients can be served without a loss. */
import { findClients, type NamedClient } from "../../model/clients.ts";
import { baseHdr, type Picture } from "../../model/coding.ts";
import { type BuiltInName, codecOf, isBuiltIn, SETTINGS_BY_RULE } from "../../model/encoders.ts";
import { FfxError } from "../../model/error.ts";
import { isEncodedByFfx } from "../../model/media.ts";
import { type Finding, type Plan, type Source, sourceIndexOf, videoEncodes } from "../../model/plan.ts";
import type { Rules, VideoSettings } from "../../model/rules/resolved.ts";
import { formatTarget, parseTarget } from "../../model/tuning.ts";
import { isCopiedStraight } from "../codecs/mp4.ts";
import { outputDepth } from "../codecs/video.ts";
import { keep } from "../tracks/kept-track.ts";
import { describeObstacles, encodedTraits, obstaclesOf, sourceTraits, videoObstacle } from "./playback.ts";
import { DEFAULT_MIN_SAVING, guessFromHeader, reasonFromHeader } from "./saving.ts";

/** How the video is encoded, if at all, and the clients whose container and audio the file gets. */
export interface CodecChoice {
  readonly clients: readonly NamedClient[];
  readonly video: (VideoSettings & { readonly quality?: number; readonly cause?: "playOn" | "shrink" }) | null;
}

type Build = (choice: CodecChoice) => Plan;
type ChosenVideo = NonNullable<CodecChoice["video"]>;

export const INTERLACED = "the video is interlaced; add --deinterlace to encode it";

/** The most widely played first. */
const PLAY_ENCODERS: readonly BuiltInName[] = ["h264", "hevc", "av1", "vp9"];
/** MP4 data tracks that hold chapters or a start time, and no recorded data. */
const PLAIN_DATA_TAGS = ["text", "tx3g", "tmcd"];

export function planByRule(source: Source, rules: Rules, build: Build): Plan {
  const clients = findClients(rules.configured?.value.clients ?? {}, rules.playOn?.value ?? []);
  const obstacles = obstaclesOf(source, clients, source.media.tracks.map(keep));
  /** Says what still stands in the way of the clients. */
  const explained = (plan: Plan, why: string | null = null): Plan => {
    const left = obstaclesOf(source, clients, plan.tracks, plan.container);
    const isCostly = (name: string): boolean =>
      left.some(({ client, kind }) => client === name && kind !== "container");
    const [costly, cheap] = [true, false].map((wanted) =>
      describeObstacles(left.filter(({ client }) => isCostly(client) === wanted))
    ) as [string[], string[]];
    const findings = rules.neverEncodes
      ? []
      : costly.map((text): Finding => ({ name: "not-playable", detail: why ? `${text}; ${why}` : text }));
    return {
      ...plan,
      ...clients.length > 0 && { obstacles },
      findings: [...plan.findings, ...findings],
      notices: [...plan.notices, ...cheap],
    };
  };
  const { conversion } = rules;
  if (conversion?.value.chosen?.video) return explained(build({ clients, video: conversion.value.video }));

  const plain = build({ clients: [], video: null });
  /** The plan, or what it would lose that the plain one does not. */
  const attempt = (choice: CodecChoice): Plan | string => {
    const plan = build(choice);
    const isNew = ({ name, detail }: Finding): boolean =>
      name !== "not-stored" && !plain.findings.some((other) => other.detail === detail);
    return plan.findings.find(isNew)?.detail ??
      (plan.container === "source" ? null : lostData(source) ?? lostTrim(plan)) ?? plan;
  };
  const served = clients.filter(({ name }) =>
    !obstacles.some(({ client, kind }) => client === name && kind === "video")
  );
  const copyFor = (wanted: readonly NamedClient[]): Plan | string => {
    const plan = wanted.length > 0 ? attempt({ clients: wanted, video: null }) : plain;
    if (!rules.neverEncodes || typeof plan === "string") return plan;
    // A client that waits for an added track has no use for a new container yet.
    const waiting = obstaclesOf(source, wanted, plan.tracks, plan.container).filter(({ kind }) => kind === "audio");
    return waiting.length === 0
      ? plan
      : copyFor(wanted.filter(({ name }) => !waiting.some(({ client }) => client === name)));
  };
  const copy = copyFor(served);
  const copied = (why: string | null): Plan =>
    typeof copy === "string" ? explained(plain, `a fix would lose something: ${copy}`) : explained(copy, why);
  const facts = videoFacts(source);
  if (rules.neverEncodes || facts === null) return copied(null);

  const forClients = served.length < clients.length ? encodeForClients(facts, clients, served, rules) : null;
  const playable = typeof forClients === "string" ? forClients : forClients && attempt(forClients);
  if (playable && typeof playable !== "string") {
    return withCondition(explained(playable), rules, null, copied("its video is not encoded"));
  }
  const otherwise = copied(playable && `it is not encoded, because ${playable}`);
  const shrink = rules.shrink?.value ?? "none";
  if (shrink === "none") return otherwise;
  const [video, minSaving] = [videoFor(shrink, "shrink", rules), rules.minSaving?.value ?? DEFAULT_MIN_SAVING];
  const shrunk = reasonNotToShrink(facts, video, served, minSaving) ?? attempt({ clients: served, video });
  if (typeof shrunk === "string") return { ...otherwise, skipped: shrunk };
  return withCondition(explained(shrunk, playable), rules, minSaving, otherwise);
}

/** `otherwise` is the plan for a file whose encode is not worth it. */
export function withCondition(
  plan: Plan,
  rules: Rules,
  minSaving: number | null,
  otherwise: Plan,
  isByRule = true,
): Plan {
  const target = parseTarget(rules.target?.value ?? "");
  if (videoEncodes(plan).length === 0 || (!isByRule && minSaving === null && target === null)) return plan;
  const reasons = plan.reasons.map((text) =>
    target && text.startsWith("quality ") ? `the quality is searched for ${formatTarget(target)}` : text
  );
  const prediction = guessFromHeader(plan);
  // The size of a cut says nothing.
  return {
    ...plan,
    // A profile may have neither a quality nor a preset, which would leave no mark against a second encode.
    ...isByRule && !isEncodedByFfx(plan) && { tags: { ...plan.tags, ENCODING_PRESET: "unknown" } },
    reasons,
    condition: { minSaving: plan.cut ? null : minSaving, target, isByRule, otherwise, prediction },
  };
}

interface VideoFacts extends Pick<Source, "media"> {
  readonly track: Source["media"]["tracks"][number];
  readonly picture: Picture;
  readonly traits: ReturnType<typeof sourceTraits>;
}

function videoFacts({ media, coding }: Source): VideoFacts | null {
  const track = media.tracks.find(({ type }) => type === "video");
  const stream = track && coding?.streams[track.index];
  if (!track || !stream?.picture) return null;
  return { media, track, picture: stream.picture, traits: sourceTraits(track.codec, stream, stream.picture) };
}

function lostData({ media, coding }: Source): string | null {
  const data = media.container === "mp4" &&
    media.tracks.find(({ type, index }) =>
      type === "data" && !PLAIN_DATA_TAGS.includes(coding?.streams[index]?.tag ?? "")
    );
  return data ? `data track ${data.index} cannot be copied` : null;
}

/** Only a straight copy from MP4 to MP4 keeps an edit list. Everything else goes through Matroska, which has none. */
function lostTrim(plan: Plan): string | null {
  const isShownAgain = plan.tracks.some((track) =>
    track.handling.kind === "copy" && plan.source.coding?.trimmed?.includes(sourceIndexOf(track) ?? NaN)
  );
  return isShownAgain && !(plan.container === "mp4" && isCopiedStraight(plan))
    ? "the file is trimmed, and the part that it hides would be played again"
    : null;
}

/** What every encode of this video would lose. */
function certainLoss({ media, picture }: VideoFacts): string | null {
  if (picture.dolbyVisionProfile !== null) return "an encode would lose its Dolby Vision";
  return media.tracks.filter(({ type }) => type === "video").length > 1 ? "the file has several video tracks" : null;
}

/** The same quality number or preset means something else to another encoder. */
export function isMeantFor(encoder: string, { conversion }: Rules): boolean {
  return conversion?.value.video?.encoder === encoder;
}

function videoFor(encoder: string, cause: "playOn" | "shrink", rules: Rules): ChosenVideo {
  const { conversion, deinterlace, configured } = rules;
  const profiles = configured?.value.profiles ?? {};
  const profile = Object.hasOwn(profiles, encoder) ? profiles[encoder]! : null;
  if (!isBuiltIn(encoder) && !profile) {
    throw new FfxError(`--shrink names ${encoder}, which is not an encoder or a profile in the configuration`, {
      hint: "use av1, hevc, vp9 or h264",
    });
  }
  const own = isBuiltIn(encoder) ? SETTINGS_BY_RULE[encoder] : null;
  const given = conversion?.value.video;
  return {
    encoder,
    profile,
    cause,
    preset: (isMeantFor(encoder, rules) ? given?.preset : null) ?? own?.preset ?? null,
    quality: own?.[cause],
    fastTuning: encoder === "av1",
    filters: given?.filters ?? { crop: null, denoise: null, deinterlace: deinterlace?.value ?? null },
  };
}

/** Those of `clients` that would play the encoded video. */
function playedBy(clients: readonly NamedClient[], video: ChosenVideo, picture: Picture): NamedClient[] {
  const bitDepth = Math.min(outputDepth(video.encoder, picture), video.maxBitDepth ?? Infinity);
  const traits = encodedTraits(codecOf(video.encoder, video.profile), picture, bitDepth);
  return clients.filter((client) => videoObstacle(client, traits) === null);
}

/** The encode that serves most clients, and all that are served already. Otherwise the reason why there is none. */
function encodeForClients(
  facts: VideoFacts,
  clients: readonly NamedClient[],
  served: readonly NamedClient[],
  rules: Rules,
): CodecChoice | string {
  const { media, picture, traits } = facts;
  const loss = certainLoss(facts);
  if (loss) return loss;
  const shrink = rules.shrink?.value ?? "none";
  const choices = [...shrink === "none" ? [] : [shrink], ...PLAY_ENCODERS].flatMap((encoder) => {
    const video = videoFor(encoder, "playOn", rules);
    const filters = {
      ...video.filters,
      deinterlace: video.filters.deinterlace ?? (picture.interlaced ? "auto" : null),
    };
    return (baseHdr(picture) ? [10] : [10, 8]).map((maxBitDepth) => ({ ...video, filters, maxBitDepth }) as const);
  }).map((video) => ({ video, clients: playedBy(clients, video, picture) }))
    .filter((choice) => choice.clients.length > served.length && served.every((each) => choice.clients.includes(each)));
  const [best] = choices.sort((a, b) => b.clients.length - a.clients.length);
  if (!best) return baseHdr(picture) ? "it would lose its HDR" : "no encoder writes a video that plays there";
  const isRepeat = isEncodedByFfx(media) && codecOf(best.video.encoder, best.video.profile) === traits.codec &&
    traits.bitDepth <= best.video.maxBitDepth && traits.is420;
  return isRepeat ? "ffx has encoded it already" : best;
}

function reasonNotToShrink(
  facts: VideoFacts,
  video: ChosenVideo,
  served: readonly NamedClient[],
  minSaving: number,
): string | null {
  const { media, track, picture } = facts;
  const playing = playedBy(served, video, picture);
  const losing = served.find((client) => !playing.includes(client));
  if (losing) return `${losing.name} would not play the result of --shrink ${video.encoder}`;
  return reasonFromHeader(media, track, picture, codecOf(video.encoder, video.profile), minSaving) ??
    certainLoss(facts) ??
    (picture.interlaced && video.filters.deinterlace === null ? INTERLACED : null);
}
