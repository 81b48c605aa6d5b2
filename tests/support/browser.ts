import { chromium } from "playwright-core";
import { tool } from "./tools.ts";

const FLAGS = "--disable-gpu --disable-quic --disable-background-networking --disable-component-update --disable-sync";

/** A page in headless Chromium. `requests` and `errors` collect what it loads and what goes wrong. */
export async function openPage(path, options = {}) {
  const executablePath = tool("sh", ["-c", "command -v chromium"]).trim();
  const browser = await chromium.launch({ executablePath, args: FLAGS.split(" ") });
  const [page, requests, errors] = [await browser.newPage(options), [], []];
  page.on("request", (request) => requests.push(request.url()));
  page.on("pageerror", (error) => errors.push(error.message));
  page.on("console", (message) => errors.push(message.text()));
  await page.goto(`file://${path}`);
  return { page, requests, errors, [Symbol.asyncDispose]: () => browser.close() };
}
