import { expect, it } from "vitest";
import { diffRoles } from "../../../src/cli/role-files/commands.js";
import { ApiClient } from "../../../src/cli/api-client.js";
import { useServer } from "../../support/server.js";

// Small pages, so that the sums cross them.
const server = useServer({ env: { AMBIT_MAX_PAGE_SIZE: "4" } });

async function diff(body: string, options = {}) {
  const { lines } = await diffRoles(new ApiClient(server.admin), Buffer.from(`version: 1\nroles:\n  ${body}`), options);
  return lines.map((line) => line.trim().replace(/ {2,}/g, "|"));
}

it("sums the whole preview by organization, entity, field and action", async () => {
  const roleIds = [await server.make.role(["Account VIEW USER", "Lead VIEW ORGANIZATION"], { name: "Rep" })];
  const other = await server.make.organization({ name: "Other" });
  for (const organizationIds of [[server.mainId], [server.mainId], [server.mainId, other]]) {
    await server.make.record("Account", { ownerId: await server.make.user({ roleIds, organizationIds }) });
  }
  await server.make.record("Account", { organizationId: other });
  await server.make.record("Lead");
  const wider = "Rep: {entities: {Account: {view: Organization}}, fields: {Account: {phone: {view: None}}}}";

  expect((await diff(wider)).filter((line) => line.includes("|"))).toEqual([
    "Organization|Entity|Field|Action|Users|Gained|Lost",
    "Main|Account|View|3|6|0",
    "Main|Account|phone|View|3|0|3",
    "Main|Lead|View|3|0|3",
    "Other|Account|View|1|1|0",
  ]);
  expect((await diff(wider, { preview: false })).join()).not.toContain("Gained");
});

it("counts what a capability opens, and says when nobody is affected", async () => {
  await server.make.user({ roleIds: [await server.make.role([], { name: "Held" })] });
  expect(await diff("Held: {capabilities: [UPDATE_OWN_PROFILE]}")).toContain("Main|User|Edit|1|1|0");
  expect((await diff("Held: {capabilities: [VIEW_AUDIT]}")).join()).toContain("nobody gains or loses");
  expect((await diff("Held: {entities: {Lead: {create: User}}}")).join()).toContain("Create is not counted");
});
