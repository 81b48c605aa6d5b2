import * as v from "valibot";
import { readJsonFile } from "../json/json.ts";

const Words = v.array(v.pipe(v.string(), v.excludes("\0", "an argument cannot contain a NUL character")));

/** MKVToolNix's `@options.json`: a list of command-line arguments. */
export function readOptionFile(path: string): string[] {
  return readJsonFile(path, Words);
}
