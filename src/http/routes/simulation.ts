import { Simulation, SimulationRequest } from "../../contract/simulation.js";
import { readSimulation, setSimulation } from "../../simulation/simulation.js";
import { admissionOf, callerOf } from "../access.js";
import { problem } from "../api-docs/openapi.js";
import type { App } from "../context.js";

const PATH = "/v1/control/simulation";
const tags = ["Control"];
const config = { access: "operator" } as const;

export function simulationRoutes(app: App): void {
  app.put(
    PATH,
    {
      config,
      schema: {
        tags,
        operationId: "setSimulation",
        summary: "Start, change or stop the simulation",
        description:
          "House firms quote around a drifting price, start single-leg and complex auctions, and compete in them. In at least half of those auctions the Contra's final price is the initiating price, so a response at that price can trade. On a manual clock the house acts as the clock is advanced, and the session's seed decides all that it does.",
        body: SimulationRequest,
        response: { 200: Simulation, 409: problem("NOT_EXPECTED: the session has no series. Or LIMIT_EXCEEDED.") },
      },
    },
    (request) => admissionOf(request).perform(({ session }) => setSimulation(session, request.body)),
  );

  app.get(
    PATH,
    {
      config,
      schema: {
        tags,
        operationId: "getSimulation",
        summary: "Read the simulation's settings",
        description: "A session starts with the simulation stopped: a rate of 0.",
        response: { 200: Simulation },
      },
    },
    (request) => readSimulation(callerOf(request).session),
  );
}
