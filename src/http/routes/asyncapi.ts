import { VERSION } from "../../version.js";
import { STREAM_PATH } from "../access.js";
import { asyncApiDocument } from "../api-docs/asyncapi.js";
import type { App } from "../context.js";

export function asyncApiRoutes(app: App): void {
  app.get("/asyncapi.json", ({ host, headers }) => {
    // The header is trusted because it changes only this caller's own copy of the document.
    const protocol = headers["x-forwarded-proto"] === "https" ? "wss" : "ws";
    return asyncApiDocument(VERSION, { protocol, host, path: STREAM_PATH });
  });
}
