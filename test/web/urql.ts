import { cacheExchange, Client, fetchExchange } from "@urql/core";
import {
  AccountRowsDocument,
  LoginDocument,
  RenameAccountDocument,
  SwitchOrganizationDocument,
} from "../generated/graphql.js";
import type { FrontEnd } from "./front-end.js";

export function withUrql(url: string): FrontEnd {
  const clientFor = (token?: string) =>
    new Client({
      url,
      exchanges: [cacheExchange, fetchExchange],
      preferGetMethod: false,
      fetchOptions: { headers: token ? { authorization: `Bearer ${token}` } : {} },
    });
  let client = clientFor();

  return {
    async logIn(username, password) {
      client = clientFor((await client.mutation(LoginDocument, { username, password })).data?.login.token);
    },
    async switchTo(organizationId) {
      const { data } = await client.mutation(SwitchOrganizationDocument, { organizationId });
      client = clientFor(data?.switchOrganization.token);
    },
    async accounts() {
      return (await client.query(AccountRowsDocument, {})).data?.accounts.nodes ?? [];
    },
    async rename({ id, version }, name) {
      const { error } = await client.mutation(RenameAccountDocument, { id, version, name });
      return error?.graphQLErrors[0]?.extensions.code ?? error;
    },
  };
}
