import type { App, Context } from "../context.js";

export function simulationRoutes(_app: App, _context: Context): void | Promise<void> {}
