import { FfxError } from "../../model/error.ts";
import { canAsk } from "../../ui/terminal.ts";

/** Asks on a terminal, unless `--yes` has answered. Throws on a refusal, and where it cannot ask. `what` is the thing to be done. */
export async function requireConsent(question: string, what: string, yes: boolean): Promise<void> {
  if (yes) return;
  if (!canAsk()) throw new FfxError(`${what} needs your consent`, { hint: "give --yes" });
  if (!await (await import("../../ui/prompts.ts")).confirm(question)) {
    throw new FfxError("declined, so nothing was changed");
  }
}
