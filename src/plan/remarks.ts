import type { FieldCause, Finding, FlagConflict } from "../model/plan.ts";

/** Messages that the planning steps collect for the plan. */
export interface Remarks {
  readonly reasons: string[];
  readonly notices: string[];
  readonly findings: Finding[];
  readonly flagConflicts: FlagConflict[];
  readonly causes: FieldCause[];
}

export function noRemarks(): Remarks {
  return { reasons: [], notices: [], findings: [], flagConflicts: [], causes: [] };
}
