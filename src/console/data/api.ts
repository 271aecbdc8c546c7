// The console's HTTP requests.
import type { Page } from "../../contract/lists.js";
import type { ProblemBody } from "../../contract/problem.js";

/** Long, because the statistics of a large session take a while. */
const REPLY_TIMEOUT_MS = 120_000;
const PAGE_ITEMS = 1000;
/** Enough for all the series that a session can hold, and the strategies that the page keeps. */
const MAX_PAGES = 60;

/** A request that failed: the server's own error, or one in the same shape if no reply came. */
export class Failure extends Error {
  constructor(
    readonly code: ProblemBody["code"] | "NO_REPLY",
    detail: string,
    readonly rule?: string,
  ) {
    super(detail);
  }
}

export function asFailure(error: unknown): Failure {
  return error instanceof Failure ? error : new Failure("INTERNAL_ERROR", String(error));
}

type Method = "GET" | "POST" | "PUT" | "DELETE";

async function request(token: string | undefined, path: string, init: RequestInit): Promise<Response> {
  if (token !== undefined && !/^[ -~]*$/.test(token)) {
    throw new Failure("UNAUTHORIZED", "A token or key has only printable ASCII characters.");
  }
  const headers: HeadersInit = token ? { authorization: `Bearer ${token}` } : {};
  const response = await fetch(path, { ...init, headers, cache: "no-store" }).catch(() => {
    const doubt = init.method === "GET" ? "" : " It may have acted on the request all the same.";
    throw new Failure("NO_REPLY", `The server did not reply.${doubt}`);
  });
  if (response.ok) return response;
  const problem: Partial<ProblemBody> = await response.json().catch(() => ({}));
  throw new Failure(
    problem.code ?? "NO_REPLY",
    problem.detail ?? `The reply's status was ${response.status}.`,
    problem.rule,
  );
}

/** Sends a Blob as it is, and any other body as JSON. The reply is parsed if it is JSON, and is text otherwise. */
export async function call<Reply>(
  token: string | undefined,
  method: Method,
  path: string,
  body?: object,
): Promise<Reply> {
  const signal = AbortSignal.timeout(REPLY_TIMEOUT_MS);
  const sent = body instanceof Blob ? body : body && JSON.stringify(body);
  const response = await request(token, path, { method, body: sent, signal });
  return response.headers.get("content-type")?.includes("json") ? response.json() : (response.text() as Reply);
}

/** Calls `take` with each item of a list, reading at most `MAX_PAGES` pages. */
export async function readPages<Item>(
  token: string,
  path: string,
  { after, status }: { readonly after?: string; readonly status?: string },
  take: (item: Item) => void,
): Promise<void> {
  const first = `${path}?limit=${PAGE_ITEMS}${status === undefined ? "" : `&status=${status}`}`;
  let cursor: string | number | null | undefined = after;
  for (let pages = 0; cursor !== null && pages < MAX_PAGES; pages++) {
    const target: string = cursor === undefined ? first : `${first}&after=${cursor}`;
    const page = await call<Page<Item, string | number>>(token, "GET", target);
    for (const item of page.items) take(item);
    cursor = page.next;
  }
}

/** A link cannot carry a token, so the file is fetched and then handed to the browser. */
export async function download(token: string | undefined, path: string, fileName: string): Promise<void> {
  const response = await request(token, path, { method: "GET" });
  const href = URL.createObjectURL(await response.blob());
  Object.assign(document.createElement("a"), { href, download: fileName }).click();
  setTimeout(() => URL.revokeObjectURL(href), REPLY_TIMEOUT_MS);
}
