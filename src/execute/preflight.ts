/** Checks, just before a plan runs, that its target is free and its source unchanged. Writes nothing. */
import { dirname, isAbsolute, resolve } from "node:path";
import { profileOf, type Profiles } from "../ffmpeg/encoders.ts";
import { contentStart } from "../journal/content.ts";
import { isDuplicateOf, isOutdatedCopy } from "../journal/duplicates.ts";
import { besideSource, sourceFile } from "../journal/placement.ts";
import { durationOf } from "../matroska/header.ts";
import { openMatroska } from "../matroska/read.ts";
import { digest } from "../model/digest.ts";
import { FfxError } from "../model/error.ts";
import { type FileIdentity, sameIdentity } from "../model/identity.ts";
import { type Finding, type Plan, videoEncodes } from "../model/plan.ts";
import { correctionOf } from "../model/timing.ts";
import { movesOf } from "../plan/rename-order.ts";
import { doubtAboutUpgrade } from "../plan/upgrade.ts";
import { assertChangeable } from "../platform/files/access.ts";
import { entryAt, identityOf, orNull } from "../platform/files/identity.ts";
import { isSameEntry, occupied } from "../platform/files/move.ts";
import type { Journal, OutputRecord } from "../store/journal.ts";

export interface SafetyOptions {
  readonly force: boolean;
  /** Remove the source after the new file is written. */
  readonly replace: boolean;
  /** Move removed sources to the trash instead of deleting them. */
  readonly trash: boolean;
  readonly hardlinks: "skip" | "copy" | "modify";
  readonly verify: "quick" | "full";
}

export type Preflight =
  | { readonly kind: "leave"; readonly findings: readonly Finding[] }
  /** The output is up to date, and only its source still has to be removed. */
  | { readonly kind: "remove-source"; readonly output: FileIdentity }
  /** `occupant` is an existing file at the target path. With `copy`, an edit must write a new file. */
  | { readonly kind: "run"; readonly occupant: FileIdentity | null; readonly copy: boolean };

/** `vacated` are paths that will be free by then, because their files are renamed first. */
export function preflight(
  plan: Plan,
  safety: SafetyOptions,
  journal: Journal | null,
  profiles: Profiles,
  vacated: ReadonlySet<string> = new Set(),
): Preflight {
  if (plan.route === "none") return { kind: "leave", findings: plan.findings };
  if (plan.keepsSource) return preflightDuplicate(plan, journal);
  const { path } = plan.source.media;
  if ((plan.inPlace ? plan.target !== path : safety.replace) && entryAt(path)?.isSymlink) {
    throw new FfxError("the file is a symbolic link, which ffx does not move", {
      path,
      hint: "pass the file that the link points to",
    });
  }
  if (plan.inPlace || safety.replace) {
    assertChangeable(sourceFile(plan).path, plan.route !== "edit" || plan.target !== path);
  }
  for (const { from, to } of movesOf(plan)) {
    if (entryAt(to) && !isSameEntry(from, to) && !vacated.has(resolve(to))) throw occupied(to);
    if (
      dirname(resolve(from)) !== dirname(resolve(to)) && entryAt(from)?.isSymlink &&
      !isAbsolute(Deno.readLinkSync(from))
    ) {
      throw new FfxError("moving this relative link would break it", { path: from, hint: "use a copy instead" });
    }
  }
  return plan.inPlace ? preflightInPlace(plan, safety) : preflightNewFile(plan, safety, journal, profiles);
}

/** The source is only read, so it may be a link, or belong to another user. */
function preflightDuplicate(plan: Plan, journal: Journal | null): Preflight {
  const { source: { media: { path } }, target } = plan;
  if (isDuplicateOf(path, target, journal)) {
    if (!isOutdatedCopy(path, target, journal)) return { kind: "leave", findings: [] };
    throw new FfxError(`the file has changed since it was copied to ${target}, so that copy may be incomplete`, {
      path,
      hint: "remove the copy, and run the command again",
    });
  }
  for (const { to } of movesOf(plan)) if (entryAt(to)) throw occupied(to);
  return { kind: "run", occupant: null, copy: false };
}

