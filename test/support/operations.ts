/** Every operation of a server's OpenAPI document, with its examples filled in. */
export async function operationsOf(url: string) {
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
        examples: examplesOf(content),
      };
    }),
  );
}
