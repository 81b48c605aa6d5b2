import { hostname } from "node:os";
import { basename, join } from "node:path";
import { ffmpegCapabilities } from "../../ffmpeg/capabilities.ts";
import { LIBRARIES, libraryOf, OPENH264, type Profiles } from "../../ffmpeg/encoders.ts";
import { AUDIO_CODECS, AUDIO_ENCODERS } from "../../model/encoders.ts";
import { explain, FfxError } from "../../model/error.ts";
import { encodersOf, type Job } from "../../model/job.ts";
import { syncFile } from "../../platform/files/folders.ts";
import { fileIdentity } from "../../platform/files/identity.ts";
import { namesIn } from "../../platform/files/walk.ts";
import { isRemoteFolder } from "../../platform/files/work-folder.ts";
import { type JobHandler, NotForThisWorker, Refusal } from "../../services/queue/consumer.ts";
import { JOB_VERSION, type JobMessage, parseJobMessage, type WorkerCard } from "../../services/queue/messages.ts";
import type { Backend } from "./scheduler.ts";

export async function describeWorker(jobs: number, profiles: Profiles): Promise<WorkerCard> {
  const { encoders: installed } = await ffmpegCapabilities();
  const video = [...Object.keys(LIBRARIES), OPENH264.name, ...Object.keys(profiles)].filter((name) =>
    installed.has(libraryOf(name, profiles))
  );
  return {
    version: JOB_VERSION,
    host: hostname(),
    jobs,
    encoders: [...video, ...AUDIO_CODECS.filter((codec) => installed.has(AUDIO_ENCODERS[codec].library))],
  };
}

/** Runs jobs from the queue on this machine's scheduler. `locate` maps each path and rejects any outside the roots. */
export function queueJobHandler(
  card: WorkerCard,
  backend: Backend,
  locate: (path: string) => string,
  log: (line: string) => void,
  done: (job: Job) => void,
): JobHandler {
  // More jobs can arrive at any time, so no job gets all the cores.
  backend.expect(Array.from({ length: card.jobs }, () => ({})));
  return async (data, signal, onProgress) => {
    const { job, folder } = accept(data, card, locate);
    // A unique name, so that a worker that was presumed dead cannot overwrite the accepted result.
    const file = crypto.randomUUID();
    const output = join(folder, file);
    try {
      const findings = await backend.run({ job, output, signal, log, onProgress, isForeign: true }, job);
      await syncFile(output);
      done(job);
      return { file, findings };
    } catch (error) {
      for (const name of namesIn(folder)) if (name.startsWith(file)) Deno.removeSync(join(folder, name));
      throw error;
    }
  };
}

function accept(data: unknown, card: WorkerCard, locate: (path: string) => string): JobMessage {
  let message: JobMessage;
  try {
    message = withLocalPaths(parseJobMessage(data), locate);
  } catch (error) {
    const { reason, path, hint } = explain(error, "read the job");
    throw new (isOtherVersion(data) ? NotForThisWorker : Refusal)(reason, { path, hint });
  }
  const missing = encodersOf(message.job).find((encoder) => !card.encoders.includes(encoder));
  if (missing === undefined) return message;
  throw new NotForThisWorker(`this worker has no encoder or profile ${missing}, and leaves such jobs to others`);
}

function isOtherVersion(data: unknown): boolean {
  return typeof data === "object" && data !== null && "version" in data && data.version !== JOB_VERSION;
}

function withLocalPaths(message: JobMessage, locate: (path: string) => string): JobMessage {
  const [source, folder] = [locate(message.job.source), locate(message.folder)];
  if (!isRemoteFolder(folder)) throw new FfxError(`${basename(folder)} is not an ffx work folder`, { path: folder });
  if (fileIdentity(source).size !== message.sourceSize) {
    throw new FfxError("the file is not the one that the job was planned for", {
      path: source,
      hint: "the file has changed, or --map is wrong",
    });
  }
  const tracks = message.job.tracks.map((track) =>
    track.input.kind === "source" ? track : { ...track, input: { ...track.input, path: locate(track.input.path) } }
  );
  return { ...message, folder, job: { ...message.job, source, tracks } };
}
