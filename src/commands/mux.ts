import process from "node:process";
import type { Command } from "@commander-js/extra-typings";
import { FfxError } from "../model/error.ts";
import type { MuxRequest } from "../model/mux/request.ts";
import { outcomeAt } from "../model/outcome.ts";
import { guiProgress, printGuiProblems } from "../ui/gui-mode.ts";
import { outcomeJson, printOutcome } from "../ui/outcome.ts";
import { isTerminal, notice, print, printJson, safe } from "../ui/terminal.ts";
import { type MuxWords, passWordsThrough, readMuxWords } from "./mux/words.ts";
import { examples } from "./program/examples.ts";
import type { Invocation, Start } from "./program/invocation.ts";
import { acceptOptionFiles } from "./program/option-files.ts";

export function define(command: Command, start: Start): void {
  passWordsThrough(command);
  acceptOptionFiles(command);
  command
    .usage("-o OUTPUT [options] FILE [[+] [options] FILE]...")
    .argument("[FILE...]", "inputs, each after its options; + appends a file; @FILE reads arguments from a JSON array")
    .addHelpText(
      "after",
      examples(
        "ffx mux -o episode.mkv -a ger,eng -S a.mkv --language 0:ger --forced-display-flag 0 signs.srt",
        "ffx mux -o S01E%02d.mkv --split chapters:5 double.mkv",
        "ffx mux -o whole.mkv --generate-chapters when-appending one.mkv + two.mkv",
      ),
    )
    .action((words) => start((invocation) => run(readMuxWords(words), invocation)));
}

async function run(words: MuxWords, invocation: Invocation): Promise<number> {
  const { inputs: [first, second], output, identify, format, priority } = words;
  if (words.listsLanguages) return (await import("./mux/languages.ts")).listLanguages(invocation.json);
  if (!first) throw new FfxError("no file is given", { hint: "write ffx mux -o OUTPUT FILE..., or ffx mux -i FILE" });
  if (identify) {
    if (second || output) throw new FfxError("only one file can be identified", { hint: "write ffx mux -i FILE" });
    return await (await import("./mux/identify.ts")).printIdentification(first.path, format === "json", invocation);
  }
  if (!output) throw new FfxError("no output file is given", { hint: "add -o FILE" });
  if (priority) {
    const os = process.getBuiltinModule("node:os");
    os.setPriority(Math.max(priority, os.getPriority()));
  }
  try {
    return await write({ ...words, output }, invocation);
  } catch (error) {
    if (invocation.json && error instanceof FfxError) {
      printJson(outcomeJson(outcomeAt(first.path, "failed", { error })));
    }
    if (words.guiMode && !invocation.json && error instanceof FfxError) printGuiProblems({ findings: [], error });
    throw error;
  }
}

async function write(request: MuxRequest & MuxWords, invocation: Invocation): Promise<number> {
  const { dryRun, json, log } = invocation;
  const [quiet, guiMode] = [request.quiet, request.guiMode && !json];
  const [{ mux }, { writeContextOf }] = await Promise.all([
    import("../muxing/mux/mux.ts"),
    import("./running/writing.ts"),
  ]);
  await using context = await writeContextOf(invocation, notice);
  let fraction = 0;
  const onProgress = guiMode && !quiet ? guiProgress() : (done: number): unknown => fraction = done;
  const ui = isTerminal("stderr") && !quiet && !dryRun && !guiMode ? await import("../ui/progress.ts") : null;
  const display = ui?.redraw(() => [ui.bar(fraction)]);
  const { products, findings, blueprint } = await mux(request, context, onProgress)
    .finally(() => display?.[Symbol.dispose]());
  onProgress(1);
  if (guiMode) printGuiProblems({ findings, error: null });

  const reasons = dryRun ? (await import("./mux/plan-text.ts")).planLines(blueprint) : [];
  for (const [at, { path: target, status }] of products.entries()) {
    const details = { target, route: "remux", findings: at === 0 ? findings : [] } as const;
    const outcome = outcomeAt(request.inputs[0]!.path, status, details);
    if (json && dryRun) printJson({ ...outcomeJson(outcome), reasons });
    else if (json || !quiet) printOutcome(outcome, json, log);
    else for (const { name, detail } of outcome.findings) notice(`${name}: ${detail}`);
  }
  if (!json) reasons.forEach((line) => print(`  ${safe(line)}`));
  return findings.length > 0 ? 1 : 0;
}
