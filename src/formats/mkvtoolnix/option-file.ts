import * as v from "valibot";
import { readJsonFile } from "../json/json.ts";

const Words = v.array(v.pipe(v.string(), v.excludes("\0", "a word cannot hold a zero character")));

/** MKVToolNix's `@options.json`: a list of command-line words. */
export function readOptionFile(path: string): string[] {
  return readJsonFile(path, Words);
}
