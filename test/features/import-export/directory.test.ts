import { expect, it } from "vitest";
import { useServer } from "../../support/server.js";
import { exportCsv, fingerprint, importCsv, refused, stored, TRANSFERS } from "./support.js";

const server = useServer();
const send = (entity, file, query?) => importCsv(server.admin, entity, file, query);
const byName = async (entity, key) =>
  Object.fromEntries((await exportCsv(server.admin, entity)).rows.map((row) => [row[key], row]));

it("sets a company up from three spreadsheets", async () => {
  await server.make.organization({ name: "Overseas" });
  const main = (await byName("User", "username")).admin.organization;
  const units = ["Name,Parent,Organization", "Berlin,Europe,", "Europe,Sales,", "Sales,,", "Lima,,Overseas"];
  const users = [
    "Username,Full name,Owner,Units,Roles,Organizations,Time zone,Password",
    'ann,Ann Lee,Sales,Berlin; Europe,"Sales Rep, sales manager",,Europe/Berlin,secret-secret',
    `bo,,,Lima,Sales Rep,${main}|Overseas,,`,
  ];
  const before = await fingerprint(server);
  expect(await send("BusinessUnit", units, { dryRun: "true" })).toMatchObject(stored(4));
  expect(await fingerprint(server)).toEqual(before);
  expect(await send("BusinessUnit", units)).toMatchObject(stored(4));
  expect(await send("User", users)).toEqual({ ...stored(2), ignoredColumns: ["Password"] });
  expect(await send("Account", "Name,Owner\nAcme,Ann Lee")).toMatchObject(stored(1));

  expect(await byName("BusinessUnit", "name")).toMatchObject({
    Berlin: { owner: "Europe" },
    Europe: { owner: "Sales" },
    Sales: { owner: "" },
    Lima: { organization: "Overseas" },
  });
  const { ann, bo } = await byName("User", "username");
  expect(ann).toMatchObject({ owner: "Sales", businessUnits: "Europe; Berlin", timeZone: "Europe/Berlin" });
  expect(ann.roles.split("; ").sort()).toEqual(["Sales Manager", "Sales Rep"]);
  expect(bo).toMatchObject({ enabled: "true", businessUnits: "Lima", organizations: `${main}; Overseas` });
  await expect(server.anonymous.login("ann", "secret-secret")).rejects.toThrow(/UNAUTHENTICATED/);
});

it("changes users under the rules of updateUser", async () => {
  const { ann, admin } = await byName("User", "username");
  const file = `ambitId,roles,units,owner,locale\n${ann.ambitId},Sales Rep,,Berlin,de-DE`;
  expect(await send("User", file)).toMatchObject(stored(0, 1));
  expect((await byName("User", "username")).ann).toMatchObject({
    roles: "Sales Rep",
    businessUnits: "",
    owner: "Berlin",
    locale: "de-DE",
  });
  expect(await send("User", `ambitId,enabled\n${admin.ambitId},no`)).toEqual(refused([2, null, /no administrator/]));
  expect(await send("User", "username\ncy\nCY\nAnn")).toEqual(
    refused([3, "username", /taken/], [4, "username", /taken/]),
  );
});

it("lets nobody hand out more than they hold", async () => {
  const clerk = await server.make.person(["User VIEW,CREATE,EDIT ORGANIZATION", "Role VIEW GLOBAL"], {}, TRANSFERS);
  expect(await importCsv(clerk, "User", "username,roles\ndee,Administrator")).toEqual(
    refused([2, "roles", /cannot hand out/]),
  );
  expect(await importCsv(clerk, "User", `ambitId,email\n${server.adminId},me@example.com`)).toEqual(
    refused([2, "email", /holds more/]),
  );
});

it("removes only those entries of a list that its export showed", async () => {
  const clerk = await server.make.person(["User VIEW ORGANIZATION"], {}, TRANSFERS);
  const hidden = await server.make.role([], { name: "Unseen" });
  const id = await server.make.user({ username: "eve", roleIds: [clerk.roleId, hidden] });
  const { text, rows } = await exportCsv(clerk, "User", { filter: { id: { eq: id } } });
  expect(await send("User", text.replace(`,${rows[0].roles},`, ",,"))).toMatchObject(stored(0, 1));
  expect((await byName("User", "username")).eve.roles).toBe("Unseen");
});

it("refuses moves that together make a circle", async () => {
  const [a, b] = [await server.make.unit({ name: "A" }), await server.make.unit({ name: "B" })];
  expect(await send("BusinessUnit", `ambitId,parent\n${a},B\n${b},A`)).toEqual(refused([3, "parent", /under itself/]));
});

it("lets children call a renamed unit by either name", async () => {
  const top = await server.make.unit({ name: "Old" });
  const [near, far] = [await server.make.unit({ ownerId: top }), await server.make.unit({ ownerId: top })];
  const others = Array.from({ length: 1000 }, (_, index) => `,Filler ${index},`);
  const file = ["ambitId,name,owner", `${near},Near,New`, `${top},New,`, ...others, `${far},Far,Old`];
  expect(await send("BusinessUnit", file)).toMatchObject(stored(1000, 3));
  expect(await byName("BusinessUnit", "name")).toMatchObject({ Near: { owner: "New" }, Far: { owner: "New" } });
});
