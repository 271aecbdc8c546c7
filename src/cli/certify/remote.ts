// The command drives an embedded server and a shared one in the same way, over HTTP.
import type { CertificationCreated, Report, StopRequest } from "../../contract/certification.js";
import type { CertificationRequest } from "../../contract/certification-request.js";
import type { ProblemBody } from "../../contract/problem.js";
import { CommandError, optionError } from "../options.js";

const TIMEOUT_MS = 10_000;
/** The one route here that takes the admin key. */
const CREATE_PATH = "/v1/certifications";

/** The server could not be reached, or could not answer. It may be restarting. */
export class Unreachable extends CommandError {}

async function call<Body>(url: string, path: string, token: string | undefined, body?: object): Promise<Body> {
  let response: Response;
  let text: string;
  try {
    response = await fetch(url + path, {
      method: body ? "POST" : "GET",
      headers: { "content-type": "application/json", ...(token && { authorization: `Bearer ${token}` }) },
      body: body && JSON.stringify(body),
      redirect: "manual",
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    text = await response.text();
  } catch (error) {
    const { message, cause } = error as Error & { cause?: NodeJS.ErrnoException };
    throw new Unreachable(`Cannot reach ${url}: ${cause?.message || cause?.code || message}.`);
  }
  const { status, headers } = response;
  const answer = /^application\/(problem\+)?json/.test(headers.get("content-type") ?? "")
    ? JSON.parse(text)
    : undefined;
  if (response.ok && answer) return answer;
  const problem = answer as ProblemBody | undefined;
  if (status === 400 && path === CREATE_PATH && problem?.errors) throw optionError(problem.errors);
  const detail = problem?.detail ?? "Is it a cube-sandbox server?";
  const hint = status === 401 && path === CREATE_PATH ? " Give it with --admin-key." : "";
  throw new (status >= 500 || status === 429 ? Unreachable : CommandError)(
    `${url} answered ${status}. ${detail}${hint}`,
  );
}

export class Certification {
  private constructor(
    readonly url: string,
    readonly token: string,
    /** Only for a run over FIX and the feed. */
    readonly fix: CertificationCreated["fix"],
  ) {}

  static async create(
    url: string,
    adminKey: string | undefined,
    request: CertificationRequest,
  ): Promise<Certification> {
    const { token, fix } = await call<CertificationCreated>(url, CREATE_PATH, adminKey, request);
    return new Certification(url, token, fix);
  }

  report(): Promise<Report> {
    return call(this.url, "/v1/certification", this.token);
  }

  async stop(request: StopRequest): Promise<void> {
    await call(this.url, "/v1/certification/stop", this.token, request);
  }
}
