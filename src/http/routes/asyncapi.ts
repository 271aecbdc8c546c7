import type { App, Context } from "../context.js";

export function asyncApiRoutes(_app: App, _context: Context): void | Promise<void> {}
