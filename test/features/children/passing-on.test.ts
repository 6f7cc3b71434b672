import { beforeAll, expect, it } from "vitest";
import * as op from "../../generated/graphql.js";
import { useServer } from "../../support/server.js";
import { LATER } from "../../support/shares.js";
import { issueKey, outcome } from "../auth/support.js";
import { createRule, EDIT, MANAGES, ruleInput } from "../sharing-rules/support.js";
import { addNote, editNote, NOTE, noteIds } from "./support.js";

const server = useServer();
beforeAll(() => server.admin.run(op.CreateEntityDocument, { input: NOTE }));

const SHARER = "Account VIEW,EDIT,SHARE ORGANIZATION";

it.each([
  [["Note VIEW USER"], "VIEW", "FORBIDDEN"],
  [["Note VIEW ORGANIZATION"], "VIEW", "ok"],
  [[], "EDIT", "ok"],
  [["Note VIEW ORGANIZATION", "Note CREATE,EDIT USER"], "VIEW", "ok"],
  [["Note VIEW ORGANIZATION", "Note EDIT USER"], "EDIT", "FORBIDDEN"],
  [["Note CREATE USER"], "EDIT", "FORBIDDEN"],
  [["Note VIEW,CREATE,EDIT ORGANIZATION"], "EDIT", "ok"],
])("with %j, sharing the parent with oneself for %s is %s", async (lines, action, expected) => {
  const { make } = server;
  const unitId = await make.unit();
  const ann = await make.person([SHARER, ...lines], { businessUnitIds: [unitId] }, MANAGES);
  const actions = action === "EDIT" ? EDIT : undefined;
  const attempts = async (granteeId: string) => {
    const [id, otherId] = [await make.record("Account"), await make.record("Account")];
    return [
      await outcome(ann.send(op.ShareOnTermsDocument, { id, granteeId, actions })),
      await outcome(ann.send(op.CreateSharingRuleDocument, ruleInput(granteeId, { id: { eq: otherId } }, { actions }))),
    ];
  };
  for (const granteeId of [ann.id, unitId, await make.record("Team", { memberIds: [ann.id] }), server.mainId]) {
    expect(await attempts(granteeId)).toEqual([expected, expected]);
  }
  expect(await attempts(await make.user())).toEqual(["ok", "ok"]);
});

it("counts the roles that an API key leaves out, since its user would gain through those", async () => {
  const { admin, make } = server;
  const ann = await make.person([SHARER], { roleIds: [await make.role(["Note VIEW USER"])] }, MANAGES);
  const key = await issueKey(admin, { userId: ann.id, roleIds: [ann.roleId] });
  const id = await make.record("Account");
  await addNote(admin, id);
  const share = (id: string, granteeId: string) => outcome(key.send(op.ShareOnTermsDocument, { id, granteeId }));
  const rule = (granteeId: string) => outcome(key.send(op.CreateSharingRuleDocument, ruleInput(granteeId, {})));
  expect([await share(id, ann.id), await rule(ann.id)]).toEqual(["FORBIDDEN", "FORBIDDEN"]);
  expect(await noteIds(ann)).toEqual([]);
  const [own, colleague] = [await make.record("Account", { ownerId: ann.id }), await make.user()];
  expect([await share(own, ann.id), await share(id, colleague), await rule(colleague)]).toEqual(["ok", "ok", "ok"]);
});

it("lets someone share with themselves a parent whose children they have for good, and no other", async () => {
  const { admin, make } = server;
  const ann = await make.person([SHARER, "Note VIEW USER"]);
  const granteeId = await make.record("Team", { memberIds: [ann.id] });
  const passOn = (id: string) => outcome(ann.send(op.ShareOnTermsDocument, { id, granteeId }));
  expect(await passOn(await make.record("Account", { ownerId: ann.id }))).toBe("ok");
  const id = await make.record("Account");
  await admin.run(op.ShareOnTermsDocument, { id, granteeId: ann.id, expiresAt: LATER });
  expect(await passOn(id)).toBe("FORBIDDEN");
  await admin.run(op.ShareOnTermsDocument, { id, granteeId: ann.id, expiresAt: null });
  expect(await passOn(id)).toBe("ok");
});

it("lets holiday cover move a child among the covered parents, but not to one of their own", async () => {
  const { admin, make } = server;
  const [bob, ownerId] = [await make.person(["Account VIEW USER", "Note VIEW,EDIT USER"]), await make.user()];
  await createRule(admin, bob.id, { ownerId: { eq: ownerId } }, { actions: EDIT, expiresAt: LATER });
  const [first, second] = [await make.record("Account", { ownerId }), await make.record("Account", { ownerId })];
  const note = await addNote(admin, first);
  const own = await make.record("Account", { ownerId: bob.id });
  expect((await editNote(bob, note, { account: own })).errors).toMatchObject([
    { code: "FORBIDDEN", message: expect.stringMatching(/access to this Note ends/) },
  ]);
  expect(await outcome(editNote(bob, note, { account: second }))).toBe("ok");
  expect(await noteIds(bob)).toContain(note);
});
