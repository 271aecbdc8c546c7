import type { App, Context } from "../context.js";

export function consoleRoutes(_app: App, _context: Context): void | Promise<void> {}
