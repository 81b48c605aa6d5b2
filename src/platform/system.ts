export const IS_WINDOWS = Deno.build.os === "windows";