function preflightInPlace({ source: { media: { path } }, route }: Plan, { hardlinks }: SafetyOptions): Preflight {
  const names = route === "rename" ? 1 : Deno.statSync(path).nlink ?? 1;
  if (names <= 1 || hardlinks !== "skip") {
    return { kind: "run", occupant: null, copy: names > 1 && hardlinks === "copy" };
  }
  const detail = `skipped, because the file has ${names} hardlinks; ` +
    "--hardlinks copy changes only this one, and --hardlinks modify changes all";
  return { kind: "leave", findings: [{ name: "hardlinked", detail }] };
}

function preflightNewFile(plan: Plan, safety: SafetyOptions, journal: Journal | null, profiles: Profiles): Preflight {
  const { target, source } = plan;
  const entry = entryAt(target);
  if (target === source.media.path) return preflightBesideSource(plan, safety, journal, profiles);
  if (entry === null) return { kind: "run", occupant: null, copy: false };
  const occupant = identityOf(target);
  const isSource = entry.isFile && Deno.realPathSync(target) === Deno.realPathSync(source.media.path);
  if (!entry.isFile || occupant === null || isSource) throw occupied(target);
  const displace = (): Preflight => (assertChangeable(target, true), { kind: "run", occupant, copy: false });
  if (safety.force) return displace();
  const earlier = journal?.output(resolve(target), occupant);
  const wanted = outputRecord(plan, profiles, []);
  const refuse = (reason: string): FfxError =>
    new FfxError(reason, { path: source.media.path, hint: "--force replaces it and moves the old file to the trash" });
  if (earlier?.source.path !== wanted.source.path) {
    throw refuse(`${target} exists, and is not ffx's output for this source or has changed since`);
  }
  const isSameSource = sameIdentity(earlier.source.identity, source.identity);
  const doubt = isSameSource ? null : doubtAboutNewSource(plan, earlier);
  if (doubt) {
    const risk = `${target} exists, and may be the only copy of an earlier file of this name`;
    throw refuse(`${risk}; the new file may be another episode, because ${doubt}`);
  }
  if (wanted.isCut && !earlier.isCut) {
    throw refuse(`${target}: refusing to overwrite a full episode with a --cut sample`);
  }
  if (earlier.fingerprint !== wanted.fingerprint || !isSameSource) return displace();
  if (!safety.replace) return { kind: "leave", findings: [] };
  return earlier.findings.length > 0
    ? { kind: "leave", findings: earlier.findings }
    : { kind: "remove-source", output: occupant };
}

/** Compares the source with the one it overwrote. Version 0.1.0 recorded neither that one's duration nor its start. */
function doubtAboutNewSource({ source: { media, identity }, target }: Plan, earlier: OutputRecord): string | null {
  return doubtAboutUpgrade({
    path: media.path,
    oldDuration: earlier.sourceDuration ?? orNull(() => durationOf(openMatroska(target).header)),
    newDuration: media.duration,
    startsAlike: earlier.sourceStart === undefined
      ? earlier.source.identity.size === identity.size
      : earlier.sourceStart === contentStart(media.path),
    wasReplaced: earlier.isSuccessor ?? false,
  });
}

/** If there are findings, an output meant to take its source's name gets `_ffx` added. Checks that name in advance. */
function preflightBesideSource(
  plan: Plan,
  safety: SafetyOptions,
  journal: Journal | null,
  profiles: Profiles,
): Preflight {
  const verdict = preflightNewFile({ ...plan, target: besideSource(plan) }, safety, journal, profiles);
  return verdict.kind === "remove-source" ? { kind: "run", occupant: verdict.output, copy: false } : verdict;
}

export function outputRecord(plan: Plan, profiles: Profiles, findings: readonly Finding[]): OutputRecord {
  const { source: { media, identity }, container, title, tags, cut } = plan;
  const tracks = plan.tracks.map(({ origin, handling, ...labels }) => [
    labels,
    origin.kind === "source"
      ? origin.index
      : [origin.file.identity, origin.file.encoding, ...correctionOf(origin.file.alignment)?.segments ?? []],
    // The picture details depend only on the source, but ffprobe's names for them change between versions.
    handling.kind === "video" ? { ...handling, picture: null } : handling,
  ]);
  const target = plan.condition?.target;
  const used = videoEncodes(plan).map(({ encoder }) => profileOf(encoder, profiles));
  const fingerprint = digest(JSON.stringify([container, title, tags, cut, tracks, used, ...target ? [target] : []]));
  return {
    source: { path: resolve(media.path), identity },
    fingerprint,
    findings,
    isCut: cut !== null,
    sourceDuration: media.duration,
  };
}
