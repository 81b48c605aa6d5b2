import { eld } from "eld/extrasmall";

/** The detector reads only the start of a text, so it gets samples from all over. */
const [SAMPLES, SAMPLE_LENGTH] = [9, 300];
const [MIN_BYTES, MIN_AGREEMENT] = [100, 0.75];

const anyOf = (words: string): RegExp => new RegExp(String.raw`(?<!\p{L})(?:${words})(?!\p{L})`, "giu");

/** The detector knows only the first language of each group, and takes the others for it. Common words tell them apart. */
const NEIGHBOURS: readonly Readonly<Record<string, RegExp>>[] = [
  {
    hr: anyOf("tko|netko|nitko|točno|točka|također|tisuću|uopće|tjedan"),
    sr: anyOf("šta|neko|niko|tačno|uopšte|gde|ovde"),
  },
  { ms: anyOf("kerana|sahaja|awak|mahu|cuba|faham"), id: anyOf("karena|bisa|nggak|mau|coba|uang") },
  { nl: anyOf("niet|ik|zijn|wij|jij"), af: anyOf("nie|ek|jy|hulle|baie") },
  { bg: /[ъщя]/giu, mk: /[ќѓјљњ]/giu },
  { sr: /[ђћ]/giu, mk: /[ќѓѕ]/giu },
  { es: anyOf("una|no|yo|muy"), gl: anyOf("unha|non|eu|moi") },
  { pt: anyOf("uma|não|muito"), gl: anyOf("unha|non|moi") },
];

/** Null unless nearly all parts of the text are clearly in one language. */
export function languageOfText(lines: readonly string[]): string | null {
  const text = [...new Set(lines)].join(" ").replace(/\s+/g, " ");
  if (new TextEncoder().encode(text).length < MIN_BYTES) return null;
  const count = Math.min(SAMPLES, Math.max(1, Math.floor(text.length / SAMPLE_LENGTH)));
  const votes = Array.from({ length: count }, (_, at) => {
    const result = eld.detect(text.slice(at * text.length / count, (at + 1) * text.length / count));
    return result.isReliable() ? result.language : "";
  });
  const winner = votes.find((vote) => votes.filter((other) => other === vote).length >= MIN_AGREEMENT * count);
  const group = NEIGHBOURS.find((languages) => Object.keys(languages)[0] === winner);
  if (!group) return winner || null;
  const [first, second] = Object.entries(group).map(([language, words]) => ({
    language,
    count: text.match(words)?.length ?? 0,
  }))
    .sort((a, b) => b.count - a.count);
  // Croatian and Serbian, or Malay and Indonesian, are about equally likely, so one of them must be shown.
  const needed = winner === "hr" || winner === "ms" ? 2 : 0;
  return first!.count >= 3 * second!.count + needed ? first!.language : null;
}
