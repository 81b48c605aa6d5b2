import { paint, safe, terminalWidth } from "./terminal.ts";
import { pad, truncate, widthOf } from "./width.ts";

export interface Column {
  readonly heading: string;
  readonly align?: "right";
  /** This column is shortened if the terminal is too narrow. */
  readonly shrinks?: boolean;
}

const GAP = "  ";
const MIN_SHRUNK_WIDTH = 8;

/** The lines of a table that fits `width`, with the cells made safe for the terminal. */
export function tableLines(
  columns: readonly Column[],
  rows: readonly (readonly string[])[],
  width = terminalWidth(),
): string[] {
  const cells = [columns.map(({ heading }) => heading), ...rows.map((row) => row.map(safe))];
  const widths = columns.map((_, at) => cells.reduce((widest, row) => Math.max(widest, widthOf(row[at] ?? "")), 0));
  const excess = (): number => widths.reduce((sum, each) => sum + each + GAP.length, -GAP.length) - width;
  while (excess() > 0) {
    const widest = Math.max(...widths.filter((_, at) => columns[at]?.shrinks));
    if (widest <= MIN_SHRUNK_WIDTH) break;
    widths[widths.findIndex((each, at) => each === widest && columns[at]?.shrinks)] = widest - 1;
  }
  return cells.map((row, position) => {
    const line = widths.map((each, at) =>
      pad(truncate(row[at] ?? "", each), each, columns[at]?.align ? "left" : "right")
    ).join(GAP).trimEnd();
    return position === 0 ? paint("stdout", "bold", line) : line;
  });
}
