/** Real speech, texts, music and effects, from Debian's fillets-ng-data, fillets-ng-data-cs and fillets-ng-data-nl. */
import { basename, join } from "node:path";

export const RATE = 16_000;
const GAME = "/usr/share/games/fillets-ng";
const FILES_PER_RUN = 60;

/** Each clip is a file of 16-bit samples. */
export interface Material {
  readonly lines: readonly { readonly cs: string; readonly nl: string }[];
  readonly music: readonly string[];
  readonly effects: readonly string[];
}

export async function ffmpeg(args: readonly string[]): Promise<void> {
  const run = new Deno.Command("ffmpeg", { args: ["-nostdin", "-v", "error", "-y", ...args], stderr: "inherit" });
  if (!(await run.output()).success) throw new Error(`ffmpeg ${args.join(" ")} failed`);
}

function exists(path: string): boolean {
  try {
    return Boolean(Deno.statSync(path));
  } catch {
    return false;
  }
}

function filesIn(folder: string, ending = ""): string[] {
  const names = exists(folder) && Deno.statSync(folder).isDirectory
    ? [...Deno.readDirSync(folder)].map(({ name }) => name)
    : [];
  return names.filter((name) => name.endsWith(ending)).sort().map((name) => join(folder, name));
}

/** Decodes the clips into `folder`, once. */
export async function loadMaterial(folder: string): Promise<Material> {
  const levels = filesIn(join(GAME, "sound"));
  const czech = levels.flatMap((level) => filesIn(join(level, "cs"), ".ogg"));
  const dutch = (path: string): string => path.replace("/cs/", "/nl/");
  const spoken = czech.filter((path) => exists(dutch(path)));
  if (spoken.length === 0) throw new Error("install fillets-ng-data, fillets-ng-data-cs and fillets-ng-data-nl");
  const music = filesIn(join(GAME, "music"), ".ogg");
  const effects = levels.flatMap((level) => [level, join(level, "en")]).flatMap((each) => filesIn(each, ".ogg"))
    .filter((path) => /-x-|^sp-/.test(basename(path)));
  const raw = (path: string): string => join(folder, `${path.slice(GAME.length + 1).replaceAll("/", "_")}.raw`);
  const missing = [...spoken, ...spoken.map(dutch), ...music, ...effects].filter((path) => !exists(raw(path)));
  Deno.mkdirSync(folder, { recursive: true });
  while (missing.length > 0) {
    const paths = missing.splice(0, FILES_PER_RUN);
    await ffmpeg([
      ...paths.flatMap((path) => ["-i", path]),
      ...paths.flatMap((path, at) => ["-map", `${at}:a`, "-ac", "1", "-ar", `${RATE}`, "-f", "s16le", raw(path)]),
    ]);
  }
  const hasSound = (path: string): boolean => Deno.statSync(path).size > RATE / 2;
  return {
    lines: spoken.map((path) => ({ cs: raw(path), nl: raw(dutch(path)) }))
      .filter(({ cs, nl }) => hasSound(cs) && hasSound(nl)),
    music: music.map(raw),
    effects: effects.map(raw).filter(hasSound),
  };
}

/** Without the silence at its ends, and with an RMS level of 1. */
export function readClip(path: string): Float32Array {
  const samples = new Int16Array(Deno.readFileSync(path).buffer);
  let [peak, power] = [0, 0];
  for (let at = 0; at < samples.length; at++) peak = Math.max(peak, Math.abs(samples[at]!));
  const isLoud = (sample: number): boolean => Math.abs(sample) > peak / 20;
  const clip = new Float32Array(samples.subarray(samples.findIndex(isLoud), samples.findLastIndex(isLoud) + 1));
  for (let at = 0; at < clip.length; at++) power += clip[at]! ** 2;
  const level = Math.sqrt(power / clip.length);
  for (let at = 0; at < clip.length; at++) clip[at]! /= level;
  return clip;
}

/** The game's translated lines, by language. A line that was left in English is not included. */
export function loadTexts(): Map<string, string[]> {
  const texts = new Map<string, string[]>();
  const entry = /dialogId\("[^"]*",\s*"[^"]*",\s*"(.*)"\)\s*dialogStr\(\s*"(.*)"\)/g;
  for (const path of filesIn(join(GAME, "script")).flatMap((level) => filesIn(level, ".lua"))) {
    const language = /dialogs_([a-z]{2})\.lua$/.exec(path)?.[1];
    for (const [, english = "", text = ""] of language ? Deno.readTextFileSync(path).matchAll(entry) : []) {
      if (text !== english) texts.getOrInsert(language!, []).push(text);
      if (language === "cs") texts.getOrInsert("en", []).push(english);
    }
  }
  return texts;
}
