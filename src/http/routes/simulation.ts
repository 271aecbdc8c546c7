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
          "House firms quote around a drifting price, start single-leg and complex auctions, and compete in them. At least half have the initiating price as their final price. On a manual clock they act as it is advanced, and the session's seed decides all that they do.",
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
