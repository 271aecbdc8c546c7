import { Readable } from "node:stream";
import { Type } from "@sinclair/typebox";
import type { FastifyReply } from "fastify";
import { EXPORT_NAMES, EXPORTS, type ExportName } from "../../contract/export.js";
import { canonicalId } from "../../contract/parse.js";
import { invalid, Problem, quoted } from "../../contract/problem.js";
import { Scorecard, ScorecardQuery, Statistics, StatisticsQuery } from "../../contract/statistics.js";
import { Input } from "../../contract/values.js";
import type { Caller } from "../../sessions/caller.js";
import { exportOf } from "../../statistics/export/export.js";
import { liveSessionReader } from "../../statistics/live-reader.js";
import { Scope } from "../../statistics/scope.js";
import { scorecardOf } from "../../statistics/scorecard.js";
import { statisticsOf } from "../../statistics/statistics.js";
import { callerOf } from "../access.js";
import { problem } from "../api-docs/openapi.js";
import type { App } from "../context.js";

const tags = ["Reports"];

/**
 * An export is cut off when its socket has taken nothing for this long. The wait must suit a reader of 1 KiB a second:
 * HTTP has no acknowledgement, and Linux reports room only when a third of its 4 MiB buffer is free.
 */
const STALLED_MS = 60 * 60_000;

const EXPORT_DESCRIPTIONS: Record<ExportName, string> = {
  orders: "The caller's orders as CSV; every firm's for the operator.",
  fills: "The caller's fills as CSV; every firm's for the operator.",
  auctions: "Every auction as CSV, with empty cells for what the caller may not see.",
  events: "The caller's stream as JSON Lines, byte for byte.",
};

/** A signal that aborts when the reply has been sent, or the client has gone. */
function whenClosed({ raw }: FastifyReply): AbortSignal {
  const closed = new AbortController();
  raw.once("close", () => closed.abort());
  return closed.signal;
}

function firmToScore({ session, firm }: Caller, sent: string | undefined): string {
  const named = sent === undefined ? firm : canonicalId(sent);
  if (named === null) throw invalid("/firm", "is required with the operator's token");
  if (firm !== null && named !== firm) throw new Problem("FORBIDDEN", `${firm} may read only its own scorecard.`);
  if (!session.firms.has(named)) throw new Problem("NOT_FOUND", `This session has no firm ${quoted(sent)}.`);
  return named;
}

function exportRoute(app: App, name: ExportName): void {
  const { file, mediaType } = EXPORTS[name];
  const schema = {
    tags,
    operationId: `export${name.charAt(0).toUpperCase()}${name.slice(1)}`,
    summary: `Export ${name}`,
    description: `${EXPORT_DESCRIPTIONS[name]} The file is streamed. If it cannot be finished, the connection is broken off, so a partial file cannot pass for a whole one.`,
    querystring: Input({}),
    response: { 200: { description: file, content: { [mediaType]: { schema: Type.Unsafe({ type: "string" }) } } } },
  };
  app.get(`/v1/export/${name}`, { config: { access: "token" }, schema }, (request, reply) => {
    const caller = callerOf(request);
    const { raw } = reply;
    const reader = liveSessionReader(caller.session, caller.firm, whenClosed(reply));
    // Fastify drains the body of a reply to HEAD, and would log an error when that was cut off. So HEAD gets no body.
    const text = request.method === "HEAD" ? Readable.from([]) : exportOf(reader, name);
    raw.setTimeout(STALLED_MS, () => raw.destroy());
    raw.setHeader("content-disposition", `attachment; filename="${file}"`);
    // A failure before the first byte is sent as a problem, which a browser must not save under the file's name.
    text.once("error", () => raw.headersSent || raw.removeHeader("content-disposition"));
    reply.type(`${mediaType}; charset=utf-8`).header("x-content-type-options", "nosniff").send(text);
  });
}

export function reportRoutes(app: App): void {
  app.get(
    "/v1/statistics",
    {
      config: { access: "operator" },
      schema: {
        tags,
        operationId: "getStatistics",
        summary: "Measure auction quality",
        description:
          "The figures that the exchange reported to the SEC: volume by size, spreads, price improvement, who took the other side, competition and early ends. They are worked out from all that the session has stored, so a large session takes longer.",
        querystring: StatisticsQuery,
        response: { 200: Statistics },
      },
    },
    (request, reply) => {
      const { session } = callerOf(request);
      const scope = new Scope(request.query, session.exchange.listings);
      return statisticsOf(liveSessionReader(session, null, whenClosed(reply)), scope);
    },
  );

  app.get(
    "/v1/scorecard",
    {
      config: { access: "token" },
      schema: {
        tags,
        operationId: "getScorecard",
        summary: "Read a firm's scorecard",
        description:
          "RFRs seen, answered, won and late; contracts and improvement given; response times; and the firm's own auctions. A firm gets its own scorecard. The operator must name one with `firm`.",
        querystring: ScorecardQuery,
        response: { 200: Scorecard, 404: problem("NOT_FOUND: the session has no such firm.") },
      },
    },
    (request, reply) => {
      const { query } = request;
      const caller = callerOf(request);
      const { session } = caller;
      const firm = firmToScore(caller, query.firm);
      const scope = new Scope(query, session.exchange.listings);
      return scorecardOf(liveSessionReader(session, firm, whenClosed(reply)), scope, firm);
    },
  );

  for (const name of EXPORT_NAMES) exportRoute(app, name);
}
