import { twoDigits } from "../../model/time.ts";

/** `1:02:03,450`, with or without hours and fraction, and with blanks or a dot or colon for the comma. */
export const TIME = String.raw`\d{1,4} ?: ?\d{1,2}(?: ?: ?\d{1,2})?(?: ?[,.:] ?\d{1,9})?`;

const WHOLE_TIME = new RegExp(`^${TIME}$`);

/** In milliseconds. The fraction is decimal: `,5` is half a second, which ffmpeg would take for 5 ms. */
export function parseTime(text: string): number | null {
  if (!WHOLE_TIME.test(text)) return null;
  const [clock = "", decimals] = text.replaceAll(" ", "").split(/[,.]/);
  const parts = clock.split(":");
  const seconds = parts.slice(0, 3).reduce((sum, part) => sum * 60 + Number(part), 0);
  return seconds * 1000 + Math.round(Number(`0.${decimals ?? parts[3] ?? 0}`) * 1000);
}

/** `01:02:03.450` */
export function formatTime(milliseconds: number): string {
  const hours = twoDigits(Math.floor(milliseconds / 3_600_000));
  return hours + new Date(milliseconds).toISOString().slice("1970-01-01T00".length, -1);
}

/** `01:02:03,450` */
export function formatSrtTime(milliseconds: number): string {
  return formatTime(milliseconds).replace(".", ",");
}

/** `1:02:03.45`. The last digit is cut off, so round first. */
export function formatAssTime(milliseconds: number): string {
  return formatTime(milliseconds).slice(0, -1).replace(/^0/, "");
}
