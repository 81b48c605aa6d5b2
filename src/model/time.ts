/** Reads `90`, `1.5`, `01:30` or `1:02:03.5` as seconds. */
export function parseTime(text: string): number | null {
  const trimmed = text.trim();
  if (!/^\d+(:[0-5]?\d){0,2}(\.\d+)?$/.test(trimmed)) return null;
  return trimmed.split(":").reduce((seconds, part) => seconds * 60 + Number(part), 0);
}

/** `4:05`, or `1:04:05` from an hour on. */
export function formatClock(seconds: number): string {
  const whole = Math.round(seconds);
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  return `${hours > 0 ? `${hours}:${twoDigits(minutes)}` : minutes}:${twoDigits(whole % 60)}`;
}

export function formatSeconds(seconds: number): string {
  return `${seconds.toFixed(1)} s`;
}

export function twoDigits(value: number | bigint): string {
  return String(value).padStart(2, "0");
}
