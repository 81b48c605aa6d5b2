import { describeLine } from "../log-line.ts";
import type { Remedy } from "./remedy.ts";

const MPEG_AUDIO = /^(aist#\d+:\d+\/|dec:)?mp[123](float)?$/;
const SYMPTOMS = /^(invalid block type|invalid new backstep|Header missing|overread, skip)/;
/** ffmpeg 5.1 logs only the stream's number, not its codec. */
const STREAM_ERROR = /^Error while decoding stream #0:(\d+)|: corrupt decoded frame in stream (\d+)$/;

/** Old MP3 tracks often have a few bad frames, which only cause a click. */
export const corruptMpegAudio: Remedy = (line, { codecs }) => {
  const stream = STREAM_ERROR.exec(line.text);
  const codec = stream && codecs.get(Number(stream[1] ?? stream[2]));
  if (!SYMPTOMS.test(line.text) && ![...line.origins, codec ?? ""].some((name) => MPEG_AUDIO.test(name))) return null;
  const detail = `the MPEG audio is damaged, so check the output by listening (${describeLine(line)})`;
  return { action: "warn", finding: { name: "warn-corrupt-mpeg-audio", detail } };
};
