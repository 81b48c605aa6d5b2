import { basename } from "node:path";
import process from "node:process";
import { createLogUpdate } from "log-update";
import { type Plan, plannedDuration } from "../model/plan.ts";
import type { Progress } from "../model/progress.ts";
import { formatClock } from "../model/time.ts";
import { label } from "./labels.ts";
import { paint, safe, setOverlay, terminalSize, terminalWidth, write } from "./terminal.ts";
import { pad, truncate, widthOf } from "./width.ts";

const REDRAW_MS = 200;
const BAR_WIDTH = 14;
/** An estimate from less than this is mostly start-up time. */
const SETTLE_SECONDS = 2;
/** Encoding a second of video takes about this many times as long as remuxing it. */
const ENCODE_WEIGHT = 200;

interface Running extends Progress {
  readonly since: number;
}

export interface ProgressDisplay extends Disposable {
  /** An encode may have to wait for a core before it has any progress. */
  readonly start: (plan: Plan) => void;
  readonly update: (plan: Plan, progress: Progress) => void;
  readonly finish: (plan: Plan) => void;
}

/** A line for each running file and one for the batch, on stderr, which must be a terminal. */
export function showProgress(plans: readonly Plan[]): ProgressDisplay {
  const running = new Map<Plan, Running>();
  const [open, waiting] = [new Set(plans), new Set<Plan>()];
  const total = plans.reduce((sum, plan) => sum + weightOf(plan), 0);
  const since = performance.now();
  let finished = 0;
  const batchLine = (): string => {
    const share = (part: (state: Running) => number): number =>
      [...running].reduce((sum, [plan, state]) => sum + weightOf(plan) * part(state), 0) / total;
    const fraction = finished / total +
      share(({ phase, fraction }) => phase === "verify" ? 1 : phase === "sample" ? 0 : fraction ?? 0);
    const name = label("progress.files", { done: plans.length - open.size, total: plans.length });
    return progressLine(name, "", { fraction, resumed: share(({ resumed = 0 }) => resumed), since }, null);
  };
  const fileLines = (): string[] => [
    ...[...running].map(([plan, state]) =>
      progressLine(safe(basename(plan.target)), label(`progress.${state.phase}`), state, plannedDuration(plan))
    ),
    ...[...waiting].map((plan) =>
      progressLine(safe(basename(plan.target)), label("progress.wait"), { fraction: null, since }, null)
    ),
  ];
  // What has scrolled off the screen cannot be erased.
  const display = redraw(
    () => [...fileLines().slice(0, terminalSize().rows - 2), ...plans.length > 1 ? [batchLine()] : []],
  );
  return {
    start: (plan) => void (plan.route === "encode" && waiting.add(plan)),
    update: (plan, progress) => {
      waiting.delete(plan);
      const earlier = running.get(plan);
      running.set(plan, { ...progress, since: earlier?.phase === progress.phase ? earlier.since : performance.now() });
    },
    finish: (plan) => {
      running.delete(plan);
      waiting.delete(plan);
      if (open.delete(plan)) finished += weightOf(plan);
    },
    [Symbol.dispose]: display[Symbol.dispose],
  };
}

let isPaused = false;

/** Clears the progress display while a question is open. */
export function pauseRedraw(): Disposable {
  isPaused = true;
  write("stderr", "");
  return { [Symbol.dispose]: () => void (isPaused = false) };
}

/** Keeps `lines` drawn below everything else that is printed, until disposed. */
export function redraw(lines: () => readonly string[]): Disposable {
  const draw = createLogUpdate(process.stderr, { showCursor: true });
  setOverlay({ clear: draw.clear });
  const timer = setInterval(() => {
    if (isPaused) return;
    const text = lines().join("\n");
    if (text === "") draw.clear();
    else draw(text);
  }, REDRAW_MS);
  return {
    [Symbol.dispose]: () => {
      clearInterval(timer);
      setOverlay(null);
    },
  };
}

export function bar(fraction: number): string {
  const filled = Math.round(Math.min(1, fraction) * BAR_WIDTH);
  return `${paint("stderr", "cyan", "█".repeat(filled))}${"░".repeat(BAR_WIDTH - filled)} ${
    pad(`${Math.floor(fraction * 100)}%`, 4, "left")
  }`;
}

function weightOf(plan: Plan): number {
  const seconds = plannedDuration(plan) ?? 1;
  return plan.route === "encode" ? seconds * ENCODE_WEIGHT : plan.route === "remux" ? seconds : 1;
}

export function progressLine(
  name: string,
  phase: string,
  { fraction, resumed = 0, since }: Omit<Running, "phase">,
  duration: number | null,
): string {
  const elapsed = (performance.now() - since) / 1000;
  const rate = ((fraction ?? 0) - resumed) / elapsed;
  const known = fraction !== null && rate > 0 && elapsed > SETTLE_SECONDS;
  const speed = known && duration !== null ? duration * rate : null;
  const right = [
    pad(phase, 9),
    bar(fraction ?? 0),
    pad(speed === null ? "" : `${speed.toFixed(speed < 10 ? 2 : 0)}x`, 5, "left"),
    pad(known ? label("progress.left", { time: formatClock((1 - fraction) / rate) }) : "", 12, "left"),
  ].join(" ");
  const room = Math.max(8, Math.min(60, terminalWidth() - widthOf(right) - 2));
  return `${pad(truncate(name, room), room)} ${right}`;
}
