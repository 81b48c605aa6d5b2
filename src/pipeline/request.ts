import type { FactContext, ShownFacts } from "../analyze/fact.ts";
import type { Profiles } from "../ffmpeg/encoders.ts";
import type { IdentifyRequest } from "../identify/identify.ts";
import type { Clients } from "../model/clients.ts";
import type { Device } from "../model/hardware.ts";
import type { Source } from "../model/plan.ts";
import type { Policy } from "../model/rules/policy.ts";
import type { Settings } from "../model/rules/resolved.ts";
import type { TagRules } from "../model/settings.ts";
import type { FactCache } from "../store/cache.ts";
import type { Server } from "../model/servers.ts";
import type { Journal } from "../store/journal.ts";

/** What a command asks of the pipeline. */
export interface Request {
  /** Decides which rules apply, in `resolve-rules.ts`. `identify` and `rename` do not read the file. */
  readonly task: "identify" | "inspect" | "check" | "edit" | "rename" | "convert" | "tune" | "sync" | "dub";
  /** Files, or folders to search. */
  readonly paths: readonly string[];
  /** The settings from the command line. */
  readonly settings?: Settings;
  /** Each combination writes one file. With an empty list, the rules decide. */
  readonly variants?: { readonly qualities: readonly number[]; readonly presets: readonly string[] };
  /** Without it, no file belongs to a show. */
  readonly identify?: Omit<IdentifyRequest, "openTmdb" | "notice" | "listFolder"> & { readonly usesTmdb: boolean };
  readonly policies?: readonly Policy[];
  readonly shown?: ShownFacts;
  /** Files that were read earlier, by path. They are not read again, and a change since then fails a write. */
  readonly known?: ReadonlyMap<string, Source>;
  /** Reads headers with `scanHeader`. A file that is to be changed is read again. */
  readonly scan?: { readonly cache: FactCache | null };
  /** The watched folder, if `watch` found the paths and the user did not name them. */
  readonly watched?: string;
  /** Also converts files that ffx wrote, if their paths are given. */
  readonly force?: boolean;
  /** Also renames files whose episode is not known. */
  readonly movesAll?: boolean;
  /** `check` lists encodes, and predicts them from samples. `check --fix` leaves them undone. */
  readonly encodes?: "listed" | "skipped";
  readonly hardware?: Device | "auto";
  /** Remembers costly facts, the results of samples, and encodes that were not worth it. */
  readonly cache?: FactCache | null;
  /** Workers do the encoding, so this machine needs none of the encoders. */
  readonly onWorkers?: boolean;
}

export interface PlanContext
  extends Pick<FactContext, "dryRun" | "limits" | "signal" | "log" | "notice" | "onListening"> {
  readonly tagRules: TagRules;
  readonly profiles: Profiles;
  readonly clients: Clients;
  /** Asked for an original language that TMDB has not given. */
  readonly servers?: readonly Server[];
  readonly openTmdb: NonNullable<IdentifyRequest["openTmdb"]>;
  readonly journal: Journal | null;
  /** For a progress display. */
  readonly onFile?: (path: string) => void;
}
