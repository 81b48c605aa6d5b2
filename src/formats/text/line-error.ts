import { FfxError } from "../../model/error.ts";

export function lineError(path: string, line: number, problem: string): FfxError {
  return new FfxError(`line ${line}: ${problem}`, { path, hint: "correct that line in a text editor" });
}
