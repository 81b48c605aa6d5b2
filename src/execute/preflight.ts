/** Holds a plan against what is on the disk and in the journal. Writes nothing. */
import { dirname, isAbsolute, resolve } from "node:path";
import { profileOf, type Profiles } from "../ffmpeg/encoders.ts";
import { contentStart } from "../journal/content.ts";
import { besideSource, sourceFile } from "../journal/placement.ts";
import { durationOf } from "../matroska/header.ts";
import { openMatroska } from "../matroska/read.ts";
import { digest } from "../model/digest.ts";
import { FfxError } from "../model/error.ts";
import { type FileIdentity, sameIdentity } from "../model/identity.ts";
import { type Finding, type Plan, videoEncodes } from "../model/plan.ts";
import { movesOf } from "../plan/rename-order.ts";
import { doubtAboutUpgrade } from "../plan/upgrade.ts";
import { assertChangeable } from "../platform/files/access.ts";
import { entryAt, identityOf, orNull } from "../platform/files/identity.ts";
import { isSameEntry, occupied } from "../platform/files/move.ts";
import type { Journal, OutputRecord } from "../store/journal.ts";

export interface SafetyOptions {
  readonly force: boolean;
  /** Retire the source of a new file. */
  readonly replace: boolean;
  /** Whether what is retired goes to the trash. */
  readonly trash: boolean;
  readonly hardlinks: "skip" | "copy" | "modify";
  readonly verify: "quick" | "full";
}

export type Preflight =
  | { readonly kind: "leave"; readonly findings: readonly Finding[] }
  /** The output is current, and only its source has yet to be retired. */
  | { readonly kind: "retire"; readonly output: FileIdentity }
  /** `occupant` is an earlier file under the target's name. With `copy`, an edit must go through a new file. */
  | { readonly kind: "run"; readonly occupant: FileIdentity | null; readonly copy: boolean };

/** `vacated` are names that other files will have given up by then. */
export function preflight(
  plan: Plan,
  safety: SafetyOptions,
  journal: Journal | null,
  profiles: Profiles,
  vacated: ReadonlySet<string> = new Set(),
): Preflight {
  if (plan.route === "none") return { kind: "leave", findings: plan.findings };
  const { path } = plan.source.media;
  if ((plan.inPlace ? plan.target !== path : safety.replace) && entryAt(path)?.isSymlink) {
    throw new FfxError("it is a symbolic link, which ffx does not move", {
      path,
      hint: "name the file that it points to",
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
      throw new FfxError("it is a relative link, which a move would break", { path: from, hint: "make it a copy" });
    }
  }
  return plan.inPlace ? preflightInPlace(plan, safety) : preflightNewFile(plan, safety, journal, profiles);
}

function preflightInPlace({ source: { media: { path } }, route }: Plan, { hardlinks }: SafetyOptions): Preflight {
  const names = route === "rename" ? 1 : Deno.statSync(path).nlink ?? 1;
  if (names <= 1 || hardlinks !== "skip") {
    return { kind: "run", occupant: null, copy: names > 1 && hardlinks === "copy" };
  }
  const detail =
    `left alone, since it is hardlinked under ${names} names; --hardlinks copy changes this name only, and --hardlinks modify all`;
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
  const refusal = (why: string): FfxError =>
    new FfxError(`${target} exists, and ${why}`, {
      path: source.media.path,
      hint: "--force replaces it, keeping it in the trash",
    });
  if (earlier?.source.path !== wanted.source.path) {
    throw refusal("is not ffx's output for this source or has changed since");
  }
  const isSameSource = sameIdentity(earlier.source.identity, source.identity);
  const doubt = isSameSource ? null : doubtAboutNewSource(plan, earlier);
  if (doubt) {
    throw refusal(
      `may be the only copy of an earlier file of this name; the new file may be another episode, because ${doubt}`,
    );
  }
  if (wanted.isCut && !earlier.isCut) throw refusal("is whole, where this would be a cut");
  if (earlier.fingerprint !== wanted.fingerprint || !isSameSource) return displace();
  if (!safety.replace) return { kind: "leave", findings: [] };
  return earlier.findings.length > 0
    ? { kind: "leave", findings: earlier.findings }
    : { kind: "retire", output: occupant };
}

/** The earlier output's source has been overwritten. Version 0.1.0 recorded neither its length nor its start. */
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

/** With findings, a new file that was to take its source's name goes beside it. That must be possible before the work. */
function preflightBesideSource(
  plan: Plan,
  safety: SafetyOptions,
  journal: Journal | null,
  profiles: Profiles,
): Preflight {
  const verdict = preflightNewFile({ ...plan, target: besideSource(plan) }, safety, journal, profiles);
  return verdict.kind === "retire" ? { kind: "run", occupant: verdict.output, copy: false } : verdict;
}

export function outputRecord(plan: Plan, profiles: Profiles, findings: readonly Finding[]): OutputRecord {
  const { source: { media, identity }, container, title, tags, cut } = plan;
  const tracks = plan.tracks.map(({ origin, handling, ...labels }) => [
    labels,
    origin.kind === "source" ? origin.index : [origin.file.identity, origin.file.encoding],
    // What ffprobe says of the picture follows from the source, but its wording changes with ffmpeg's version.
    handling.kind === "video" ? { ...handling, picture: null } : handling,
  ]);
  const used = videoEncodes(plan).map(({ encoder }) => profileOf(encoder, profiles));
  const fingerprint = digest(JSON.stringify([container, title, tags, cut, tracks, used]));
  return {
    source: { path: resolve(media.path), identity },
    fingerprint,
    findings,
    isCut: cut !== null,
    sourceDuration: media.duration,
  };
}
