import { speechOf } from "../../src/analyze/sound/listen.ts";
import { correctionOf, retimeSpan, type Span } from "../../src/model/timing.ts";
import { alignCues, speechYardstick, type Yardstick } from "../../src/plan/timing/align-cues.ts";
import { assemble, dice, type Episode, soundtrack } from "./episode.ts";
import { loadMaterial } from "./material.ts";
import { otherRelease, type Release, timeIn } from "./release.ts";
import { CONTEXT, EPISODE_SECONDS, lossyFile, type Trials } from "./trials.ts";

export async function measureSubtitles({ seeds, folder, clips, count }: Trials): Promise<void> {
  const material = await loadMaterial(clips);
  let foreign = assemble(material, -1, EPISODE_SECONDS).cues;
  for (const seed of seeds) {
    const [episode, random] = [assemble(material, seed, EPISODE_SECONDS), dice(seed + 0.5)];
    const media = await lossyFile(soundtrack(episode, "cs", random), folder, random);
    const speech = speechYardstick(await speechOf(media, 0, CONTEXT));
    for (const [what, cuts] of [["an offset or a speed", 0], ["one to four cuts", 1 + seed % 4]] as const) {
      const share = shareRight(episode, otherRelease(episode, cuts, random), speech);
      count(`subtitles with ${what} fixed`, share >= 0.95, `seed ${seed}, ${share.toFixed(2)} of the cues`);
    }
    const right = alignCues(episode.cues, speech);
    count("right subtitles called in sync", "map" in right && !correctionOf(right), `seed ${seed}`);
    count("another episode's subtitles refused", "doubt" in alignCues(foreign, speech), `seed ${seed}`);
    foreign = episode.cues;
  }
}

/** The share of the release's cues that start within 250 ms of where the episode's own subtitler put them. */
function shareRight({ cues }: Episode, release: Release, speech: Yardstick): number {
  const pairs = cues.flatMap((right): { right: Span; given: Span }[] => {
    const start = timeIn(release, right.start);
    return start === null ? [] : [{ right, given: { start, end: start + (right.end - right.start) / release.speed } }];
  });
  const map = correctionOf(alignCues(pairs.map(({ given }) => given), speech));
  const errors = pairs.map(({ right, given }) => (map ? retimeSpan(map, given) : given).start - right.start);
  return errors.filter((error) => Math.abs(error) <= 0.25).length / pairs.length;
}
