/** The container for `--play-on` and `--shrink`: the present one if possible, and never one that loses something. */
import type { Client } from "../../model/clients.ts";
import type { Tags } from "../../model/media.ts";
import type { NewContainer, Source } from "../../model/plan.ts";
import type { VideoSettings } from "../../model/rules/resolved.ts";
import { suitsWebm, WEBM_CODECS } from "../codecs/container.ts";
import { type FutureTrack, lostInMp4, tagsLostInMp4, unfitForMp4 } from "../codecs/mp4.ts";
import type { Remarks } from "../remarks.ts";
import { describeTrack } from "../tracks/kept-track.ts";
import { containerName, refusedTag } from "./playback.ts";

const NEW_CONTAINERS: readonly NewContainer[] = ["mp4", "mkv", "webm"];

/** `source` means that the file need not be written again. */
export function containerByRule(
  source: Source,
  tracks: readonly FutureTrack[],
  tags: Tags,
  clients: readonly Client[],
  isRewritten: boolean,
  video: VideoSettings | null,
  remarks: Remarks,
): NewContainer | "source" {
  const { media, isLinked } = source;
  const own = containerName(media);
  const isAccepted = (name: string): boolean => clients.every(({ containers }) => containers.includes(name));
  const hasRefusedTag = tracks.some((track) => clients.some((client) => refusedTag(client, source, track)));
  if (!isRewritten && isAccepted(own) && !hasRefusedTag) return "source";

  const unfit = unfitForMp4(tracks);
  const [notInMp4] = unfit ? [describeTrack(unfit)] : lostInMp4(source, tracks);
  const holds = {
    mkv: true,
    // Tags alone do not stand in the way of a client.
    mp4: notInMp4 === undefined && (!isAccepted("mkv") || tagsLostInMp4(tags, tracks).length === 0),
    webm: !isLinked && (video === null || suitsWebm(video)) && media.attachments.length === 0 &&
      tracks.every(({ type, codec }) => type === "data" || WEBM_CODECS.has(codec ?? "") || codec === "webvtt"),
  };
  const kept = NEW_CONTAINERS.filter((name) => name === own);
  const best = [...kept, "mkv" as const, ...NEW_CONTAINERS].find((name) => isAccepted(name) && holds[name]);
  if (best) return best;
  if (notInMp4) remarks.notices.push(`MP4 is not used, because it cannot store ${notInMp4}`);
  return isRewritten ? kept.find((name) => holds[name]) ?? "mkv" : "source";
}
