import FFT from "fft.js";

export const SAMPLE_RATE = 8000;
const WINDOW = 512;
/** Up to 3.5 kHz. A bin is 15.6 Hz wide. */
export const BINS = 224;
const HANN = Float64Array.from({ length: WINDOW }, (_, at) => Math.sin(Math.PI * (at + 0.5) / WINDOW) ** 2);

/** Takes the spectra of a track one by one, and then gives its result. */
export interface Listener<T> {
  readonly framesPerSecond: number;
  /** `power` is overwritten by the next frame. */
  readonly hear: (power: Float32Array) => void;
  readonly result: () => T;
}

/** Returns a function that takes 16-bit samples in chunks of any size. The first frame has its middle at time 0. */
export function spectra({ framesPerSecond, hear }: Listener<unknown>): (bytes: Uint8Array) => void {
  const hop = SAMPLE_RATE / framesPerSecond;
  const fft = new FFT(WINDOW);
  const [windowed, complex, power] = [new Float64Array(WINDOW), new Float64Array(2 * WINDOW), new Float32Array(BINS)];
  const samples = new Int16Array(WINDOW);
  const buffer = new Uint8Array(samples.buffer);
  let filled = buffer.length / 2;
  const transform = (): void => {
    for (let at = 0; at < WINDOW; at++) windowed[at] = samples[at]! * HANN[at]!;
    fft.realTransform(complex, windowed);
    for (let bin = 0; bin < BINS; bin++) {
      const real = complex[2 * bin]!;
      const imaginary = complex[2 * bin + 1]!;
      power[bin] = real * real + imaginary * imaginary;
    }
    hear(power);
  };
  return (bytes) => {
    for (let at = 0; at < bytes.length;) {
      const part = bytes.subarray(at, at + buffer.length - filled);
      buffer.set(part, filled);
      at += part.length;
      if ((filled += part.length) < buffer.length) return;
      transform();
      samples.copyWithin(0, hop);
      filled -= hop * samples.BYTES_PER_ELEMENT;
    }
  };
}
