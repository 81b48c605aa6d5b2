import { join } from "node:path";
import { benchFolder, peakMemory, race, reportMemory, reportRatio, shell } from "./measure.ts";
import { makeLibrary } from "./media.ts";

const INSPECT = { line: `"$FFX" inspect --json tv >/dev/null` };

export async function inspect(): Promise<void> {
  using folder = benchFolder(false);
  makeLibrary(folder.path, "tv", 2000);
  const mediainfo = { line: "mediainfo --ParseSpeed=0 --Output=JSON tv >/dev/null" };
  reportRatio("`inspect --json`, 2,000 files", race(folder.path, 7, INSPECT, mediainfo), "mediainfo", 0.05);
  makeLibrary(folder.path, "large", 20_000);
  const peaks = [await peakMemory(folder.path, "inspect tv"), await peakMemory(folder.path, "inspect large")];
  reportMemory("Memory of `inspect`, 2,000 and 20,000 files", peaks);
}

export function edit(): void {
  using folder = benchFolder(false);
  makeLibrary(folder.path, "original", 200);
  const before = "rm -rf tv .home; cp -r original tv; sync";
  const actions = "-e track:a1 -s language=fre -s name=Français -e track:s1 -s flag-default=0";
  const ours = { before, line: `"$FFX" edit tv ${actions}` };
  const theirs = { before, line: `for file in tv/*/*.mkv; do mkvpropedit -q "$file" ${actions}; done` };
  reportRatio("`edit`, 200 files, with the journal", race(folder.path, 3, ours, theirs), "mkvpropedit loop", 0.15);
}

export function check(): void {
  using folder = benchFolder(false);
  makeLibrary(folder.path, "tv", 2000);
  const tracks = [
    { source: { type: "video", index: 0 } },
    ...[["audio", "eng"], ["audio", "ger"], ["subtitle", "eng"], ["subtitle", "ger"], ["subtitle", "fre"]]
      .map(([type, language], at) => ({
        source: { type, index: at + 1, language },
        language,
        flags: at % 2 === 0 && at < 3 ? ["default"] : [],
      })),
  ];
  const shows = Array.from({ length: 500 }, (_, id) => ({
    id: id + 1,
    name: `Show ${id}`,
    patterns: [{ regex: `^show${id}\\.(s\\d+e\\d+)\\.`, tracks }],
  }));
  Deno.writeTextFileSync(join(folder.path, "rules.json"), JSON.stringify({ version: 1, shows }));
  const withRules = `"$FFX" --database-file rules/ffx.db`;
  shell(`${withRules} import --yes rules.json; ${withRules} check --fix --no-trash tv`, folder.path);
  const times = race(folder.path, 7, { line: `${withRules} check --no-cache tv 2>&1 | grep '^2000 conform'` }, INSPECT);
  reportRatio("`check`, 2,000 conforming files, 500 patterns", times, "`inspect` without rules", 2);
}

/** The first run on a library: every file differs, so each is planned in full and printed. */
export async function policies(): Promise<void> {
  using folder = benchFolder(false);
  makeLibrary(folder.path, "tv", 20_000);
  const withRules = "--database-file rules/ffx.db";
  const set = (path: string, options: string): string =>
    shell(`"$FFX" ${withRules} policy set ${path} ${options}`, folder.path);
  set("tv", "--keep-audio de,en,und --keep-subtitles de,en,und --prefer-audio de --prefer-subtitles de");
  set("tv", "--drop commentary,duplicates --infer-flags --titles standard");
  for (let show = 1; show < 50; show++) set(`tv/show${show * 20}`, "--keep-audio en,und --prefer-audio en");
  const ours = { line: `"$FFX" ${withRules} check --no-cache tv 2>&1 >/dev/null | grep '^0 conform, 20000 differ'` };
  const inspecting = { line: `"$FFX" ${withRules} inspect --json tv >/dev/null` };
  const [checking = NaN, withPolicies = NaN, without = NaN] = race(folder.path, 5, ours, inspecting, INSPECT);
  reportRatio("`check`, 20,000 differing files, 50 policies", [checking, withPolicies], "`inspect`", 1.5);
  reportRatio("The same", [checking, without], "`inspect` without rules", 1.5);
  reportMemory("Memory of that `check`", [await peakMemory(folder.path, `${withRules} check tv`, 1)]);
}
