import type { Finding } from "../../model/plan.ts";
import type { LogLine } from "../log-line.ts";

/** Options that a retry adds to the command. */
export interface Adjustments {
  readonly inputArguments: readonly string[];
}

type Verdict =
  | { readonly action: "ignore" }
  | { readonly action: "warn"; readonly finding: Finding }
  /** Stop at once and start again, once. The same verdict a second time fails the file. */
  | { readonly action: "retry"; readonly name: string; readonly adjustments: Adjustments }
  | { readonly action: "fail"; readonly reason: string; readonly hint: string };

/** Judges one warning or error; null passes it on. `codecs` are the source's, by stream index. */
export type Remedy = (line: LogLine, codecs: ReadonlyMap<number, string | null>) => Verdict | null;
