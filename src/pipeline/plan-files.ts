/** The first half of every command: from paths to plans. It writes nothing. `run-plans.ts` is the second half. */
import { basename, dirname, parse, resolve } from "node:path";
import { analyze } from "../analyze/analyze.ts";
import { type Companions, findCompanions } from "../analyze/companions.ts";
import { type FileHeader, PROBES_AT_ONCE, readHeader, unreadHeader } from "../analyze/header.ts";
import { scanHeader } from "../analyze/scan.ts";
import { folderFacts } from "../identify/folder-facts.ts";
import { createIdentifier, type Identifier } from "../identify/identify.ts";
import { type PolicyFinder, policyFinder } from "../identify/policies.ts";
import { type Episode, UNKNOWN_EPISODE } from "../model/episode/episode.ts";
import { FfxError } from "../model/error.ts";
import { type Outcome, outcomeOf } from "../model/outcome.ts";
import type { Plan, Source } from "../model/plan.ts";
import type { Policy } from "../model/rules/policy.ts";
import { COMMAND_LINE, mergeLayers, type Rules } from "../model/rules/resolved.ts";
import { isTextSubtitleName } from "../model/sidecar.ts";
import { type Difference, explainedDifferences } from "../plan/differences.ts";
import { indicator } from "../plan/names/names.ts";
import { entryAt, fileIdentity, orNull, realName } from "../platform/files/identity.ts";
import { findMedia, type Found } from "../platform/files/find-media.ts";
import { folderLister } from "../platform/files/walk.ts";
import { eachFile } from "./each-file.ts";
import type { PlanContext, Request } from "./request.ts";
import { needsOriginalLanguage, resolveRules } from "./resolve-rules.ts";

export interface PlannedFile {
  readonly source: Source;
  readonly episode: Episode;
  readonly policies: readonly Policy[];
  /** None if no rule applies, and several for a list of qualities. */
  readonly plans: readonly Plan[];
  /** Why the rules do not match the file. Only `inspect` shows such a file; for other tasks it fails. */
  readonly misfit?: FfxError;
}

export type FileResult = { readonly value: PlannedFile } | { readonly failure: Outcome };

/** Twice Deno's 32 threads for file operations, so that a thread finds its next call waiting. More only take more memory. */
const SCANS_AT_ONCE = 64;

const NEVER_ENCODES = mergeLayers([COMMAND_LINE, { neverEncodes: true }]);

let planner: Promise<typeof import("../plan/plan.ts")> | undefined;

/** What the files of one request share. */
interface Batch extends PlanContext {
  readonly request: Request;
  readonly identify: Identifier;
  readonly listFolder: (folder: string) => string[];
  readonly companions: Companions;
  readonly withFolderFacts: (path: string, episode: Episode) => Episode;
  readonly findPolicies: PolicyFinder | null;
  /** Loaded with the first encode that needs it. */
  readonly reviewer: () => Promise<(plan: Plan) => Promise<Plan>>;
  /** Set if the plans will be run, but the headers are only scanned. It plans a file again, from a fresh header. */
  readonly exact?: (path: string) => Promise<PlannedFile>;
}

/** The stages, in order. */
async function planFile({ path, isPlain }: Omit<Found, "error">, batch: Batch): Promise<PlannedFile> {
  const { request, identify, companions } = batch;
  const { source: header, matroska } = await headerOf(path, batch);
  const findPolicies = header.media.tracks.some(({ type }) => type === "video")
    ? finderFor(path, isPlain, batch)
    : null;
  const identified = await identify(path, {
    identity: header.identity,
    needsOriginalLanguage: needsOriginalLanguage(path, request, findPolicies),
  });
  const episode = request.settings?.naming ? batch.withFolderFacts(path, identified) : identified;
  const isExternalAudio = companions.isExternalAudio(path);
  const { variants, policies } = resolveRules(request, { path, episode, isExternalAudio, findPolicies }, batch);
  const source = await analyze(header, {
    ...batch,
    episode,
    matroska,
    rules: variants[0] ?? {},
    shown: request.shown ?? {},
    scan: request.scan,
    cache: request.cache ?? request.scan?.cache,
  });
  const file = { source, episode, policies };
  if (variants.length === 0) return { ...file, plans: [] };
  if (request.task === "sync" || request.task === "dub") {
    const { syncPlans, dubPlan } = await import("../plan/timing/plans.ts");
    return { ...file, plans: request.task === "sync" ? syncPlans(source) : [dubPlan(source)] };
  }
  // Loading the planner takes longer than `inspect` needs for fifty files.
  const { makePlan } = await (planner ??= import("../plan/plan.ts"));
  try {
    const drafts: Plan[] = [];
    for (const rules of variants) {
      const plan = makePlan(source, episode, rules);
      const withoutEncodes = (): Plan => makePlan(source, episode, { ...rules, ...NEVER_ENCODES });
      drafts.push(plan.route === "encode" ? await reviewEncode(plan, withoutEncodes, batch) : plan);
    }
    if (batch.exact && drafts.some(({ route }) => route !== "none")) return await batch.exact(path);
    const plans = drafts.map((plan, at) => withCompanions(plan, episode, variants[at]!, batch));
    return { ...file, plans: await Promise.all(plans.map((plan) => checkNewName(plan, episode, batch))) };
  } catch (misfit) {
    if (request.task === "inspect" && misfit instanceof FfxError) return { ...file, plans: [], misfit };
    throw misfit;
  }
}

