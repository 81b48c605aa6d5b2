import { FREE_SPACE } from "../../model/error.ts";
import type { Remedy } from "./remedy.ts";

export const diskFull: Remedy = ({ level, text }) =>
  level === "error" && /(No space left on device|Disk quota exceeded)$/.test(text)
    ? { action: "fail", reason: "the disk is full", hint: FREE_SPACE }
    : null;
