import type { Command } from "@commander-js/extra-typings";
import { failureAt } from "../model/outcome.ts";
import { extract, type Extracted } from "../muxing/extract/extract.ts";
import type { ExtractRequest } from "../muxing/extract/request.ts";
import { guiProgress, printGuiProblems } from "../ui/gui-mode.ts";
import { outcomeJson, printOutcome } from "../ui/outcome.ts";
import { isTerminal, notice, printJson, safe, write } from "../ui/terminal.ts";
import { parseExtractWords } from "./extract/words.ts";
import { addForeignOptions } from "./options/foreign.ts";
import { examples } from "./program/examples.ts";
import type { Invocation, Start } from "./program/invocation.ts";
import { acceptOptionFiles } from "./program/option-files.ts";
import { writeContextOf } from "./running/writing.ts";

const MODES = `
Modes (one command may use several):
  tracks ID:FILE...           the codec decides the format; IDs count from 0
  attachments ID[:FILE]...    FILE defaults to the stored name; IDs count from 1
  chapters [FILE]             as XML, to stdout by default
  tags [FILE]                 as XML, to stdout by default
  cuesheet [FILE]             from the chapters and tags, to stdout by default
  timestamps_v2 ID:FILE...    the timestamp of every frame
  cues ID:FILE...             the seek index`;

export function define(command: Command, start: Start): void {
  command
    .usage("FILE MODE [options] SPEC... [MODE ...]")
    .argument("[WORD...]", "a Matroska file, then the modes; @FILE reads more arguments from a JSON array")
    .option("-f, --parse-fully", "read the whole file instead of using its index")
    .option("-q, --quiet", "do not list the files")
    .option("--no-bom", "write text files without a byte order mark")
    .option("--gui-mode", "print #GUI#progress lines for another program")
    .optionsGroup("Before a track's ID:FILE:")
    .option("-c <CHARSET>", "the character encoding for text subtitles (default: UTF-8)")
    .option("--raw", "write the raw frames; works for any codec")
    .option("--fullraw", "write CodecPrivate, then the raw frames")
    .option("--cuesheet", "also write a cue sheet next to the output")
    .optionsGroup("After the chapters mode:")
    .option("-s, --simple", "write CHAPTER01=… lines instead of XML")
    .option("--simple-language <LANG>", "with --simple: use the chapter names in this language")
    .addHelpText("after", MODES)
    .addHelpText(
      "after",
      examples(
        "ffx extract a.mkv tracks 0:video.h264 2:english.srt chapters chapters.xml",
        "ffx extract a.mkv chapters --simple",
      ),
    )
    .action((_, { parseFully: fully = false, quiet = false, bom, guiMode = false }) =>
      start((invocation) => run({ ...parseExtractWords(command), fully, bom }, { quiet, guiMode }, invocation))
    );
  addForeignOptions(command, [["--blockadd <LEVEL>", null, "`ffx mux` keeps a track with its additions"]]);
  acceptOptionFiles(command);
}

async function run(
  request: ExtractRequest,
  { quiet, guiMode }: { quiet: boolean; guiMode: boolean },
  invocation: Invocation,
): Promise<number> {
  const { json, signal, log } = invocation;
  const printsOnly = request.specs.every(({ mode, target }) => target === null && mode !== "attachments");
  await using context = await writeContextOf({ ...invocation, dryRun: invocation.dryRun || printsOnly }, notice);
  const talksToGui = guiMode && !json && !printsOnly;
  const onProgress = talksToGui && !quiet ? guiProgress() : undefined;
  const { outcome, text } = await extract(request, context, onProgress).catch((error): Extracted => {
    signal.throwIfAborted();
    return { outcome: { ...failureAt(request.source, error), files: [] }, text: "" };
  });
  if (outcome.status !== "failed") onProgress?.(1);
  if (talksToGui) printGuiProblems(outcome);
  // The route `none` prints only the findings and the error, so that stdout has only the extracted text.
  const isListed = !quiet && text === "" && outcome.files?.length !== 0;
  if (json && text === "") printOutcome(outcome, true, log);
  else printOutcome(isListed ? outcome : { ...outcome, route: "none" }, false, log);
  if (json && text !== "") printJson({ ...outcomeJson(outcome), text });
  else write("stdout", isTerminal("stdout") ? text.replace(/.+/g, safe) : text);
  return outcome.status === "failed" ? 2 : outcome.findings.length > 0 ? 1 : 0;
}
