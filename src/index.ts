export * from "./client/index.js";
export {
  type Sandbox,
  type SandboxOptions,
  type SandboxSession,
  type SessionOptions,
  startSandbox,
} from "./sandbox.js";
