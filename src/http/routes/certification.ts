import type { App, Context } from "../context.js";

export function certificationRoutes(_app: App, _context: Context): void | Promise<void> {}
