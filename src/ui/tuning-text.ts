import { evenScale, METRICS, type Target, type Trial } from "../model/tuning.ts";
import { formatBytes, formatDuration } from "../model/units.ts";
import { label } from "./labels.ts";
import { type Column, tableLines } from "./table.ts";

const PLOT_WIDTH = 24;

/** The trials by quality, each with a bar for its score; the vertical line is the target. */
export function trialLines(trials: readonly Trial[], target: Target, best: Trial | null, sourceSize: number): string[] {
  const levels = [target.value, ...trials.map(({ score }) => score)].map((score) => evenScale(target.metric, score));
  const [low, high] = [Math.min(...levels), Math.max(...levels)];
  const column = (score: number): number =>
    2 + Math.round((evenScale(target.metric, score) - low) / (high - low || 1) * (PLOT_WIDTH - 3));
  const plot = (score: number): string => {
    const mark = column(target.value);
    const length = score >= target.value ? column(score) + 1 : Math.min(column(score), mark - 1);
    return Array.from(
      { length: PLOT_WIDTH },
      (_, at) => at === mark ? at < length ? "┿" : "│" : at < length ? "━" : " ",
    ).join("");
  };
  const numbers = [
    label("heading.quality"),
    target.metric.toUpperCase(),
    label("heading.size"),
    label("heading.ofSource"),
    label("heading.time"),
  ];
  const columns: Column[] = [...numbers.map((heading): Column => ({ heading, align: "right" })), { heading: "" }, {
    heading: "",
  }];
  return tableLines(
    columns,
    trials.toSorted((a, b) => a.quality - b.quality).map((trial) => [
      String(trial.quality),
      trial.score.toFixed(METRICS[target.metric].digits),
      formatBytes(trial.predictedSize),
      `${Math.round(trial.predictedSize / sourceSize * 100)}%`,
      formatDuration(trial.predictedSeconds),
      plot(trial.score),
      trial === best ? "<" : "",
    ]),
  );
}
