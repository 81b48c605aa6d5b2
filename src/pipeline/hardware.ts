/** `--hardware`: gives a plan's video to a device, once a trial encode has worked on it. */
import { whyDeviceFails } from "../ffmpeg/hardware.ts";
import { isBuiltIn } from "../model/encoders.ts";
import { FfxError, RunError } from "../model/error.ts";
import { type Device, DEVICES, HARDWARE_CODECS } from "../model/hardware.ts";
import { type Plan, type VideoEncode, videoEncodes, withVideoChanges } from "../model/plan.ts";
import { withTags } from "../plan/tags.ts";

export function hardwareChooser(asked: Device | "auto", notice: (text: string) => void): (plan: Plan) => Promise<Plan> {
  const chosen = new Map<string, Promise<Device | null>>();
  let isTold = false;
  const choose = async (video: VideoEncode): Promise<Device | null> => {
    const { encoder, bitDepth } = video;
    const what = `${bitDepth > 8 ? `${bitDepth}-bit ` : ""}${encoder}`;
    const hasSettings = isBuiltIn(encoder) && HARDWARE_CODECS.includes(encoder) && bitDepth <= 10;
    for (const hardware of asked === "auto" ? DEVICES : [asked]) {
      const reason = hasSettings ? await whyDeviceFails({ ...video, hardware }) : "ffx has no settings for that";
      if (reason === null) return hardware;
      if (asked === "auto") continue;
      // A device that encodes only 8 bits can still do the other files.
      const doesOthers = bitDepth > 8 && await choose({ ...video, bitDepth: 8 }).then(() => true, () => false);
      throw new (doesOthers ? FfxError : RunError)(`--hardware ${asked} cannot encode ${what}: ${reason}`, {
        hint: hasSettings
          ? "`ffx setup --check` lists what works; --hardware auto falls back"
          : "use -v h264, hevc or av1",
      });
    }
    if (!isTold) notice(`no hardware encoder works for ${what}, so it is encoded in software`);
    isTold = true;
    return null;
  };
  return async (plan) => {
    const [video] = videoEncodes(plan);
    const hardware = video &&
      await chosen.getOrInsertComputed(`${video.encoder} ${video.bitDepth}`, () => choose(video));
    if (!hardware) return plan;
    const tags = withTags(plan.tags, { ENCODING_PRESET: hardware });
    return { ...withVideoChanges(plan, { hardware, preset: null }), tags };
  };
}
