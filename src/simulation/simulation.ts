import type { ExtensionFactory } from "../sessions/services.js";

export const simulation: ExtensionFactory = () => ({});
