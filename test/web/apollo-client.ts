import { ApolloClient, CombinedGraphQLErrors, HttpLink, InMemoryCache } from "@apollo/client";
import { SetContextLink } from "@apollo/client/link/context";
import { apolloCacheSettings, fetchSchemaTypes } from "../../src/web/client/index.js";
import {
  AccountRowsDocument,
  LoginDocument,
  RenameAccountDocument,
  SwitchOrganizationDocument,
} from "../generated/graphql.js";
import type { FrontEnd } from "./front-end.js";

export async function withApolloClient(uri: string): Promise<FrontEnd> {
  let token: string | undefined;
  const authorize = new SetContextLink(() => ({ headers: token ? { authorization: `Bearer ${token}` } : {} }));
  const cache = new InMemoryCache(apolloCacheSettings(await fetchSchemaTypes(uri)));
  const client = new ApolloClient({ link: authorize.concat(new HttpLink({ uri })), cache });

  async function adopt(newToken: string | undefined) {
    token = newToken;
    await client.clearStore();
  }

  return {
    async logIn(username, password) {
      const { data } = await client.mutate({ mutation: LoginDocument, variables: { username, password } });
      await adopt(data?.login.token);
    },
    async switchTo(organizationId) {
      const { data } = await client.mutate({ mutation: SwitchOrganizationDocument, variables: { organizationId } });
      await adopt(data?.switchOrganization.token);
    },
    async accounts() {
      return (await client.query({ query: AccountRowsDocument })).data?.accounts.nodes ?? [];
    },
    async rename({ id, version }, name) {
      const variables = { id, version, name };
      const { error } = await client.mutate({ mutation: RenameAccountDocument, variables, errorPolicy: "all" });
      return CombinedGraphQLErrors.is(error) ? error.errors[0]?.extensions?.code : error;
    },
  };
}
