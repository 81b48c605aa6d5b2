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

/** What is known of the run that printed a line. */
interface RunState extends Adjustments {
  /** The source's, by stream index. */
  readonly codecs: ReadonlyMap<number, string | null>;
  readonly startsAtSeek: boolean;
  readonly linesBefore: number;
}

/** Handles one warning or error, or returns null for the next remedy. */
export type Remedy = (line: LogLine, run: RunState) => Verdict | null;
