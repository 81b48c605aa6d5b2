import { join } from "node:path";
import { ffmpegCapabilities } from "../../ffmpeg/capabilities.ts";
import { digest } from "../../model/digest.ts";
import { type Job, videoOf } from "../../model/job.ts";
import type { Finding, Plan } from "../../model/plan.ts";
import type { Task } from "../../plan/chunks.ts";
import { syncFile, syncFolder } from "../../platform/files/folders.ts";
import { identityOf } from "../../platform/files/identity.ts";
import { keepPieces, piecePath } from "../../platform/files/work-folder.ts";
import { TimeIsUp } from "../time-limit.ts";
import type { WorkContext } from "../work-context.ts";

/** A job's finished output in the work folder. */
export interface Piece {
  readonly job: Job;
  readonly path: string;
  readonly findings: readonly Finding[];
}

/** Written next to a piece after the piece is synced to disk. */
interface Receipt {
  readonly size: number;
  readonly findings: readonly Finding[];
}

/** Runs the jobs that an earlier run has not finished. The first failure stops the others. */
export async function makePieces(plan: Plan, tasks: readonly Task[], work: WorkContext): Promise<Piece[]> {
  const { folder, log, notice, progress } = work;
  const { media, identity } = plan.source;
  const sidecars = plan.tracks.map(({ origin }) => origin.kind === "sidecar" ? origin.file : null);
  const { version } = await ffmpegCapabilities();
  const keys = tasks.map(({ job }) => digest(JSON.stringify([job, identity, version, videoOf(job) ? null : sidecars])));
  await keepPieces(folder, keys);

  const parts = tasks.map((task, at) => {
    const path = piecePath(folder, keys[at] ?? "");
    const receipt = receiptOf(path);
    return { ...task, at, path, receipt, fraction: receipt ? 1 : 0 };
  });
  const total = parts.reduce((sum, { weight }) => sum + weight, 0);
  const done = (): number => parts.reduce((sum, { weight, fraction }) => sum + weight * fraction, 0) / total;
  const resumed = done();
  if (resumed > 0) notice(`${media.path}: resuming, with ${Math.floor(resumed * 100)}% done`);

  const stop = new AbortController();
  const signal = AbortSignal.any([work.signal, stop.signal]);
  const make = async (part: typeof parts[number]): Promise<Piece> => {
    const { job, at, path, receipt } = part;
    if (receipt) return { job, path, findings: receipt.findings };
    // The name has the process ID, because an ffmpeg left over from a killed run may still be writing its own file.
    const output = join(folder, `chunk-${at}-${Deno.pid}.part`);
    const onProgress = (fraction: number | null): void => {
      part.fraction = fraction ?? 0;
      progress({ phase: "encode", fraction: done(), resumed });
    };
    const findings = await work.encode({ job, output, signal, log, onProgress });
    await keep(output, path, findings, folder);
    onProgress(1);
    return { job, path, findings };
  };
  const pieces: Piece[] = [];
  let timeIsUp: TimeIsUp | undefined;
  const fail = (error: unknown): unknown => error instanceof TimeIsUp ? timeIsUp = error : stop.abort(error);
  const making = parts.toSorted((a, b) => b.effort - a.effort).map((part) =>
    make(part).then((piece) => pieces[part.at] = piece, fail)
  );
  await Promise.all(making);
  signal.throwIfAborted();
  if (timeIsUp) throw timeIsUp;
  return pieces;
}

async function keep(output: string, path: string, findings: readonly Finding[], folder: string): Promise<void> {
  await syncFile(output);
  Deno.renameSync(output, path);
  const receipt: Receipt = { size: Deno.statSync(path).size, findings };
  Deno.writeTextFileSync(`${path}.json`, JSON.stringify(receipt));
  await syncFile(`${path}.json`);
  syncFolder(folder);
}

function receiptOf(path: string): Receipt | null {
  try {
    const receipt: Receipt = JSON.parse(Deno.readTextFileSync(`${path}.json`));
    return identityOf(path)?.size === receipt.size ? receipt : null;
  } catch {
    return null;
  }
}
