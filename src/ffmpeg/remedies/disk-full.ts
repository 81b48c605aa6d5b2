import type { Remedy } from "./remedy.ts";

export const diskFull: Remedy = ({ level, text }) =>
  level === "error" && /(No space left on device|Disk quota exceeded)$/.test(text)
    ? { action: "fail", reason: "the disk is full", hint: "free some space and run the command again" }
    : null;
