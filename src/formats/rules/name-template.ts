import { Liquid } from "liquidjs";
import { FfxError } from "../../model/error.ts";
import type { NameTemplate } from "../../model/settings.ts";

const VARIABLES = ["show", "year", "showId", "season", "episode", "index", "indicator", "title", "label", "source"];

/** A template for file names, in Liquid. It can read no files and cannot run for long. */
export function compileNameTemplate(text: string): NameTemplate {
  const liquid = new Liquid({
    strictFilters: true,
    strictVariables: true,
    templates: {},
    renderLimit: 1000,
    memoryLimit: 1e6,
  });
  const attempt = <T>(work: () => T): T => {
    try {
      return work();
    } catch (cause) {
      const reason = `outputFilenameTemplate is invalid (${cause instanceof Error ? cause.message : cause})`;
      const hint = `fix it in the configuration; its variables are ${VARIABLES.join(", ")}`;
      throw new FfxError(reason, { hint, cause });
    }
  };
  const template = attempt(() => liquid.parse(text));
  const render = (variables: object): string => attempt(() => String(liquid.renderSync(template, variables)));
  // Render once now, so that a misspelt variable is reported once and not for every file.
  render(Object.fromEntries(VARIABLES.map((name) => [name, "1"])));
  return render;
}
