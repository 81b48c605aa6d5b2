/** Small episodes with known answers: a gliding, buzzing voice over random notes. */
import { Buffer } from "node:buffer";
import { generate, textFile } from "./media.ts";
import { formatTime } from "../../src/formats/subtitles/time.ts";

export const RATE = 8000;

function randomNumbers(seed) {
  let state = seed * 7919 + 1;
  return (least, most) => least + (most - least) * (state = state * 48271 % 2147483647) / 2147483647;
}

/** The times of the spoken lines. */
export function script(seed, seconds) {
  const [between, lines] = [randomNumbers(seed), []];
  for (let start = between(1, 2), end; (end = start + between(0.7, 2.5)) < seconds - 1; start = end + between(0.5, 2)) {
    lines.push({ start, end });
  }
  return lines;
}

/** Two voices speak the same lines over the same music. */
export function sound(seed, seconds, voice = 1) {
  const samples = new Float32Array(seconds * RATE);
  let between = randomNumbers(seed + 1000);
  for (let start = 0; start < seconds; start += between(0.1, 0.5)) {
    const [step, first] = [2 * Math.PI * between(200, 2500) / RATE, Math.round(start * RATE)];
    for (let at = 0; at < RATE; at++) samples[first + at] += 0.03 * Math.sin(step * at) * (1 - at / RATE);
  }
  between = randomNumbers(seed + 2000 * voice);
  for (const { start, end } of script(seed, seconds)) {
    for (let from = start, length; from < end; from += length) {
      length = between(0.12, 0.25);
      const [pitch, glide, count, first] = [
        between(100, 240),
        between(-0.3, 0.3),
        length * RATE,
        Math.round(from * RATE),
      ];
      for (let at = 0, phase = 0; at < count; at++) {
        phase += pitch * (1 + glide * at / count) / RATE;
        samples[first + at] += 0.5 * (phase % 1 - 0.5) * Math.sin(Math.PI * at / count) ** 0.5;
      }
    }
  }
  return samples;
}

/** The words for ffmpeg to read these parts, one after the other. */
export function soundInput(...parts) {
  const bytes = Buffer.concat(parts.map((part) => new Uint8Array(part.buffer, part.byteOffset, part.byteLength)));
  return ["-f", "f32le", "-ar", `${RATE}`, "-i", textFile("raw", bytes)];
}

export const between = (samples, start, end) => samples.subarray(start * RATE, end && end * RATE);

/** A tiny video with this sound, in English. */
export function video(samples, extension = "mkv", options = "-c:v mpeg4 -c:a flac") {
  const picture = `-f lavfi -i color=s=32x32:r=2:d=${samples.length / RATE}`;
  return generate(extension, picture, soundInput(samples), options, "-metadata:s:a language=eng");
}

/** Right cues start 100 ms before their line. */
export const cuesFor = (seed, seconds) =>
  script(seed, seconds).map(({ start, end }) => ({ start: start - 0.1, end: end + 0.3 }));

export const moved = (cues, move) =>
  cues.map(({ start, end }) => ({ start: move(start), end: move(start) + end - start }));

export const clock = (seconds) => formatTime(Math.round(seconds * 1000));

export function srtOf(cues, textAt = (at) => `Line ${at}`) {
  const time = (seconds) => clock(seconds).replace(".", ",");
  return cues.map(({ start, end }, at) => `${at + 1}\n${time(start)} --> ${time(end)}\n${textAt(at)}\n`).join("\n");
}
