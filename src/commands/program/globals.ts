import { type CommandUnknownOpts, InvalidArgumentError, Option } from "@commander-js/extra-typings";
import { VERSION } from "../version.ts";
import { withOptionalValue } from "./optional-values.ts";

/** The options that every command takes. */
export interface Globals {
  databaseFile?: string;
  config?: string;
  language?: "en" | "de";
  verbose?: boolean;
  debug?: boolean;
  json?: boolean;
  dryRun?: boolean;
  yes?: boolean;
  notify?: boolean;
}

const HEADING = "Global options:";
const VERBOSE_LEVEL = /^(\d+|quiet|error|warn|warning|info|debug)$/i;
const QUIET_LEVEL = /^(0+|quiet|error|warn|warning)$/i;

function verbosity(level: string): boolean {
  if (VERBOSE_LEVEL.test(level)) return !QUIET_LEVEL.test(level);
  throw new InvalidArgumentError("Use a number, or one of quiet, info and debug.");
}

function uiLanguage(text: string): "en" | "de" {
  if (/^(de|deu|ger|german|deutsch)([-_].*)?$/i.test(text)) return "de";
  if (/^(en|eng|english|englisch)([-_].*)?$/i.test(text)) return "en";
  throw new InvalidArgumentError("Use en or de.");
}

function globalOptions(shortVerbose: boolean, shortYes: boolean): Option[] {
  const verbose = new Option(
    `${shortVerbose ? "-v, " : ""}--verbose [LEVEL]`,
    "also print log messages, unless LEVEL is 0",
  );
  return [
    new Option("--json", "print one JSON object per line"),
    new Option("--dry-run", "print the plan and write nothing"),
    new Option(`${shortYes ? "-y, " : ""}--yes`, "answer yes to every question"),
    new Option("--no-notify", "do not tell the media servers about changes"),
    new Option("--database-file <FILE>", "the rules database, and the journal next to it"),
    new Option("--config <FILE>", "the configuration file"),
    new Option("--language <en|de>", "the language of tables, questions and summaries").argParser(uiLanguage),
    withOptionalValue(verbose.argParser(verbosity), VERBOSE_LEVEL, "1"),
    new Option("--debug", "print log messages and stack traces"),
  ] as Option[];
}

/** Adds the options to a command and its subcommands, except names already in use. Values go to `globals`. */
export function addGlobalOptions(command: CommandUnknownOpts, globals: Globals): void {
  const isFree = (flag?: string): boolean =>
    !command.options.some(({ short, long }) => short === flag || long === flag);
  for (const option of globalOptions(isFree("-v"), isFree("-y")).filter(({ long }) => isFree(long))) {
    const name = option.attributeName();
    command.addOption(option.helpGroup(HEADING));
    command.on(`option:${option.name()}`, () => Object.assign(globals, { [name]: command.getOptionValue(name) }));
  }
  if (isFree("--version")) {
    command.optionsGroup(HEADING).version(`ffx ${VERSION}`, "-V, --version", "print the version");
  }
  command.addHelpOption(new Option("-h, --help", "print this help").helpGroup(HEADING));
  for (const subcommand of command.commands) addGlobalOptions(subcommand, globals);
}
