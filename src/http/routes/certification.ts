import { Type } from "@sinclair/typebox";
import type { FastifyReply, FastifyRequest } from "fastify";
import type { Certifier } from "../../certification/certifier.js";
import { FORMATS } from "../../certification/reports/formats.js";
import { listSuites } from "../../certification/suites/catalog.js";
import {
  CertificationCreated,
  PositionsReport,
  REPORT_FORMATS,
  Report,
  type ReportFormat,
  ReportSummary,
  StopRequest,
  Suite,
} from "../../contract/certification.js";
import { CertificationRequest, RegradeRequest } from "../../contract/certification-request.js";
import { SCENARIO_SCHEMA } from "../../contract/certification-scenarios.js";
import { CHAIN_LIMITS } from "../../contract/chain.js";
import { LIMITS } from "../../contract/limits.js";
import { ListOf, PageById } from "../../contract/lists.js";
import { Enum, Input } from "../../contract/values.js";
import { admissionOf, callerOf } from "../access.js";
import { problem } from "../api-docs/openapi.js";
import type { App, Context } from "../context.js";
import { tooLargeBesideChain } from "../json.js";
import { reachableBy } from "./fix.js";
import { IdParam } from "./params.js";

const REPORT_PATH = "/v1/certification";
const tags = ["Certification"];

const FormatQuery = Input({ format: Type.Optional(Enum(REPORT_FORMATS, { description: "Default: json." })) });

const CertificationId = IdParam("A certification's id.", "5f0c3a52-7d1e-4b8a-9c55-2e6f1a0b7c94");

const reportResponse = {
  200: {
    description: "The report: JSON, JUnit XML, or one self-contained HTML page.",
    content: {
      "application/json": { schema: Report },
      "application/xml": { schema: Type.String() },
      "text/html": { schema: Type.String() },
    },
  },
  404: problem("NOT_FOUND: there is no such certification."),
};

function sendReport(reply: FastifyReply, report: Report, format: ReportFormat = "json"): void {
  const { contentType, render } = FORMATS[format];
  reply.type(`${contentType}; charset=utf-8`).send(render(report));
}

const MAX_CHAIN_BASE64_BYTES = 4 * Math.ceil(CHAIN_LIMITS.bytes / 3);

function checkSizeBesideChain({ body, headers }: FastifyRequest): void {
  const { chain } = Object(body) as { chain?: unknown };
  const bytes = Number(headers["content-length"] ?? JSON.stringify(body ?? {}).length);
  if (bytes - (typeof chain === "string" ? chain.length : 0) > LIMITS.largeBodyBytes) throw tooLargeBesideChain();
}

function catalogRoutes(app: App): void {
  app.get(
    "/v1/suites",
    {
      config: { access: "anyone" },
      schema: {
        tags,
        operationId: "listSuites",
        summary: "List the suites",
        description: "Each built-in suite, with its scenarios and checks.",
        response: { 200: ListOf(Suite) },
      },
    },
    () => ({ items: listSuites(), next: null }),
  );

  app.get(
    "/v1/scenarios.schema.json",
    {
      config: { access: "anyone" },
      schema: {
        tags,
        operationId: "getScenarioSchema",
        summary: "Get the schema of a scenario file",
        description: "A JSON Schema with which an editor can check a firm's own scenario files.",
        response: { 200: Type.Unsafe<object>({ type: "object", description: "A JSON Schema, draft 7." }) },
      },
    },
    () => SCENARIO_SCHEMA,
  );
}

