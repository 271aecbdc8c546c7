// Conduct that the rules forbid without having the exchange block it. Each check only raises an alert.
import type { ExtensionFactory } from "../sessions/services.js";
import { checkEarlyEnd } from "./early-end-pattern.js";
import { checkExposure } from "./exposure.js";
import { checkSplitting } from "./order-splitting.js";
import { checkStacking } from "./response-stacking.js";
import { checkOwnGtx, checkOwnUnrelated } from "./self-response.js";

export const conduct: ExtensionFactory = (session) => ({
  observe(events): void {
    for (const event of events) {
      switch (event.type) {
        case "orderAccepted":
          checkOwnGtx(session, event.order, events);
          break;
        case "rfr":
          checkSplitting(session, event.terms);
          break;
        case "auctionEnded":
          checkOwnUnrelated(session, event.terms, event.outcome);
          checkEarlyEnd(session, event.terms, event.outcome);
          checkStacking(session, event.terms, event.outcome);
          break;
        case "trade":
          checkExposure(session, event);
          break;
      }
    }
  },
});
