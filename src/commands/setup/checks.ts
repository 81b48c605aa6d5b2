/** The checks of `setup`. Nothing here writes. */
import { ffmpegCapabilities } from "../../ffmpeg/capabilities.ts";
import { LIBRARIES, libraryOf, OPENH264 } from "../../ffmpeg/encoders.ts";
import { whyDeviceFails } from "../../ffmpeg/hardware.ts";
import { AUDIO_ENCODERS } from "../../model/encoders.ts";
import { explain, FfxError } from "../../model/error.ts";
import { type Device, DEVICES, HARDWARE_CODECS } from "../../model/hardware.ts";
import { describeServer, type Server } from "../../model/servers.ts";
import type { Config } from "../../platform/config/config.ts";
import { entryAt, identityOf } from "../../platform/files/identity.ts";
import { ffmpegPath, ffprobePath } from "../../platform/process/programs.ts";
import { MissingProgram, runProcess } from "../../platform/process/run.ts";
import { IS_WINDOWS } from "../../platform/system.ts";

export interface Check {
  readonly item: string;
  /** ffx works without an `optional` item. */
  readonly status: "ok" | "optional" | "missing";
  readonly detail: string;
  readonly remedy: string | null;
  /** The Debian package that would fix the problem. */
  readonly package: string | null;
}

type Finding = Pick<Check, "status" | "detail"> & Partial<Check>;

const AUDIO_ENCODER = AUDIO_ENCODERS.opus.library;
export const MIGRATE = "run ffx setup, which backs it up and migrates it";

const ok = (detail: string): Finding => ({ status: "ok", detail });

async function check(item: string, look: () => Finding | Promise<Finding>, from: string | null = null): Promise<Check> {
  try {
    const { status, detail, remedy = null } = await look();
    return { item, status, detail, remedy, package: null };
  } catch (error) {
    return { ...failedCheck(item, error), package: error instanceof MissingProgram ? from : null };
  }
}

export function failedCheck(item: string, error: unknown): Check {
  const { path, reason, hint } = explain(error, "check it");
  return { item, status: "missing", detail: path ? `${path}: ${reason}` : reason, remedy: hint, package: null };
}

export async function checkPrograms(profiles: Config["encoders"]): Promise<Check[]> {
  // Installing a package would not fix a wrong FFX_FFMPEG.
  const packageFor = (path: string, name: string): string | null => path === name ? "ffmpeg" : null;
  const [ffmpeg, ffprobe, cpulimit] = await Promise.all([
    check("ffmpeg", async () => ok((await ffmpegCapabilities()).version), packageFor(ffmpegPath(), "ffmpeg")),
    check("ffprobe", ffprobeVersion, packageFor(ffprobePath(), "ffprobe")),
    check("cpulimit", findCpulimit, "cpulimit"),
  ]);
  return [ffmpeg, ffprobe, ...ffmpeg.status === "ok" ? await checkEncoders(profiles) : [], cpulimit];
}

async function ffprobeVersion(): Promise<Finding> {
  let version = "";
  const { code } = await runProcess([ffprobePath(), "-version"], {
    onStdout: (line) => version ||= /^ffprobe version (\S+)/.exec(line)?.[1] ?? "",
  });
  if (code === 0 && version !== "") return ok(version);
  throw new FfxError(`${ffprobePath()} does not work`, { hint: "install ffmpeg again, or set FFX_FFPROBE" });
}

async function findCpulimit(): Promise<Finding> {
  if (IS_WINDOWS) return { status: "optional", detail: "not on Windows", remedy: "use --nice" };
  await runProcess(["cpulimit", "--help"], {});
  return ok("installed, for --cpu");
}

async function checkEncoders(profiles: Config["encoders"]): Promise<Check[]> {
  const { encoders } = await ffmpegCapabilities();
  const find = (library: string, isProfile = false): Finding => {
    if (encoders.has(library)) return ok(isProfile ? `${library} is in ffmpeg; the profile was not tested` : library);
    const remedy = `install an ffmpeg with ${library}, or set FFX_FFMPEG to one`;
    return library === LIBRARIES.h264.name && encoders.has(OPENH264.library)
      ? { status: "optional", detail: `${OPENH264.library} is used instead of ${library}`, remedy }
      : { status: "missing", detail: `this ffmpeg has no ${library}`, remedy };
  };
  return Promise.all([
    ...Object.keys({ ...LIBRARIES, ...profiles })
      .map((name) => check(`encoder ${name}`, () => find(libraryOf(name, profiles), name in profiles))),
    check("encoder opus", () => find(AUDIO_ENCODER)),
  ]);
}

export async function checkHardware(): Promise<Check[]> {
  // A missing ffmpeg has its own check.
  const hasFfmpeg = await ffmpegCapabilities().then(() => true, () => false);
  return hasFfmpeg
    ? await Promise.all(DEVICES.map((device) => check(`hardware ${device}`, () => tryDevice(device))))
    : [];
}

async function tryDevice(hardware: Device): Promise<Finding> {
  const reasons = await Promise.all(
    HARDWARE_CODECS.map((encoder) => whyDeviceFails({ encoder, hardware, quality: null, bitDepth: 8 })),
  );
  const working = HARDWARE_CODECS.filter((_, at) => reasons[at] === null);
  return working.length > 0 ? ok(`encodes ${working.join(", ")}`) : { status: "optional", detail: reasons[0]! };
}

export function checkConfiguration(path: string): Promise<Check> {
  return check(
    "configuration",
    () =>
      entryAt(path)
        ? ok(path)
        : { status: "optional", detail: `none at ${path}`, remedy: "run ffx setup to create a starter file" },
  );
}

export function checkDatabase(path: string): Promise<Check> {
  return check("database", async () => {
    const { OLDEST_READABLE_VERSION, SCHEMA_VERSION } = await import("../../store/rules-database.ts");
    const version = identityOf(path) && (await import("../../store/rules.ts")).storedVersion(path);
    if (version === null) return ok(`none yet; adding a show creates ${path}`);
    if (version >= OLDEST_READABLE_VERSION) return ok(`version ${version}, ${path}`);
    (await import("../../store/rules-migration.ts")).stepsFrom(version, path);
    return { status: "missing", detail: `version ${version}, not ${SCHEMA_VERSION}, ${path}`, remedy: MIGRATE };
  });
}

export function checkServers(servers: readonly Server[]): Promise<Check[]> {
  return Promise.all(servers.map((server) =>
    check(`server ${server.type}`, async () => {
      const { clientOf } = await import("../../services/servers/servers.ts");
      const found = await clientOf(server).check().catch((error) => {
        const { reason, hint } = explain(error, "check it");
        throw new FfxError(`${describeServer(server)}: ${reason}`, { hint });
      });
      return ok(`${describeServer(server)}, ${found}`);
    })
  ));
}

/** The key is neither shown nor sent anywhere. */
export function checkTmdbKey(): Promise<Check> {
  return check("TMDB key", () =>
    Deno.env.get("TMDB_API_KEY")?.trim() ? ok("set") : {
      status: "optional",
      detail: "not set, so names have no episode titles",
      remedy: "set TMDB_API_KEY to the key or read token of a TMDB account",
    });
}
