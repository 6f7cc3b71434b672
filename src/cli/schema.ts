import { Command } from "commander";
import type { IntrospectionQuery } from "graphql";
import { ApiClient, type ApiOptions, withApiOptions } from "./api-client.js";

export function schemaCommand(): Command {
  return withApiOptions(new Command("schema"))
    .description("Print a running server's GraphQL schema as SDL, with the entities and fields defined at run time.")
    .action(async (options: ApiOptions) => {
      const { buildClientSchema, getIntrospectionQuery, printSchema } = await import("graphql");
      const api = new ApiClient(options);
      // Introspection also answers an expired token, and would then silently leave the run-time names out.
      await api.graphql("{ viewer { __typename } }");
      const query = getIntrospectionQuery({ specifiedByUrl: true, inputValueDeprecation: true });
      console.log(printSchema(buildClientSchema(await api.graphql<IntrospectionQuery>(query))));
    });
}
