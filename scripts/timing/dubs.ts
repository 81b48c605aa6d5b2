import { soundprintOf } from "../../src/analyze/sound/listen.ts";
import { moveSpan, type Soundprint, type TimeMap } from "../../src/model/timing.ts";
import { alignAudio } from "../../src/plan/timing/align-audio.ts";
import { assemble, dice, type Episode, soundtrack } from "./episode.ts";
import { loadMaterial } from "./material.ts";
import { cutSound, LONGEST_BREAK, otherRelease, type Release, speedOptions, timeIn } from "./release.ts";
import { CONTEXT, EPISODE_SECONDS, lossyFile, type Trials } from "./trials.ts";

const NEAR_CUT = 5;

export async function measureDubs({ seeds, folder, clips, count }: Trials): Promise<void> {
  const material = await loadMaterial(clips);
  let foreign: Soundprint | null = null;
  for (const seed of seeds) {
    const [episode, random] = [assemble(material, seed, EPISODE_SECONDS), dice(seed + 0.5)];
    const hear = async (sound: Float32Array, filter?: string): Promise<Soundprint> =>
      await soundprintOf(await lossyFile(sound, folder, random, filter), 0, CONTEXT);
    const own = await hear(soundtrack(episode, "cs", random));
    if (foreign) count("another episode's dub refused", "doubt" in alignAudio(own, foreign), `seed ${seed}`);
    const dub = soundtrack(episode, "nl", random);
    const adverts = soundtrack(assemble(material, -seed, LONGEST_BREAK), "nl", random);
    for (const [what, cuts] of [["an offset or a speed", 0], ["one to four cuts", 1 + seed % 4]] as const) {
      const release = otherRelease(episode, cuts, random);
      foreign = await hear(cutSound(release, dub, adverts), speedOptions(release, random.chance(0.5)));
      const alignment = alignAudio(own, foreign);
      const wrong = "map" in alignment ? misplaced(episode, release, alignment.map) : null;
      const details = "doubt" in alignment ? alignment.doubt : `lines at ${wrong!.map(Math.round)} s`;
      count(`dubs with ${what} within 40 ms`, wrong?.length === 0, `seed ${seed}, ${details}`);
      const edges = release.parts.flatMap((part) => typeof part === "number" ? [] : [part.start, part.end]);
      const isAtCut = (time: number): boolean => edges.some((edge) => Math.abs(edge - time) <= NEAR_CUT);
      if (cuts > 0) {
        count(`the same, apart from ${NEAR_CUT} s around each cut`, wrong?.every(isAtCut) ?? false, `seed ${seed}`);
      }
    }
  }
}

/** The starts and ends of spoken lines that are more than 40 ms off, or left out. */
function misplaced({ lines }: Episode, release: Release, map: TimeMap): number[] {
  return lines.flatMap(({ start, end }) => [start, end]).filter((right) => {
    const given = timeIn(release, right);
    return given !== null && !(Math.abs((moveSpan(map, { start: given, end: given })?.start ?? NaN) - right) <= 0.04);
  });
}
