export { CubeClient, type ReportAs } from "./client.js";
export { ApiError, ConnectionError, CubeError, type ErrorCode, RequestError, StreamClosedError } from "./errors.js";
export type { ClientOptions } from "./options.js";
export { type PageQuery, paginate } from "./pages.js";
export type { EventOf, EventStream, EventType, StreamOptions } from "./stream-types.js";
export type * from "./types.js";
