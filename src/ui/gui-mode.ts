/** The lines that MKVToolNix's programs print for a program that controls them. */
import type { Outcome } from "../model/outcome.ts";
import { print, safe } from "./terminal.ts";

export function guiProgress(): (fraction: number) => void {
  let shown = -1;
  return (fraction) => {
    const percent = Math.floor(fraction * 100);
    if (percent > shown) print(`#GUI#progress ${shown = percent}%`);
  };
}

export function printGuiProblems({ findings, error }: Pick<Outcome, "findings" | "error">): void {
  for (const { detail } of findings) print(`#GUI#warning ${safe(detail)}`);
  if (error) print(`#GUI#error ${safe(error.message)}`);
}
