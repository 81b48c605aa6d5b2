import { FfxError } from "../../model/error.ts";
import { canAsk } from "../../ui/terminal.ts";

/** Asks for confirmation, unless `--yes` is given. Throws on "no" or without a terminal. `what` is the action. */
export async function requireConsent(question: string, what: string, yes: boolean): Promise<void> {
  if (yes) return;
  if (!canAsk()) throw new FfxError(`${what} needs confirmation`, { hint: "use --yes" });
  if (!await (await import("../../ui/prompts.ts")).confirm(question)) {
    throw new FfxError("not confirmed, so nothing was changed");
  }
}