async function reviewEncode(planned: Plan, withoutEncodes: () => Plan, { request, reviewer }: Batch): Promise<Plan> {
  const plan = planned.condition || request.hardware ? await (await reviewer())(planned) : planned;
  if (plan.route !== "encode" || request.encodes !== "skipped") return plan;
  const rest = withoutEncodes();
  const detail = "the rest needs an encode; `ffx check` lists it, and --fix --encode does it";
  return { ...rest, findings: [...rest.findings, { name: "needs-encode", detail }] };
}

/** Yields each file's plans, in the order of the paths. A file that fails never stops the others. */
export async function* planFiles(asked: Request, context: PlanContext, willRun = false): AsyncGenerator<FileResult> {
  const converting = asked.settings?.conversion && await import("./conversions.ts");
  const batch = await startBatch(converting ? await converting.withAvailableEncoder(asked, context) : asked, context);
  const files = converting ? converting.findSources(asked, context, batch.companions) : findMedia(asked.paths);
  const unscanned = { ...batch, request: { ...batch.request, scan: undefined } };
  const first = asked.scan && willRun ? { ...batch, exact: (path: string) => planFile({ path }, unscanned) } : batch;
  const atOnce = asked.scan ? SCANS_AT_ONCE : PROBES_AT_ONCE;
  yield* eachFile(files, atOnce, context.signal, (found) => (context.onFile?.(found.path), planFile(found, first)));
}

/** For one file. Throws if it fails. */
export async function planOneFile(
  path: string,
  request: Omit<Request, "paths">,
  context: PlanContext,
): Promise<PlannedFile> {
  return await planFile({ path }, await startBatch({ ...request, paths: [path] }, context));
}

/** The plans that have work to do. The other files go to `finished` at once, so a large library takes little memory. */
export async function plansToRun(
  request: Request,
  context: PlanContext,
  finished: (outcome: Outcome) => void,
): Promise<Plan[]> {
  const [plans, fixed]: [Plan[], Set<string>] = [[], new Set()];
  // A file and a symbolic link to it are fixed once.
  const isRepeat = ({ inPlace, target, source }: Plan): boolean =>
    inPlace && target === source.media.path && fixed.size === fixed.add(realName(target)).size;
  for await (const result of planFiles(request, context, true)) {
    if ("failure" in result) finished(result.failure);
    for (const plan of "value" in result ? result.value.plans : []) {
      if (plan.route === "none") finished(outcomeOf(plan, "unchanged", { findings: plan.findings }));
      else if (isRepeat(plan)) finished(outcomeOf({ ...plan, route: "none" }, "unchanged"));
      else plans.push(plan);
    }
  }
  if ((request.settings?.conversion || plans.some(({ route }) => route === "encode")) && !request.onWorkers) {
    await (await import("./conversions.ts")).checkEncoders(plans, context.profiles);
  }
  return plans;
}

/** What `check --fix` would change. Tracks that do not fit the pattern at all are one difference, `tracks`. */
export function differencesOf({ source, plans: [plan], misfit }: PlannedFile): Difference[] {
  if (misfit) return [{ track: null, field: "tracks", actual: misfit.reason, wanted: null }];
  return plan && plan.route !== "none" ? explainedDifferences(source.media, plan) : [];
}

