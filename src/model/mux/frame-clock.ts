/** New times for a track's frames, in nanoseconds. */
export interface FrameClock {
  /** `position` counts frames from 0, in the order in which they are shown. A field is half a frame. */
  readonly timeOf: (position: number) => number;
  /** The most common frame duration; 0 if there is none. */
  readonly usual: number;
  /** The number of frames with a known time. Later frames follow at the `usual` duration. */
  readonly known: number;
}

export function steadyClock(length: number): FrameClock {
  return { timeOf: (position) => position * length, usual: length, known: Infinity };
}

export function listedClock(unsorted: readonly number[]): FrameClock {
  const times = Float64Array.from(unsorted).sort();
  const counts = new Map<number, number>();
  let usual = 0;
  for (let at = 1; at < times.length; at++) {
    const length = times[at]! - times[at - 1]!;
    counts.set(length, (counts.get(length) ?? 0) + 1);
    if (counts.get(length)! > (counts.get(usual) ?? 0)) usual = length;
  }
  const timeOf = (position: number): number => {
    const at = Math.min(Math.floor(position), times.length - 1);
    const time = times[at] ?? 0;
    return time + (position - at) * ((times[at + 1] ?? time + usual) - time);
  };
  return { timeOf, usual, known: times.length };
}
