import type { ExtensionFactory } from "../sessions/services.js";

export const conduct: ExtensionFactory = () => ({});
