import type { Finding } from "../../model/plan.ts";
import type { LogLine } from "../log-line.ts";

/** Options that a retry adds to the command. */
export interface Adjustments {
  readonly inputArguments: readonly string[];
}

type Verdict =
  | { readonly action: "ignore" }
  | { readonly action: "warn"; readonly finding: Finding }
  /** Stop ffmpeg and retry once. If the same verdict occurs again, the file fails. */
  | { readonly action: "retry"; readonly name: string; readonly adjustments: Adjustments }
  | { readonly action: "fail"; readonly reason: string; readonly hint: string };

/** Handles one warning or error, or returns null for the next remedy. `codecs` are the source's, by stream index. */
export type Remedy = (line: LogLine, codecs: ReadonlyMap<number, string | null>) => Verdict | null;
