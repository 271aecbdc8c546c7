// The operator's commands on firms and markets.

import type { Series, StatusRequest } from "../../contract/instruments.js";
import { parseAwayQuote } from "../../contract/parse.js";
import type { FirmRequest, FirmToken } from "../../contract/sessions.js";
import type { Quote } from "../../engine/market/quote.js";
import { formatSeries } from "../../read-models/instruments.js";
import { toMicros } from "../../sessions/clock.js";
import * as firms from "../../sessions/firms.js";
import { findSeries } from "../../sessions/lookups.js";
import type { Command } from "../commands.js";
import { handler, type OperatorContext } from "./handler.js";

export const addFirm = handler(
  ({ body }: Command<"addFirm">) => body,
  ({ session }: OperatorContext, { id }: FirmRequest): FirmToken => firms.addFirm(session, id),
);

export const setAwayQuote = handler(
  ({ target, body }: Command<"setAwayQuote">) => ({ symbol: target, away: parseAwayQuote(body) }),
  ({ session, exchange }: OperatorContext, { symbol, away }: { symbol: string; away: Quote }): Series => {
    const series = findSeries(session, symbol, "/symbol");
    exchange.setAwayQuote(series, away);
    return formatSeries(series);
  },
);

export const setStatus = handler(
  ({ target, body }: Command<"setStatus">) => ({ symbol: target, ...body }),
  ({ session, exchange }: OperatorContext, terms: StatusRequest & { symbol: string }): Series => {
    const { symbol, status, closesInMs } = terms;
    const series = findSeries(session, symbol, "/symbol");
    exchange.setStatus(series, status, closesInMs === undefined ? null : exchange.now + toMicros(closesInMs));
    return session.resultAtEnd(() => formatSeries(series));
  },
);
