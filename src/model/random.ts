/** The random numbers in Matroska's UIDs. */

const [MULTIPLIER, INCREMENT] = [6364136223846793005n, 1442695040888963407n];

let state: bigint | null = null;

/** Until it is disposed, the numbers depend only on the seed. */
export function seedRandom(seed: string): Disposable {
  state = new TextEncoder().encode(seed).reduce((sum, byte) => next(sum + BigInt(byte)), 1n);
  return { [Symbol.dispose]: () => state = null };
}

export function randomBytes(length: number): Uint8Array<ArrayBuffer> {
  if (state === null) return crypto.getRandomValues(new Uint8Array(length));
  // Only the highest bits of this kind of generator are good.
  return Uint8Array.from({ length }, () => Number((state = next(state!)) >> 56n));
}

/** Never 0, which means no UID. */
export function randomUid(): bigint {
  return new DataView(randomBytes(8).buffer).getBigUint64(0) || 1n;
}

function next(value: bigint): bigint {
  return BigInt.asUintN(64, value * MULTIPLIER + INCREMENT);
}
