import { main } from "./src/commands/program/main.ts";
import { shell } from "./src/repl/repl.ts";

Deno.exit(await main(Deno.args, shell));
