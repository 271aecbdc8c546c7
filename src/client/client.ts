import { randomUUID } from "node:crypto";
import { ApiError, type ErrorCode } from "./errors.js";
import { type ClientOptions, resolveOptions } from "./options.js";
import type { PageQuery } from "./pages.js";
import { openStream } from "./stream.js";
import type { EventStream, StreamOptions } from "./stream-types.js";
import { type Call, type RetrySafety, Transport } from "./transport.js";
import type * as Api from "./types.js";

/** Encodes an id for a URL's path. An empty id, `.` or `..` cannot be encoded, and would name another route. */
function encodeId(id: string): string {
  if (typeof id !== "string" || /^\.{0,2}$/.test(id)) throw new TypeError(`${JSON.stringify(id)} is not an id.`);
  return encodeURIComponent(id);
}

function read(path: string, query?: object): Call {
  return { method: "GET", path, query, idempotency: "idempotent" };
}

/** True if the error has this code and may only mean that an earlier try, whose reply was lost, did the work. */
function failedOnRetry(error: unknown, code: ErrorCode): error is ApiError {
  return error instanceof ApiError && error.code === code && error.mayHaveRun;
}

/** The type of a report in a format: an object for JSON, and text for JUnit and HTML. */
export type ReportAs<Format extends Api.ReportFormat> = Format extends "json" ? Api.Report : string;

/** Calls the API with one token. Each method is named after its route's `operationId`. */
export class CubeClient {
  // Private at run time too, so that logging a client does not print its token.
  readonly #transport: Transport;

  constructor(options: ClientOptions = {}) {
    this.#transport = new Transport(resolveOptions(options));
  }

  get url(): string {
    return this.#transport.settings.url;
  }

  /** Ends the client's streams, and aborts its requests in flight. */
  close(): void {
    this.#transport.close();
  }

  // Sessions

  async createSession(request: Api.SessionRequest = {}): Promise<Api.SessionCreated> {
    return this.#send("POST", "/v1/sessions", "notIdempotent", request);
  }

  async listSessions(query?: PageQuery): Promise<Api.Page<Api.SessionSummary>> {
    return this.#get("/v1/sessions", query);
  }

  async getSession(): Promise<Api.SessionView> {
    return this.#get("/v1/session");
  }

  async deleteSession(): Promise<void> {
    await this.#transport.text({ method: "DELETE", path: "/v1/session", idempotency: "notIdempotent" });
  }

