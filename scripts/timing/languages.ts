import { languageOfText } from "../../src/analyze/subtitles/language.ts";
import { dice } from "./episode.ts";
import { loadTexts } from "./material.ts";
import type { Trials } from "./trials.ts";

const MIN_LINES = 300;

/** A track is 20 to 300 lines in a row. The detector does not know Esperanto, so it should leave that alone. */
export function measureLanguages({ seeds, count }: Trials): void {
  for (const [language, lines] of loadTexts()) {
    for (const seed of lines.length >= MIN_LINES ? seeds : []) {
      const { between } = dice(seed);
      const length = between(20, MIN_LINES);
      const first = between(0, lines.length - length);
      const found = languageOfText(lines.slice(first, first + length));
      const details = `seed ${seed}, ${Math.round(length)} lines: ${found}`;
      if (language === "eo") count("eo left alone", found === null, details);
      else count(`${language} found`, found === language, details);
    }
  }
}
