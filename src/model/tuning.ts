export type Metric = "ssim" | "vmaf" | "xpsnr";

export interface Target {
  readonly metric: Metric;
  readonly value: number;
}

/** The result of encoding the samples at one quality, with predictions for the whole files. */
export interface Trial {
  readonly quality: number;
  readonly score: number;
  /** In bytes, with the audio. */
  readonly predictedSize: number;
  readonly predictedSeconds: number;
}

/** The best metric first. `usual` is the default target: about where a viewer stops seeing a difference. */
export const METRICS: Readonly<
  Record<Metric, { readonly highest: number; readonly usual: number; readonly digits: number }>
> = {
  vmaf: { highest: 100, usual: 95, digits: 2 },
  xpsnr: { highest: 100, usual: 42, digits: 2 },
  ssim: { highest: 1, usual: 0.985, digits: 5 },
};

/** Converts a score to a scale on which it falls about linearly as the quality number rises. */
export function evenScale(metric: Metric, score: number): number {
  return metric === "xpsnr" ? score : -10 * Math.log10(Math.max(1e-6, 1 - score / METRICS[metric].highest));
}

/** Reads `ssim=0.985`. */
export function parseTarget(text: string): Target | null {
  const [, name = "", number] = /^\s*(ssim|vmaf|xpsnr)\s*=\s*(\d*[.,]?\d+)\s*$/i.exec(text) ?? [];
  const [metric, value] = [name.toLowerCase() as Metric, Number(number?.replace(",", "."))];
  return value > 0 && value <= METRICS[metric].highest ? { metric, value } : null;
}

export function formatTarget({ metric, value }: Target): string {
  return `${metric}=${value}`;
}

export function formatScore(metric: Metric, score: number): string {
  return `${metric}=${score.toFixed(METRICS[metric].digits)}`;
}

/** Reading starts at `seek`, or else at the start of the file, and the sample at `origin`. */
export interface LeadIn {
  readonly seek: number | null;
  readonly origin: number;
}
