import Relay, { type ConcreteRequest, type Environment, type PayloadError, type Variables } from "relay-runtime";
import { fetchSchemaTypes, relayEnvironmentSettings } from "../../src/web/client/index.js";
import type { AccountRowsQuery, LoginMutation, SwitchOrganizationMutation } from "../generated/graphql.js";
import type { FrontEnd } from "./front-end.js";

export function networkFor(url: string, token?: string) {
  return Relay.Network.create(async ({ text }, variables) => {
    const headers = { "content-type": "application/json", ...(token && { authorization: `Bearer ${token}` }) };
    const response = await fetch(url, { method: "POST", headers, body: JSON.stringify({ query: text, variables }) });
    return response.json();
  });
}

export function mutate<Data extends Record<string, unknown>>(
  environment: Environment,
  mutation: ConcreteRequest,
  variables: Variables,
) {
  return new Promise<Data>((onCompleted, onError) =>
    Relay.commitMutation<{ response: Data; variables: Variables }>(environment, {
      mutation,
      variables,
      onCompleted,
      onError,
    }),
  );
}

/** What Relay throws for an answer with no data. */
type Refusal = { source?: { errors: (PayloadError & { extensions: { code: string } })[] } };

/** `compiled` is what Relay's compiler made of the operations. */
export async function withRelay(url: string, compiled: Record<string, ConcreteRequest>): Promise<FrontEnd> {
  const settings = relayEnvironmentSettings(await fetchSchemaTypes(url));
  const environmentFor = (token?: string) => new Relay.Environment({ network: networkFor(url, token), ...settings });
  let environment = environmentFor();

  return {
    async logIn(username, password) {
      const { login } = await mutate<LoginMutation>(environment, compiled.Login, { username, password });
      environment = environmentFor(login.token);
    },
    async switchTo(organizationId) {
      const data = await mutate<SwitchOrganizationMutation>(environment, compiled.SwitchOrganization, {
        organizationId,
      });
      environment = environmentFor(data.switchOrganization.token);
    },
    async accounts() {
      type Query = { response: AccountRowsQuery; variables: Variables };
      const fetchPolicy = "store-or-network";
      const data = await Relay.fetchQuery<Query>(environment, compiled.AccountRows, {}, { fetchPolicy }).toPromise();
      return data?.accounts.nodes ?? [];
    },
    rename: ({ id, version }, name) =>
      mutate(environment, compiled.RenameAccount, { id, version, name }).then(
        () => undefined,
        (error: Refusal) => error.source?.errors[0].extensions.code ?? error,
      ),
  };
}
