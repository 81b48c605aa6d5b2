import { Redis } from "ioredis";
import { FfxError } from "../../model/error.ts";

export const QUEUE_NAME = "ffx";

const CONNECT_TIMEOUT_MS = 4000;
const RECONNECT_MS = 500;
const CLEANUP_TIMEOUT_MS = 1000;
const DEFAULT_PORT = 6379;

export interface Server {
  /** For messages: without the password. */
  readonly name: string;
  readonly options: {
    readonly host: string;
    readonly port: number;
    readonly db: number;
    readonly username: string | undefined;
    readonly password: string | undefined;
    readonly tls?: object;
    readonly connectTimeout: number;
    readonly maxRetriesPerRequest: null;
    readonly retryStrategy: () => number;
  };
}

/** Parses `redis://[[USER]:PASSWORD@]HOST[:PORT][/DB]` or `rediss://…`, and checks that the server responds. */
export async function reachServer(address: string): Promise<Server> {
  const server = parseAddress(address);
  const client = new Redis({
    ...server.options,
    lazyConnect: true,
    enableReadyCheck: false,
    retryStrategy: null,
    commandTimeout: CONNECT_TIMEOUT_MS,
  });
  let reason: string | undefined;
  // Only the message is kept: the error also holds the command that failed, which may be the one with the password.
  client.on("error", (error: Error) => reason ??= error.message);
  try {
    await client.connect();
    // After a failed SELECT, the client would go on with database 0.
    await client.select(server.options.db);
    await client.info("server");
    return server;
  } catch (error) {
    reason ??= error instanceof Error ? error.message : String(error);
    if (/NOAUTH/.test(reason)) {
      throw new FfxError(`Redis at ${server.name} needs a password`, { hint: "set FFX_QUEUE_PASSWORD" });
    }
    if (/DB index|SELECT is not allowed/i.test(reason)) {
      throw new FfxError(`Redis at ${server.name} has no database ${server.options.db}`, {
        hint: "use a lower number at the end of the address; Redis usually has 0 to 15",
      });
    }
    const command = /NOPERM.*'(.+)' command/.exec(reason)?.[1];
    if (command) {
      throw new FfxError(`this user of Redis at ${server.name} may not run ${command.toUpperCase()}`, {
        hint: `allow it with ACL SETUSER NAME +${command}`,
      });
    }
    const hint = /WRONGPASS/.test(reason) ? "check the password" : "check the address, and that Redis runs there";
    throw new FfxError(`cannot reach Redis at ${server.name} (${reason})`, { hint });
  } finally {
    client.disconnect();
  }
}

function parseAddress(address: string): Server {
  const url = URL.parse(address);
  const malformed = new FfxError("--queue is not a Redis address", {
    hint:
      "use redis://HOST:PORT or rediss://:PASSWORD@HOST:PORT, with special characters in the password percent-encoded",
  });
  if (
    !url || !/^rediss?:$/.test(url.protocol) || url.hostname === "" || !/^(\/\d*)?$/.test(url.pathname) || url.hash ||
    url.search
  ) throw malformed;
  const decoded = (text: string): string | undefined => {
    try {
      return decodeURIComponent(text) || undefined;
    } catch {
      throw malformed;
    }
  };
  const [host, port] = [url.hostname.replace(/^\[|\]$/g, ""), Number(url.port || DEFAULT_PORT)];
  return {
    name: `${url.hostname}:${port}${Number(url.pathname.slice(1)) ? url.pathname : ""}`,
    options: {
      host,
      port,
      db: Number(url.pathname.slice(1)),
      username: decoded(url.username),
      password: decoded(url.password) ?? Deno.env.get("FFX_QUEUE_PASSWORD"),
      ...url.protocol === "rediss:" && { tls: {} },
      connectTimeout: CONNECT_TIMEOUT_MS,
      // Commands wait for a server that is restarting.
      maxRetriesPerRequest: null,
      retryStrategy: () => RECONNECT_MS,
    },
  };
}

/** Prints one notice when the connection is lost, and one when it is back. */
export function outageReporter(
  { name }: Server,
  notice: (text: string) => void,
): { lost: (error: Error) => void; found: () => void } {
  let isLost = false;
  return {
    lost: ({ message }) => {
      if (!isLost) notice(`lost the connection to Redis at ${name} (${message}); waiting for it`);
      isLost = true;
    },
    found: () => {
      if (isLost) notice(`Redis at ${name} is back`);
      isLost = false;
    },
  };
}

/** Redis commands wait while the server is down. This lets Ctrl-C stop the wait. */
export function unlessAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const leave = (): void => reject(signal.reason);
    if (signal.aborted) leave();
    signal.addEventListener("abort", leave, { once: true });
    work.then(resolve, reject).finally(() => signal.removeEventListener("abort", leave));
  });
}

/** Waits a short time for a cleanup task, and ignores its errors. */
export async function tryCleanup(work: Promise<unknown>): Promise<void> {
  await unlessAborted(work, AbortSignal.timeout(CLEANUP_TIMEOUT_MS)).catch(() => {});
}
