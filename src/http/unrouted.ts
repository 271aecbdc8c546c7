// Replies to a request that matches no route: 405 if its path takes other methods, and otherwise 404.
import type { FastifyRequest, HTTPMethods } from "fastify";
import { Problem, quoted } from "../contract/problem.js";
import type { App } from "./context.js";

const METHODS: readonly HTTPMethods[] = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE"];

function noRoute(app: App, { method, url }: FastifyRequest): Problem {
  const path = quoted(url.split("?")[0]);
  const methods = METHODS.filter((one) => app.findRoute({ method: one, url }) !== null);
  // The route for the files of /docs takes any path below it, and passes on those that it does not have.
  if (methods.length === 0 || methods.some((one) => one === method))
    return new Problem("NOT_FOUND", `There is no route ${method} ${path}. /docs lists them all.`);
  const allow = methods.join(", ");
  return new Problem("METHOD_NOT_ALLOWED", `${path} takes ${allow}, not ${method}.`, { headers: { allow } });
}

export function handleUnrouted(app: App): void {
  // This runs before the body is read, so that an error in the body does not hide that there is no route.
  app.addHook("onRequest", (request, _reply, done) => done(request.is404 ? noRoute(app, request) : undefined));
  app.setNotFoundHandler((request, reply) => reply.send(noRoute(app, request)));
}
