/** Adds the files up to a report. */
import { dirname } from "node:path";
import {
  type LibraryReport,
  type ProblemGroup,
  type ProblemName,
  PROBLEMS,
  type ReportedFile,
  type Season,
  type Share,
} from "../../model/library-report.ts";
import { indicator } from "../names/names.ts";
import { compareSeasons } from "./seasons.ts";

/** What the command line gave. */
interface Asked {
  readonly paths: readonly string[];
  readonly options: readonly string[];
}

/** `quote` writes a command for the shell. */
export function reportOn(
  files: readonly ReportedFile[],
  asked: Asked,
  quote: (words: string[]) => string,
): LibraryReport {
  const seasons = compareSeasons(files);
  const languages = (list: string): string[] => list === "" ? [] : [...new Set(list.split(" "))];
  const byFiles = (shares: Share[]): Share[] => shares.sort((a, b) => b.files - a.files);
  const showNames = new Map(seasons.map(({ show }) => [show.toLowerCase(), show]));
  const shares = {
    shows: sharesOf(files, ({ episode }) => episode ? [showNames.get(episode.show.toLowerCase()) ?? episode.show] : []),
    codecs: sharesOf(files, ({ codec }) => codec ? [codec] : []),
    resolutions: sharesOf(files, ({ resolution }) => resolution ? [resolution] : []),
    audioLanguages: byFiles(sharesOf(files, ({ audio }) => languages(audio))),
    subtitleLanguages: byFiles(sharesOf(files, ({ subtitles }) => languages(subtitles))),
  };
  const spoken = shares.audioLanguages.map(({ name }) => name).sort((a, b) =>
    Number(a === "und") - Number(b === "und")
  );
  const problems = PROBLEMS.flatMap((name): ProblemGroup[] => {
    const items = name === "missing-episodes"
      ? seasons.flatMap(missingIn)
      : files.flatMap(({ path, problems }) =>
        problems.filter((each) => each.name === name).map(({ detail }) => ({ path, detail }))
      );
    return items[0] ? [{ name, items, fix: quote(["ffx", ...fixFor(name, items[0].path, asked, spoken)]) }] : [];
  });
  const sum = (value: (file: ReportedFile) => number): number => files.reduce((total, file) => total + value(file), 0);
  return {
    files,
    bytes: sum(({ size }) => size),
    duration: sum(({ duration }) => duration ?? 0),
    shares,
    seasons,
    problems,
  };
}

/** The largest first. */
function sharesOf(files: readonly ReportedFile[], namesOf: (file: ReportedFile) => string[]): Share[] {
  const shares = new Map<string, Share>();
  for (const file of files) {
    for (const name of namesOf(file)) {
      const share = shares.get(name) ?? { name, files: 0, bytes: 0 };
      share.files++;
      share.bytes += file.size;
      shares.set(name, share);
    }
  }
  return [...shares.values()].sort((a, b) => b.bytes - a.bytes);
}

function missingIn({ show, season, episodes }: Season): ProblemGroup["items"] {
  const path = dirname(episodes.values().next().value![0]!.path);
  return [...episodes].filter(([, files]) => files.length === 0)
    .map(([episode]) => ({ path, detail: `${show} ${indicator({ season, episodes: [episode] })}` }));
}

/** No command can fetch an episode or choose between two copies. For those problems, the command shows what is there. */
function fixFor(name: ProblemName, first: string, { paths, options }: Asked, spoken: readonly string[]): string[] {
  switch (name) {
    case "unreadable":
    case "damaged":
    case "unusual-length":
      return ["verify", first];
    case "missing-episodes":
      return ["inspect", "--shift", first];
    case "duplicate-episodes":
    case "unusual-tracks":
      return ["inspect", first];
    case "no-default-audio":
    case "several-defaults":
      return [
        "check",
        ...paths,
        "--fix",
        "--prefer-audio",
        spoken.join() || "eng",
        "--prefer-subtitles",
        spoken[0] ?? "eng",
      ];
    case "untagged-tracks":
      return ["edit", first];
    case "pattern-does-not-fit":
      return ["inspect", "-i", first];
    case "transcoded":
      return ["check", ...paths, ...options, "--fix", "--encode"];
    case "repackaged":
    case "differs-from-rules":
      return ["check", ...paths, ...options, "--fix"];
  }
}
