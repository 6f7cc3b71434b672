import { spawnSync } from "node:child_process";
import { expect, it } from "vitest";
import * as op from "../generated/graphql.js";
import { PASSWORD } from "../support/fixtures.js";
import { useServer } from "../support/server.js";
import { withApolloClient } from "./apollo-client.js";
import { controlsFor } from "./front-end.js";
import { compileForRelay } from "./relay-compiler.js";
import { withRelay } from "./relay.js";
import { withUrql } from "./urql.js";

const server = useServer();

async function withCompiledRelay(url: string) {
  const documents = [op.LoginDocument, op.SwitchOrganizationDocument, op.AccountRowsDocument, op.RenameAccountDocument];
  return withRelay(url, await compileForRelay(documents));
}

it.each([
  ["Apollo Client", withApolloClient],
  ["urql", withUrql],
  ["Relay", withCompiledRelay],
])("%s logs in, draws buttons from access, saves and switches organization", async (_name, connect) => {
  const [home, away] = [await server.make.organization(), await server.make.organization()];
  const lines = ["Account VIEW ORGANIZATION", "Account EDIT USER", "Account.phone VIEW USER"];
  const ann = await server.make.person(lines, { organizationId: home, organizationIds: [home, away] });
  await server.make.record("Account", { name: "Hers", organizationId: home, ownerId: ann.id });
  await server.make.record("Account", { name: "Theirs", organizationId: home });
  await server.make.record("Account", { name: "Away", organizationId: away });

  const app = await connect(`${server.url}/graphql`);
  await app.logIn(ann.username, PASSWORD);
  const [hers, theirs] = await app.accounts();
  expect([hers, theirs].map(controlsFor)).toMatchObject([
    { showEdit: true, showDelete: false, showPhone: true },
    { showEdit: false, showDelete: false, showPhone: false },
  ]);
  expect([await app.rename(hers, "Mine"), await app.rename(hers, "Stale"), await app.rename(theirs, "No")]).toEqual([
    undefined,
    "CONFLICT",
    "FORBIDDEN",
  ]);
  expect(await app.accounts()).toMatchObject([{ name: "Mine" }, { name: "Theirs" }]);
  await app.switchTo(away);
  expect(await app.accounts()).toMatchObject([{ name: "Away" }]);
});

it("type-checks all three under strict with the generated types", () => {
  const tsc = spawnSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "test/web"], {
    encoding: "utf8",
  });
  expect({ status: tsc.status, output: tsc.stdout }).toEqual({ status: 0, output: "" });
});
