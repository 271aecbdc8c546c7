// The HTTP client of `certify`, which drives an embedded server and a shared one in the same way.
import type { CertificationCreated, Report, StopRequest } from "../../contract/certification.js";
import type { CertificationRequest } from "../../contract/certification-request.js";
import type { ProblemBody } from "../../contract/problem.js";
import { CommandError, optionError } from "../options.js";

const TIMEOUT_MS = 10_000;
/** The one route here that takes the admin key. */
const CREATE_PATH = "/v1/certifications";

/** The server could not be reached, or replied with 429 or a 5xx. It may be restarting. */
export class Unreachable extends CommandError {}

async function call<Body>(url: string, path: string, token: string | undefined, body?: object): Promise<Body> {
  let reply: Response;
  let text: string;
  try {
    reply = await fetch(url + path, {
      method: body ? "POST" : "GET",
      headers: { "content-type": "application/json", ...(token && { authorization: `Bearer ${token}` }) },
      body: body && JSON.stringify(body),
      redirect: "manual",
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    text = await reply.text();
  } catch (error) {
    const { message, cause } = error as Error & { cause?: NodeJS.ErrnoException };
    throw new Unreachable(`Cannot reach ${url}: ${cause?.message || cause?.code || message}.`);
  }
  const { status, headers } = reply;
  const json = /^application\/(problem\+)?json/.test(headers.get("content-type") ?? "") ? JSON.parse(text) : undefined;
  if (reply.ok && json) return json;
  const problem = json as ProblemBody | undefined;
  if (status === 400 && path === CREATE_PATH && problem?.errors) throw optionError(problem.errors);
  const detail = problem?.detail ?? "Is it a cube-sandbox server?";
  const hint = status === 401 && path === CREATE_PATH ? " Give it with --admin-key." : "";
  throw new (status >= 500 || status === 429 ? Unreachable : CommandError)(
    `${url} replied ${status}. ${detail}${hint}`,
  );
}

export class RemoteCertification {
  private constructor(
    readonly url: string,
    readonly token: string,
    /** The FIX login. Only a run with `--pillar` has one. */
    readonly fix: CertificationCreated["fix"],
  ) {}

  static async create(
    url: string,
    adminKey: string | undefined,
    request: CertificationRequest,
  ): Promise<RemoteCertification> {
    const { token, fix } = await call<CertificationCreated>(url, CREATE_PATH, adminKey, request);
    return new RemoteCertification(url, token, fix);
  }

  report(): Promise<Report> {
    return call(this.url, "/v1/certification", this.token);
  }

  async stop(request: StopRequest): Promise<void> {
    await call(this.url, "/v1/certification/stop", this.token, request);
  }
}
