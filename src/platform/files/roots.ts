import { isAbsolute, join, relative, sep } from "node:path";
import { explain, FfxError } from "../../model/error.ts";
import type { Move } from "../../model/plan.ts";

function isInside(path: string, folder: string): boolean {
  const way = relative(folder, path);
  return way !== ".." && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

/** Returns a function that maps another machine's path to a real local path, and rejects any outside the roots. */
export function confineTo(roots: readonly string[], maps: readonly Move[]): (path: string) => string {
  const realRoots = roots.map((root) => realPath(root, "use it as a root"));
  const longestFirst = maps.map(({ from, to }) => ({ from: withSlashes(from).replace(/\/*$/, "/"), to })).sort((a, b) =>
    b.from.length - a.from.length
  );
  return (foreign) => {
    const map = longestFirst.find(({ from }) => withSlashes(foreign).startsWith(from));
    const path = map ? join(map.to, withSlashes(foreign).slice(map.from.length)) : foreign;
    const outside = new FfxError("the path is outside this worker's --root folders", {
      path,
      hint: "add a --root or a --map on the worker",
    });
    // Checked before any disk access, so that the error reveals nothing about files outside the roots.
    if (!isAbsolute(path) || ![...roots, ...realRoots].some((root) => isInside(path, root))) throw outside;
    const real = realPath(path, "find the path on this worker");
    if (!realRoots.some((root) => isInside(real, root))) throw outside;
    return real;
  };
}

/** Only a Windows path has backslashes between its parts. */
function withSlashes(path: string): string {
  return /^([a-z]:|\\)\\?/i.test(path) ? path.replaceAll("\\", "/") : path;
}

function realPath(path: string, action: string): string {
  try {
    return Deno.realPathSync(path);
  } catch (error) {
    throw explain(error, action, path);
  }
}
