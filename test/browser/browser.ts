// Chromium, and pages that fail their test on a script error or a breach of the page's security policy.
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { type Browser, type BrowserContextOptions, chromium, type Locator, type Page } from "playwright-core";
import { afterAll, expect, onTestFinished } from "vitest";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"];
const FLAGS = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];

/** How long a test waits before it fails. No test measures speed with it. */
const TIMEOUT_MS = 45_000;

function findChromium() {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const found =
    process.env.CUBE_CHROMIUM ?? NAMES.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
  if (!found) throw new Error("No Chromium on PATH. Install it, or set CUBE_CHROMIUM to the path of its executable.");
  return found;
}

let browser: Promise<Browser> | undefined;
afterAll(async () => (await browser)?.close());

/** A page in a profile of its own, with nothing loaded. */
export async function newPage(options: BrowserContextOptions = {}) {
  browser ??= chromium.launch({ executablePath: findChromium(), args: FLAGS });
  const context = await (await browser).newContext({ viewport: { width: 1366, height: 768 }, ...options });
  context.setDefaultTimeout(TIMEOUT_MS);
  const page = await context.newPage();
  const pageErrors: string[] = [];
  page.on("pageerror", (error) => pageErrors.push(String(error)));
  page.on("console", (message) => {
    if (/Content Security Policy|NaN|Infinity/.test(message.text())) pageErrors.push(message.text());
  });
  onTestFinished(async () => {
    await context.close();
    expect(pageErrors).toEqual([]);
  });
  return page;
}

export const eventually = <Value>(read: () => Value | Promise<Value>) =>
  expect.poll(read, { timeout: TIMEOUT_MS, interval: 50 });

/** An element's text as it is laid out, with each run of white space as one space. */
export const textOf = async (element: Locator) => (await element.innerText()).replace(/\s+/g, " ").trim();

export const shows = (element: Locator, text: string) => eventually(() => textOf(element)).toContain(text);

export const panel = (page: Page, name: string) => page.getByRole("region", { name, exact: true });

export const press = (within: Page | Locator, name: string | RegExp) =>
  within.getByRole("button", { name, exact: true }).click();

export const go = (page: Page, view: string) => page.getByRole("navigation").getByText(view).click();

export const isLive = (page: Page) => eventually(() => textOf(page.locator(".link"))).toBe("Live");

/** Opens the console, and joins a session that the test has made. */
export async function joinAs(page: Page, url: string, token: string) {
  await page.goto(url);
  await page.getByLabel("join a session").fill(token);
  await press(page, "Join");
  await isLive(page);
  return page;
}

/** Opens the console, and has it create a session. */
export async function start(url: string, kind: "Manual clock" | "Live market") {
  const page = await newPage();
  await page.goto(url);
  await press(page, new RegExp(`^${kind}`));
  await isLive(page);
  return page;
}

/** Opens a ticket, fills in fields by their labels, and sends the form whose button is `action`. */
export async function submit(page: Page, tab: string, action: string, fields: Record<string, string> = {}) {
  await press(panel(page, "Ticket").locator("header"), tab);
  const form = page.getByRole("form", { name: action });
  for (const [label, value] of Object.entries(fields)) {
    const field = form.getByLabel(label, { exact: true });
    if (await field.evaluate((element) => element.tagName === "SELECT")) await field.selectOption(value);
    else await field.fill(value);
  }
  await press(form, action);
  return form;
}

export const cellsOf = (page: Page, table: string) =>
  page
    .getByRole("table", { name: table })
    .locator("tbody tr")
    .evaluateAll((rows) => rows.map((row) => [...row.children].map((cell) => cell.textContent!.replace(/\s+/g, " "))));
