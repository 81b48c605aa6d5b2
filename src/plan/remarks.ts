import type { Finding, FlagConflict } from "../model/plan.ts";

/** What the planner's steps have to say, gathered for the plan. */
export interface Remarks {
  readonly reasons: string[];
  readonly notices: string[];
  readonly findings: Finding[];
  readonly flagConflicts: FlagConflict[];
}

export function noRemarks(): Remarks {
  return { reasons: [], notices: [], findings: [], flagConflicts: [] };
}
