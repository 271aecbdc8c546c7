// Conduct that the rules forbid without having the exchange block it. Each check only raises an alert.
import type { EngineEvent } from "../engine/events.js";
import type { ExtensionFactory } from "../sessions/session.js";
import { checkEarlyEnd } from "./early-end-pattern.js";
import { checkExposure } from "./exposure.js";
import { Incidents } from "./incidents.js";
import { checkSplitting } from "./order-splitting.js";
import { checkStacking } from "./response-stacking.js";
import { checkOwnGtx, checkOwnUnrelated } from "./self-response.js";

export const conduct: ExtensionFactory = (session) => {
  const incidents = new Incidents(session);
  const observe = (events: readonly EngineEvent[]): void => {
    for (const event of events) {
      switch (event.type) {
        case "orderAccepted":
          checkOwnGtx(session, event.order, events);
          break;
        case "rfr":
          checkSplitting(session, incidents, event.terms);
          break;
        case "auctionEnded":
          checkOwnUnrelated(session, event.terms, event.outcome);
          checkEarlyEnd(session, incidents, event.terms, event.outcome);
          checkStacking(session, incidents, event.terms, event.outcome);
          break;
        case "trade":
          checkExposure(session, event);
          break;
      }
    }
  };
  return { observe };
};