function adminRoutes(app: App, certifier: Certifier): void {
  const config = { access: "admin" } as const;
  app.post(
    "/v1/certifications",
    {
      config,
      bodyLimit: LIMITS.largeBodyBytes + MAX_CHAIN_BASE64_BYTES,
      preValidation: (request, _reply, done) => {
        checkSizeBesideChain(request);
        done();
      },
      schema: {
        tags,
        operationId: "createCertification",
        summary: "Create a certification",
        description:
          "Creates a real-time session in which the sandbox plays every other party. Give the token to the program that is to be graded: the run begins when its stream first connects. With `pillar`, give the program the FIX login from the reply's `fix` field instead: the run then begins at its first Logon, with the feed's start of day.",
        body: CertificationRequest,
        response: {
          201: CertificationCreated,
          403: problem(
            "FORBIDDEN: the server may not send a feed to that address. Start it with a `--feed-to` range that covers the address.",
          ),
          409: problem(
            "LIMIT_EXCEEDED. With `pillar` also NOT_EXPECTED: the server has no FIX port, or the login is in a running certification. Or ALREADY_EXISTS: the login has another password, or another feed has a destination.",
          ),
        },
      },
    },
    async (request, reply) => {
      const { fix, ...created } = await certifier.create(request.body, "realtime", request.ip);
      return reply.code(201).send({ ...created, ...(fix && { fix: reachableBy(request, fix) }) });
    },
  );

  app.get(
    "/v1/certifications",
    {
      config,
      schema: {
        tags,
        operationId: "listCertifications",
        summary: "List the stored reports",
        description: "Each item has the verdict, the result of each check, and the latency figures.",
        querystring: PageById,
        response: { 200: ListOf(ReportSummary) },
      },
    },
    (request) => certifier.list(request.query),
  );

  app.get(
    "/v1/certifications/:id",
    {
      config,
      schema: {
        tags,
        operationId: "getCertification",
        summary: "Get a stored report",
        description: "Reports are kept across a restart. The id comes from `POST /v1/certifications`.",
        params: CertificationId,
        querystring: FormatQuery,
        response: reportResponse,
      },
    },
    (request, reply) => sendReport(reply, certifier.find(request.params.id), request.query.format),
  );
}

function historyRoutes(app: App, certifier: Certifier): void {
  const config = { access: "admin" } as const;
  const noHistory = problem("NOT_FOUND: there is no such certification, or it has no history.");
  app.get(
    "/v1/certifications/:id/history",
    {
      config,
      schema: {
        tags,
        operationId: "getCertificationHistory",
        summary: "Get a finished run's history",
        description:
          "The record from which the report was graded: markets, auctions, requests, fills and faults. Prices are in cents and times in microseconds. Its format is internal to the grader, and may change between releases.",
        params: CertificationId,
        response: {
          200: Type.Unsafe<object | string>({ type: "object", description: "The history." }),
          404: noHistory,
        },
      },
    },
    async (request, reply) =>
      reply.type("application/json; charset=utf-8").send(await certifier.historyOf(request.params.id)),
  );

  app.post(
    "/v1/certifications/:id/regrade",
    {
      config,
      schema: {
        tags,
        operationId: "regradeCertification",
        summary: "Grade a finished run again",
        description:
          "Works out a new report from the stored history, with this release's checks and the options given. The stored report stays as it is.",
        params: CertificationId,
        querystring: FormatQuery,
        body: RegradeRequest,
        response: { ...reportResponse, 404: noHistory },
      },
    },
    async ({ params, body, query }, reply) => {
      sendReport(reply, await certifier.regrade(params.id, body), query.format);
      return reply;
    },
  );
}

function firmRoutes(app: App, certifier: Certifier): void {
  app.get(
    REPORT_PATH,
    {
      config: { access: "token" },
      schema: {
        tags,
        operationId: "getReport",
        summary: "Get the report so far",
        description:
          "Needs a certification's token. The verdict, the seed and the scenarios are filled in when the run ends.",
        querystring: FormatQuery,
        response: reportResponse,
      },
    },
    (request, reply) => sendReport(reply, certifier.reportOf(callerOf(request).session), request.query.format),
  );

  app.post(
    `${REPORT_PATH}/positions`,
    {
      config: { access: "firm" },
      schema: {
        tags,
        operationId: "reportPositions",
        summary: "Report the firm's positions",
        description: "Send this within 5 s of the `reportPositions` instruction. It ends the run.",
        body: PositionsReport,
        response: {
          200: ReportSummary,
          404: reportResponse[404],
          409: problem("NOT_EXPECTED: the run is not waiting for positions."),
        },
      },
    },
    (request) =>
      admissionOf(request).perform(({ session }, at) => certifier.reportPositions(session, request.body, at)),
  );

  app.post(
    `${REPORT_PATH}/stop`,
    {
      config: { access: "firm" },
      schema: {
        tags,
        operationId: "stopCertification",
        summary: "End the run early",
        description:
          "For the script or tool that started the program. A stopped run never passes. A run that has already finished is not changed.",
        body: StopRequest,
        response: { 200: ReportSummary, 404: reportResponse[404] },
      },
    },
    (request) => admissionOf(request).perform(({ session }) => certifier.stop(session, request.body)),
  );
}

export function certificationRoutes(app: App, { certifier }: Context): void {
  catalogRoutes(app);
  adminRoutes(app, certifier);
  historyRoutes(app, certifier);
  firmRoutes(app, certifier);
}
