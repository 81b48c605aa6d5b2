import { createHash } from "node:crypto";

/** Like `Math.random`, but the same in every run. FFX_FAULT_SEED gives other numbers. */
export function seededRandom(seed = Deno.env.get("FFX_FAULT_SEED") ?? "17") {
  let count = 0;
  return () => createHash("md5").update(`${seed} ${count++}`).digest().readUInt32BE() / 2 ** 32;
}