  /** Needs the admin key, if the server has one. Deleting a certification's session also deletes its report. */
  async deleteSessionById(id: string): Promise<void> {
    await this.#transport.text({
      method: "DELETE",
      path: `/v1/sessions/${encodeId(id)}`,
      idempotency: "notIdempotent",
    });
  }

  // Trading

  async startAuction(pair: Api.PairRequest): Promise<Api.PairAccepted> {
    return this.#order("/v1/auctions", pair);
  }

  async respond(auctionId: string, response: Api.ResponseRequest): Promise<Api.Order> {
    return this.#order(`/v1/auctions/${encodeId(auctionId)}/responses`, response);
  }

  async submitOrder(order: Api.OrderRequest): Promise<Api.Order> {
    return this.#order("/v1/orders", order);
  }

  async cancelOrder(orderId: string): Promise<Api.Order> {
    try {
      return await this.#send("DELETE", `/v1/orders/${encodeId(orderId)}`, "idempotent");
    } catch (error) {
      if (!failedOnRetry(error, "ORDER_NOT_OPEN")) throw error;
      const order = await this.getOrder(orderId);
      if (order.status === "cancelled") return order;
      throw Object.assign(error, { mayHaveRun: false });
    }
  }

  /** Retried after a lost reply. The count then covers only the orders that the last try cancelled. */
  async cancelOrders(selection: Api.CancelRequest): Promise<Api.CancelResult> {
    return this.#send("POST", "/v1/orders/cancel", "idempotent", selection);
  }

  /** Returns the order as it stands afterwards, which may have a new `orderId`. */
  async replaceOrder(orderId: string, replacement: Api.ReplaceRequest): Promise<Api.Order> {
    return this.#order(`/v1/orders/${encodeId(orderId)}/replace`, replacement);
  }

  /** Not retried after a lost reply, because each change counts as a new arrival. */
  async modifyOrder(orderId: string, change: Api.OrderChange): Promise<Api.Order> {
    return this.#send("PATCH", `/v1/orders/${encodeId(orderId)}`, "notIdempotent", change);
  }

  /** Not retried after a lost reply, because the first quote may have traded. */
  async quote(symbol: string, quote: Api.QuoteRequest): Promise<Api.QuoteOrders> {
    return this.#send("PUT", `/v1/quotes/${encodeId(symbol)}`, "notIdempotent", quote);
  }

  async defineStrategy(strategy: Api.StrategyRequest): Promise<Api.StrategyDefinition> {
    return this.#send("POST", "/v1/strategies", "idempotent", strategy);
  }

  // Control

  async addFirm(id: string): Promise<Api.FirmToken> {
    return this.#send("POST", "/v1/control/firms", "notIdempotent", { id });
  }

  async addSeries(series: Api.SeriesRequest): Promise<Api.Series> {
    return this.#send("POST", "/v1/control/series", "notIdempotent", series);
  }

  /**
   * Takes the file's bytes or its text. Not retried after a lost reply, because that would restore quoted size that has
   * traded.
   */
  async loadChain(file: Uint8Array | string): Promise<Api.ChainLoaded> {
    if (typeof file !== "string" && !(file instanceof Uint8Array))
      throw new TypeError("loadChain takes a file's bytes, as a Buffer or a Uint8Array, or its text.");
    const body = typeof file === "string" ? new TextEncoder().encode(file) : file;
    return this.#transport.json({
      method: "POST",
      path: "/v1/control/chain",
      idempotency: "notAtomic",
      body,
      slow: true,
    });
  }

  /** Not retried after a lost reply, because that would restore size that orders have taken. */
  async setAwayQuote(symbol: string, quote: Api.QuoteRequest): Promise<Api.Series> {
    return this.#send("PUT", `/v1/control/series/${encodeId(symbol)}/away-quote`, "notIdempotent", quote);
  }

  /** With `closesInMs` it is not retried after a lost reply, because that would move the close. */
  async setStatus(symbol: string, status: Api.StatusRequest): Promise<Api.Series> {
    const idempotency = status.closesInMs === undefined ? "idempotent" : "notIdempotent";
    return this.#send("PUT", `/v1/control/series/${encodeId(symbol)}/status`, idempotency, status);
  }

  async advanceClock(ms: number): Promise<Api.ClockReading> {
    const path = "/v1/control/clock/advance";
    return this.#transport.json({ method: "POST", path, idempotency: "notAtomic", body: { ms }, slow: true });
  }

  async setSimulation(simulation: Api.SimulationRequest): Promise<Api.Simulation> {
    return this.#send("PUT", "/v1/control/simulation", "idempotent", simulation);
  }

  async getSimulation(): Promise<Api.Simulation> {
    return this.#get("/v1/control/simulation");
  }

  /** Each call sends the feed's start of day again, and so does a retry after a lost reply. */
  async setFeed(setting: Api.FeedSetting): Promise<Api.FeedSetting> {
    return this.#send("PUT", "/v1/control/feed", "idempotent", setting);
  }

  async getFeed(): Promise<Api.FeedSetting> {
    return this.#get("/v1/control/feed");
  }

  async deleteFeed(): Promise<void> {
    await this.#transport.text({ method: "DELETE", path: "/v1/control/feed", idempotency: "idempotent" });
  }

  // Reading

  /** Resolves once the stream is connected. From then on it reconnects and resumes by itself. */
  async stream(options: StreamOptions = {}): Promise<EventStream> {
    return openStream(this.#transport, options);
  }

  async listInstruments(query?: PageQuery): Promise<Api.Page<Api.Instrument>> {
    return this.#get("/v1/instruments", query);
  }

  async getInstrument(id: string): Promise<Api.Instrument> {
    return this.#get(`/v1/instruments/${encodeId(id)}`);
  }

  async listAuctions(query?: PageQuery & { readonly status?: "running" }): Promise<Api.Page<Api.Auction>> {
    return this.#get("/v1/auctions", query);
  }

  async getAuction(auctionId: string): Promise<Api.Auction> {
    return this.#get(`/v1/auctions/${encodeId(auctionId)}`);
  }

  async listOrders(
    query?: PageQuery & { readonly status?: "open"; readonly clientOrderId?: string },
  ): Promise<Api.Page<Api.Order>> {
    return this.#get("/v1/orders", query);
  }

  async getOrder(orderId: string): Promise<Api.Order> {
    return this.#get(`/v1/orders/${encodeId(orderId)}`);
  }

  async listPositions(query?: PageQuery): Promise<Api.Page<Api.Position>> {
    return this.#get("/v1/positions", query);
  }

  async listFills(query?: PageQuery<number>): Promise<Api.Page<Api.FillEvent, number>> {
    return this.#get("/v1/fills", query);
  }

  async listAlerts(query?: PageQuery<number>): Promise<Api.Page<Api.AlertEvent, number>> {
    return this.#get("/v1/alerts", query);
  }

  async listEvents(query?: PageQuery<number>): Promise<Api.Page<Api.StreamEvent, number>> {
    return this.#get("/v1/events", query);
  }

  // Reports

  async getStatistics(query?: Api.StatisticsQuery): Promise<Api.Statistics> {
    return this.#transport.json({ ...read("/v1/statistics", query), slow: true });
  }

  async getScorecard(query?: Api.ScorecardQuery): Promise<Api.Scorecard> {
    return this.#transport.json({ ...read("/v1/scorecard", query), slow: true });
  }

  /**
   * Yields CSV, or JSON Lines for events, in pieces. An export that is broken off throws, so it cannot pass for whole.
   */
  async *export(name: Api.ExportName): AsyncGenerator<string> {
    yield* this.#transport.download({ ...read(`/v1/export/${encodeId(name)}`), slow: true });
  }

  // Certification

  async listSuites(): Promise<Api.Page<Api.Suite>> {
    return this.#get("/v1/suites");
  }

  async getScenarioSchema(): Promise<object> {
    return this.#get("/v1/scenarios.schema.json");
  }

  async createCertification(request: Api.CertificationRequest = {}): Promise<Api.CertificationCreated> {
    return this.#send("POST", "/v1/certifications", "notIdempotent", request);
  }

  async listCertifications(query?: PageQuery): Promise<Api.Page<Api.ReportSummary>> {
    return this.#get("/v1/certifications", query);
  }

  async getCertification<Format extends Api.ReportFormat = "json">(
    id: string,
    format?: Format,
  ): Promise<ReportAs<Format>> {
    return this.#report(`/v1/certifications/${encodeId(id)}`, format);
  }

  /**
   * The record on which a finished run was graded. Its format is internal to the grader, and may change between
   * releases.
   */
  async getCertificationHistory(id: string): Promise<object> {
    return this.#get(`/v1/certifications/${encodeId(id)}/history`);
  }

  /** Grades a finished run again. The stored report stays as it is. */
  async regradeCertification(id: string, request: Api.RegradeRequest = {}): Promise<Api.Report> {
    return this.#send("POST", `/v1/certifications/${encodeId(id)}/regrade`, "idempotent", request);
  }

  /** The report of the certification that the client's token belongs to. */
  async getReport<Format extends Api.ReportFormat = "json">(format?: Format): Promise<ReportAs<Format>> {
    return this.#report("/v1/certification", format);
  }

  async reportPositions(positions: Api.PositionsReport["positions"]): Promise<Api.ReportSummary> {
    try {
      return await this.#send("POST", "/v1/certification/positions", "idempotent", { positions });
    } catch (error) {
      if (!failedOnRetry(error, "NOT_EXPECTED")) throw error;
      const report = await this.getReport();
      if (report.status === "finished") return report;
      throw Object.assign(error, { mayHaveRun: false });
    }
  }

  async stopCertification(request: Api.StopRequest): Promise<Api.ReportSummary> {
    return this.#send("POST", "/v1/certification/stop", "idempotent", request);
  }

  // FIX

  async createFixLogin(request: Api.FixLoginRequest = {}): Promise<Api.FixLoginCreated> {
    return this.#send("POST", "/v1/fix/logins", "notIdempotent", request);
  }

  async listFixLogins(): Promise<Api.Page<Api.FixLogin>> {
    return this.#get("/v1/fix/logins");
  }

  async deleteFixLogin(senderCompId: string): Promise<void> {
    try {
      await this.#transport.text({
        method: "DELETE",
        path: `/v1/fix/logins/${encodeId(senderCompId)}`,
        idempotency: "idempotent",
      });
    } catch (error) {
      if (!failedOnRetry(error, "NOT_FOUND")) throw error;
    }
  }

  async listFixMessages(senderCompId: string, query?: PageQuery<number>): Promise<Api.Page<Api.FixMessage, number>> {
    return this.#get(`/v1/fix/logins/${encodeId(senderCompId)}/messages`, query);
  }

  /** A QuickFIX data dictionary, as XML. */
  async getFixDictionary(): Promise<string> {
    return this.#transport.text(read("/v1/fix/dictionary.xml"));
  }

  // Server

  async health(): Promise<{ status: "ok"; version: string }> {
    return this.#get("/healthz");
  }

  /** In Prometheus' text format. */
  async metrics(): Promise<string> {
    return this.#transport.text(read("/metrics"));
  }

  #get<Result>(path: string, query?: object): Promise<Result> {
    return this.#transport.json(read(path, query));
  }

  #send<Result>(method: Call["method"], path: string, idempotency: RetrySafety, body?: object): Promise<Result> {
    return this.#transport.json({ method, path, idempotency, body });
  }

  #report<Result>(path: string, format: Api.ReportFormat = "json"): Promise<Result> {
    return format === "json" ? this.#get(path) : (this.#transport.text(read(path, { format })) as Promise<Result>);
  }

  /** Sends every try under one `clientOrderId`, so the server acts once and gives each try the first reply. */
  #order<Result>(path: string, order: { readonly clientOrderId?: string }): Promise<Result> {
    const clientOrderId = order.clientOrderId ?? randomUUID();
    const body = { ...order, clientOrderId };
    return this.#transport.json({ method: "POST", path, idempotency: "idempotent", body, clientOrderId });
  }
}