async function startBatch(request: Request, context: PlanContext): Promise<Batch> {
  const [options, naming, listFolder] = [request.identify, request.settings?.naming, folderLister()];
  const identifier: Identifier = options
    ? await createIdentifier({
      ...options,
      openTmdb: options.usesTmdb ? context.openTmdb : null,
      notice: context.notice,
      paths: request.paths,
      journal: context.journal,
      listFolder,
    })
    : () => Promise.resolve(UNKNOWN_EPISODE);
  const identify = context.servers?.length ? withServers(identifier, context) : identifier;
  const findPolicies = request.policies?.length ? policyFinder(request.policies) : null;
  const [companions, withFolders] = [findCompanions(listFolder), folderFacts(naming, listFolder)];
  const withVersion = naming && options?.finding &&
    (await import("../identify/movie-version.ts")).movieVersions(naming, listFolder, context.journal);
  const withFolderFacts: Batch["withFolderFacts"] = withVersion
    ? (path, episode) => withVersion(path, withFolders(path, episode))
    : withFolders;
  let loaded: ReturnType<Batch["reviewer"]> | undefined;
  const reviewer: Batch["reviewer"] = () =>
    loaded ??= import("./encodes.ts").then((file) => file.encodeReviewer(request, context));
  return { ...context, request, identify, findPolicies, listFolder, companions, withFolderFacts, reviewer };
}

/** TMDB comes first, because Sonarr and Radarr say English where they do not know a language. */
function withServers(identify: Identifier, context: PlanContext): Identifier {
  let finder: Promise<(path: string, episode: Episode) => Promise<string | null>> | undefined;
  return async (path, file) => {
    const episode = await identify(path, file);
    if (!file?.needsOriginalLanguage || episode.originalLanguage !== null) return episode;
    finder ??= import("../services/servers/servers.ts")
      .then(({ originalLanguageFinder }) => originalLanguageFinder(context.servers ?? [], context));
    return { ...episode, originalLanguage: await (await finder)(path, episode) };
  };
}

/** A fix through a symbolic link changes the real file, so the policies of the real file's folder come first. */
function finderFor(path: string, isPlain: boolean | undefined, { findPolicies }: Batch): PolicyFinder | null {
  if (findPolicies === null || isPlain || !orNull(() => entryAt(path))?.isSymlink) return findPolicies;
  const real = findPolicies(dirname(realName(path)));
  return (folder) => real.length > 0 && resolve(folder) === resolve(dirname(path)) ? real : findPolicies(folder);
}

function headerOf(path: string, { request: { task, known, scan }, signal }: Batch): FileHeader | Promise<FileHeader> {
  const source = known?.get(path);
  if (source) return { source, matroska: null };
  if (task === "identify") return unreadHeader(path, { size: 0, modified: 0 });
  if (task === "rename" || (task === "sync" && isTextSubtitleName(path))) {
    return unreadHeader(path, fileIdentity(path));
  }
  return scan ? scanHeader(path, scan.cache, signal) : readHeader(path, signal);
}

function withCompanions(plan: Plan, { movie }: Episode, { naming }: Rules, { companions }: Batch): Plan {
  if (!plan.inPlace && !naming?.value.replacesSource) return plan;
  const moved = companions.following(plan, movie?.hasOwnFolder ? naming?.value.layout : undefined);
  const { condition } = moved;
  // Without the encode, the file gets the same name, at most with another extension.
  if (
    !condition || parse(condition.otherwise.target).name !== parse(plan.target).name ||
    condition.otherwise.route === "none"
  ) return moved;
  const own = condition.otherwise.target;
  const others = moved.companions.map(({ from, to }) => ({
    from,
    to: to.replace(basename(plan.target), () => basename(own)),
  }));
  return {
    ...moved,
    condition: {
      ...condition,
      otherwise: { ...condition.otherwise, companions: others.filter(({ from, to }) => from !== to) },
    },
  };
}

/** If the rules would shift the new name's episode number again, every run would rename the file once more. */
async function checkNewName(plan: Plan, { numbering }: Episode, { identify, request }: Batch): Promise<Plan> {
  const { source: { media: { path } }, target } = plan;
  if (target === path || !numbering.shiftedBy) return plan;
  const renamed = (await identify(target, { remembered: plan.staysUnder, isPlanned: true })).numbering;
  const [now, next] = [numbering.target, renamed.target].map((numbers) => numbers && indicator(numbers));
  if (!renamed.shiftedBy || now === next) return plan;
  const detail = `the next run would read ${target} as a source name, and shift it again to ${next}`;
  if (!plan.inPlace) return { ...plan, notices: [...plan.notices, detail] };
  if (request.task === "rename") return { ...plan, findings: [...plan.findings, { name: "shifts-again", detail }] };
  throw new FfxError(detail, { path, hint: "use names that the pattern does not match, or run `ffx rename` once" });
}
