import type { Page } from "../../contract/lists.js";
import type { ProblemBody } from "../../contract/problem.js";

/** Long, because the statistics of a large session take a while. */
const ANSWER_TIMEOUT_MS = 120_000;
const PAGE = 1000;
/** Enough for all the series that a session can hold, and the strategies that the page keeps. */
const MAX_PAGES = 60;

/** A request that failed: the server's own problem, or one in the same shape when there was no answer. */
export class Failure extends Error {
  constructor(
    readonly code: ProblemBody["code"] | "NO_ANSWER",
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
    throw new Failure("NO_ANSWER", `The server did not answer.${doubt}`);
  });
  if (response.ok) return response;
  const problem: Partial<ProblemBody> = await response.json().catch(() => ({}));
  throw new Failure(problem.code ?? "NO_ANSWER", problem.detail ?? `The answer was ${response.status}.`, problem.rule);
}

/** A file is sent as it is, and any other body as JSON. The answer is parsed if it is JSON, and is text otherwise. */
export async function call<Answer>(
  token: string | undefined,
  method: Method,
  path: string,
  body?: object,
): Promise<Answer> {
  const signal = AbortSignal.timeout(ANSWER_TIMEOUT_MS);
  const sent = body instanceof Blob ? body : body && JSON.stringify(body);
  const response = await request(token, path, { method, body: sent, signal });
  return response.headers.get("content-type")?.includes("json") ? response.json() : (response.text() as Answer);
}

/** Hands over a list's items page by page, up to `MAX_PAGES`. */
export async function readPages<Item>(
  token: string,
  path: string,
  { after, status }: { readonly after?: string; readonly status?: string },
  take: (item: Item) => void,
): Promise<void> {
  const first = `${path}?limit=${PAGE}${status === undefined ? "" : `&status=${status}`}`;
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
  setTimeout(() => URL.revokeObjectURL(href), ANSWER_TIMEOUT_MS);
}
