import { PROGRAM, waitFor } from "./cli.ts";
import { words } from "./tools.ts";

/** A program that runs until it is stopped. Disposing kills it. */
export function service(program, args, options = {}) {
  const child = new Deno.Command(program, { args, stdin: "null", stdout: "piped", stderr: "piped", ...options })
    .spawn();
  const printed = { stdout: "", stderr: "" };
  const reading = ["stdout", "stderr"].map(async (name) => {
    for await (const text of child[name].pipeThrough(new TextDecoderStream())) printed[name] += text;
  });
  const stop = async (signal) => {
    try {
      child.kill(signal);
    } catch {
      // It has ended already.
    }
    await Promise.all(reading);
    return (await child.status).code;
  };
  return {
    child,
    printed,
    stop,
    records: () => printed.stdout.split("\n").slice(0, -1).map((line) => JSON.parse(line)),
    says: (pattern) =>
      waitFor(() => pattern.test(printed.stdout + printed.stderr), String(pattern)).catch((cause) => {
        throw new Error(printed.stdout + printed.stderr, { cause });
      }),
    [Symbol.asyncDispose]: () => stop("SIGKILL"),
  };
}

/** ffx in a sandbox, with the environment that the sandbox has now. */
export function ffxService(box, ...parts) {
  return service(PROGRAM, words(...parts), { cwd: box.folder, env: { ...box.env }, clearEnv: true });
}

export function freePort() {
  using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  return listener.addr.port;
}

/** A real Redis on a loopback port, which keeps nothing on the disk. */
export async function startRedis({ port = freePort(), args = ["--port", String(port)] } = {}) {
  const server = service("redis-server", ["--bind", "127.0.0.1", "--save", "", ...args]);
  await server.says(/Ready to accept connections/);
  return { ...server, port, url: `redis://127.0.0.1:${port}` };
}
