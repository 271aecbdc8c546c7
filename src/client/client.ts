import { randomUUID } from "node:crypto";
import { ApiError, type ErrorCode } from "./errors.js";
import { type ClientOptions, resolveOptions } from "./options.js";
import type { PageQuery } from "./pages.js";
import { openStream } from "./stream.js";
import type { EventStream, StreamOptions } from "./stream-types.js";
import { type Call, type Repeat, Transport } from "./transport.js";
import type * as Api from "./types.js";

/** An id as one step of a path. A URL has no way to spell an empty step or a dot, and would name another route. */
function step(id: string): string {
  if (typeof id !== "string" || /^\.{0,2}$/.test(id)) throw new TypeError(`${JSON.stringify(id)} is not an id.`);
  return encodeURIComponent(id);
}

function read(path: string, query?: object): Call {
  return { method: "GET", path, query, repeat: "harmless" };
}

/** Whether the refusal may be only because an earlier try, whose answer was lost, did the work. */
function refusedOnRepeat(error: unknown, code: ErrorCode): error is ApiError {
  return error instanceof ApiError && error.code === code && error.mayHaveRun;
}

/** JUnit and HTML come as text. */
export type ReportAs<Format extends Api.ReportFormat> = Format extends "json" ? Api.Report : string;

/** The API as one caller. Each method is named after its route's `operationId`. */
export class CubeClient {
  // Private at run time too, so that logging a client does not print its token.
  readonly #transport: Transport;

  constructor(options: ClientOptions = {}) {
    this.#transport = new Transport(resolveOptions(options));
  }

  get url(): string {
    return this.#transport.settings.url;
  }

  /** Ends its streams, and gives up its requests in flight. */
  close(): void {
    this.#transport.close();
  }

  // Sessions

  async createSession(request: Api.SessionRequest = {}): Promise<Api.SessionCreated> {
    return this.#send("POST", "/v1/sessions", "doubles", request);
  }

  async listSessions(query?: PageQuery): Promise<Api.Page<Api.SessionSummary>> {
    return this.#get("/v1/sessions", query);
  }

  async getSession(): Promise<Api.SessionView> {
    return this.#get("/v1/session");
  }

  async deleteSession(): Promise<void> {
    await this.#transport.text({ method: "DELETE", path: "/v1/session", repeat: "doubles" });
  }

  /** For the holder of the admin key. A certification's session goes with its report. */
  async deleteSessionById(id: string): Promise<void> {
    await this.#transport.text({ method: "DELETE", path: `/v1/sessions/${step(id)}`, repeat: "doubles" });
  }

  // Trading

  async startAuction(pair: Api.PairRequest): Promise<Api.PairAccepted> {
    return this.#order("/v1/auctions", pair);
  }

  async respond(auctionId: string, response: Api.ResponseRequest): Promise<Api.Order> {
    return this.#order(`/v1/auctions/${step(auctionId)}/responses`, response);
  }

  async submitOrder(order: Api.OrderRequest): Promise<Api.Order> {
    return this.#order("/v1/orders", order);
  }

  async cancelOrder(orderId: string): Promise<Api.Order> {
    try {
      return await this.#send("DELETE", `/v1/orders/${step(orderId)}`, "harmless");
    } catch (error) {
      if (!refusedOnRepeat(error, "ORDER_NOT_OPEN")) throw error;
      const order = await this.getOrder(orderId);
      if (order.status === "cancelled") return order;
      throw Object.assign(error, { mayHaveRun: false });
    }
  }

  /** After a lost answer it is sent again, and the count is then of what the last try found open. */
  async cancelOrders(selection: Api.CancelRequest): Promise<Api.CancelResult> {
    return this.#send("POST", "/v1/orders/cancel", "harmless", selection);
  }

  /** Gives the order that stands afterwards, which may have a new `orderId`. */
  async replaceOrder(orderId: string, replacement: Api.ReplaceRequest): Promise<Api.Order> {
    return this.#order(`/v1/orders/${step(orderId)}/replace`, replacement);
  }

  /** Not repeated after a lost answer: a change is a new arrival. */
  async modifyOrder(orderId: string, change: Api.OrderChange): Promise<Api.Order> {
    return this.#send("PATCH", `/v1/orders/${step(orderId)}`, "doubles", change);
  }

