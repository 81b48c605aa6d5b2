import { describeLine } from "../log-line.ts";
import type { Remedy } from "./remedy.ts";

export const unhandled: Remedy = (line) => ({
  action: "warn",
  finding: { name: `unhandled-${line.level}`, detail: describeLine(line) },
});
