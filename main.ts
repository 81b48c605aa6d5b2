import { main } from "./src/commands/program/main.ts";

Deno.exit(await main(Deno.args));
