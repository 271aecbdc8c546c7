// Turns away a field that is in the wrong part of a request, which would otherwise be silently ignored. An order with
// `?timeInForce=ioc` would rest as a day order, and a cancel with `{"quantity": 5}` would cancel the whole order. The
// fields' names come from the routes' schemas.
import type { FastifyRequest, preValidationHookHandler } from "fastify";
import { type FieldError, invalidFields } from "../contract/problem.js";
import { MAX_ERRORS } from "../input/validate.js";
import type { App } from "./context.js";

/** A longer name is cut short in the error's path. */
const MAX_NAME_SHOWN = 60;

interface Shape {
  readonly properties?: Record<string, Shape>;
  readonly items?: Shape;
  readonly anyOf?: Shape[];
}

/** True for the methods that change nothing. Their requests are not checked here. */
export function isRead(method: string | string[]): boolean {
  return method === "GET" || method === "HEAD";
}

/**
 * Splits a path into normalised names, so that `timeInForce` equals `time_in_force`, and `bid.price` equals
 * `bid[price]`.
 */
function namesIn(path: string): string[] {
  const names = path
    .replace(/[-_]/g, "")
    .toLowerCase()
    .split(/[.[\]]/);
  return names.filter((name) => /\D/.test(name));
}

function lastNameIn(path: string): string {
  return namesIn(path).at(-1) ?? "";
}

/** The dotted path of every field in a schema, the outer ones first. */
function fieldsOf(shape: Shape | undefined, prefix = ""): string[] {
  if (shape === undefined) return [];
  const own = Object.entries(shape.properties ?? {});
  return [
    ...own.map(([name]) => prefix + name),
    ...own.flatMap(([name, inner]) => fieldsOf(inner, `${prefix}${name}.`)),
    ...[shape.items, ...(shape.anyOf ?? [])].flatMap((inner) => fieldsOf(inner, prefix)),
  ];
}

/** A route as the OpenAPI document spells it. */
function routeName(method: string | string[], url = ""): string {
  return `${method} ${url.replace(/:(\w+)/g, "{$1}")}`;
}

function pathOf(name: string): string {
  return `/${name.slice(0, MAX_NAME_SHOWN)}`;
}

function isParameter({ routeOptions }: FastifyRequest, name: string): boolean {
  return Object.hasOwn((routeOptions.schema?.querystring as Shape | undefined)?.properties ?? {}, name);
}

function whereItGoes({ routeOptions }: FastifyRequest, name: string, routes: ReadonlySet<string>): string {
  const fields = fieldsOf(routeOptions.schema?.body as Shape | undefined);
  const field =
    fields.find((path) => namesIn(path).join() === namesIn(name).join()) ??
    fields.find((path) => lastNameIn(path) === lastNameIn(name));
  if (field !== undefined) return `is not a query parameter. Send it in the JSON body, as ${field}`;
  return `is not a parameter of this route. It goes in the body of ${[...routes].join(" or ")}`;
}

function fieldsInQuery(request: FastifyRequest, routesByField: ReadonlyMap<string, ReadonlySet<string>>): FieldError[] {
  const errors: FieldError[] = [];
  for (const name of Object.keys(request.query as object)) {
    const routes = routesByField.get(lastNameIn(name));
    if (routes === undefined || isParameter(request, name)) continue;
    if (errors.push({ path: pathOf(name), message: whereItGoes(request, name, routes) }) === MAX_ERRORS) break;
  }
  return errors;
}

function fieldsInUnwantedBody(request: FastifyRequest): FieldError[] {
  const { body } = request;
  if (typeof body !== "object" || body === null) return [];
  const { url } = request.routeOptions;
  // As everywhere in the API, null counts as a field that was left out.
  const sent = Object.entries(body).filter(([, value]) => value !== null);
  const route = routeName(request.method, url);
  return sent.slice(0, MAX_ERRORS).map(([name]) => ({
    path: pathOf(name),
    message: `cannot be sent in the body: ${route} takes none${isParameter(request, name) ? ". Send it in the query" : ""}`,
  }));
}

/**
 * Gives a 400 for a query parameter that is named like a field of any route's body, and for fields in the body of a
 * route that takes none. Call this before the routes are added.
 */
export function checkFieldPlacement(app: App): void {
  const routesByField = new Map<string, Set<string>>();
  app.addHook("onRoute", ({ method, url, schema }) => {
    for (const name of fieldsOf(schema?.body as Shape | undefined).map(lastNameIn)) {
      const routes = routesByField.get(name) ?? new Set();
      routesByField.set(name, routes.add(routeName(method, url)));
    }
  });

  // The check runs before validation, which would only say that the field is missing.
  app.addHook("onRoute", (route) => {
    const takesBody = route.schema?.body !== undefined || route.config?.rawBody === true;
    const check: preValidationHookHandler = (request, _reply, done) => {
      if (isRead(request.method) || (takesBody && !request.url.includes("?"))) return done();
      const errors = [...fieldsInQuery(request, routesByField), ...(takesBody ? [] : fieldsInUnwantedBody(request))];
      done(errors.length > 0 ? invalidFields(errors) : undefined);
    };
    route.preValidation = [check, ...[route.preValidation ?? []].flat()];
  });
}
