import { memoryLines } from "./memory.js";

export const fixmemory = (rounds) =>
  memoryLines(rounds, "./fix-memory-probe.js", "Memory after 1.5 million messages on one FIX login");
