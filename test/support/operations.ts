import { feedReader } from "./feed.js";

/** Every operation of a server's OpenAPI document, with its examples filled in. */
export async function operationsOf(url: string) {
  // The feed's example names ports that may be another program's here, so the test puts its own in their place.
  const readers = await Promise.all([1, 2, 3, 4].map(feedReader));
  const withOwnPorts = (example) =>
    JSON.parse(JSON.stringify(example).replace(/127\.0\.0\.1:4100([1-4])/g, (_, n) => readers[n - 1]!.destination));
  const document: any = await (await fetch(`${url}/openapi.json`)).json();
  const resolve = (schema) => (schema?.$ref ? document.components.schemas[schema.$ref.split("/").at(-1)] : schema);
  return Object.entries<any>(document.paths).flatMap(([template, methods]) =>
    Object.entries<any>(methods).map(([method, operation]) => {
      const examplesOf = (holder) =>
        holder?.example !== undefined
          ? [holder.example]
          : (holder?.examples && Object.values<any>(holder.examples).map(({ value }) => value)) ||
            resolve(holder?.schema)?.examples ||
            [];
      const parameters = operation.parameters ?? [];
      const exampleOf = (name) => examplesOf(parameters.find((parameter) => parameter.name === name))[0];
      const required = parameters.filter((parameter) => parameter.in === "query" && parameter.required);
      const query = required.map(({ name }) => `${name}=${exampleOf(name)}`).join("&");
      const content = operation.requestBody?.content["application/json"];
      return {
        ...operation,
        resolve,
        template,
        method: method.toUpperCase(),
        path: template.replace(/\{(\w+)\}/g, (_, name) => exampleOf(name)) + (query && `?${query}`),
        schemes: operation.security.flatMap(Object.keys),
        bodySchema: resolve(content?.schema),
        examples: examplesOf(content).map(withOwnPorts),
      };
    }),
  );
}
