import { expect, it } from "vitest";
import * as op from "../../generated/graphql.js";
import { PASSWORD } from "../../support/fixtures.js";
import { useServer } from "../../support/server.js";

const server = useServer();
const sees = async (client, id: string) =>
  (await client.run(op.AccountsDocument, { filter: { id: { eq: id } } })).accounts.totalCount === 1;
const share = (id: string, granteeId: string) => server.admin.run(op.ShareRecordDocument, { id, granteeId });

it("gives View and nothing else, until it is ended", async () => {
  const ann = await server.make.person(["Account VIEW,EDIT,DELETE,SHARE USER"], { fullName: "Ann" });
  const id = await server.make.record("Account", { phone: "1" });
  await share(id, ann.id);
  await share(id, ann.id);
  expect((await ann.run(op.AccountsDocument)).accounts.nodes).toMatchObject([
    { id, phone: "1", access: { actions: ["VIEW"] } },
  ]);
  expect(await ann.fail(op.UpdateAccountDocument, { id, input: { name: "x" } })).toMatchObject({ code: "FORBIDDEN" });
  expect(await ann.fail(op.ShareRecordDocument, { id, granteeId: server.mainId })).toMatchObject({ code: "FORBIDDEN" });
  expect((await ann.run(op.AccountSharesDocument, { id })).account.shares).toEqual([]);
  expect((await server.admin.run(op.AccountSharesDocument, { id })).account.shares).toEqual([
    { granteeId: ann.id, granteeName: "Ann" },
  ]);
  await server.admin.run(op.UnshareRecordDocument, { id, granteeId: ann.id });
  expect(await sees(ann, id)).toBe(false);
});

it("reaches a unit's own users, and not those below", async () => {
  const unit = await server.make.unit();
  const inUnit = await server.make.person(["Account VIEW USER"], { businessUnitIds: [unit] });
  const below = await server.make.person(["Account VIEW USER"], {
    businessUnitIds: [await server.make.unit({ ownerId: unit })],
  });
  const id = await server.make.record("Account");
  await share(id, unit);
  expect([await sees(inUnit, id), await sees(below, id)]).toEqual([true, false]);
});

it("counts only in the record's organization, and only with some View level", async () => {
  const other = await server.make.organization();
  const ann = await server.make.person(["Account VIEW USER"], { organizationIds: [server.mainId, other] });
  const withoutView = await server.make.person(["Account EDIT GLOBAL"]);
  const id = await server.make.record("Account");
  await share(id, server.mainId);
  await share(id, ann.id);
  const abroad = await server.anonymous.login(ann.username, PASSWORD, other);
  expect([await sees(ann, id), await sees(abroad, id), await sees(withoutView, id)]).toEqual([true, false, false]);
});

it("does not stretch a field's own level", async () => {
  const ann = await server.make.person(["Account VIEW USER", "Account.phone VIEW USER"]);
  const id = await server.make.record("Account", { phone: "1", employees: 2 });
  await share(id, ann.id);
  expect((await ann.run(op.AccountDocument, { id })).account).toMatchObject({ phone: null, employees: 2 });
});

it("takes a disabled member, so that the answer tells nothing of a hidden user's state", async () => {
  const [id, granteeId] = [await server.make.record("Account"), await server.make.user({ enabled: false })];
  await share(id, granteeId);
  expect((await server.admin.run(op.AccountSharesDocument, { id })).account.shares).toMatchObject([{ granteeId }]);
});

it("refuses a grantee from elsewhere, and a record that cannot be shared", async () => {
  const organizationId = await server.make.organization();
  const id = await server.make.record("Account");
  for (const granteeId of [
    organizationId,
    await server.make.unit({ organizationId }),
    await server.make.user({ organizationId }),
    id,
  ]) {
    expect(await server.admin.fail(op.ShareRecordDocument, { id, granteeId })).toMatchObject({
      code: "BAD_USER_INPUT",
      field: "granteeId",
    });
  }
  expect(await server.admin.fail(op.ShareRecordDocument, { id, granteeId: "junk" })).toMatchObject({
    code: "NOT_FOUND",
  });
  const industry = { id: await server.make.record("Industry"), granteeId: server.mainId };
  expect(await server.admin.fail(op.ShareRecordDocument, industry)).toMatchObject({
    code: "BAD_USER_INPUT",
    field: "id",
  });
});

it("keeps every one of several shares made at once, and drops a deleted grantee's", async () => {
  const id = await server.make.record("Account");
  const users = [await server.make.user(), await server.make.user(), await server.make.user()];
  await Promise.all(users.map((user) => share(id, user)));
  await server.admin.run(op.DeleteUserDocument, { id: users[0] });
  const { shares } = (await server.admin.run(op.AccountSharesDocument, { id })).account;
  expect(shares.map(({ granteeId }) => granteeId).sort()).toEqual(users.slice(1).sort());
});
