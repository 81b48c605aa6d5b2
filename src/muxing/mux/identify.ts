/** What `mkvmerge -J` says about a file. */

import { firstTimes } from "../../matroska/mux/first-times.ts";
import { type Identification, identificationOf } from "../../matroska/mux/identification.ts";
import type { MuxContext } from "./input.ts";
import { openInput } from "./open-input.ts";

export async function identifyFile(path: string, context: MuxContext): Promise<Identification> {
  const input = await openInput({ path, appended: false, selections: {}, tracks: [], attachedOnce: [] }, {}, context);
  const starts = input.file ? await firstTimes(input.file, context.signal) : new Map();
  return identificationOf(input, input.container, starts);
}
