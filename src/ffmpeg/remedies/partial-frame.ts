import type { Remedy } from "./remedy.ts";

const AUDIO_CODEC = /^(?:aist#\d+:\d+\/|dec:)?(?:e?ac3|mp[123](?:float)?|aac(?:_latm)?|dca|dts)$/;
/** MPEG audio can take a dozen frames to find a real header again, with two lines for each. */
const LINES_AT_START = 60;

/** A seek in a VOB or a TV recording lands inside an audio frame, which lies before the wanted part. */
export const partialFrame: Remedy = ({ text, origins }, { codecs, startsAtSeek, linesBefore }) => {
  if (!startsAtSeek || linesBefore >= LINES_AT_START) return null;
  const codec = codecs.get(Number(/^Error while decoding stream #0:(\d+)/.exec(text)?.[1]));
  return [...origins, codec ?? ""].some((name) => AUDIO_CODEC.test(name)) ? { action: "ignore" } : null;
};
