/** Rules as the model holds them, for tests that need no database. */
import { DEFAULT_DIGITS } from "../../src/model/settings.ts";

export const shiftOf = (values = {}) => ({
  id: 1,
  season: 1,
  firstEpisode: null,
  lastEpisode: null,
  seasonOffset: 0,
  episodeOffset: 0,
  ...values,
});

export const patternOf = (regex, values = {}) => ({
  id: 1,
  regex,
  quality: null,
  tags: {},
  shifts: [],
  tracks: [],
  ...values,
});

export const showOf = (values = {}) => ({
  id: 4242,
  name: "Harbor Lights",
  year: 2019,
  quality: null,
  notes: "",
  episodeGroup: null,
  digits: DEFAULT_DIGITS,
  shifts: [],
  patterns: [],
  ...values,
});
