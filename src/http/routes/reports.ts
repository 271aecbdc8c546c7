import type { App, Context } from "../context.js";

export function reportRoutes(_app: App, _context: Context): void | Promise<void> {}
