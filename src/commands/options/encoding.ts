/** Where and how long encodes run. For `convert`, `check` and `watch`. */
import { type CommandUnknownOpts, Option } from "@commander-js/extra-typings";
import { FfxError } from "../../model/error.ts";
import { type Device, DEVICES } from "../../model/hardware.ts";
import type { Request } from "../../pipeline/request.ts";
import { withOptionalValue } from "../program/optional-values.ts";
import { addLimitOptions, type LimitFlags } from "./limits.ts";
import { oneOf, refuse } from "./values.ts";

export interface EncodingFlags extends LimitFlags {
  readonly hardware?: Device | "auto";
  readonly queue?: string;
  /** In seconds. */
  readonly timeLimit?: number;
}

/** A timer cannot wait much longer. */
const MAX_SECONDS = 500 * 3600;

function timeLimit(text: string): number {
  const parts = /^(?:([\d.]+)h)?(?:([\d.]+)m(?:in)?)?(?:([\d.]+)s)?$/i.exec(text.replaceAll(" ", "").replace(",", "."));
  const [, hours = 0, minutes = 0, seconds = 0] = parts ?? [];
  const total = Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
  return total > 0 && total <= MAX_SECONDS ? total : refuse("a time with its unit, up to 500h, as in 6h, 90m or 1h30m");
}

export function deinterlaceOption(): Option {
  const help = "always, none, or auto (used if MODE is omitted): only frames marked as interlaced";
  const option = new Option("--deinterlace [MODE]", help).argParser(oneOf("auto", "always", "none"));
  return withOptionalValue(option, /^(auto|always|none)$/i, "auto");
}

export function addEncodingOptions(command: CommandUnknownOpts): void {
  addLimitOptions(command);
  command
    .option(
      "--hardware <DEVICE>",
      `encode H.264, HEVC and AV1 on a device: auto, ${DEVICES.join(", ")}`,
      oneOf("auto", ...DEVICES),
    )
    .option("--queue <URL>", "encode on workers: redis://HOST:PORT or rediss://…")
    .option("--time-limit <TIME>", "start no more work after this time, as in 6h; the next run resumes", timeLimit);
}

export function encodingOf({ hardware, queue }: EncodingFlags): Pick<Request, "hardware" | "onWorkers"> {
  if (hardware && queue !== undefined) {
    throw new FfxError("--hardware uses a device of this machine, and --queue encodes on other machines", {
      hint: "remove one of them; a worker can use its device through a profile",
    });
  }
  return { hardware, onWorkers: queue !== undefined };
}