  /** Not repeated after a lost answer: the first quote may have traded. */
  async quote(symbol: string, quote: Api.QuoteRequest): Promise<Api.QuoteOrders> {
    return this.#send("PUT", `/v1/quotes/${step(symbol)}`, "doubles", quote);
  }

  async defineStrategy(strategy: Api.StrategyRequest): Promise<Api.StrategyDefinition> {
    return this.#send("POST", "/v1/strategies", "harmless", strategy);
  }

  // Control

  async addFirm(id: string): Promise<Api.FirmToken> {
    return this.#send("POST", "/v1/control/firms", "doubles", { id });
  }

  async addSeries(series: Api.SeriesRequest): Promise<Api.Series> {
    return this.#send("POST", "/v1/control/series", "doubles", series);
  }

  /** Takes the file's bytes or its text. Not repeated after a lost answer: that would put back size, as a quote does. */
  async loadChain(file: Uint8Array | string): Promise<Api.ChainLoaded> {
    if (typeof file !== "string" && !(file instanceof Uint8Array))
      throw new TypeError("loadChain takes a file's bytes, as a Buffer or a Uint8Array, or its text.");
    const body = typeof file === "string" ? new TextEncoder().encode(file) : file;
    return this.#transport.json({
      method: "POST",
      path: "/v1/control/chain",
      repeat: "doublesInPart",
      body,
      slow: true,
    });
  }

  /** Not repeated after a lost answer: that would put back size which orders have taken. */
  async setAwayQuote(symbol: string, quote: Api.QuoteRequest): Promise<Api.Series> {
    return this.#send("PUT", `/v1/control/series/${step(symbol)}/away-quote`, "doubles", quote);
  }

  /** With `closesInMs` it is not repeated after a lost answer: that would move the close. */
  async setStatus(symbol: string, status: Api.StatusRequest): Promise<Api.Series> {
    const repeat = status.closesInMs === undefined ? "harmless" : "doubles";
    return this.#send("PUT", `/v1/control/series/${step(symbol)}/status`, repeat, status);
  }

  async advanceClock(ms: number): Promise<Api.ClockReading> {
    const path = "/v1/control/clock/advance";
    return this.#transport.json({ method: "POST", path, repeat: "doublesInPart", body: { ms }, slow: true });
  }

  async setSimulation(simulation: Api.SimulationRequest): Promise<Api.Simulation> {
    return this.#send("PUT", "/v1/control/simulation", "harmless", simulation);
  }

  async getSimulation(): Promise<Api.Simulation> {
    return this.#get("/v1/control/simulation");
  }

  /** Each call starts the feed's day again, as does a repeat after a lost answer. */
  async setFeed(setting: Api.FeedSetting): Promise<Api.FeedSetting> {
    return this.#send("PUT", "/v1/control/feed", "harmless", setting);
  }

  async getFeed(): Promise<Api.FeedSetting> {
    return this.#get("/v1/control/feed");
  }

  async deleteFeed(): Promise<void> {
    await this.#transport.text({ method: "DELETE", path: "/v1/control/feed", repeat: "harmless" });
  }

  // Reading

  /** Resolves once it is connected, and from then on resumes by itself. */
  async stream(options: StreamOptions = {}): Promise<EventStream> {
    return openStream(this.#transport, options);
  }

  async listInstruments(query?: PageQuery): Promise<Api.Page<Api.Instrument>> {
    return this.#get("/v1/instruments", query);
  }

  async getInstrument(id: string): Promise<Api.Instrument> {
    return this.#get(`/v1/instruments/${step(id)}`);
  }

  async listAuctions(query?: PageQuery & { readonly status?: "running" }): Promise<Api.Page<Api.Auction>> {
    return this.#get("/v1/auctions", query);
  }

  async getAuction(auctionId: string): Promise<Api.Auction> {
    return this.#get(`/v1/auctions/${step(auctionId)}`);
  }

  async listOrders(
    query?: PageQuery & { readonly status?: "open"; readonly clientOrderId?: string },
  ): Promise<Api.Page<Api.Order>> {
    return this.#get("/v1/orders", query);
  }

  async getOrder(orderId: string): Promise<Api.Order> {
    return this.#get(`/v1/orders/${step(orderId)}`);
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

  /** CSV, or JSON Lines for events, in pieces. One that is broken off throws, so it cannot pass for whole. */
  async *export(name: Api.ExportName): AsyncGenerator<string> {
    yield* this.#transport.download({ ...read(`/v1/export/${step(name)}`), slow: true });
  }

  // Certification

  async listSuites(): Promise<Api.Page<Api.Suite>> {
    return this.#get("/v1/suites");
  }

  async getScenarioSchema(): Promise<object> {
    return this.#get("/v1/scenarios.schema.json");
  }

  async createCertification(request: Api.CertificationRequest = {}): Promise<Api.CertificationCreated> {
    return this.#send("POST", "/v1/certifications", "doubles", request);
  }

  async listCertifications(query?: PageQuery): Promise<Api.Page<Api.ReportSummary>> {
    return this.#get("/v1/certifications", query);
  }

  async getCertification<Format extends Api.ReportFormat = "json">(
    id: string,
    format?: Format,
  ): Promise<ReportAs<Format>> {
    return this.#report(`/v1/certifications/${step(id)}`, format);
  }

  /** All that a finished run was graded on. Its shape is the grader's own, and may change between releases. */
  async getCertificationHistory(id: string): Promise<object> {
    return this.#get(`/v1/certifications/${step(id)}/history`);
  }

  /** Grades a finished run again. The stored report stays as it is. */
  async regradeCertification(id: string, request: Api.RegradeRequest = {}): Promise<Api.Report> {
    return this.#send("POST", `/v1/certifications/${step(id)}/regrade`, "harmless", request);
  }

  /** Of the certification that the token belongs to. */
  async getReport<Format extends Api.ReportFormat = "json">(format?: Format): Promise<ReportAs<Format>> {
    return this.#report("/v1/certification", format);
  }

  async reportPositions(positions: Api.PositionsReport["positions"]): Promise<Api.ReportSummary> {
    try {
      return await this.#send("POST", "/v1/certification/positions", "harmless", { positions });
    } catch (error) {
      if (!refusedOnRepeat(error, "NOT_EXPECTED")) throw error;
      const report = await this.getReport();
      if (report.status === "finished") return report;
      throw Object.assign(error, { mayHaveRun: false });
    }
  }

  async stopCertification(request: Api.StopRequest): Promise<Api.ReportSummary> {
    return this.#send("POST", "/v1/certification/stop", "harmless", request);
  }

  // FIX

  async createFixLogin(request: Api.FixLoginRequest = {}): Promise<Api.FixLoginCreated> {
    return this.#send("POST", "/v1/fix/logins", "doubles", request);
  }

  async listFixLogins(): Promise<Api.Page<Api.FixLogin>> {
    return this.#get("/v1/fix/logins");
  }

  async deleteFixLogin(senderCompId: string): Promise<void> {
    try {
      await this.#transport.text({
        method: "DELETE",
        path: `/v1/fix/logins/${step(senderCompId)}`,
        repeat: "harmless",
      });
    } catch (error) {
      if (!refusedOnRepeat(error, "NOT_FOUND")) throw error;
    }
  }

  async listFixMessages(senderCompId: string, query?: PageQuery<number>): Promise<Api.Page<Api.FixMessage, number>> {
    return this.#get(`/v1/fix/logins/${step(senderCompId)}/messages`, query);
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

  #send<Result>(method: Call["method"], path: string, repeat: Repeat, body?: object): Promise<Result> {
    return this.#transport.json({ method, path, repeat, body });
  }

  #report<Result>(path: string, format: Api.ReportFormat = "json"): Promise<Result> {
    return format === "json" ? this.#get(path) : (this.#transport.text(read(path, { format })) as Promise<Result>);
  }

  /** Every try goes under one `clientOrderId`, so the server acts once and gives each the first answer. */
  #order<Result>(path: string, order: { readonly clientOrderId?: string }): Promise<Result> {
    const clientOrderId = order.clientOrderId ?? randomUUID();
    const body = { ...order, clientOrderId };
    return this.#transport.json({ method: "POST", path, repeat: "harmless", body, clientOrderId });
  }
}
